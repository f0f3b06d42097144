"""A driver's day: one SimPy process for each vehicle. docs/model.md gives the rules."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from enum import Enum
from itertools import islice

from scenarios.layout import TOLERANCE
from twin.engines.events import log
from twin.engines.events.trips import Trip
from twin.engines.events.vehicle import Steps, Stranded, Vehicle
from twin.engines.events.world import World


class Choice(Enum):
    DRIVE_ON = "drive on"
    REFILL = "refill first"
    GO_HOME = "go home"


# What a driver decides between two stops. It may also choose the next, with `put_first`.
Rule = Callable[["Driver"], Choice]


class Driver(Vehicle):
    """Waits at the depot for trips, and drives them."""

    def __init__(
        self, world: World, route: int, rule: Rule | None, call_in: Callable[["Driver"], None]
    ) -> None:
        super().__init__(world, route)
        self.trips: deque[Trip] = deque()  # Those not yet begun.
        self._rule = rule
        self._call_in = call_in  # To tell the dispatcher of a breakdown.
        self._recourse = world.scenario.settings.policy.recourse
        self._repairs = world.scenario.settings.policy.repair
        # Only a rule or the dispatcher can tell when a stop ends. Without them, SimPy waits once
        # for the stop and the next leg together.
        self._watched = rule is not None or world.scenario.settings.breakdowns.probability > 0
        self._work_arrives = world.env.event()
        world.env.process(self._work())

    def prepare(self, kind: int, start: float) -> None:
        super().prepare(kind, start)
        self.started = self.stranded = False
        self.strangers: set[int] | tuple[()] = ()  # Customers who are used to another driver.
        self._paid_until = self.shift_end
        self._slack = TOLERANCE * self.capacity

    def assign(self, trip: Trip) -> None:
        self.trips.append(trip)
        if not self._work_arrives.triggered:
            self._work_arrives.succeed()

    def _work(self) -> Steps:
        while True:
            yield self._work_arrives
            yield self.elapse()
            try:
                while self.trips:
                    yield from self._drive_trip(self.trips.popleft())
            except Stranded:
                self.stranded = True
                self._clock_off(log.STRANDED)
                self._call_in(self)
            self._work_arrives = self.world.env.event()

    def _drive_trip(self, trip: Trip) -> Steps:
        self.trip, self.ahead = trip, deque(trip.stops)
        ahead, cancelled, rule = self.ahead, self.day.cancelled, self._rule
        limited = self.deadline < math.inf
        if (cancelled or limited) and not any(map(self._would_visit, ahead)):
            self._leave_the_rest()
            return
        self._clock_on()
        yield from self.reload(self.load_for(trip.stops))
        while ahead:
            if cancelled and self.skips(ahead[0]):
                self.record(log.SKIP, ahead.popleft())
                continue
            choice = rule(self) if rule else None
            if choice is Choice.GO_HOME:
                self._leave_the_rest()
                break
            site = ahead[0]
            if limited and not self.has_time_for(site):
                self.leave_out(ahead.popleft())
                continue
            if choice is Choice.REFILL and (
                not limited or self.has_time_for(site, self.load_for(ahead))
            ):
                yield from self._restock()
                if self.skips(site):  # The call came on the way.
                    continue
            yield from self.drive(site)
            if site in cancelled:
                self.record(log.ABSENT, site)
            else:
                yield from self._serve(site)
            ahead.popleft()
        yield from self._go_home()

    def _serve(self, site: int) -> Steps:
        layout, day, arrival = self.layout, self.day, self.clock
        self._arrived = arrival
        if settled := arrival > layout.latest[site] and self._can_finish(site):
            self._be_late(site, arrival)
        elif arrival < layout.earliest[site]:
            self.record(log.WAIT, site, minutes=layout.earliest[site] - arrival)
            self.clock = layout.earliest[site]
        if site in self.strangers:
            self.record(log.STAND_IN, site)
        if day.demand[site] <= self.load + self._slack:
            self._move(site, day.demand[site], False)
        else:
            yield from self._make_up(site, False)
        if day.pickup[site]:
            if day.pickup[site] <= self.room + self._slack:
                self._move(site, day.pickup[site], True)
            else:
                yield from self._make_up(site, True)
        if not settled and self._arrived > layout.latest[site]:
            self._be_late(site, self._arrived)  # Only now is it clear which arrival was the last.
        self.clock += layout.service[site] * day.pace[site]
        if self._watched and self.clock > arrival:
            yield self.elapse()

    def _can_finish(self, site: int) -> bool:
        demand, pickup = self.day.demand[site], self.day.pickup[site]
        return demand <= self.load + self._slack and pickup <= self.room + demand + self._slack

    def _move(self, site: int, amount: float, pickup: bool) -> None:
        """Deliver or collect."""
        day = self.day
        if pickup:
            day.pickup[site] -= amount
            self.collected += amount
        else:
            day.demand[site] -= amount
            self.load = self.load - amount if amount < self.load else 0.0
        self.record(log.COLLECT if pickup else log.DELIVER, site, amount)
        self.clock += amount * self.layout.service_per_unit[site] * day.pace[site]

    def _make_up(self, site: int, pickup: bool) -> Steps:
        """The order is more than is on board, or the pickup does not fit: follow the recourse."""
        due = self.day.pickup if pickup else self.day.demand
        possible = self.room if pickup else self.load
        if site not in self.day.begun:
            self.record(log.SHORT, site, due[site] - possible)
        whole = self._recourse == "unsplit" and due[site] <= self.capacity + self._slack
        while due[site] > possible + self._slack:
            if possible > 0 and not whole:
                self._move(site, possible, pickup)
            if self._recourse == "none" or (
                self.deadline < math.inf
                and not self.has_time_to_fetch(self._to_load(due[site], pickup))
            ):
                self._give_up(site, pickup)
                return
            self.day.begun[site] = self._arrived
            yield self.elapse()
            yield from self._restock(due[site], pickup)
            yield from self.drive(site)
            del self.day.begun[site]
            self._arrived = self.clock
            possible = self.room if pickup else self.load
        self._move(site, due[site], pickup)

    def _to_load(self, needed: float, pickup: bool) -> float:
        """By the rule for leaving, but with the goods or the room that a waiting customer needs."""
        usual = self.load_for(tuple(islice(self.ahead, int(pickup), None)))
        needed = min(needed, self.capacity)
        return min(usual, self.capacity - needed) if pickup else max(usual, needed)

    def _restock(self, needed: float = 0.0, pickup: bool = False) -> Steps:
        yield from self.drive(self.depot)
        self.record(log.RESTOCK, self.depot)
        yield from self.reload(self._to_load(needed, pickup))

    def _go_home(self) -> Steps:
        if self.here != self.depot:
            yield from self.drive(self.depot)
        if self.clock > self.layout.latest[self.depot]:
            self._be_late(self.depot, self.clock)
        self._clock_off(log.RETURN)

    def _clock_on(self) -> None:
        if self.started:
            self.record(log.START, self.depot)
        else:
            shift = self.type.shift if self.type.shift < math.inf else 0.0
            self.record(log.START, self.depot, minutes=shift, cost=self.type.fixed_cost)
        self.started, self._out_since = True, self.clock

    def _clock_off(self, event: int) -> None:
        self.record(event, self.here, minutes=self.clock - self._out_since)
        if (over := self.clock - self._paid_until) > 0:
            price = self.world.scenario.settings.prices.overtime
            self.record(log.OVERTIME, self.here, minutes=over, cost=over * price)
            self._paid_until = self.clock

    def _be_late(self, site: int, arrival: float) -> None:
        late = arrival - self.layout.latest[site]
        price = self.world.scenario.settings.prices.late
        self.record(log.LATE, site, minutes=late, cost=late * price)

    def put_first(self, stops: Sequence[int]) -> None:
        for site in reversed(stops):
            self.ahead.remove(site)
            self.ahead.appendleft(site)

    def skips(self, site: int) -> bool:
        return self._repairs and self.knows_cancelled(site)

    def _would_visit(self, site: int) -> bool:
        return not self.skips(site) and self.has_time_for(site)

    def _leave_the_rest(self) -> None:
        while self.ahead:
            site = self.ahead.popleft()
            if self.skips(site):
                self.record(log.SKIP, site)
            else:
                self.leave_out(site)

    def leave_out(self, site: int) -> None:
        self.record(log.LEAVE_OUT, site)
        if (arrival := self.day.begun.get(site, -math.inf)) > self.layout.latest[site]:
            self._be_late(site, arrival)
        self._give_up(site, False)
        self._give_up(site, True)

    def _give_up(self, site: int, pickup: bool) -> None:
        """What is still due is unmet: lost at its price, or left to the backlog."""
        due, ledger = self.day.pickup if pickup else self.day.demand, self.world.ledger
        if amount := due[site]:
            due[site] = 0.0
            if ledger is None:
                price = self.world.scenario.unmet_price.item(site)
                self.record(log.UNMET, site, amount, cost=amount * price)
            elif ordered_today := ledger.leave(site, pickup, amount):
                self.record(log.UNMET, site, ordered_today)
