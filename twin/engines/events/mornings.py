"""Daily re-planning: solve again each morning, and give each route to the driver who knows it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from scenarios.compiled import Floats, Ints
from scenarios.errors import NoPlanError
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.nominal.deterministic import route_nominally
from solvers.nominal.replanning import Replan
from solvers.protocol import Effort
from twin.engines.events.foresight import fill_day_factors
from twin.engines.events.log import NO_PLAN
from twin.engines.events.world import World

_NO_STOPS = np.empty(0, dtype=np.int64)


class MorningPlanner:
    """Searches from the usual routes, and drives those if it finds no plan within the limits."""

    def __init__(
        self, scenario: Scenario, usual: Sequence[Tour], replan: Replan, seed: int
    ) -> None:
        self._scenario = scenario
        self._usual = list(usual)
        self._kinds = np.array([tour.vehicle for tour in usual])
        self._route_of = np.zeros(len(scenario.ids), dtype=np.int64)
        for route, tour in enumerate(usual):
            self._route_of[tour.stops] = route
        self.knows_all_fits = False  # If so, today's drivers have no reason to refill.
        self._foresees = replan.foresees
        self._room = replan.room(scenario)
        self._effort = Effort(iterations=replan.daily_iterations, seed=seed)

    def __call__(self, world: World) -> list[Tour]:
        scenario, self.knows_all_fits = self._scenario, False
        sites, demand, pickup = self._foreseen(world) if self._foresees else self._known(world)
        as_usual = len(sites) == len(scenario.ids) and not self._foresees
        if as_usual and (demand + pickup == scenario.demand + scenario.pickup).all():
            return self._usual
        place = np.full(len(scenario.ids), -1)
        place[sites] = np.arange(len(sites))
        repaired = [tour._replace(stops=tour.stops[place[tour.stops] >= 0]) for tour in self._usual]
        if len(sites) == scenario.depot_count:
            return repaired
        today = self._today(world, sites, demand[sites], pickup[sites])
        start = [Tour(place[tour.stops], tour.vehicle) for tour in repaired]
        try:
            found = route_nominally(today, self._room, self._effort, start)
        except NoPlanError:
            world.log.note(world.day.number, NO_PLAN, 0, 0.0)
            return repaired
        if found.findings.get("interrupted"):
            raise KeyboardInterrupt
        tours = [Tour(sites[tour.stops], tour.vehicle) for tour in found.tours]
        if self._foresees:
            self.knows_all_fits = scenario.settings.planning.max_fill <= 1
            tours = [
                tour._replace(load=demand[tour.stops].sum()) if pickup[tour.stops].any() else tour
                for tour in tours
            ]
        return self._with_usual_drivers(tours)

    def _known(self, world: World) -> tuple[Ints, Floats, Floats]:
        """The sites to plan for, and every site's amounts: nominal ones, and the backlog."""
        scenario, cancelled = self._scenario, world.day.cancelled
        everywhere = range(len(scenario.ids))
        demand, pickup = scenario.demand, scenario.pickup
        if ledger := world.ledger:
            demand = demand + [ledger.owed(site) for site in everywhere]
            pickup = pickup + [ledger.owed(site, pickup=True) for site in everywhere]
        sites = [site for site in everywhere if cancelled.get(site) != -math.inf]
        return np.array(sites), demand, pickup

    def _foreseen(self, world: World) -> tuple[Ints, Floats, Floats]:
        day = world.day
        sites = [site for site in range(len(day.demand)) if site not in day.cancelled]
        return np.array(sites), np.array(day.demand), np.array(day.pickup)

    def _today(self, world: World, sites: Ints, demand: Floats, pickup: Floats) -> Scenario:
        """The scenario cut down to `sites`, with what is known of today as its nominal figures."""
        scenario, day = self._scenario, world.day
        factors, pace = np.ones((len(sites), len(sites))), np.ones(len(sites))
        if self._foresees:
            fill_day_factors(day.legs.traffic, sites, day.place, factors)
            pace = np.array(day.pace)[sites]
        today, most = scenario.subset(sites), self._room.max()  # A larger order gets its own route.
        return replace(
            today,
            distance=today.distance * factors,
            duration=today.duration * factors,
            demand=np.minimum(demand, most),
            pickup=np.minimum(pickup, most),
            service=today.service * pace,
            service_per_unit=today.service_per_unit * pace,
        )

    def _with_usual_drivers(self, tours: list[Tour]) -> list[Tour]:
        """Order the tours so that as many customers as can be keep their driver."""
        shared = np.zeros((len(self._usual), len(tours)))
        for number, tour in enumerate(tours):
            kept = np.bincount(self._route_of[tour.stops], minlength=len(self._usual))
            shared[:, number] = (kept + 0.5) * (self._kinds == tour.vehicle)
        ordered = [Tour(_NO_STOPS, usual.vehicle) for usual in self._usual]
        extra = dict(enumerate(tours))
        for route, number in zip(*linear_sum_assignment(shared, maximize=True), strict=True):
            if shared[route, number]:
                ordered[route] = extra.pop(number)
        return [*ordered, *extra.values()]
