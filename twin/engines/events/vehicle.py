"""A vehicle: where it is, what it carries, and how it drives, loads and breaks down."""

import math
from collections import deque
from collections.abc import Generator, Sequence
from typing import Any

from simpy import Event, Timeout

from scenarios.layout import TIME_TOLERANCE
from scenarios.timetable import arrival_at, arrival_by_depot, done_at, driving_minutes
from twin.engines.events.log import ARRIVE, BREAKDOWN, DEPART, LOAD, QUEUE, pack
from twin.engines.events.trips import Trip
from twin.engines.events.world import World

Steps = Generator[Event, Any, None]


class Stranded(Exception):
    """The vehicle has broken down for the rest of the day."""


class Vehicle:
    """`clock` is the minute of the day. Kept apart from SimPy's, it loses no digits on day 10⁶."""

    trip: Trip

    def __init__(self, world: World, route: int) -> None:
        self.world = world
        self.route = route
        self.ahead: deque[int] = deque()  # The trip's stops that are not finished, the next first.
        self._env = world.env
        self._write = world.log.write
        self._detailed = world.log.detailed
        self.layout = world.layout
        self._pace = None if world.layout.pace.steady else world.layout.pace

    def prepare(self, kind: int, start: float) -> None:
        """Stand empty at the depot as a `scenario.fleet[kind]`, for a shift from `start`."""
        self.day = self.world.day
        self.kind = kind
        self.type = vehicle = self.world.scenario.fleet[kind]
        self.here = self.depot = vehicle.depot
        self.capacity = vehicle.capacity
        self.clock = start
        self.shift_end = start + vehicle.shift
        self.deadline = self.shift_end + vehicle.max_overtime + TIME_TOLERANCE
        self.load = self.collected = 0.0
        self.sound_for = math.inf  # Minutes of driving at nominal speed, until it breaks down.
        self.repair_time = math.inf
        self._distance_cost = vehicle.distance_cost
        self._loadings = 0

    @property
    def room(self) -> float:
        return max(0.0, self.capacity - self.load - self.collected)

    def record(
        self, event: int, site: int, amount: float = 0.0, minutes: float = 0.0, cost: float = 0.0
    ) -> None:
        self._write(
            pack(
                self.day.number, self.route, event, site, self.clock,
                amount, minutes, cost, self.load, self.collected,
            )
        )  # fmt: skip

    def elapse(self) -> Timeout:
        """The wait for the world to reach this vehicle's clock."""
        delay = self.world.midnight + self.clock - self._env.now
        return Timeout(self._env, delay if delay > 0 else 0.0)

    def drive(self, site: int) -> Steps:
        day = self.day
        distance, minutes, factors = day.legs[self.here, site]
        minutes *= factors[day.place]
        cost = distance * factors[day.place] * self._distance_cost
        if self._detailed:
            self.record(DEPART, self.here)
        if minutes > self.sound_for:
            share = self.sound_for / minutes
            yield from self._break_down(site, share, cost * share)
            minutes, cost = minutes * (1 - share), cost * (1 - share)
        self.sound_for -= minutes
        if self._pace:
            minutes = driving_minutes(self._pace, self.clock, minutes)
        self.clock += minutes
        yield self.elapse()
        self.here = site
        self.record(ARRIVE, site, 0.0, minutes, cost)

    def _break_down(self, heading_for: int, share: float, cost: float) -> Steps:
        self.clock += driving_minutes(self.layout.pace, self.clock, self.sound_for)
        self.sound_for = math.inf
        yield self.elapse()
        lasting = math.isinf(self.repair_time)
        self.record(BREAKDOWN, heading_for, share, 0.0 if lasting else self.repair_time, cost)
        if lasting:
            raise Stranded
        self.clock += self.repair_time
        yield self.elapse()

    def reload(self, load: float) -> Steps:
        """At the depot: queue for a bay, unload the pickups, and load up or down to `load`."""
        world, added = self.world, load - self.load
        if world.bays is None:
            self.load, self.collected = load, 0.0
            self.record(LOAD, self.depot, added)
            return
        with world.bays[self.depot].request() as turn:
            queues = not turn.triggered
            yield turn
            if queues and (waited := world.time - self.clock) > TIME_TOLERANCE:
                self.record(QUEUE, self.depot, minutes=waited)
                self.clock += waited
            minutes = world.loading_time(self.route, self._loadings, abs(added) + self.collected)
            self._loadings += 1
            self.load, self.collected = load, 0.0
            self.record(LOAD, self.depot, added, minutes)
            self.clock += minutes
            yield self.elapse()

    def has_time_for(self, site: int, reload: float | None = None) -> bool:
        """Whether, on nominal times, it could serve `site` and be home within `max_overtime`.

        With `reload` it would first go by the depot, and leave there with that load.
        """
        layout = self.layout
        if reload is None:
            arrival = arrival_at(layout, self.here, site, self.clock)
        else:
            arrival = self.by_depot(site, reload)
        return arrival_at(layout, site, self.depot, done_at(layout, site, arrival)) <= self.deadline

    def has_time_to_fetch(self, reload: float) -> bool:
        """The same, for going to the depot and back to finish the present stop."""
        served = self.by_depot(self.here, reload) + self.layout.service[self.here]
        return arrival_at(self.layout, self.here, self.depot, served) <= self.deadline

    def by_depot(self, site: int, reload: float) -> float:
        """When it would reach `site`, on nominal times."""
        moved = abs(reload - self.load) + self.collected
        return arrival_by_depot(self.layout, self.here, self.depot, site, self.clock, moved)

    def load_for(self, stops: Sequence[int]) -> float:
        """What to load for these stops of its trip, on what is known by now."""
        day, trip = self.day, self.trip
        known = (
            set(filter(self.knows_cancelled, stops)) if day.cancelled and trip.has_pickups else ()
        )
        return trip.load_for(stops, known, day.orderless)

    def knows_cancelled(self, site: int) -> bool:
        return self.day.cancelled.get(site, math.inf) <= self.clock
