"""Insertion, exchange and 2-opt. Each move is priced in constant time."""

import numpy as np

from scenarios.compiled import Floats, Ints, inline, lean
from solvers.published.routes import NominalProblem, Routes, along, detour


@inline
def cheapest_leg(cost: Floats, stops: Ints, site: int, first: int, last: int) -> tuple[float, int]:
    """What it costs to insert `site` on the best of the legs `first` to `last`, and which."""
    least, best = np.inf, first
    for leg in range(first, last + 1):
        extra = detour(cost, stops[leg], site, stops[leg + 1])
        if extra < least:
            least, best = extra, leg
    return least, best


@inline
def replacement(matrix: Floats, stops: Ints, place: int, site: int) -> float:
    """The change from visiting `site` instead of `stops[place]`."""
    before, old, after = stops[place - 1], stops[place], stops[place + 1]
    return matrix[before, site] + matrix[site, after] - matrix[before, old] - matrix[old, after]


@inline
def swap_within(matrix: Floats, stops: Ints, first: int, last: int) -> float:
    """The change from swapping two stops of one route, where `first < last`."""
    one, other = stops[first], stops[last]
    if last > first + 1:
        return replacement(matrix, stops, first, other) + replacement(matrix, stops, last, one)
    return reversal_ends(matrix, stops, first, last) + matrix[other, one] - matrix[one, other]


@inline
def reversal_ends(matrix: Floats, stops: Ints, first: int, last: int) -> float:
    """The change in the two legs at the ends of a reversed stretch."""
    before, head, tail, after = stops[first - 1], stops[first], stops[last], stops[last + 1]
    return matrix[before, tail] + matrix[head, after] - matrix[before, head] - matrix[tail, after]


@inline
def reverse(stops: Ints, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        stops[first + step], stops[last - step] = stops[last - step], stops[first + step]


@lean
def exchange(
    problem: NominalProblem, routes: Routes, route: int, place: int, other: int, other_place: int
) -> None:
    """Swap two customers, of one route or of two."""
    for each, at, site in (
        (route, place, routes.stops[other, other_place]),
        (other, other_place, routes.stops[route, place]),
    ):
        stops = routes.stops[each]
        routes.minutes[each] += replacement(problem.minutes, stops, at, site)
        routes.load[each] += problem.demand[site] - problem.demand[stops[at]]
        routes.settled[each] = False
        stops[at] = site


@lean
def two_opt(problem: NominalProblem, routes: Routes, route: int) -> None:
    """Reverse stretches of a route while that saves cost and keeps to the shift and the loads."""
    stops, size, cost = routes.stops[route], routes.size[route], problem.cost
    while not routes.settled[route]:
        routes.settled[route] = True
        for first in range(1, size):
            inside = 0.0  # What driving the stretch backwards adds.
            for last in range(first + 1, size + 1):
                if not problem.symmetric:
                    here, previous = stops[last], stops[last - 1]
                    inside += cost[here, previous] - cost[previous, here]
                saves = reversal_ends(cost, stops, first, last) + inside < -problem.noise
                if saves and _try_reversal(problem, routes, route, first, last):
                    routes.settled[route] = False
                    inside = -inside


@lean
def _try_reversal(
    problem: NominalProblem, routes: Routes, route: int, first: int, last: int
) -> bool:
    stops = routes.stops[route]
    if problem.collects:
        load = routes.load[route]
        for place in range(1, last + 1):
            site = stops[place if place < first else first + last - place]
            load += problem.pickup[site] - problem.demand[site]
            if load > problem.room:
                return False
    reverse(stops, first, last)
    minutes = along(problem.minutes, routes, route)
    if minutes > problem.shift:
        reverse(stops, first, last)
        return False
    routes.minutes[route] = minutes
    return True
