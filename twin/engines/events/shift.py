"""A vehicle's working day: clocking on and off, waiting, the break, and the time that is left."""

import math
from collections.abc import Sequence

import numpy as np

from scenarios.layout import TIME_TOLERANCE, Layout
from scenarios.timetable import Walked, arrival_at, break_before, loading_minutes, walk
from solvers.replay.deadlines import end_after, safe_until
from twin.engines.events import log
from twin.engines.events.hold import Load
from twin.engines.events.vehicle import Vehicle
from twin.engines.events.world import World


class _SafeArrivals(dict[int, float]):
    """`safe_until` for each site, worked out on first use."""

    def __init__(self, layout: Layout, kind: int, deadline: float) -> None:
        self._layout, self.holds_for = layout, (kind, deadline)

    def __missing__(self, site: int) -> float:
        kind, deadline = self.holds_for
        return self.setdefault(site, safe_until(self._layout, kind, site, deadline))


class OnShift(Vehicle):
    """It `is_out` from clocking on until its route ends, and may be called out again."""

    __slots__ = (
        "_out_since", "_paid_until", "_safe_until", "_shift", "break_due", "deadline", "is_out",
        "shift_end", "started",
    )  # fmt: skip

    def __init__(self, world: World, route: int) -> None:
        super().__init__(world, route)
        self._safe_until = _SafeArrivals(self.layout, self.kind, math.inf)

    def prepare(self, kind: int, start: float) -> None:
        super().prepare(kind, start)
        vehicle = self.type
        self.started = self.is_out = self.break_due = False
        self.shift_end = self._paid_until = min(start + vehicle.shift, vehicle.terms.finish)
        self.deadline = self.shift_end + vehicle.max_overtime + TIME_TOLERANCE
        if self._safe_until.holds_for != (kind, self.deadline):
            self._safe_until = _SafeArrivals(self.layout, kind, self.deadline)
        self._shift = min(vehicle.shift, max(0.0, vehicle.terms.finish - start))

    def clock_on(self) -> None:
        if self.started:
            self.record(log.START, self.here)
        else:
            shift = self._shift if self._shift < math.inf else 0.0
            self.record(log.START, self.here, minutes=shift, cost=self.type.fixed_cost)
        self.started, self.is_out, self._out_since = True, True, self.clock

    def clock_off(self, event: int) -> None:
        self.is_out, minutes = False, self.clock - self._out_since
        self.record(event, self.here, 0.0, minutes, minutes * self.terms["time_cost"])
        if (over := self.clock - self._paid_until) > 0:
            price = self.world.scenario.settings.prices.overtime
            self.record(log.OVERTIME, self.here, minutes=over, cost=over * price)
            self._paid_until = self.clock

    def be_late(self, site: int, minutes: float, event: int = log.LATE) -> None:
        if minutes > 0:
            price = self.world.scenario.settings.prices.late
            self.record(event, site, minutes=minutes, cost=minutes * price)

    def wait(self, opens: float, closes: float) -> None:
        """Until the work here can begin, with the break first if this is a chance for it."""
        if self.break_due:
            start = break_before(self.terms, self.clock, opens, closes)
            if start < math.inf:
                self.wait_until(start)
                self.rest_if_due()
        self.wait_until(opens)

    def wait_until(self, time: float) -> None:
        if time > self.clock:
            self.record(log.WAIT, self.here, minutes=time - self.clock)
            self.clock = time

    def rest_if_due(self) -> None:
        terms = self.terms
        if self.break_due and self.clock >= terms["break_earliest"]:
            self.be_late(self.here, self.clock - terms["break_latest"], log.LATE_BREAK)
            self.record(log.BREAK, self.here, minutes=terms["break_minutes"])
            self.clock += terms["break_minutes"]
            self.break_due = False

    def has_time_for(self, site: int, reload: Load | None = None) -> bool:
        """Whether, on nominal times, it could serve `site` and end within `max_overtime`.

        With `reload` it would first go by the depot, and leave there with that load.
        """
        here, clock = (self.depot, self.reloaded_at(reload)) if reload else (self.here, self.clock)
        if clock + self.layout.duration[here, site] / self.speed <= self._safe_until[site]:
            return True
        end = end_after(
            self.layout, self.kind, here, site, clock, self.break_due, site == self.here
        )
        return end <= self.deadline

    def back_at(self) -> float:
        """When it could be at its depot, on nominal times."""
        if self.here == self.depot:
            return self.clock
        return arrival_at(self.layout, self.here, self.depot, self.clock, self.speed)

    def reloaded_at(self, load: Load) -> float:
        moved = abs(load[0] - self.hold.load) + self.hold.collected
        return self.back_at() + loading_minutes(self.layout.pace, moved)

    def look_ahead(self, path: Sequence[int], here: int, clock: float) -> tuple[Walked, float]:
        """The rest of a day on nominal times, and when it would reach the last of `path`."""
        times = np.full((len(path) + 1, 2), clock)
        rest = walk(self.layout, path, self.kind, here, clock, self.break_due, None, times)
        return rest, times.item(len(path) - 1, 0)
