"""A vehicle: where it is, what it carries, and how it drives, loads and breaks down."""

import math
from collections import deque
from collections.abc import Generator
from typing import Any

from simpy import Event, Timeout

from scenarios.layout import TIME_TOLERANCE
from scenarios.timetable import driving_minutes
from twin.engines.events.hold import Hold, Load, MeasuredHold
from twin.engines.events.log import ARRIVE, BREAKDOWN, DEPART, LOAD, QUEUE, pack
from twin.engines.events.trips import Trip
from twin.engines.events.world import World

Steps = Generator[Event, Any, None]


class Stranded(Exception):
    """The vehicle has broken down for the rest of the day."""


class Vehicle:
    """`clock` is the minute of the day. Kept apart from SimPy's, it loses no digits on day 10⁶."""

    # Without slots, Python is slow to look up the attributes of an object that has so many.
    __slots__ = (
        "_detailed", "_distance_cost", "_env", "_loadings", "_nothing", "_pace", "_repairs",
        "_write", "ahead", "clock", "day", "depot", "driven", "here", "hold", "kind", "layout",
        "repair_time", "route", "sound_for", "speed", "terms", "trip", "type", "world",
    )  # fmt: skip
    trip: Trip

    def __init__(self, world: World, route: int) -> None:
        self.world = world
        self.route, self.kind = route, -1
        self.ahead: deque[int] = deque()  # The trip's stops that are not finished, the next first.
        self._env = world.env
        self._write = world.log.write
        self._detailed = world.log.detailed
        self._repairs = world.scenario.settings.policy.repair
        self.layout = world.layout
        self._pace = None if world.layout.pace.steady else world.layout.pace

    def prepare(self, kind: int, start: float) -> None:
        """Stand empty at the depot as a `scenario.fleet[kind]`, for a shift from `start`."""
        self.day = self.world.day
        if kind != self.kind:
            self._become(kind)
        self.here = self.depot
        self.hold.reload(self._nothing)
        self.clock = start
        self.driven = 0.0  # Nominal distance.
        self.sound_for = math.inf  # Minutes of driving at nominal speed, until it breaks down.
        self.repair_time = math.inf
        self._loadings = 0

    def _become(self, kind: int) -> None:
        self.kind, self.terms = kind, self.layout.terms[kind]
        self.type = vehicle = self.world.scenario.fleet[kind]
        self.depot, self.speed = vehicle.depot, vehicle.terms.speed_factor
        sizes, self._distance_cost = vehicle.capacities, vehicle.distance_cost
        self.hold = MeasuredHold(sizes, self.world.usage) if len(sizes) > 1 else Hold(sizes)
        self._nothing = [0.0] * len(sizes)

    def record(
        self, event: int, site: int, amount: float = 0.0, minutes: float = 0.0, cost: float = 0.0
    ) -> None:
        hold = self.hold
        self._write(
            pack(
                self.day.number, self.route, event, site, self.clock,
                amount, minutes, cost, hold.load, hold.collected,
            )
        )  # fmt: skip

    def elapse(self) -> Timeout:
        """The wait for the world to reach this vehicle's clock."""
        delay = self.world.midnight + self.clock - self._env.now
        return Timeout(self._env, delay if delay > 0 else 0.0)

    def drive(self, site: int) -> Steps:
        day = self.day
        distance, minutes, factors = day.legs[self.here, site]
        factor = factors[day.place]
        minutes, cost = minutes * factor / self.speed, distance * factor * self._distance_cost
        if self._detailed:
            self.record(DEPART, self.here)
        if minutes > self.sound_for:
            share = self.sound_for / minutes
            yield from self._break_down(site, share, cost * share)
            minutes, cost = minutes * (1 - share), cost * (1 - share)
        self.sound_for -= minutes
        self.driven += distance
        if self._pace:
            minutes = driving_minutes(self._pace, self.clock, minutes)
        # `elapse` and `record` are spelt out, as this is where most of the time goes.
        self.clock = clock = self.clock + minutes
        delay = self.world.midnight + clock - self._env.now
        yield Timeout(self._env, delay if delay > 0 else 0.0)
        self.here, hold = site, self.hold
        self._write(
            pack(
                day.number, self.route, ARRIVE, site, clock,
                0.0, minutes, cost, hold.load, hold.collected,
            )
        )  # fmt: skip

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

    def reload(self, load: Load) -> Steps:
        """At the depot: queue for a bay, unload the pickups, and load up or down to `load`."""
        world, hold, added = self.world, self.hold, load[0] - self.hold.load
        if world.bays is None:
            hold.reload(load)
            self.record(LOAD, self.depot, added)
            return
        with world.bays[self.depot].request() as turn:
            queues = not turn.triggered
            yield turn
            if queues and (waited := world.time - self.clock) > TIME_TOLERANCE:
                self.record(QUEUE, self.depot, minutes=waited)
                self.clock += waited
            minutes = world.loading_time(self.route, self._loadings, abs(added) + hold.collected)
            self._loadings += 1
            hold.reload(load)
            self.record(LOAD, self.depot, added, minutes)
            self.clock += minutes
            yield self.elapse()

    def knows_cancelled(self, site: int) -> bool:
        """Or that it has neither an order nor a pickup today."""
        return self.day.cancelled.get(site, math.inf) <= self.clock

    def skips(self, site: int) -> bool:
        return self._repairs and self.knows_cancelled(site)
