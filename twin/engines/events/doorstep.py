"""A vehicle at a customer: handing goods over, and the recourse when they do not suffice."""

import math
from itertools import islice

from scenarios.timetable import window_at
from twin.engines.events import log
from twin.engines.events.hold import Load
from twin.engines.events.loading import Hauls, usual_load
from twin.engines.events.shift import OnShift
from twin.engines.events.vehicle import Steps
from twin.engines.events.world import World


class Serving(OnShift):
    """With `hauls`, it is loaded for amounts that are known."""

    __slots__ = ("_arrived", "_has_gaps", "_recourse", "haul_of", "hauls", "strangers")

    def __init__(self, world: World, route: int, hauls: Hauls | None) -> None:
        super().__init__(world, route)
        self.hauls = hauls
        self.haul_of: dict[int, int] = {}  # For each stop of the trip, the refills before it.
        self.strangers: set[int] | tuple[()] = ()  # Customers who are used to another driver.
        self._recourse = world.scenario.settings.policy.recourse
        self._has_gaps = bool(world.scenario.gaps.size)

    def serve(self, site: int) -> Steps:
        layout, day, hold = self.layout, self.day, self.hold
        arrival = self._arrived = self.clock
        if settled := arrival > layout.latest[site] and self._can_finish(site):
            self.be_late(site, arrival - layout.latest[site])
        if self._has_gaps or self.break_due or arrival < layout.earliest[site]:
            self.wait(*window_at(layout, site, arrival))
        if site in self.strangers:
            self.record(log.STAND_IN, site)
        pace = day.pace[site]
        if hold.move(site, amount := day.demand[site], False):  # As `_move`, but a call quicker.
            day.demand[site] = 0.0
            self._write(  # As `record`, likewise.
                log.pack(
                    day.number, self.route, log.DELIVER, site, self.clock,
                    amount, 0.0, 0.0, hold.load, hold.collected,
                )
            )  # fmt: skip
            self.clock += amount * layout.service_per_unit[site] * pace
        else:
            yield from self._make_up(site, False)
        if day.pickup[site] and not self._move(site, day.pickup[site], True):
            yield from self._make_up(site, True)
        if not settled and self._arrived > layout.latest[site]:
            # Only now is it clear which arrival was the last.
            self.be_late(site, self._arrived - layout.latest[site])
        self.clock += layout.service[site] * pace

    def _can_finish(self, site: int) -> bool:
        """Whether this arrival is sure to complete the order."""
        hold, demand, pickup = self.hold, self.day.demand[site], self.day.pickup[site]
        return (hold.possible(site, demand, False), hold.possible(site, pickup, True)) == (
            demand,
            pickup,
        )

    def _move(self, site: int, amount: float, pickup: bool) -> bool:
        """Deliver or collect, if that is possible."""
        if not self.hold.move(site, amount, pickup):
            return False
        day = self.day
        (day.pickup if pickup else day.demand)[site] -= amount
        self.record(log.COLLECT if pickup else log.DELIVER, site, amount)
        self.clock += amount * self.layout.service_per_unit[site] * day.pace[site]
        return True

    def _make_up(self, site: int, pickup: bool) -> Steps:
        """The order is more than is on board, or the pickup does not fit: follow the recourse."""
        due, hold = self.day.pickup if pickup else self.day.demand, self.hold
        possible = hold.possible(site, due[site], pickup)
        if site not in self.day.begun:
            self.record(log.SHORT, site, due[site] - possible)
        whole = self._recourse == "unsplit" and hold.could_hold(site, due[site], pickup)
        while possible < due[site]:
            if possible > 0 and not whole:
                self._move(site, possible, pickup)
            if self._recourse == "none" or (
                self.deadline < math.inf
                and not self.has_time_for(site, self.to_load(due[site], pickup))
            ):
                self._give_up(site, pickup)
                return
            self.day.begun[site] = self._arrived
            yield self.elapse()
            yield from self.restock(due[site], pickup)
            yield from self.drive(site)
            del self.day.begun[site]
            self._arrived = self.clock
            if self._has_gaps:
                self.wait_until(window_at(self.layout, site, self.clock)[0])
            possible = hold.possible(site, due[site], pickup)
        self._move(site, due[site], pickup)

    def restock(self, needed: float = 0.0, pickup: bool = False) -> Steps:
        yield from self.drive(self.depot)
        self.record(log.RESTOCK, self.depot)
        yield from self.reload(self.to_load(needed, pickup))

    def to_load(self, needed: float = 0.0, pickup: bool = False) -> Load:
        """By the rule for leaving, but with the goods or the room that a waiting customer needs."""
        if self.hauls and self.world.knows_amounts:
            usual = self.hauls.load(self, self.haul_of)
        else:
            usual = usual_load(self, tuple(islice(self.ahead, 1, None)) if pickup else self.ahead)
        if not needed:
            return usual
        sizes = zip(
            usual, self.hold.takes(self.ahead[0], needed, pickup), self.hold.capacities, strict=True
        )
        if pickup:
            return [min(load, max(0.0, capacity - size)) for load, size, capacity in sizes]
        return [max(load, min(size, capacity)) for load, size, capacity in sizes]

    def leave_out(self, site: int) -> None:
        self.record(log.LEAVE_OUT, site)
        if site in self.day.begun:
            self.be_late(site, self.day.begun[site] - self.layout.latest[site])
        self._give_up(site, False)
        self._give_up(site, True)

    def _give_up(self, site: int, pickup: bool) -> None:
        amount, cost = self.world.give_up(site, pickup)
        if amount:
            self.record(log.UNMET, site, amount, cost=cost)
