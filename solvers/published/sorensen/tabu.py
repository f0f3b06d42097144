"""The two tabu searches, insert and swap, taken in turn on nominal cost."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, inline, lean
from solvers.published.moves import exchange, replacement, swap_within
from solvers.published.routes import NominalProblem, Routes, copy_routes, detour, insert, remove

MOVES, STALE, SWAPPING, FRUITLESS = range(4)


class Tabu(NamedTuple):
    tenure: int
    patience: int  # A search ends after this many moves without a new best.
    free_at: Ints  # (sites, sites): the move at which a pair is free; a customer's is the diagonal.
    counts: Ints  # MOVES made, STALE ones, whether SWAPPING, FRUITLESS searches in a row.
    excess: Floats  # (1,) The cost of the routes over that of `best`.
    best: Routes


@lean
def improve(problem: NominalProblem, tabu: Tabu, routes: Routes, moves: int) -> bool:
    """Make at most `moves` moves; whether neither search improves `tabu.best` any more.

    To begin, `tabu.best` is a copy of `routes`.
    """
    counts = tabu.counts
    for _ in range(moves):
        counts[MOVES] += 1
        swapping = counts[SWAPPING]
        change = swap(problem, tabu, routes) if swapping else relocate(problem, tabu, routes)
        tabu.excess[0] += change
        counts[STALE] += 1
        if tabu.excess[0] < -problem.noise:
            copy_routes(routes, tabu.best)
            tabu.excess[0], counts[STALE], counts[FRUITLESS] = 0.0, 0, -1
        if change == np.inf or counts[STALE] >= tabu.patience:
            copy_routes(tabu.best, routes)
            tabu.excess[0], counts[STALE], counts[SWAPPING] = 0.0, 0, 1 - swapping
            counts[MOVES] += tabu.tenure  # Empties the lists.
            counts[FRUITLESS] += 1
            if counts[FRUITLESS] == 2:
                counts[FRUITLESS] = counts[SWAPPING] = 0
                return True
    return False


@lean
def relocate(problem: NominalProblem, tabu: Tabu, routes: Routes) -> float:
    """Move the customer whose move costs least; the change in cost, or inf if none can move."""
    least, move = np.inf, (0, 0, 0, 0)
    for route in range(len(routes.size)):
        stops = routes.stops[route]
        for place in range(1, routes.size[route] + 1):
            before, site, after = stops[place - 1], stops[place], stops[place + 1]
            if tabu.free_at[site, site] > tabu.counts[MOVES]:
                continue
            saved = detour(problem.cost, before, site, after)
            left = routes.minutes[route] - detour(problem.minutes, before, site, after)
            for other in range(len(routes.size)):
                own, there = other == route, routes.stops[other]
                full = routes.load[other] + problem.demand[site] > problem.room
                futile = routes.size[other] == 0 and routes.size[route] == 1
                if not own and (full or futile or left > problem.shift):
                    continue
                spare = problem.shift - (left if own else routes.minutes[other])
                for leg in range(routes.size[other] + 1):
                    start, end = there[leg], there[leg + 1]
                    change = detour(problem.cost, start, site, end) - saved
                    better = change < least and start != site and end != site
                    if better and detour(problem.minutes, start, site, end) <= spare:
                        least, move = change, (route, place, other, leg - (own and leg > place))
    if least < np.inf:
        route, place, other, leg = move
        site = remove(problem, routes, route, place)
        insert(problem, routes, other, leg, site)
        _forbid(tabu, site, site)
    return least


@lean
def swap(problem: NominalProblem, tabu: Tabu, routes: Routes) -> float:
    """Swap the pair whose swap costs least; the change in cost, or inf if none can."""
    least, move = np.inf, (0, 0, 0, 0)
    for route in range(len(routes.size)):
        stops = routes.stops[route]
        for place in range(1, routes.size[route] + 1):
            site = stops[place]
            for other in range(route, len(routes.size)):
                own, there = other == route, routes.stops[other]
                for at in range(place + 1 if own else 1, routes.size[other] + 1):
                    if own:
                        change = swap_within(problem.cost, stops, place, at)
                    else:
                        change = replacement(problem.cost, stops, place, there[at])
                        change += replacement(problem.cost, there, at, site)
                    if (
                        change < least
                        and tabu.free_at[site, there[at]] <= tabu.counts[MOVES]
                        and _swap_fits(problem, routes, route, place, other, at)
                    ):
                        least, move = change, (route, place, other, at)
    if least < np.inf:
        route, place, other, at = move
        _forbid(tabu, routes.stops[route, place], routes.stops[other, at])
        exchange(problem, routes, route, place, other, at)
    return least


@inline
def _swap_fits(
    problem: NominalProblem, routes: Routes, route: int, place: int, other: int, at: int
) -> bool:
    stops, there, minutes = routes.stops[route], routes.stops[other], problem.minutes
    if route == other:
        return routes.minutes[route] + swap_within(minutes, stops, place, at) <= problem.shift
    extra = problem.demand[there[at]] - problem.demand[stops[place]]
    return (
        max(routes.load[route] + extra, routes.load[other] - extra) <= problem.room
        and routes.minutes[route] + replacement(minutes, stops, place, there[at]) <= problem.shift
        and routes.minutes[other] + replacement(minutes, there, at, stops[place]) <= problem.shift
    )


@inline
def _forbid(tabu: Tabu, one: int, other: int) -> None:
    tabu.free_at[one, other] = tabu.free_at[other, one] = tabu.counts[MOVES] + tabu.tenure + 1
