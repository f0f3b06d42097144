"""The main loop: ruin and recreate under simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from scenarios.chance.generator import scramble
from scenarios.compiled import inline, lean
from solvers.stochastic.acceptance import is_acceptable
from solvers.stochastic.recreate import recreate
from solvers.stochastic.reordering import reorder
from solvers.stochastic.route_price import Pricing
from solvers.stochastic.routes import undo
from solvers.stochastic.ruin import change_vehicle, random_customer, reconnect, remove_strings
from solvers.stochastic.state import MEAN, Memory, Problem, Routing, chance

_RECONNECT_CHANCE = 0.2
_BLIND_CHANCE, _REORDER_CHANCE = (
    0.9,
    0.6,
)  # Where routes refill: of no insertion, and of which move.
_VEHICLE_CHANCE = 0.1
_FEASIBLE_SHARE = 0.5  # Penalties adapt so that the plan is within its limits so often.
_LEAST_GAIN = 0.04


class Cooling(NamedTuple):
    """Step s has the temperature `exp(log_start + log_fall * s)`."""

    log_start: float
    log_fall: float


@lean
def anneal(
    problem: Problem,
    pricing: Pricing,
    routing: Routing,
    memory: Memory,
    cooling: Cooling,
    steps: int,
) -> None:
    control = routing.control[0]
    for _ in range(steps):
        control.step += 1
        control.touched = 0
        _propose(problem, routing)
        if is_acceptable(problem, pricing, routing, memory, draw_allowance(routing, cooling)):
            keep(problem, routing, memory)
        else:
            undo(problem, routing)
        adapt_penalties(problem, routing)


@inline
def draw_allowance(routing: Routing, cooling: Cooling) -> float:
    """By how much this step may make the plan worse."""
    temperature = math.exp(cooling.log_start + cooling.log_fall * routing.control[0].step)
    return -temperature * math.log(chance(routing))


@inline
def draw_caution(problem: Problem, routing: Routing) -> None:
    """Each step weighs the estimate of risk differently.

    It is rough, and tails count for more under other measures than the mean.
    """
    widest = 4.0 if problem.traits.risk == MEAN else 30.0
    routing.control[0].caution = 0.5 * widest ** chance(routing)


@inline
def _propose(problem: Problem, routing: Routing) -> None:
    seed = random_customer(problem, routing)
    long = problem.traits.refills and chance(routing) < _BLIND_CHANCE
    removes = not long and chance(routing) >= _RECONNECT_CHANCE
    if long and chance(routing) < _REORDER_CHANCE:
        reorder(problem, routing, seed)
    elif not removes:
        reconnect(problem, routing, seed)
    elif len(problem.kinds) > 1 and chance(routing) < _VEHICLE_CHANCE:
        change_vehicle(problem, routing, routing.slot_of[seed])
        removes = chance(routing) < 0.7
    if removes:
        draw_caution(problem, routing)
        remove_strings(problem, routing, seed)
    recreate(problem, routing)


@inline
def keep(problem: Problem, routing: Routing, memory: Memory) -> None:
    control = routing.control[0]
    touched = routing.touched[: control.touched]
    for slot in touched:
        route, saved = routing.routes[slot], routing.saved_routes[slot]
        control.overloaded += int(route.excess > 0) - int(saved.excess > 0)
        control.warped += int(route.warp > 0) - int(saved.warp > 0)
    if control.overloaded + control.warped == 0:
        if control.objective + control.aside < control.best * (1 - 1e-12):
            note_best(routing, memory)
        for slot in touched:
            _pool(problem, routing, memory, slot)


@lean
def note_best(routing: Routing, memory: Memory) -> None:
    control, count = routing.control[0], 0
    control.best = control.objective + control.aside
    for slot in range(control.top):
        route = routing.routes[slot]
        memory.best_routes[slot, 0], memory.best_routes[slot, 1] = route.size, route.kind
        for place in range(route.size):
            memory.best_stops[count + place] = routing.stops[slot, place]
        count += route.size


@inline
def _pool(problem: Problem, routing: Routing, memory: Memory, slot: int) -> None:
    """Keep each set of customers in its cheapest order. In a clash, the better plan's wins."""
    route, control = routing.routes[slot], routing.control[0]
    objective = control.objective + control.aside
    if route.size == 0:
        return
    key = scramble(np.uint64(route.kind + 1))
    for site in routing.stops[slot, : route.size]:
        key += problem.sites[site].key
    place = key % np.uint64(len(memory.pool))
    entry = memory.pool[place]
    if route.price < entry.price if entry.key == key else objective < entry.objective:
        entry.key, entry.size, entry.kind, entry.price = key, route.size, route.kind, route.price
        for stop in range(route.size):
            memory.pool_stops[place, stop] = routing.stops[slot, stop]
    if entry.key == key:
        entry.objective = min(entry.objective, objective)


@inline
def adapt_penalties(problem: Problem, routing: Routing) -> None:
    """Quickly at first, and then slowly: penalties that swing keep the plan from settling."""
    control, traits, window = routing.control[0], problem.traits, max(100, len(problem.sites))
    control.steps_within_load += control.overloaded == 0
    control.steps_within_time += control.warped == 0
    if control.step % window:
        return
    gain = _LEAST_GAIN + window / (window + 0.3 * control.step)
    for_load = gain * (_FEASIBLE_SHARE - control.steps_within_load / window)
    for_time = gain * (_FEASIBLE_SHARE - control.steps_within_time / window)
    control.load_penalty = _scaled(
        control.load_penalty, for_load, traits.typical_cost / traits.typical_load
    )
    control.time_penalty = _scaled(
        control.time_penalty, for_time, traits.typical_cost / traits.typical_time
    )
    control.steps_within_load = control.steps_within_time = 0


@inline
def _scaled(penalty: float, log_factor: float, unit: float) -> float:
    return min(max(penalty * math.exp(log_factor), 0.05 * unit), 1e6 * unit)
