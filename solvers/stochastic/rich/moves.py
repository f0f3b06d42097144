"""Taking a plan apart: the plain search's moves, and those for trips and for who is left out."""

import math

from scenarios.compiled import inline, lean
from solvers.stochastic.recreate import NEW_ROUTE_CHANCE
from solvers.stochastic.rich.state import Rich
from solvers.stochastic.routes import add_stop, resize, touch
from solvers.stochastic.ruin import (
    change_vehicle,
    place_of,
    random_customer,
    reconnect,
    remove_strings,
    reverse_stops,
    set_aside,
    swap_tails,
)
from solvers.stochastic.state import Problem, Routing, below, chance

# A step begins with the first of these moves whose bound is above its draw, if that move applies.
_RECONNECT, _VEHICLE, _TURN, _EXCHANGE, _SPLIT = 0.2, 0.28, 0.3, 0.36, 0.38
_MERGE_CHANCE, _OVERFULL_MERGE_CHANCE = 0.2, 0.02
_MOST_RECALLED = 25
_NEW_DISTRICT_CHANCE = 0.3
_LEAST_EAGER, _MOST_EAGER = math.log(0.6), math.log(4.0)


@lean
def ruin(problem: Problem, rich: Rich, routing: Routing) -> None:
    """It leaves the touched routes for `recreate` to tidy."""
    steering, seed = rich.steering[0], random_customer(problem, routing)
    for _ in range(30 if routing.slot_of[seed] < 0 and chance(routing) < 0.5 else 0):
        seed = seed if routing.slot_of[seed] >= 0 else random_customer(problem, routing)
    is_out = routing.slot_of[seed] < 0
    steering.insists = chance(routing) < (_NEW_DISTRICT_CHANCE if is_out else NEW_ROUTE_CHANCE)
    steering.eagerness = 1.0
    if rich.balance > 0:
        steering.tilt = 2 * rich.balance * chance(routing)
        spread = steering.longest - steering.shortest
        steering.target = steering.shortest + spread * chance(routing)
    if is_out or chance(routing) < _rearrange(problem, rich, routing, seed):
        if rich.leaves_out or routing.control[0].overloaded:
            _recall(problem, rich, routing, seed)
        remove_strings(problem, routing, seed)
        for slot in routing.touched[: routing.control[0].touched * rich.reloads]:
            _merge_trips(problem, routing, slot)


@inline
def _rearrange(problem: Problem, rich: Rich, routing: Routing, seed: int) -> float:
    """Perhaps make a move that removes nobody. Returns the chance that strings should go too."""
    draw, slot = chance(routing), routing.slot_of[seed]
    route = routing.routes[slot]
    if draw < _RECONNECT:
        reconnect(problem, routing, seed)
        return 0.0
    if draw < _VEHICLE and len(problem.kinds) > 1:
        change_vehicle(problem, routing, slot)
        return 0.7
    if _VEHICLE <= draw < _TURN:
        first, end = _trip_of(problem, routing, seed)
        touch(routing, slot)
        reverse_stops(routing, slot, first, end)
        return 0.3
    if _TURN <= draw < _SPLIT and rich.reloads and route.size < routing.stops.shape[1]:
        if draw < _EXCHANGE:
            _exchange_trips(problem, routing, seed)
        else:
            place = place_of(routing, seed)
            add_stop(routing, slot, place, problem.kinds[route.kind].depot, route.kind)
        return 0.6
    return 1.0


@inline
def _recall(problem: Problem, rich: Rich, routing: Routing, seed: int) -> None:
    """Give some who are left out another chance, often at more than they are worth.

    A district may pay for a visit though none of its customers does alone.
    """
    wanted, share = 1 + below(routing, _MOST_RECALLED), 0.3 + chance(routing)
    for site in problem.neighbours[seed]:
        if routing.slot_of[site] < 0 and wanted > 0 and (site == seed or chance(routing) < share):
            set_aside(routing, site)
            wanted -= 1
    if rich.leaves_out and chance(routing) < 0.6:
        power = _LEAST_EAGER + (_MOST_EAGER - _LEAST_EAGER) * chance(routing)
        rich.steering[0].eagerness = math.exp(power)


@inline
def _trip_of(problem: Problem, routing: Routing, site: int) -> tuple[int, int]:
    """The place of its first stop, and the one after its last."""
    slot, first_customer = routing.slot_of[site], problem.traits.first_customer
    first = end = place_of(routing, site)
    while first > 0 and routing.stops[slot, first - 1] >= first_customer:
        first -= 1
    while end < routing.routes[slot].size and routing.stops[slot, end] >= first_customer:
        end += 1
    return first, end


@inline
def _exchange_trips(problem: Problem, routing: Routing, site: int) -> None:
    """Swap the customer's trip with any other, or move it to before or after that one."""
    other = random_customer(problem, routing)
    one, two = routing.slot_of[site], routing.slot_of[other]
    if two < 0 or routing.routes[two].size == routing.stops.shape[1]:
        return
    (first, end), (start, stop) = (
        _trip_of(problem, routing, site),
        _trip_of(problem, routing, other),
    )
    if one == two and first == start:
        return
    for turn in range(1 if one == two else 2):  # So that every trip ends in a reload.
        route = routing.routes[two if turn else one]
        add_stop(routing, two if turn else one, route.size, 0, route.kind)
    end, stop, choice = end + 1, stop + 1, below(routing, 4)
    start, stop = stop if choice == 0 else start, start if choice == 1 else stop
    if one == two:
        if start < first or stop <= first:
            first, end, start, stop = start, stop, first, end
        for low, high in ((first, end), (end, start), (start, stop), (first, stop)):
            reverse_stops(routing, one, low, high)
        return
    sizes = routing.routes[one].size + routing.routes[two].size
    if sizes <= routing.stops.shape[1]:
        swap_tails(routing, one, first, two, start)
        swap_tails(routing, one, first + stop - start, two, start + end - first)
        for slot in (one, two):
            for moved in routing.stops[slot, : routing.routes[slot].size]:
                routing.slot_of[moved] = slot


@inline
def _merge_trips(problem: Problem, routing: Routing, slot: int) -> None:
    """Drop some reloads, mostly those that the ruined route can do without."""
    route, stops, first = routing.routes[slot], routing.stops[slot], problem.traits.first_customer
    size, load = 0, 0.0
    for place in range(route.size):
        site = stops[place]
        load += max(problem.sites[site].demand, problem.sites[site].pickup)
        if site < first:
            merged, later = load, place + 1
            while later < route.size and stops[later] >= first:
                merged += max(
                    problem.sites[stops[later]].demand, problem.sites[stops[later]].pickup
                )
                later += 1
            fits = merged <= problem.kinds[route.kind].room
            if chance(routing) < (_MERGE_CHANCE if fits else _OVERFULL_MERGE_CHANCE):
                continue
            load = 0.0
        stops[size] = site
        size += 1
    resize(routing, slot, size, route.kind)
