"""The fitness of a swarm: decode each particle, improve its routes, and write them back."""

import math
from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, lean
from solvers.published.moghaddam.decoder import decode, write_back
from solvers.published.moghaddam.vns import Loading, Vns, load_cost, vns_round
from solvers.published.routes import NominalProblem, Routes, copy_route, copy_routes, total_cost
from solvers.published.swarm import Swarm

PARTICLE, STAGE, REPAIRS = range(3)
DECODING, IMPROVING, REPAIRING = range(3)
BEFORE, RECORD = range(2)


class Judging(NamedTuple):
    second: float  # p: the chance of reading the second string.
    threshold: float  # δ: the share of its cost that a particle must gain to be rewritten.
    renumber: bool
    lenient: Loading  # Lets the search pass through overloaded plans.
    strict: Loading
    ceiling: float  # Added to the fitness of a plan that stays overloaded.
    capacity: float
    surge: float  # The most by which total demand may rise; 0 leaves ψ out.
    points: Floats  # (sites, 2)
    bearings: Floats  # (vehicles,) Room to work in.
    routes: Routes
    best: Routes  # The best plan that fits.
    progress: Ints  # PARTICLE and STAGE, so that `judge` can go on; a count of REPAIRS.
    costs: Floats  # BEFORE the search of this particle; the RECORD, which is `best`'s.


@lean
def judge(
    problem: NominalProblem, judging: Judging, vns: Vns, swarm: Swarm, orders: Ints, rounds: int
) -> bool:
    """Work for at most `rounds` rounds of the search; whether the whole swarm is done."""
    progress, routes = judging.progress, judging.routes
    for _ in range(rounds):
        particle = progress[PARTICLE]
        if progress[STAGE] == DECODING:
            keys = swarm.position[particle]
            decode(problem, keys, orders[particle], judging.second, vns.stream, routes)
            judging.costs[BEFORE] = priced(problem, judging.lenient, routes)
            progress[STAGE] = IMPROVING
        loading = judging.lenient if progress[STAGE] == IMPROVING else judging.strict
        if vns_round(problem, loading, vns, routes):
            continue
        if progress[STAGE] == IMPROVING and _overloaded(problem, routes):
            progress[STAGE] = REPAIRING
            progress[REPAIRS] += 1
            continue
        _conclude(problem, judging, vns, swarm, particle)
        progress[PARTICLE], progress[STAGE] = (particle + 1) % len(orders), DECODING
        if progress[PARTICLE] == 0:
            return True
    return False


@lean
def _conclude(
    problem: NominalProblem, judging: Judging, vns: Vns, swarm: Swarm, particle: int
) -> None:
    routes, before = judging.routes, judging.costs[BEFORE]
    fitness = priced(problem, judging.lenient, routes)
    if judging.renumber:
        renumber(routes, judging.points, judging.bearings, vns.trial)
    if before - fitness > judging.threshold * before:
        write_back(routes, swarm.position[particle], swarm.velocity[particle])
    if _overloaded(problem, routes):
        fitness = priced(problem, judging.strict, routes) + judging.ceiling
    elif fitness < judging.costs[RECORD]:
        copy_routes(routes, judging.best)
        judging.costs[RECORD] = fitness
    swarm.fitness[particle] = fitness
    if judging.surge > 0:
        swarm.appeal[particle] = balance(routes.load, judging.capacity, judging.surge)


@lean
def renumber(routes: Routes, points: Floats, bearings: Floats, spare: Routes) -> None:
    """Number the routes by their bearing from the depot, so that near keys mean near routes."""
    for route in range(len(bearings)):
        east = north = 0.0
        for place in range(1, routes.size[route] + 1):
            east += points[routes.stops[route, place], 0] - points[0, 0]
            north += points[routes.stops[route, place], 1] - points[0, 1]
        bearings[route] = math.atan2(north, east)
    copy_routes(routes, spare)
    for route, bearing in enumerate(bearings):
        number = 0
        for other in range(len(bearings)):
            number += bearings[other] < bearing or (bearings[other] == bearing and other < route)
        copy_route(spare, route, routes, number)


@lean
def priced(problem: NominalProblem, loading: Loading, routes: Routes) -> float:
    total = total_cost(problem, routes)
    for load in routes.load:
        total += load_cost(problem, loading, load)
    return total


@lean
def _overloaded(problem: NominalProblem, routes: Routes) -> bool:
    heaviest = -np.inf
    for load in routes.load:
        heaviest = max(heaviest, load)
    return heaviest > problem.room


@lean
def balance(loads: Floats, capacity: float, surge: float) -> float:
    """ψ: the inverse mean square by which the vehicles' unused capacity departs from φ."""
    unused = square = 0.0
    for load in loads:
        unused += capacity - load
    target = max(unused, surge) / len(loads)
    for load in loads:
        square += (capacity - load - target) ** 2
    return 1 / max(square / len(loads), (1e-6 * capacity) ** 2)
