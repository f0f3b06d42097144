"""The routes of a fleet of like vehicles, as arrays. Site 0 is the depot."""

from typing import NamedTuple

from scenarios.compiled import Flags, Floats, Ints, inline, lean


class NominalProblem(NamedTuple):
    """A scenario's nominal day. The limits include their tolerances."""

    cost: Floats  # (sites, sites). Each leg to or from the depot bears half the fixed cost.
    minutes: Floats  # (sites, sites): the drive, and the service at its end.
    demand: Floats
    pickup: Floats
    room: float
    shift: float
    noise: float  # A smaller saving may be rounding.
    symmetric: bool
    collects: bool


class Routes(NamedTuple):
    """Route r is `stops[r, 1 : size[r] + 1]`, with the depot before and after.

    Leg k leads from `stops[r, k]` to `stops[r, k + 1]`.
    """

    stops: Ints  # (vehicles, customers + 2). Unsigned, so that indexing with them is quick.
    size: Ints
    load: Floats  # On leaving the depot.
    minutes: Floats
    settled: Flags  # Whether 2-opt has seen the route as it is.


@inline
def detour(matrix: Floats, before: int, site: int, after: int) -> float:
    return matrix[before, site] + matrix[site, after] - matrix[before, after]


@lean
def clear(routes: Routes) -> None:
    for route in range(len(routes.size)):
        routes.stops[route, 1] = routes.size[route] = 0
        routes.load[route] = routes.minutes[route] = 0.0


@inline
def insert(problem: NominalProblem, routes: Routes, route: int, leg: int, site: int) -> None:
    stops = routes.stops[route]
    routes.minutes[route] += detour(problem.minutes, stops[leg], site, stops[leg + 1])
    routes.load[route] += problem.demand[site]
    for place in range(routes.size[route] + 1, leg, -1):
        stops[place + 1] = stops[place]
    stops[leg + 1] = site
    routes.size[route] += 1
    routes.settled[route] = False


@inline
def remove(problem: NominalProblem, routes: Routes, route: int, place: int) -> int:
    """Take a customer out, and return it."""
    stops = routes.stops[route]
    site = stops[place]
    routes.minutes[route] -= detour(problem.minutes, stops[place - 1], site, stops[place + 1])
    routes.load[route] -= problem.demand[site]
    for later in range(place, routes.size[route] + 1):
        stops[later] = stops[later + 1]
    routes.size[route] -= 1
    routes.settled[route] = False
    return site


@lean
def copy_routes(source: Routes, target: Routes) -> None:
    for route in range(len(source.size)):
        copy_route(source, route, target, route)


@inline
def copy_route(source: Routes, route: int, target: Routes, number: int) -> None:
    for place in range(1, source.size[route] + 2):
        target.stops[number, place] = source.stops[route, place]
    target.size[number] = source.size[route]
    target.load[number] = source.load[route]
    target.minutes[number] = source.minutes[route]
    target.settled[number] = source.settled[route]


@lean
def locate(routes: Routes, route_of: Ints, place_of: Ints) -> None:
    """Note where each customer is."""
    for route in range(len(routes.size)):
        for place in range(1, routes.size[route] + 1):
            route_of[routes.stops[route, place]] = route
            place_of[routes.stops[route, place]] = place


@inline
def along(matrix: Floats, routes: Routes, route: int) -> float:
    """The sum of a matrix over a route's legs."""
    total = 0.0
    for leg in range(routes.size[route] + 1):
        total += matrix[routes.stops[route, leg], routes.stops[route, leg + 1]]
    return total


@lean
def total_cost(problem: NominalProblem, routes: Routes) -> float:
    total = 0.0
    for route in range(len(routes.size)):
        total += along(problem.cost, routes, route)
    return total
