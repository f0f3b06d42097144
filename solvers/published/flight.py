"""The options that the particle swarms share, and their step as Python sees it."""

from typing import Annotated

import numpy as np
from pydantic import Field

from scenarios.compiled import Floats, Ints
from scenarios.settings.base import Amount, Count, Share
from solvers.protocol import Solver
from solvers.published.swarm import Pull, Swarm, fly, remember

Size = Annotated[Count, Field(ge=2, le=1000)]


class SwarmSolver(Solver):
    """The defaults are those of Ai and Kachitvichyanukul (2009)."""

    particles: Size = 50
    neighbours: Annotated[Count, Field(le=1000)] = 5
    first_inertia: Share = 0.9
    last_inertia: Share = 0.4
    c_personal: Amount = 1.0
    c_global: Amount = 0.0
    c_local: Amount = 1.0
    c_near: Amount = 2.0


class Flight:
    """A swarm that starts at rest. Set its fitness, then call `step`."""

    def __init__(
        self, options: SwarmSolver, position: Floats, highest: float, random: np.random.Generator
    ) -> None:
        particles, keys = position.shape
        self.swarm = Swarm(
            position=position,
            velocity=np.zeros_like(position),
            fitness=np.full(particles, np.inf),
            appeal=np.ones(particles),
            best=position.copy(),
            best_fitness=np.full(particles, np.inf),
            best_appeal=np.ones(particles),
            near=np.zeros(keys, dtype=np.int64),
            ratio=np.zeros(keys),
        )
        constants = (options.c_personal, options.c_global, options.c_local, options.c_near)
        self._pull = Pull(*constants, options.neighbours, float(highest))
        self._options = options
        self._random = random
        self.step(0.0, np.arange(0))  # Compiles.

    def step(self, spent: float, particles: Ints | None = None) -> None:
        """Move some particles or all. The inertia falls in line with the share of effort spent."""
        count, keys = self.swarm.position.shape
        particles = np.arange(count) if particles is None else particles
        first, last = self._options.first_inertia, self._options.last_inertia
        draws = self._random.random((len(particles), 4, keys))
        remember(self.swarm)
        fly(self.swarm, self._pull, first + spent * (last - first), particles, draws)


def ascending(keys: Floats) -> Ints:
    """The order of each row's keys. Equal ones keep their order, as the fast sort would not."""
    nudge = 1e-12 * (np.abs(keys).max(initial=0) or 1)
    return np.argsort(keys + nudge * np.arange(keys.shape[-1]))


def generator_of(seed: int) -> np.random.Generator:
    return np.random.default_rng(seed % 2**64)
