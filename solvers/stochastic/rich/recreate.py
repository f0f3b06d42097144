"""Making routes well-formed again, putting customers back, and leaving out who does not pay."""

import numpy as np

from scenarios.compiled import inline, lean
from solvers.stochastic.recreate import BLINK_CHANCE, draw_reach, sort_removed
from solvers.stochastic.rich.insertion import CLOSES, JOINS, Spot, best_insertion
from solvers.stochastic.rich.routes import between, refresh, refresh_all
from solvers.stochastic.rich.state import Rich
from solvers.stochastic.routes import add_stop, free_slot, resize
from solvers.stochastic.ruin import set_aside
from solvers.stochastic.state import Problem, Routing


@lean
def recreate(problem: Problem, rich: Rich, routing: Routing) -> None:
    """Bring the touched routes up to date, and insert the removed customers."""
    control, steering = routing.control[0], rich.steering[0]
    for slot in routing.touched[: control.touched]:
        _tidy(problem, rich, routing, slot)
    refresh_all(problem, rich, routing, routing.touched[: control.touched])
    sort_removed(problem, routing)
    draw_reach(routing)
    turn = 0
    while turn < control.removed:
        site = routing.removed[turn]
        worth = np.inf if steering.insists else rich.prizes[site] * steering.eagerness
        spot = best_insertion(problem, rich, routing, site, worth, BLINK_CHANCE).spot
        if spot.slot >= 0:
            refresh(problem, rich, routing, _insert(problem, routing, spot))
        turn += spot.slot >= 0 or not steering.insists
        steering.insists = False
    for turn, slot in enumerate(routing.touched[: control.touched * (steering.eagerness > 1)]):
        if _shed(problem, rich, routing, slot):
            _tidy(problem, rich, routing, slot)
            refresh_all(problem, rich, routing, routing.touched[turn : turn + 1])
    control.removed = 0


@inline
def _insert(problem: Problem, routing: Routing, spot: Spot) -> int:
    kind = routing.routes[spot.slot].kind
    slot = spot.slot if routing.routes[spot.slot].size else free_slot(routing)
    add_stop(routing, slot, spot.place, spot.site, kind)
    if spot.way != JOINS:
        place = spot.place + (spot.way == CLOSES)
        add_stop(routing, slot, place, problem.kinds[kind].depot, kind)
    return slot


@inline
def _tidy(problem: Problem, rich: Rich, routing: Routing, slot: int) -> None:
    """Remove the customers whom the vehicle may not serve, and the reloads that it cannot make."""
    route, stops = routing.routes[slot], routing.stops[slot]
    size, spare_trips, reloads = 0, rich.layout.terms[route.kind]["trips"] - 1, False
    for place in range(route.size):
        site = stops[place]
        if site < problem.traits.first_customer:
            reloads = size > 0 and spare_trips >= 1
        elif not rich.layout.may_serve[site, route.kind]:
            set_aside(routing, site)
        else:
            if reloads:
                stops[size] = problem.kinds[route.kind].depot
                size, spare_trips, reloads = size + 1, spare_trips - 1, False
            stops[size] = site
            size += 1
    resize(routing, slot, size, route.kind)


@inline
def _shed(problem: Problem, rich: Rich, routing: Routing, slot: int) -> bool:
    """Leave out those whose detour costs more than their prize. Returns whether there were any."""
    route, stops, distance = routing.routes[slot], routing.stops[slot], problem.distance
    kind, end = problem.kinds[route.kind], rich.layout.terms[route.kind]["end"]
    size, whole = 0, route.size
    for place in range(whole):
        site, before = stops[place], stops[size - 1] if size else kind.depot
        after = stops[place + 1] if place + 1 < whole else end
        detour = distance[before, site] + between(distance, site, after)
        if kind.rate * (detour - between(distance, before, after)) > rich.prizes[site]:
            routing.slot_of[site] = -1
        else:
            stops[size] = site
            size += 1
    resize(routing, slot, size, route.kind)
    return size < whole
