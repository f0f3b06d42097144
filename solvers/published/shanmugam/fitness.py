"""What the three methods share: their start, and the restocking recursion as fitness."""

import numpy as np

from scenarios.compiled import Floats, Ints
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.pricing.grid import grid_of
from solvers.pricing.restocking import restocking_length, restocking_space
from solvers.protocol import Solution
from solvers.published import scope
from solvers.published.permutations import nearest_neighbour
from solvers.published.problem import tour_cost
from solvers.published.search import SearchLog

ITERATIONS = 20


class Fitness:
    """Prices tours, and keeps the best."""

    def __init__(self, scenario: Scenario, solver: str) -> None:
        scope.require_one_tour(scenario, solver)
        self._scenario = scenario
        self._solver = solver
        capacity, steps = scenario.fleet[0].capacity, scenario.settings.policy.grid
        self._grid = grid_of(scenario.demand_laws, capacity, steps)
        self._route = restocking_space(len(scenario.customers), self._grid.steps)
        self._best = np.array(scenario.customers)
        restocking_length(scenario.distance, 0, self._grid, self._route, 0)  # Compiles.

    def first_tours(self, count: int, random: np.random.Generator) -> Ints:
        """Half by nearest neighbour, one from the depot and the rest from random customers."""
        distance, customers = self._scenario.distance, np.array(self._scenario.customers)
        nearest = customers[distance[0, 1:].argmin()]
        firsts = [nearest, *random.permutation(customers[customers != nearest])][: count // 2]
        tours = [nearest_neighbour(distance, int(first)) for first in firsts]
        return np.array(tours + [random.permutation(customers) for _ in range(count - len(tours))])

    def of(self, tours: Ints, search: SearchLog) -> Floats:
        costs = np.empty(len(tours))
        for row, tour in enumerate(tours):
            self._route.stops[:] = tour
            length = restocking_length(
                self._scenario.distance, 0, self._grid, self._route, len(tour)
            )
            costs[row] = tour_cost(self._scenario, length)
            if costs[row] < search.best:
                self._best = tour.copy()
                search.record(costs[row])
            search.check()
        return costs

    def solution(self, search: SearchLog, start: Plan | None) -> Solution:
        notes = scope.objective_notes(self._scenario, self._solver, "preventive")
        notes += scope.start_notes(start, self._solver)
        return Solution([Tour(self._best)], search.findings(notes))
