"""Putting removed customers back, each where detour plus estimated risk is least."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, inline, lean
from solvers.stochastic.estimates import (
    Span,
    added_late_risk,
    excess_of,
    joined,
    load_risk,
    overtime_risk,
    penalty,
    span_at,
    warp_of,
)
from solvers.stochastic.routes import add_stop, free_slot, refresh, span_of
from solvers.stochastic.state import Problem, Routing, chance

BLINK_CHANCE = 0.01
NEW_ROUTE_CHANCE = 0.03
NEAR = 24  # Only the routes of so many neighbours are tried, unless none of them will do.
FEW_ROUTES = 12
_MANY_ROUTES = 24
_FAR_TRIED, _FAR_EVERY = 5, 50  # It looks at so many far routes on average, of at least so many.


class Insertion(NamedTuple):
    cost: float
    slot: int  # -1: a new route,
    place: int  # with this vehicle type.


@lean
def recreate(problem: Problem, routing: Routing) -> None:
    """Bring the touched routes up to date, and insert the removed customers."""
    control = routing.control[0]
    sort_removed(problem, routing)
    # One customer rarely pays for a route, though those that follow it might.
    insists = chance(routing) < NEW_ROUTE_CHANCE
    draw_reach(routing)
    touched = control.touched
    for turn in range(touched + control.removed):
        if turn < touched:
            slot = routing.touched[turn]
        else:
            site = routing.removed[turn - touched]
            best = _new_route(problem, routing, site)
            if not (insists and best.place >= 0):
                best = best_insertion(problem, routing, site, best, BLINK_CHANCE)
            slot, insists = _insert(routing, site, best), False
        refresh(problem, routing, slot)
    control.removed = 0


@inline
def draw_reach(routing: Routing) -> None:
    """With many routes, trying them all takes most of the time, and seldom finds a better place."""
    control = routing.control[0]
    few = control.top <= _MANY_ROUTES or control.removed > _MANY_ROUTES**2
    control.looks_far = few or chance(routing) * max(control.top, _FAR_EVERY) < _FAR_TRIED


@inline
def _insert(routing: Routing, site: int, where: Insertion) -> int:
    slot, place = (free_slot(routing), 0) if where.slot < 0 else (where.slot, where.place)
    kind = where.place if where.slot < 0 else routing.routes[slot].kind
    add_stop(routing, slot, place, site, kind)
    return slot


@inline
def sort_removed(problem: Problem, routing: Routing) -> None:
    """At random, largest first, farthest first, nearest first, or tightest window first."""
    rule = chance(routing) * (14 if problem.traits.timed else 11)
    removed, keys = routing.removed, routing.scratch
    for count in range(routing.control[0].removed):
        number, site = removed[count], problem.sites[removed[count]]
        if rule < 4:
            key = chance(routing)
        elif rule < 8:
            key = -max(site.demand, site.pickup)
        elif rule < 11:
            key = -site.remoteness if rule < 10 else site.remoteness
        else:
            key = site.latest - site.earliest
        place = count
        while place > 0 and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, number


@inline
def _new_route(problem: Problem, routing: Routing, number: int) -> Insertion:
    control, site = routing.control[0], problem.sites[number]
    best = Insertion(np.inf, -1, -1)
    for choice in range(len(problem.kinds)):
        kind = problem.kinds[choice]
        if routing.in_use[choice] >= kind.count:
            continue
        depot, load, warp = kind.depot, max(site.demand, site.pickup), 0.0
        trip = problem.distance[number, depot] + problem.inbound[number, depot]
        risk = load_risk(problem, kind, load + site.bias, site.variance, site.deviation, site.stake)
        if problem.traits.timed:
            home = Span(0.0, 0.0, kind.start, problem.sites[depot].latest)
            there = joined(home, problem.duration[depot, number], span_of(problem, number))
            warp = warp_of(joined(there, problem.duration[number, depot], home), kind.shift)
        cost = kind.fixed_cost + kind.rate * trip + control.caution * risk
        cost += penalty(problem, control, excess_of(load + site.surge, kind.room), warp)
        if cost < best.cost:
            best = Insertion(cost, -1, choice)
    return best


@inline
def best_insertion(
    problem: Problem, routing: Routing, site: int, best: Insertion, blink: float
) -> Insertion:
    """The cheapest place in the routes there are, if it beats `best`."""
    control = routing.control[0]
    control.stamp += 1
    near = problem.neighbours[site, : NEAR if control.top > FEW_ROUTES else 0]
    # After those come the routes that this step has changed, if the rest may not be tried.
    nearby, apart = len(near) + (0 if control.looks_far else control.touched), 0.0
    for turn in range(nearby + control.top):
        if turn == nearby and turn > 0:
            apart = problem.distance[site, near[-1]] + problem.inbound[site, near[-1]]
            good = best.cost < 0.5 * apart * problem.kinds[0].rate
            if good or (best.place >= 0 and not control.looks_far):
                break
        if turn < len(near):
            slot = routing.slot_of[near[turn]]
        else:
            slot = routing.touched[turn - len(near)] if turn < nearby else turn - nearby
        if slot >= 0 and routing.marks[slot, 1] != control.stamp:
            routing.marks[slot, 1] = control.stamp
            if 0 < routing.routes[slot].size < routing.stops.shape[1]:
                best = _best_in_route(problem, routing, site, slot, apart, best, blink)
    return best


@inline
def _best_in_route(
    problem: Problem,
    routing: Routing,
    number: int,
    slot: int,
    apart: float,
    best: Insertion,
    blink: float,
) -> Insertion:
    """A round trip from the customer to any stop of this route is at least `apart`."""
    route, site, traits = routing.routes[slot], problem.sites[number], problem.traits
    kind, stops, legs = problem.kinds[route.kind], routing.stops[slot], routing.legs[slot]
    least_peak = max(route.demand + site.demand, route.pickup + site.pickup, route.peak)
    for_load = _load_cost(problem, routing, number, slot, least_peak)
    if for_load >= best.cost:
        return best
    outbound, inbound = problem.distance[number], problem.inbound[number]
    longest_detour = (best.cost - for_load) / kind.rate
    only_ends = apart - route.longest_leg >= longest_detour
    for place in range(0, route.size + 1, route.size if only_ends else 1):
        before = stops[place - 1] if place else kind.depot
        after = stops[place] if place < route.size else kind.depot
        detour = inbound[before] + outbound[after] - legs[place]
        if detour < longest_detour:
            cost = kind.rate * detour + for_load
            if traits.timed:
                missed = _least_warp(problem, routing.spans[slot, place], number, before, after)
                if cost + routing.control[0].time_penalty * (missed - route.warp) >= best.cost:
                    continue
            if traits.pickups:
                loads = routing.loads[slot, place]
                peak = max(loads[0] + site.demand, loads[1] + site.pickup)
                cost += _load_cost(problem, routing, number, slot, peak) - for_load
            if traits.timed:
                cost += _time_cost(problem, routing, number, slot, place, before, after)
            if cost < best.cost and (best.place < 0 or chance(routing) >= blink):
                best = Insertion(cost, slot, place)
                longest_detour = (cost - for_load) / kind.rate
    return best


@inline
def _load_cost(problem: Problem, routing: Routing, number: int, slot: int, peak: float) -> float:
    control, route, site = routing.control[0], routing.routes[slot], problem.sites[number]
    kind = problem.kinds[route.kind]
    excess = excess_of(peak + route.surge + max(0.0, site.surge - route.least_surge), kind.room)
    cost = penalty(problem, control, excess, 0.0) - penalty(problem, control, route.excess, 0.0)
    if problem.traits.plain:
        return cost
    mean, variance = peak + route.bias + site.bias, route.variance + site.variance
    risk = load_risk(problem, kind, mean, variance, route.deviation + site.deviation, route.stake)
    return cost + control.caution * (risk - route.load_risk)


@inline
def _least_warp(problem: Problem, leg: Floats, number: int, before: int, after: int) -> float:
    """By how much the customer or those after it would be late, which rules out most places."""
    site, head = problem.sites[number], span_at(leg, 0)
    arrives = head.earliest + head.duration - head.warp + problem.inbound_duration[number, before]
    leaves = min(max(arrives, site.earliest), site.latest) + site.service
    goes_on = leaves + problem.duration[number, after]
    return max(0.0, arrives - site.latest) + max(0.0, goes_on - span_at(leg, 4).latest)


@inline
def _time_cost(
    problem: Problem, routing: Routing, number: int, slot: int, place: int, before: int, after: int
) -> float:
    control, route = routing.control[0], routing.routes[slot]
    shift, duration = problem.kinds[route.kind].shift, problem.duration
    head, tail = span_at(routing.spans[slot, place], 0), span_at(routing.spans[slot, place], 4)
    own = span_of(problem, number)
    there = problem.inbound_duration[number, before]
    reached = joined(head, there, own)
    whole = joined(reached, duration[number, after], tail)
    cost = penalty(problem, control, 0.0, warp_of(whole, shift))
    cost -= penalty(problem, control, 0.0, route.warp)
    if problem.traits.plain:
        return cost
    ways = there, duration[number, after], duration[before, after]
    risk = added_late_risk(problem, head, own, tail, ways)
    risk += overtime_risk(problem, whole.duration, shift) - route.time_risk
    return cost + control.caution * risk
