"""One step of GLNPSO: a swarm drawn to its personal, global, local and near-neighbour bests."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, lean


class Swarm(NamedTuple):
    position: Floats  # (particles, keys)
    velocity: Floats
    fitness: Floats  # (particles,) of `position`. Lower is better.
    appeal: Floats  # (particles,) ψ of `position`: its weight once it attracts others.
    best: Floats  # The personal bests,
    best_fitness: Floats
    best_appeal: Floats
    near: Ints  # (keys,) Room to work in.
    ratio: Floats


class Pull(NamedTuple):
    """The acceleration constants, the size of a neighbourhood, and the range of the keys."""

    personal: float
    overall: float
    local: float
    near: float
    neighbours: int
    highest: float  # The lowest is 0.


@lean
def remember(swarm: Swarm) -> None:
    """Update the personal bests."""
    for particle in range(len(swarm.fitness)):
        if swarm.fitness[particle] < swarm.best_fitness[particle]:
            swarm.best_fitness[particle] = swarm.fitness[particle]
            swarm.best_appeal[particle] = swarm.appeal[particle]
            for key in range(swarm.position.shape[1]):
                swarm.best[particle, key] = swarm.position[particle, key]


@lean
def fly(swarm: Swarm, pull: Pull, inertia: float, particles: Ints, draws: Floats) -> None:
    """Move `particles`. `draws` are uniform, of shape (len(particles), 4, keys).

    Each attractor's pull is weighed by its appeal, scaled so that the four average 1.
    """
    best, appeal = swarm.best, swarm.best_appeal
    leader = _fittest(swarm.best_fitness, 0, len(appeal))
    for row, particle in enumerate(particles):
        local = _fittest(swarm.best_fitness, particle - pull.neighbours // 2, pull.neighbours)
        find_near(swarm, particle)
        for key in range(best.shape[1]):
            here, near = swarm.position[particle, key], swarm.near[key]
            force = (
                pull.personal * draws[row, 0, key] * appeal[particle] * (best[particle, key] - here)
                + pull.overall * draws[row, 1, key] * appeal[leader] * (best[leader, key] - here)
                + pull.local * draws[row, 2, key] * appeal[local] * (best[local, key] - here)
                + pull.near * draws[row, 3, key] * appeal[near] * (best[near, key] - here)
            )
            usual = (appeal[particle] + appeal[leader] + appeal[local] + appeal[near]) / 4
            velocity = inertia * swarm.velocity[particle, key] + force / usual
            there = min(max(here + velocity, 0.0), pull.highest)
            swarm.position[particle, key] = there
            swarm.velocity[particle, key] = velocity if there == here + velocity else 0.0


@lean
def find_near(swarm: Swarm, particle: int) -> None:
    """For each key, the other particle whose best has the highest fitness-distance ratio."""
    near, ratio, position = swarm.near, swarm.ratio, swarm.position[particle]
    for key in range(len(near)):
        near[key], ratio[key] = particle, -np.inf
    for other in range(len(swarm.fitness)):
        if other == particle:
            continue
        gain, best = swarm.fitness[particle] - swarm.best_fitness[other], swarm.best[other]
        for key in range(len(near)):
            value = gain / (abs(position[key] - best[key]) + 1e-12)
            if value > ratio[key]:
                near[key], ratio[key] = other, value


@lean
def _fittest(fitness: Floats, first: int, count: int) -> int:
    """The best of `count` particles in a row, on a ring."""
    best = first % len(fitness)
    for step in range(1, min(count, len(fitness))):
        if fitness[(first + step) % len(fitness)] < fitness[best]:
            best = (first + step) % len(fitness)
    return best
