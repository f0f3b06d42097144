"""`ga`: the genetic algorithm."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from scenarios.compiled import Ints
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.settings.base import Share
from solvers.protocol import Effort, Solution, Solver
from solvers.published import scope
from solvers.published.flight import Size, generator_of
from solvers.published.permutations import mutate, pmx, two_places
from solvers.published.search import SearchLog
from solvers.published.shanmugam.fitness import ITERATIONS, Fitness


class Ga(Solver):
    """Rank selection, PMX, swap and inversion. An iteration is a generation."""

    support = scope.ONE_TOUR

    population: Size = 10
    crossover: Share = 0.6
    mutation: Share = 0.4
    elitism: Share = 0.2

    def solve(self, scenario: Scenario, effort: Effort, start: Plan | None = None) -> Solution:
        fitness, random = Fitness(scenario, "ga"), generator_of(effort.seed)
        tours = fitness.first_tours(self.population, random)
        elite = min(round(self.elitism * self.population), self.population - 1)
        pmx(tours[0], tours[1], 0, 0)  # Compiles.
        with SearchLog(effort.or_default(iterations=ITERATIONS)) as search:
            costs = fitness.of(tours, search)
            for _ in search.iterations():
                ranks = np.argsort(costs, kind="stable")
                tours, costs = tours[ranks], costs[ranks]
                tours[elite:] = list(islice(self._children(tours, random), len(tours) - elite))
                costs[elite:] = fitness.of(tours[elite:], search)
        return fitness.solution(search, start)

    def _children(self, ranked: Ints, random: np.random.Generator) -> Iterator[Ints]:
        """One parent of each pair is from the fitter half, and one from the other."""
        half = len(ranked) // 2
        while True:
            parents = ranked[random.integers([0, half], [half, len(ranked)])]
            children = list(parents)
            if random.random() < self.crossover:
                cuts = two_places(ranked.shape[1] + 1, random)
                children = [pmx(parents[0], parents[1], *cuts), pmx(parents[1], parents[0], *cuts)]
            for child in children:
                if random.random() < self.mutation:
                    mutate(child, random.random() < 0.5, random)
                yield child
