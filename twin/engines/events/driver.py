"""A driver's day: one SimPy process for each vehicle. docs/model.md gives the rules."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from enum import Enum

from scenarios.fleet import NOWHERE
from scenarios.timetable import takes_break
from solvers.replay.deadlines import end_after, work_done
from twin.engines.events import log
from twin.engines.events.doorstep import Serving
from twin.engines.events.loading import Hauls
from twin.engines.events.trips import Trip
from twin.engines.events.vehicle import Steps, Stranded
from twin.engines.events.world import World


class Choice(Enum):
    DRIVE_ON = "drive on"
    REFILL = "refill first"
    GO_HOME = "go home"


# What a driver decides between two stops. It may also choose the next, with `put_first`.
Rule = Callable[["Driver"], Choice]


class Driver(Serving):
    """Waits for trips, and drives them."""

    __slots__ = (
        "_call_in", "_has_release", "_rule", "_watched", "_work_arrives", "assigned", "stranded",
        "trips",
    )  # fmt: skip

    def __init__(
        self,
        world: World,
        route: int,
        rule: Rule | None,
        hauls: Hauls | None,
        call_in: Callable[["Driver"], None],
    ) -> None:
        super().__init__(world, route, hauls)
        self.trips: deque[Trip] = deque()  # Those not yet begun.
        self._rule = rule
        self._call_in = call_in  # To tell the dispatcher of a breakdown.
        self._has_release = bool(world.scenario.release.any())
        # Only a rule or the dispatcher can tell when a stop ends. Without them, SimPy waits once
        # for the stop and the next leg together.
        self._watched = rule is not None or world.scenario.settings.breakdowns.probability > 0
        self._work_arrives = world.env.event()
        world.env.process(self._work())

    def prepare(self, kind: int, start: float) -> None:
        super().prepare(kind, start)
        self.stranded, self.strangers = False, ()
        self.assigned: list[Trip] = []  # All of today's.

    def assign(self, trip: Trip) -> None:
        self.trips.append(trip)
        self.assigned.append(trip)
        if not self._work_arrives.triggered:
            self._work_arrives.succeed()

    def _work(self) -> Steps:
        trips = self.trips
        while True:
            yield self._work_arrives
            yield self.elapse()
            try:
                while trips:
                    yield from self._drive_trip(trips.popleft())
                    goes_on = trips and (trips[0].later or self.terms["end"] != self.depot)
                    if self.is_out and not goes_on:
                        yield from self._go_home()
            except Stranded:
                self.stranded = True
                self.clock_off(log.STRANDED)
                self._call_in(self)
            self._work_arrives = self.world.env.event()

    def _drive_trip(self, trip: Trip) -> Steps:
        self.trip, self.ahead = trip, deque(trip.stops)
        ahead, cancelled, rule = self.ahead, self.day.cancelled, self._rule
        limited = self.deadline < math.inf
        if (limited or ahead[0] in cancelled) and not self._is_worth_it():
            self._leave_the_rest()
            return
        yield from self._load_for_trip()
        while ahead:
            if ahead[0] in cancelled and self.skips(ahead[0]):
                self.record(log.SKIP, ahead.popleft())
                continue
            choice = rule(self) if rule else None
            if choice is Choice.GO_HOME:
                self._give_up_the_day()
                break
            site = ahead[0]
            if limited and not self.has_time_for(site):
                self.leave_out(ahead.popleft())
                continue
            if choice is Choice.REFILL and (not limited or self.has_time_for(site, self.to_load())):
                yield from self.restock()
                if self.skips(site):  # The call came on the way.
                    continue
            yield from self.drive(site)
            arrival = self.clock
            if site in cancelled:
                self.record(log.ABSENT, site)
            else:
                yield from self.serve(site)
            if self.break_due:
                self.rest_if_due()
            if self._watched and self.clock > arrival:
                yield self.elapse()
            ahead.popleft()

    def _load_for_trip(self) -> Steps:
        """Set out for the day, or come back to the depot for the next load."""
        first = not self.started
        if not self.is_out:
            self.clock_on()
        if self.here != self.depot:
            yield from self.drive(self.depot)
            self.record(log.RELOAD, self.depot)
        if self._has_release or self.break_due:
            self.wait(self._release(), math.inf)
            yield self.elapse()
        if self.hauls and self.world.knows_amounts:
            uncut = self.world.all_fits
            self.haul_of = dict.fromkeys(self.ahead, 0) if uncut else self.hauls.cut(self)
        yield from self.reload(self.to_load())
        if first:
            self.break_due = takes_break(self.terms, self.clock)
        elif self.break_due:
            self.rest_if_due()
            yield self.elapse()

    def _go_home(self) -> Steps:
        end = self.terms["end"]
        if end != NOWHERE:
            if self.here != end:
                yield from self.drive(end)
            if self.clock > self.layout.latest[end]:
                self.be_late(end, self.clock - self.layout.latest[end])
        self.clock_off(log.RETURN)

    def _release(self) -> float:
        """When the goods for this trip are there."""
        wanted = (site for site in self.ahead if not self.knows_cancelled(site))
        return max((self.layout.release[site] for site in wanted), default=0.0)

    def _is_worth_it(self) -> bool:
        """Whether, once loaded, it would visit anybody on this trip."""
        wanted = (site for site in self.ahead if not self.skips(site))
        if self.deadline == math.inf:
            return any(wanted)
        terms, layout = self.terms, self.layout
        if not (self.started or self._has_release or terms["break_minutes"]):
            return any(map(self.has_time_for, wanted))
        loading = layout.pace.loading if self.is_out else 0.0
        release = self._release() if self._has_release else 0.0
        ready, due = work_done(terms, self.back_at(), release, math.inf, loading, self.break_due)
        due = due if self.started else takes_break(terms, ready)
        ends = (end_after(layout, self.kind, self.depot, site, ready, due) for site in wanted)
        return any(end <= self.deadline for end in ends)

    def put_first(self, stops: Sequence[int]) -> None:
        for site in reversed(stops):
            self.ahead.remove(site)
            self.ahead.appendleft(site)

    def later_path(self) -> list[int]:
        """The trips that it has not begun, each after the depot, less those known to cancel."""
        heard = self.day.cancelled.get
        sites = (site for trip in self.trips for site in (self.depot, *trip.stops))
        return [site for site in sites if heard(site, math.inf) > self.world.time]

    def _give_up_the_day(self) -> None:
        while self.trips and self.trips[0].later:
            self.ahead.extend(self.trips.popleft().stops)
        self._leave_the_rest()

    def _leave_the_rest(self) -> None:
        while self.ahead:
            site = self.ahead.popleft()
            if self.skips(site):
                self.record(log.SKIP, site)
            else:
                self.leave_out(site)


def by_hauls(driver: Driver) -> Choice:
    """The rule for known amounts: refill where the trip was cut."""
    haul_of = driver.haul_of
    if driver.here == driver.depot or haul_of[driver.ahead[0]] == haul_of[driver.here]:
        return Choice.DRIVE_ON
    return Choice.REFILL
