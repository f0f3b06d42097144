"""The policy `reoptimize`: after each stop, choose the next customer and whether to refill."""

from functools import lru_cache

import numpy as np

from scenarios.layout import TIME_TOLERANCE
from scenarios.scenario import Scenario
from scenarios.timetable import walk
from solvers.pricing.rollout import Decisions, place_in, roll_out
from twin.engines.events.driver import Choice, Driver
from twin.engines.events.preventive import Grids, Stops, asks_nothing, order_chances

_REMEMBERED_LOADS = 5_000_000  # Decisions are kept for this many loads in all: 50 MB.


class Reoptimize:
    """The same situations come up day after day, so each is solved once, for every load."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._grids = Grids(scenario)
        self._chances = order_chances(scenario)
        self._timed = scenario.has_windows or scenario.has_shifts
        steps = max(self._grids[vehicle.capacity, False].steps for vehicle in scenario.fleet)
        self._decisions = lru_cache(maxsize=_REMEMBERED_LOADS // max(steps, 100))(self._compute)

    def __call__(self, driver: Driver) -> Choice:
        trip, stops = driver.trip, tuple(driver.ahead)
        cancelled: Stops = ()
        if driver.day.cancelled:
            stops = tuple(site for site in stops if not driver.skips(site))
        if driver.day.cancelled or driver.day.orderless:
            cancelled = tuple(site for site in stops if asks_nothing(driver, site))
        # The recursion follows one amount, and a new order could leave no room for the other.
        free = trip.only_pickups or not trip.has_pickups
        decisions = self._decisions(
            driver.kind, trip.only_pickups, free, driver.here, stops, cancelled
        )
        level = driver.room if trip.only_pickups else driver.load
        load = int(level / driver.capacity * (len(decisions.order) - 1) + 0.5)
        refill = decisions.refill[load]
        if order := decisions.order[load]:
            better = tuple(stops[place_in(order, len(stops), at)] for at in range(len(stops)))
            kept = decisions.refill_if_kept[load]
            if self._timed and _delays(driver, better, refill) > _delays(driver, stops, kept):
                refill = kept
            else:
                driver.put_first(better)
        return Choice.REFILL if refill else Choice.DRIVE_ON

    def _compute(
        self, kind: int, pickups: bool, free: bool, here: int, stops: Stops, cancelled: Stops
    ) -> Decisions:
        vehicle = self._scenario.fleet[kind]
        grid = self._grids[vehicle.capacity, pickups]
        chances = np.array([0.0 if site in cancelled else self._chances[site] for site in stops])
        distance, remaining = self._scenario.distance, np.array(stops, dtype=np.int64)
        return roll_out(distance, vehicle.depot, here, grid, remaining, chances, free)


def _delays(driver: Driver, stops: Stops, refill: bool) -> int:
    """Lateness and overtime on nominal times, in units of the tolerance."""
    here, clock = driver.here, driver.clock
    if refill:
        here, clock = driver.depot, driver.by_depot(driver.depot, driver.load_for(stops))
    rest = walk(driver.layout, stops, driver.kind, here, clock)
    return round((rest.late + max(0.0, rest.home - driver.shift_end)) / TIME_TOLERANCE)
