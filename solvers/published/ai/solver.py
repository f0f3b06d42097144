"""`glnpso`: the swarm (Algorithm 1) and the search for the number of vehicles (Algorithm 3)."""

from typing import Literal

import numpy as np

from scenarios.compiled import Floats
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.protocol import Effort, Solution
from solvers.published import scope
from solvers.published.ai.decoder import Decoder, decode_all
from solvers.published.flight import Flight, SwarmSolver, ascending, generator_of
from solvers.published.problem import (
    cost_ceiling,
    empty_routes,
    no_plan,
    plane_of,
    problem_of,
    tours_in,
    vehicles_to_pack,
)
from solvers.published.search import SearchLog

ITERATIONS = 1000
_STOPS_A_CALL = 10_000


class Glnpso(SwarmSolver):
    """A particle has a key for each customer's priority, and two for each vehicle's point."""

    support = scope.FLEET

    fleet_search: bool = True
    insertion: Literal["cheapest", "feasible"] = "cheapest"

    def solve(self, scenario: Scenario, effort: Effort, start: Plan | None = None) -> Solution:
        random, judge = generator_of(effort.seed), _Judge(scenario, self.insertion == "feasible")
        Flight(self, judge.particles(2, 1, random), judge.extent, random)  # Compiles.
        with SearchLog(effort.or_default(iterations=ITERATIONS)) as search:
            vehicles = min(scenario.fleet[0].count or judge.enough(random, search), judge.customers)
            for _ in range(self.particles if self.fleet_search else 0):
                vehicles = judge.fewest(judge.particles(1, vehicles, random), search)
            position = judge.particles(self.particles, vehicles, random)
            flight = Flight(self, position, judge.extent, random)
            for spent in search.iterations():
                flight.swarm.fitness[:] = judge.fitness(position, search)
                flight.step(spent)
        if not search.has_plan:
            raise no_plan(scenario, "glnpso")
        notes = scope.nominal_notes(scenario, "glnpso") + scope.start_notes(start, "glnpso")
        tours = scope.within_shift(scenario, "glnpso", judge.best_tours())
        return Solution(tours, search.findings(notes))


class _Judge:
    """Decodes particles, and keeps the best that serves everybody."""

    def __init__(self, scenario: Scenario, any_leg: bool) -> None:
        self.problem = problem_of(scenario)
        self.customers = len(scenario.customers)
        points = plane_of(scenario)
        self.extent = float(points.max() or 1)
        self._decoder = Decoder(
            points, cost_ceiling(self.problem), any_leg, np.zeros(self.customers)
        )
        self._routes = empty_routes(self.problem, 0)
        self._best = np.zeros((1, self.customers + 2))
        self._decode(self._best)  # Compiles.

    def particles(self, count: int, vehicles: int, random: np.random.Generator) -> Floats:
        return random.uniform(0, self.extent, (count, self.customers + 2 * vehicles))

    def fitness(self, keys: Floats, search: SearchLog) -> Floats:
        fitness, step = np.empty(len(keys)), max(1, _STOPS_A_CALL // self.customers)
        for first in range(0, len(keys), step):
            found = fitness[first : first + step] = self._decode(keys[first : first + step])
            if found.min() < min(search.best, self._decoder.penalty):
                self._best = keys[[first + found.argmin()]]
                search.record(found.min())
            search.check()
        return fitness

    def enough(self, random: np.random.Generator, search: SearchLog) -> int:
        """For a free fleet: a number of vehicles with which a random particle serves everybody."""
        vehicles = vehicles_to_pack(self.problem)
        while (vehicles := vehicles + 1 + vehicles // 10) < self.customers:
            self.fitness(self.particles(1, vehicles, random), search)
            if search.has_plan:
                break
        return vehicles

    def fewest(self, keys: Floats, search: SearchLog) -> int:
        """Drop a particle's least busy vehicle for as long as that pays; how many remain."""
        vehicles = (keys.shape[1] - self.customers) // 2
        fitness = self.fitness(keys, search)[0]
        while vehicles > 1:
            idle = self.customers + 2 * int(self._routes.size.argmin())
            keys = np.delete(keys, [idle, idle + 1], axis=1)
            fewer = self.fitness(keys, search)[0]
            if fewer >= min(fitness, self._decoder.penalty):
                break
            vehicles, fitness = vehicles - 1, fewer
        return vehicles

    def best_tours(self) -> list[Tour]:
        self._decode(self._best)
        return tours_in(self._routes)

    def _decode(self, keys: Floats) -> Floats:
        vehicles = (keys.shape[1] - self.customers) // 2
        if vehicles != len(self._routes.size):
            self._routes = empty_routes(self.problem, vehicles)
        orders, fitness = ascending(keys[:, : self.customers]), np.empty(len(keys))
        decode_all(self.problem, self._decoder, orders, keys, self._routes, fitness)
        return fitness
