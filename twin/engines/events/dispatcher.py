"""The dispatcher sends the vehicles out each morning, and steps in when one breaks down."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from scenarios.layout import TOLERANCE
from scenarios.timetable import loading_minutes, walk
from scenarios.tours import Tour
from twin.engines.events import log
from twin.engines.events.conditions import Day
from twin.engines.events.driver import Driver, Rule
from twin.engines.events.trips import Trip
from twin.engines.events.world import World

# Today's tours, with a place for each route of the fixed plan first; some may be empty.
Planner = Callable[[World], Sequence[Tour]]


class Dispatcher:
    """Routes count from 1, in the plan's order. Extra vehicles and spares take the next numbers."""

    def __init__(
        self, world: World, tours: Sequence[Tour], rule: Rule | None, planner: Planner | None
    ) -> None:
        self._world = world
        self._rule = rule
        self._planner = planner
        self._trips = [Trip(world.scenario, tour) for tour in tours]
        self._usual = {
            site: route for route, trip in enumerate(self._trips, start=1) for site in trip.stops
        }
        self._breakdowns = world.scenario.settings.breakdowns
        self._drivers: list[Driver] = []
        self._on_duty: list[Driver] = []
        self._spares_out: list[int] = []  # Their depots.

    def run(self, day: Day) -> None:
        """One day, until the last vehicle is home."""
        world = self._world
        world.begin(day)
        if world.ledger:
            world.ledger.open(day)
        for site, heard in day.cancelled.items():
            if heard < math.inf and (site not in day.orderless or world.layout.pickup[site]):
                world.log.note(day.number, log.CANCEL, site, max(heard, 0.0))
        self._on_duty, self._spares_out = [], []
        trips = self._trips
        if self._planner:
            trips = [Trip(world.scenario, tour) for tour in self._planner(world)]
        for trip in trips:
            driver = self._call_up(trip.vehicle, trip.departure)
            if trip.stops:
                self._send(driver, trip, as_usual=self._planner is None)
                if self._breakdowns.probability:
                    self._draw_breakdown(driver, trip)
        world.env.run()
        if world.ledger:
            world.ledger.close(day, max((each.clock for each in self._on_duty), default=0.0))

    def _call_up(self, kind: int, start: float) -> Driver:
        if len(self._on_duty) == len(self._drivers):
            route = len(self._drivers) + 1
            self._drivers.append(Driver(self._world, route, self._rule, self._hand_over))
        driver = self._drivers[len(self._on_duty)]
        driver.prepare(kind, start)
        self._on_duty.append(driver)
        return driver

    def _send(self, driver: Driver, trip: Trip, as_usual: bool = False) -> None:
        if not as_usual:
            others = (site for site in trip.stops if self._usual.get(site) != driver.route)
            driver.strangers = {*driver.strangers, *others}
        driver.assign(trip)

    def _draw_breakdown(self, driver: Driver, trip: Trip) -> None:
        terms, chance, route = self._breakdowns, self._world.chance, driver.route
        if terms.routes is not None and route not in terms.routes:
            return
        if chance("breakdown", route) < terms.probability:
            anywhere = chance("breakdown place", route) * trip.driving
            driver.sound_for = anywhere if terms.after is None else terms.after
            lasting = chance("breakdown length", route) < terms.for_the_day
            driver.repair_time = math.inf if lasting else terms.duration

    def _hand_over(self, broken: Driver) -> None:
        """Give a stranded vehicle's stops to a spare, or else share them among the others."""
        waiting = [*broken.ahead, *(site for trip in broken.trips for site in trip.stops)]
        broken.ahead.clear()
        broken.trips.clear()
        stops = []
        for site in waiting:
            if broken.skips(site):
                broken.record(log.SKIP, site)
            else:
                stops.append(site)
        if not stops:
            return
        if self._spares_out.count(broken.depot) < self._breakdowns.spares:
            self._spares_out.append(broken.depot)
            shares = {self._call_up(broken.kind, broken.clock): stops}
        elif not (shares := self._share_out(stops, broken)):
            for site in stops:
                broken.leave_out(site)
        for helper, share in shares.items():
            if not (helper.trips or helper.ahead or helper.here != helper.depot):
                helper.clock = max(helper.clock, broken.clock)
            for site in share:
                broken.record(log.HAND_OVER, site, amount=helper.route)
            self._send(helper, Trip(self._world.scenario, Tour(np.array(share), helper.kind)))

    def _share_out(self, stops: list[int], broken: Driver) -> dict[Driver, list[int]]:
        """Whoever can be there soonest takes stops in order, as far as its load and shift allow.

        What fits nobody goes to the first. All this is on nominal amounts and times.
        """
        duration = self._world.scenario.duration
        free_at = {
            driver: max(self._free_at(driver), broken.clock)
            for driver in self._on_duty
            if not driver.stranded
        }
        helpers = sorted(free_at, key=lambda each: free_at[each] + duration[each.depot, stops[0]])
        shares: dict[Driver, list[int]] = {}
        for helper in helpers:
            if count := self._fitting(helper, free_at[helper], stops):
                shares[helper], stops = stops[:count], stops[count:]
        if stops and helpers:
            shares.setdefault(helpers[0], []).extend(stops)
        return shares

    def _free_at(self, driver: Driver) -> float:
        """When it would be home. Its clock may be ahead by the leg or stop it is busy with."""
        world, here = self._world, driver.here
        clock = min(driver.clock, world.time) if driver.started else driver.clock
        loading = loading_minutes(world.layout.pace, driver.capacity)
        for turn, stops in enumerate((driver.ahead, *(trip.stops for trip in driver.trips))):
            due = [site for site in stops if driver.day.cancelled.get(site, math.inf) > world.time]
            clock = walk(world.layout, due, driver.kind, here, clock + loading * (turn > 0)).home
            here = driver.depot
        return clock

    def _fitting(self, helper: Driver, clock: float, stops: list[int]) -> int:
        layout, depot, amount = self._world.layout, helper.depot, 0.0
        clock += loading_minutes(layout.pace, helper.capacity)
        for count, site in enumerate(stops):
            amount += max(layout.demand[site], layout.pickup[site])
            home = walk(layout, stops[: count + 1], helper.kind, depot, clock).home
            if home > helper.shift_end or amount > helper.capacity * (1 + TOLERANCE):
                return count
        return len(stops)
