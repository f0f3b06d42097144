"""A plan as one string of customers: Prins's split, and the edit distance between routes.

Route r of a string `order` is `order[cuts[r] : cuts[r + 1]]`.
"""

import numpy as np

from scenarios.compiled import Floats, Ints, kernel, lean
from solvers.published.routes import NominalProblem, Routes, clear, insert


@kernel
def split(problem: NominalProblem, order: Ints, charge: float) -> Ints:
    """The cuts of the cheapest routes that keep the order. Each route costs `charge` more."""
    count = len(order)
    least, previous = np.full(count + 1, np.inf), np.zeros(count + 1, dtype=np.int64)
    least[0] = 0.0
    for start in range(count):
        here, cost, load, minutes = 0, least[start] + charge, 0.0, 0.0
        for end in range(start + 1, count + 1):
            site = order[end - 1]
            cost += problem.cost[here, site]
            minutes += problem.minutes[here, site]
            load += problem.demand[site]
            here, alone = site, end == start + 1
            if not alone and (load > problem.room or minutes > problem.shift):
                break
            in_time = alone or minutes + problem.minutes[site, 0] <= problem.shift
            if in_time and cost + problem.cost[site, 0] < least[end]:
                least[end], previous[end] = cost + problem.cost[site, 0], start
    cuts, first = np.full(count + 1, count), count
    while cuts[first] > 0:
        first -= 1
        cuts[first] = previous[cuts[first + 1]]
    return cuts[first:]


@lean
def lay_out(problem: NominalProblem, order: Ints, cuts: Ints, routes: Routes) -> None:
    clear(routes)
    for route in range(len(cuts) - 1):
        for place in range(cuts[route], cuts[route + 1]):
            insert(problem, routes, route, routes.size[route], order[place])


@kernel
def route_distances(order: Ints, cuts: Ints, other: Ints, other_cuts: Ints) -> Floats:
    """The edits from each route of one plan to each of another, driven in the nearer direction.

    The plan with fewer routes gets empty ones, so that the matrix is square.
    """
    size = max(len(cuts), len(other_cuts)) - 1
    edits, row = np.zeros((size, size)), np.zeros(len(order) + 1, dtype=np.int64)
    route_of = np.full(len(order) + 1, -1)
    for route in range(size):
        one = _route(order, cuts, route)
        for site in one:
            route_of[site] = route
        for column in range(size):
            two, shared = _route(other, other_cuts, column), False
            for site in two:
                shared |= route_of[site] == route
            fewest = max(len(one), len(two))
            for direction in range(2 * shared):
                fewest = min(fewest, _edit_distance(one, two, direction == 1, row))
            edits[route, column] = fewest
    return edits


@kernel
def _route(order: Ints, cuts: Ints, route: int) -> Ints:
    last = len(cuts) - 1
    return order[cuts[min(route, last)] : cuts[min(route + 1, last)]]


@lean
def _edit_distance(one: Ints, two: Ints, backwards: bool, row: Ints) -> int:
    """Wagner and Fischer's recursion, on one row of its table."""
    for column in range(len(two) + 1):
        row[column] = column
    for place in range(len(one)):
        site = one[len(one) - 1 - place if backwards else place]
        diagonal, row[0] = row[0], place + 1
        for column in range(1, len(two) + 1):
            replaced = diagonal + (site != two[column - 1])
            diagonal = row[column]
            row[column] = min(replaced, diagonal + 1, row[column - 1] + 1)
    return row[len(two)]
