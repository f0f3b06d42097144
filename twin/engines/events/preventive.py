"""The policy `preventive`: refill between two customers, before the vehicle runs short."""

from functools import lru_cache

from scenarios.scenario import Scenario
from solvers.pricing.grid import Grid, grid_of
from solvers.pricing.restocking import restocking_length, restocking_space
from solvers.pricing.rules import doubt_of
from twin.engines.events.driver import Choice, Driver

Stops = tuple[int, ...]


class Grids(dict[tuple[float, bool], Grid]):
    """The grid for each capacity, of demands or (if the flag is set) of pickups."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def __missing__(self, key: tuple[float, bool]) -> Grid:
        scenario, (capacity, pickups) = self._scenario, key
        laws = scenario.pickup_laws if pickups else scenario.demand_laws
        self[key] = grid_of(laws, capacity, scenario.settings.policy.grid)
        return self[key]


def order_chances(scenario: Scenario) -> list[float]:
    """The chance that each customer orders, given that no cancellation has been heard of."""
    return (1 - doubt_of(scenario)).tolist()


def asks_nothing(driver: Driver, site: int) -> bool:
    """Whether it is known to have none of the amount that the recursion follows."""
    orderless = site in driver.day.orderless and not driver.trip.only_pickups
    return orderless or driver.knows_cancelled(site)


class Preventive:
    """Go by the depot when the load is below the restocking recursion's threshold."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._grids = Grids(scenario)
        self._chances = order_chances(scenario)
        self._live = scenario.settings.cancellations.notice == "en-route"
        self._thresholds = lru_cache(maxsize=20_000)(self._compute)
        self._in_force: dict[int, dict[int, float]] = {}  # By route.

    def __call__(self, driver: Driver) -> Choice:
        at_depot, trip = driver.here == driver.depot, driver.trip
        if at_depot or self._live:
            stops, here = trip.stops, driver.here
            cancelled: Stops = ()
            if driver.day.cancelled or driver.day.orderless:
                # It is too late to go past `here`: the next leg starts there.
                stops = tuple(site for site in stops if site == here or not driver.skips(site))
                cancelled = tuple(s for s in stops if s != here and asks_nothing(driver, s))
            thresholds = self._thresholds(driver.kind, trip.only_pickups, stops, cancelled)
            self._in_force[driver.route] = thresholds
            if at_depot:
                return Choice.DRIVE_ON
        level = driver.room if trip.only_pickups else driver.load
        low = level < self._in_force[driver.route][driver.ahead[0]]
        return Choice.REFILL if low else Choice.DRIVE_ON

    def _compute(
        self, kind: int, pickups: bool, stops: Stops, cancelled: Stops
    ) -> dict[int, float]:
        vehicle = self._scenario.fleet[kind]
        grid = self._grids[vehicle.capacity, pickups]
        route = restocking_space(len(stops), grid.steps)
        route.stops[:] = stops
        route.chance[:] = [0.0 if site in cancelled else self._chances[site] for site in stops]
        restocking_length(self._scenario.distance, vehicle.depot, grid, route, len(stops))
        return dict(zip(stops, route.thresholds.tolist(), strict=True))
