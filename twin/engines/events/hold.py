"""What is on board. Orders are counted in their own unit, of which each takes some of a measure."""

from collections.abc import Sequence

from scenarios.layout import TOLERANCE

Load = Sequence[float]  # An entry for each measure.


class Hold:
    """With one measure, in which an order takes just its amount."""

    __slots__ = ("capacities", "capacity", "collected", "load", "slack")

    def __init__(self, capacities: Load) -> None:
        self.capacities, self.capacity = capacities, capacities[0]
        self.load = self.collected = 0.0
        self.slack = TOLERANCE * self.capacity

    def level(self, measure: int, room: bool) -> float:
        """The goods to deliver, or else the room for pickups."""
        return max(0.0, self.capacity - self.load - self.collected) if room else self.load

    def possible(self, site: int, amount: float, pickup: bool) -> float:
        """How much of this order is on board, or how much of this pickup fits."""
        free = self.level(0, True) if pickup else self.load
        return amount if amount <= free + self.slack else free

    def move(self, site: int, amount: float, pickup: bool) -> bool:
        """Deliver or collect all of it, or else nothing. Returns which."""
        if amount > (self.level(0, True) if pickup else self.load) + self.slack:
            return False
        if pickup:
            self.collected += amount
        else:
            self.load = self.load - amount if amount < self.load else 0.0
        return True

    def reload(self, load: Load) -> None:
        """Unload the pickups, and load up or down."""
        self.load, self.collected = load[0], 0.0

    def takes(self, site: int, amount: float, pickup: bool) -> Load:
        return (amount,)

    def could_hold(self, site: int, amount: float, pickup: bool) -> bool:
        sizes = zip(self.takes(site, amount, pickup), self.capacities, strict=True)
        return all(size <= capacity + TOLERANCE * capacity for size, capacity in sizes)


class MeasuredHold(Hold):
    """With several measures. `load` and `collected` are in the first."""

    __slots__ = ("_parts", "_usage")

    def __init__(self, capacities: Load, usage: Sequence[Sequence[Load]]) -> None:
        """`usage` is (2, sites, measures), for orders and for pickups."""
        super().__init__(capacities)
        self._parts = [Hold((capacity,)) for capacity in capacities]
        self._usage = usage

    def level(self, measure: int, room: bool) -> float:
        return self._parts[measure].level(0, room)

    def possible(self, site: int, amount: float, pickup: bool) -> float:
        least = amount
        for part, usage in zip(self._parts, self._usage[pickup][site], strict=True):
            if (free := part.possible(site, amount * usage, pickup)) < amount * usage:
                least = min(least, free / usage)
        return least

    def move(self, site: int, amount: float, pickup: bool) -> bool:
        if self.possible(site, amount, pickup) < amount:
            return False
        for part, size in zip(self._parts, self.takes(site, amount, pickup), strict=True):
            part.move(site, size, pickup)
        self.load, self.collected = self._parts[0].load, self._parts[0].collected
        return True

    def reload(self, load: Load) -> None:
        super().reload(load)
        for part, size in zip(self._parts, load, strict=True):
            part.reload((size,))

    def takes(self, site: int, amount: float, pickup: bool) -> Load:
        return [amount * usage for usage in self._usage[pickup][site]]
