"""Algorithm 2: routes from a priority for each customer and a point for each vehicle."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, inline, lean
from solvers.published.moves import cheapest_leg, reversal_ends, two_opt
from solvers.published.routes import NominalProblem, Routes, clear, detour, insert, total_cost


class Decoder(NamedTuple):
    points: Floats  # (sites, 2)
    penalty: float  # For each customer left out.
    any_leg: bool  # Whether a dearer leg may be used when the load rules out the cheapest.
    nearness: Floats  # (vehicles,) Room to work in.


@lean
def decode_all(
    problem: NominalProblem,
    decoder: Decoder,
    orders: Ints,
    keys: Floats,
    routes: Routes,
    fitness: Floats,
) -> None:
    """Set the fitness of each row of `keys`, and leave the last row's plan in `routes`.

    A row of `orders` lists that particle's customers, counted from 0, by priority.
    """
    for particle in range(len(fitness)):
        clear(routes)
        left_out = 0
        for customer in orders[particle]:
            centres = keys[particle, orders.shape[1] :]
            left_out += not _assign(problem, decoder, centres, routes, customer + 1)
        fitness[particle] = total_cost(problem, routes) + decoder.penalty * left_out


@inline
def _assign(
    problem: NominalProblem, decoder: Decoder, centres: Floats, routes: Routes, site: int
) -> bool:
    """Give a customer to the vehicle with the nearest point that can take it."""
    vehicles, nearness = len(centres) // 2, decoder.nearness
    x, y = decoder.points[site, 0], decoder.points[site, 1]
    for route in range(vehicles):
        nearness[route] = (centres[2 * route] - x) ** 2 + (centres[2 * route + 1] - y) ** 2
    while True:
        route, least = -1, np.inf
        for other in range(vehicles):
            if nearness[other] < least:
                route, least = other, nearness[other]
        if route < 0:
            return False
        nearness[route] = np.inf
        leg = _leg_for(problem, routes, route, site, decoder.any_leg)
        if leg >= 0:
            insert(problem, routes, route, leg, site)
            if not problem.symmetric or _invites_reversal(problem, routes, route, leg):
                two_opt(problem, routes, route)
            return True


@inline
def _leg_for(problem: NominalProblem, routes: Routes, route: int, site: int, any_leg: bool) -> int:
    """The leg on which to insert a customer, or -1 if the loads or the shift forbid it."""
    stops, size = routes.stops[route], routes.size[route]
    if routes.load[route] + problem.demand[site] > problem.room:
        return -1
    first, last = 0, size
    if problem.collects:
        # The delivery rides on every leg before the customer, and the pickup on every leg after.
        load = routes.load[route]
        for leg in range(size + 1):
            load += problem.pickup[stops[leg]] - problem.demand[stops[leg]]
            if load + problem.demand[site] > problem.room:
                last = min(last, leg - 1)
            if load + problem.pickup[site] > problem.room:
                first = leg + 1
    if first > last:
        return -1
    low, high = (first, last) if any_leg else (0, size)
    _, leg = cheapest_leg(problem.cost, stops, site, low, high)
    minutes = routes.minutes[route] + detour(problem.minutes, stops[leg], site, stops[leg + 1])
    return leg if first <= leg <= last and minutes <= problem.shift else -1


@inline
def _invites_reversal(problem: NominalProblem, routes: Routes, route: int, leg: int) -> bool:
    """Whether 2-opt could gain by cutting one of two new legs. It has seen the others."""
    stops, least = routes.stops[route], 0.0
    for new in (leg, leg + 1):
        for other in range(new - 1):
            least = min(least, reversal_ends(problem.cost, stops, other + 1, new))
        for other in range(new + 2, routes.size[route] + 1):
            least = min(least, reversal_ends(problem.cost, stops, new + 1, other))
    return least < -problem.noise
