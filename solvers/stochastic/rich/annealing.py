"""The main loop for real fleets, with the prices that belong to no route."""

import numpy as np

from scenarios.compiled import inline, lean
from solvers.stochastic.acceptance import is_acceptable
from solvers.stochastic.annealing import (
    Cooling,
    adapt_penalties,
    draw_allowance,
    draw_caution,
    keep,
)
from solvers.stochastic.rich.moves import ruin
from solvers.stochastic.rich.recreate import recreate
from solvers.stochastic.rich.routes import undo
from solvers.stochastic.rich.state import Rich
from solvers.stochastic.route_price import Pricing
from solvers.stochastic.state import Memory, Problem, Routing


@lean
def anneal(
    problem: Problem,
    rich: Rich,
    pricing: Pricing,
    routing: Routing,
    memory: Memory,
    cooling: Cooling,
    steps: int,
) -> None:
    """A customer who must be served and has no place counts as an overloaded route."""
    control, steering = routing.control[0], rich.steering[0]
    for _ in range(steps):
        control.step += 1
        control.touched = 0
        draw_caution(problem, routing)
        ruin(problem, rich, routing)
        recreate(problem, rich, routing)
        rise, stranded = _left_out(routing)
        shortest, longest = extremes(rich, routing) if rich.balance > 0 else (0.0, 0.0)
        rise += rich.balance * (longest - shortest - (steering.longest - steering.shortest))
        allowance = np.inf if stranded < 0 else draw_allowance(routing, cooling) - rise
        if stranded <= 0 and is_acceptable(problem, pricing, routing, memory, allowance):
            steering.shortest, steering.longest = shortest, longest
            control.aside += rise
            control.overloaded += stranded
            keep(problem, routing, memory)
        else:
            undo(problem, rich, routing)
        adapt_penalties(problem, routing)


@inline
def _left_out(routing: Routing) -> tuple[float, int]:
    """What this step adds to the price of those left out, and to those who must not be."""
    price, stranded = 0.0, 0
    for slot in routing.touched[: routing.control[0].touched]:
        price += routing.saved_routes[slot].prize - routing.routes[slot].prize
        stranded += routing.saved_routes[slot].needed - routing.routes[slot].needed
    return price, stranded


@lean
def extremes(rich: Rich, routing: Routing) -> tuple[float, float]:
    """The minutes of the shortest day and of the longest."""
    shortest, longest = np.inf, 0.0
    for kind, count in enumerate(rich.counts):
        shortest = 0.0 if routing.in_use[kind] < count else shortest
    for route in routing.routes[: routing.control[0].top]:
        if route.size:
            shortest, longest = min(shortest, route.minutes), max(longest, route.minutes)
    return min(shortest, longest), longest
