"""Taking a plan apart: string removal (Christiaens and Vanden Berghe 2020), and what it lacks.

These moves leave the touched routes' figures for `recreate` to refresh.
"""

from scenarios.compiled import inline
from solvers.stochastic.routes import resize, touch
from solvers.stochastic.state import Problem, Routing, below, chance

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_SPLIT_CHANCE = 0.5
_SPLIT_ENDS = 0.1  # The chance that the part of a string left in place grows no further.
_WHOLE_ROUTE_CHANCE = 0.01
_LONGEST_WHOLE_ROUTE = 40
_NEAR = 12


@inline
def random_customer(problem: Problem, routing: Routing) -> int:
    first = problem.traits.first_customer
    return first + below(routing, len(problem.sites) - first)


@inline
def near_customer(problem: Problem, routing: Routing, site: int) -> int:
    return problem.neighbours[site, below(routing, min(_NEAR, problem.neighbours.shape[1]))]


@inline
def place_of(routing: Routing, site: int) -> int:
    slot, place = routing.slot_of[site], 0
    while routing.stops[slot, place] != site:
        place += 1
    return place


@inline
def set_aside(routing: Routing, site: int) -> None:
    """Add a customer who is on no route any more to those who wait to be put back."""
    control = routing.control[0]
    routing.removed[control.removed], routing.slot_of[site] = site, -1
    control.removed += 1


@inline
def remove_strings(problem: Problem, routing: Routing, seed: int) -> None:
    """Remove a string of stops from each of a few routes that pass near `seed`."""
    control, routes = routing.control[0], 0
    for count in routing.in_use:
        routes += count
    customers = len(problem.sites) - problem.traits.first_customer
    longest = min(float(_LONGEST_STRING), customers / max(routes, 1))
    strings = int(1 + chance(routing) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    control.stamp += 1
    for site in problem.neighbours[seed]:
        slot = routing.slot_of[site]
        # Where routes are few, one of them may lose several strings.
        if slot < 0 or (routing.marks[slot, 1] == control.stamp and routes > 2):
            continue
        routing.marks[slot, 1] = control.stamp
        size = routing.routes[slot].size
        length, kept = min(size, int(1 + chance(routing) * min(size, longest))), 0
        if site == seed and size <= _LONGEST_WHOLE_ROUTE and chance(routing) < _WHOLE_ROUTE_CHANCE:
            length = size
        if 1 < length < size and chance(routing) < _SPLIT_CHANCE:
            kept = 1
            while length + kept < size and chance(routing) > _SPLIT_ENDS:
                kept += 1
        _remove_string(problem, routing, site, length, kept)
        strings -= 1
        if strings == 0:
            return


@inline
def _remove_string(problem: Problem, routing: Routing, site: int, length: int, kept: int) -> None:
    """Remove `length` stops around `site`, leaving `kept` others in their midst, and reloads."""
    slot, place = routing.slot_of[site], place_of(routing, site)
    size, stops, whole = routing.routes[slot].size, routing.stops[slot], length + kept
    lowest = max(0, place - whole + 1)
    first = lowest + below(routing, min(place, size - whole) - lowest + 1)
    keep_from = first + 1 + below(routing, length - 1)
    touch(routing, slot)
    left = first
    for place in range(first, size):
        goes = place < first + whole and not keep_from <= place < keep_from + kept
        if goes and stops[place] >= problem.traits.first_customer:
            set_aside(routing, stops[place])
        else:
            stops[left] = stops[place]
            left += 1
    resize(routing, slot, left, routing.routes[slot].kind)


@inline
def change_vehicle(problem: Problem, routing: Routing, slot: int) -> None:
    """Give the route another type of vehicle, by a swap if none of that type is spare."""
    kind, route = below(routing, len(problem.kinds)), routing.routes[slot]
    if kind == route.kind or problem.kinds[kind].count == 0:
        return
    if routing.in_use[kind] >= problem.kinds[kind].count:
        other = below(routing, routing.control[0].top)
        while routing.routes[other].kind != kind or routing.routes[other].size == 0:
            other = (other + 1) % routing.control[0].top
        touch(routing, other)
        resize(routing, other, routing.routes[other].size, route.kind)
    touch(routing, slot)
    resize(routing, slot, route.size, kind)


@inline
def reconnect(problem: Problem, routing: Routing, site: int) -> None:
    """Put a near customer next to `site` by a 2-opt move, within a route or between two.

    That moves long parts of routes at once, which strings cannot.
    """
    other = near_customer(problem, routing, site)
    one, two = routing.slot_of[site], routing.slot_of[other]
    if two < 0:
        return
    cut, join = place_of(routing, site) + 1, place_of(routing, other)
    touch(routing, one)
    touch(routing, two)
    if one == two:
        shift = below(routing, 2)
        reverse_stops(routing, one, min(cut - 1, join) + shift, max(cut - 1, join) + shift)
    else:
        if problem.traits.flips:
            for slot in (one, two):
                if chance(routing) < 0.5:
                    reverse_stops(routing, slot, 0, routing.routes[slot].size)
            cut, join = place_of(routing, site) + 1, place_of(routing, other)
        swap_tails(routing, one, cut, two, join)


@inline
def reverse_stops(routing: Routing, slot: int, first: int, end: int) -> None:
    stops = routing.stops[slot]
    for offset in range((end - first) // 2):
        left, right = first + offset, end - 1 - offset
        stops[left], stops[right] = stops[right], stops[left]


@inline
def swap_tails(routing: Routing, one: int, cut: int, two: int, join: int) -> None:
    first, second = routing.routes[one], routing.routes[two]
    first_tail, second_tail = first.size - cut, second.size - join
    if max(cut + second_tail, join + first_tail) > routing.stops.shape[1]:
        return
    for offset in range(max(first_tail, second_tail)):
        mine = routing.stops[one, cut + offset] if offset < first_tail else 0
        if offset < second_tail:
            routing.stops[one, cut + offset] = routing.stops[two, join + offset]
        if offset < first_tail:
            routing.stops[two, join + offset] = mine
    resize(routing, one, cut + second_tail, first.kind)
    resize(routing, two, join + first_tail, second.kind)
