"""The variable neighbourhood search: 2-opt, 1-1 exchange and iterated greedy."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, Keys, inline, lean
from solvers.published.chance import pick
from solvers.published.moves import cheapest_leg, exchange, replacement, two_opt
from solvers.published.routes import (
    NominalProblem,
    Routes,
    copy_routes,
    detour,
    insert,
    locate,
    remove,
)


class Loading(NamedTuple):
    """What a route's load costs."""

    overload: float  # For each unit above the room.
    safe: float  # The load that still fits when every order is at its largest.
    exposure: float  # For the square of the load above that.


class Vns(NamedTuple):
    near: Ints  # (sites, k): those whom a customer may be exchanged with.
    tries: int  # Of iterated greedy in a round.
    stream: Keys
    removed: Ints  # (r,) Room to work in.
    route_of: Ints  # (sites,)
    place_of: Ints
    trial: Routes


@inline
def load_cost(problem: NominalProblem, loading: Loading, load: float) -> float:
    exposed = max(0.0, load - loading.safe)
    return loading.overload * max(0.0, load - problem.room) + loading.exposure * exposed * exposed


@inline
def _load_change(problem: NominalProblem, loading: Loading, load: float, extra: float) -> float:
    return load_cost(problem, loading, load + extra) - load_cost(problem, loading, load)


@lean
def vns_round(problem: NominalProblem, loading: Loading, vns: Vns, routes: Routes) -> bool:
    """One turn of the outermost loop; whether another is due."""
    improved = True
    while improved:
        for route in range(len(routes.size)):
            two_opt(problem, routes, route)
        improved = exchange_pass(problem, loading, vns, routes)
    for _ in range(vns.tries):
        copy_routes(routes, vns.trial)
        if rebuild(problem, loading, vns, vns.trial) < -_noise(problem, loading):
            copy_routes(vns.trial, routes)
            improved = True
    return improved


@inline
def _noise(problem: NominalProblem, loading: Loading) -> float:
    """Rounding in the loads must not pass for a saving, however dear they are."""
    return problem.noise + 1e-11 * load_cost(problem, loading, 2 * problem.room)


@lean
def exchange_pass(problem: NominalProblem, loading: Loading, vns: Vns, routes: Routes) -> bool:
    """Make each exchange of two near customers between routes that saves cost."""
    route_of, place_of, noise = vns.route_of, vns.place_of, _noise(problem, loading)
    locate(routes, route_of, place_of)
    improved = False
    for site in range(1, len(route_of)):
        for partner in vns.near[site]:
            route, other = route_of[site], route_of[partner]
            if route == other:
                continue
            place, other_place = place_of[site], place_of[partner]
            extra = problem.demand[partner] - problem.demand[site]
            change = (
                replacement(problem.cost, routes.stops[route], place, partner)
                + replacement(problem.cost, routes.stops[other], other_place, site)
                + _load_change(problem, loading, routes.load[route], extra)
                + _load_change(problem, loading, routes.load[other], -extra)
            )
            if change < -noise:
                exchange(problem, routes, route, place, other, other_place)
                route_of[site], route_of[partner] = other, route
                place_of[site], place_of[partner] = other_place, place
                improved = True
    return improved


@lean
def rebuild(problem: NominalProblem, loading: Loading, vns: Vns, routes: Routes) -> float:
    """Take out random customers and insert them cheaply, largest first; the change in cost."""
    removed, change = vns.removed, 0.0
    for count in range(len(removed)):
        route, place = 0, 1 + pick(vns.stream, len(problem.demand) - 1 - count)
        while place > routes.size[route]:
            route, place = route + 1, place - routes.size[route]
        stops = routes.stops[route]
        change -= detour(problem.cost, stops[place - 1], stops[place], stops[place + 1])
        change += _load_change(problem, loading, routes.load[route], -problem.demand[stops[place]])
        _file_by_demand(problem.demand, removed, count, remove(problem, routes, route, place))
    for site in removed:
        least, best_route, best_leg = np.inf, 0, 0
        for route in range(len(routes.size)):
            price = _load_change(problem, loading, routes.load[route], problem.demand[site])
            if price < least:
                stops, size = routes.stops[route], routes.size[route]
                extra, leg = cheapest_leg(problem.cost, stops, site, 0, size)
                if price + extra < least:
                    least, best_route, best_leg = price + extra, route, leg
        insert(problem, routes, best_route, best_leg, site)
        change += least
    return change


@inline
def _file_by_demand(demand: Floats, sites: Ints, count: int, site: int) -> None:
    """Add to the first `count` of `sites`, which are in falling order of demand."""
    while count > 0 and demand[sites[count - 1]] < demand[site]:
        sites[count] = sites[count - 1]
        count -= 1
    sites[count] = site
