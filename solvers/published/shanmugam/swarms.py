"""`pso` and `hpso`: swarms whose keys stand for a tour by their ranks."""

from typing import ClassVar

import numpy as np

from scenarios.compiled import Floats, Ints
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.settings.base import Amount, Share
from solvers.protocol import Effort, Solution
from solvers.published import scope
from solvers.published.flight import Flight, Size, SwarmSolver, ascending, generator_of
from solvers.published.permutations import mutate
from solvers.published.search import SearchLog
from solvers.published.shanmugam.fitness import ITERATIONS, Fitness

# The paper's keys run from 0.1 to 0.7. Shifting them to start at 0 changes no rank and no step.
HIGHEST = 0.6


def keys_of(tours: Ints, highest: float, draws: Floats) -> Floats:
    """Equation (4): customer y becomes a random key in the y-th of n equal intervals."""
    return highest / tours.shape[-1] * (tours - 1 + draws)


def ranks_of(keys: Floats) -> Ints:
    """Rank-order values: the smallest key becomes customer 1, the next customer 2, and so on."""
    return np.argsort(ascending(keys)) + 1


class Pso(SwarmSolver):
    """Drawn to the personal, global and local bests."""

    support = scope.ONE_TOUR

    name: ClassVar[str] = "pso"

    particles: Size = 10
    first_inertia: Share = 0.4
    last_inertia: Share = 0.1
    c_personal: Amount = 0.5
    c_global: Amount = 0.5
    c_local: Amount = 0.5
    c_near: Amount = 0.0

    def solve(self, scenario: Scenario, effort: Effort, start: Plan | None = None) -> Solution:
        fitness, random = Fitness(scenario, self.name), generator_of(effort.seed)
        tours = fitness.first_tours(self.particles, random)
        position = keys_of(tours, HIGHEST, random.random(tours.shape))
        flight = Flight(self, position, HIGHEST, random)
        with SearchLog(effort.or_default(iterations=ITERATIONS)) as search:
            flight.swarm.fitness[:] = fitness.of(tours, search)
            for spent in search.iterations():
                moved = self._move(flight, spent, random)
                flight.swarm.fitness[moved] = fitness.of(ranks_of(position[moved]), search)
        return fitness.solution(search, start)

    def _move(self, flight: Flight, spent: float, random: np.random.Generator) -> Ints:
        """Take one step, and return the particles that moved."""
        flight.step(spent)
        return np.arange(self.particles)


class Hpso(Pso):
    """The elite stay put. The others also take the tail of the global best, and then mutate."""

    name: ClassVar[str] = "hpso"

    mutation: Share = 0.4  # The chance of a swap rather than an inversion.
    elitism: Share = 0.2

    def _move(self, flight: Flight, spent: float, random: np.random.Generator) -> Ints:
        swarm = flight.swarm
        elite = min(round(self.elitism * self.particles), self.particles - 1)
        moving = np.argsort(swarm.fitness, kind="stable")[elite:]
        flight.step(spent, moving)
        leader = swarm.best[swarm.best_fitness.argmin()]
        for particle in moving:
            cut = random.integers(len(leader))
            swarm.position[particle, cut:] = leader[cut:]
            mutate(swarm.position[particle], random.random() <= self.mutation, random)
        return moving
