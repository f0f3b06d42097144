"""Daily re-planning: solve again each morning, and give each route to the driver who knows it."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from scenarios.compiled import Floats, Ints
from scenarios.scenario import Scenario
from scenarios.tours import Tour, balance_cost, customers_of
from solvers.nominal.replanning import Replan
from solvers.protocol import Effort
from twin.engines.events.foresight import fill_day_factors
from twin.engines.events.log import NO_PLAN
from twin.engines.events.routing import routes_for
from twin.engines.events.world import World
from twin.engines.rosters import Roster, roster_of, with_only

_NO_STOPS = np.empty(0, dtype=np.int64)


class MorningPlanner:
    """Searches from the usual routes, and drives those if it finds no plan within the limits."""

    def __init__(self, scenario: Scenario, replan: Replan, seed: int) -> None:
        self._scenario, self._replan = scenario, replan
        # Those on today's routes do order, so departures allow for all of their service.
        self._in_full = replace(scenario, order_probability=np.ones(len(scenario.ids)), week=None)
        self._has_orders = scenario.settings.demand.known == "before-loading"
        self._effort = Effort(iterations=replan.daily_iterations, seed=seed)
        # The largest order and pickup at each site that some vehicle is planned to take at once.
        sizes = np.array([vehicle.capacities for vehicle in scenario.fleet])
        rooms = sizes * (replan.room(scenario) / sizes[:, 0])[:, None]
        usage = np.array([scenario.usage, scenario.pickup_usage])[:, :, None]
        with np.errstate(divide="ignore"):
            self._most = np.where(scenario.allowed, (rooms / usage).min(axis=3), 0.0).max(axis=2)

    def __call__(self, world: World, usual: Roster, first_extra: int) -> Roster:
        scenario, known = self._scenario, self._has_orders or self._replan.foresees
        world.knows_amounts, world.all_fits = self._has_orders, False
        sites, demand, pickup = self._known(world, known)
        planned_for = usual.scenario.counted_demand + scenario.pickup
        as_usual = len(sites) == len(scenario.ids) and not self._replan.foresees
        if as_usual and (demand + pickup == planned_for).all():
            return usual
        place = np.full(len(scenario.ids), -1)
        place[sites] = np.arange(len(sites))
        tours = {
            route: with_only(scenario, tour, place >= 0) for route, tour in usual.tours.items()
        }
        repaired = usual._replace(tours=tours)
        if len(sites) == scenario.depot_count:
            return repaired
        today = self._today(world, sites, demand, pickup)
        start = [Tour(place[tour.stops], tour.vehicle) for tour in tours.values()]
        locked = [route in usual.locked for route in tours]
        found = routes_for(today, self._replan, self._effort, start, locked, known)
        if found is None:
            world.log.note(world.day.number, NO_PLAN, 0, 0.0)
            return repaired
        world.knows_amounts = known
        world.all_fits = known and scenario.settings.planning.max_fill <= 1
        new = [Tour(sites[tour.stops], tour.vehicle) for tour in found]
        tours = _with_usual_drivers(scenario, usual.tours, new, first_extra)
        return roster_of(self._in_full, tours, balance_cost(today, found))

    def _known(self, world: World, true_amounts: bool) -> tuple[Ints, Floats, Floats]:
        """The sites to plan for, and every site's amounts as far as they are known."""
        scenario, day = self._scenario, world.day
        everywhere, foresees = range(len(scenario.ids)), self._replan.foresees
        gone = {site for site, heard in day.cancelled.items() if foresees or heard == -math.inf}
        sites = np.array([site for site in everywhere if site not in gone])
        if true_amounts:
            demand, pickup = np.array(day.demand), np.array(day.pickup)
            for site, amounts in day.withdrawn.items():
                demand[site], pickup[site] = amounts
            return sites, demand, pickup
        demand, pickup = scenario.demand.copy(), scenario.pickup
        demand[list(day.orderless)] = 0.0
        if scenario.week is not None:
            demand *= scenario.week.size[:, day.weekday]
        if ledger := world.ledger:
            demand = demand + [ledger.owed(site) for site in everywhere]
            pickup = pickup + [ledger.owed(site, pickup=True) for site in everywhere]
        return sites, demand, pickup

    def _today(self, world: World, sites: Ints, demand: Floats, pickup: Floats) -> Scenario:
        """The scenario cut down to `sites`, with what is known of today as its nominal figures."""
        day, today = world.day, self._scenario.subset(sites)
        factors, pace = np.ones((len(sites), len(sites))), np.ones(len(sites))
        if self._replan.foresees:
            fill_day_factors(day.legs.traffic, sites, day.place, factors)
            pace = np.array(day.pace)[sites]
        demand, pickup = np.minimum([demand, pickup], self._most)[:, sites]  # Else no plan fits.
        return replace(
            today,
            distance=today.distance * factors,
            duration=today.duration * factors,
            demand=demand.copy(),
            pickup=pickup.copy(),
            service=today.service * pace,
            service_per_unit=today.service_per_unit * pace,
            order_probability=np.ones(len(sites)),
            week=None,
        )


def _with_usual_drivers(
    scenario: Scenario, usual: dict[int, Tour], tours: list[Tour], first_extra: int
) -> dict[int, Tour]:
    """Number the tours so that locked customers, and as many others as can, keep their driver."""
    routes, weights = list(usual), 1 + len(scenario.ids) * scenario.locked
    row_of = np.full(len(scenario.ids), len(routes))
    for row, tour in enumerate(usual.values()):
        row_of[tour.stops] = row
    kinds = np.array([tour.vehicle for tour in usual.values()])
    shared = np.zeros((len(routes), len(tours)))
    for number, tour in enumerate(tours):
        stops = customers_of(scenario, tour)
        kept = np.bincount(row_of[stops], weights[stops], len(routes) + 1)[:-1]
        shared[:, number] = (kept + 0.5) * (kinds == tour.vehicle)
    numbered = {route: Tour(_NO_STOPS, tour.vehicle) for route, tour in usual.items()}
    extra = dict(enumerate(tours))
    for row, number in zip(*linear_sum_assignment(shared, maximize=True), strict=True):
        if shared[row, number]:
            numbered[routes[row]] = extra.pop(number)
    return numbered | dict(enumerate(extra.values(), start=first_extra))
