"""Rollout on the rest of a route (Secomandi 2001), with the restocking recursion as base policy.

Any remaining customer may be next. The others then follow in cyclic order, as in the paper, or in
their present order; the route driven backwards is tried too. The present order is always among
those valued, so the expected length never rises.
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Flags, Floats, Ints, kernel, lean
from scenarios.fleet import NOWHERE
from solvers.pricing.grid import Grid
from solvers.pricing.restocking import Restocking, restocking_length

# Valuing an order takes a multiplication for each stop, possible amount and load. Where valuing
# all would take more than this, only those that are shortest without refills are valued.
_MOST_WORK = 1_500_000
_FEWEST_VALUED = 3


class Decisions(NamedTuple):
    """What to do at each load on the grid."""

    order: Ints  # The best one, by its number for `place_in`. 0 is the present order.
    refill: Flags  # Whether to begin it by way of the depot.
    refill_if_kept: Flags  # The same, for the present order.


@lean
def place_in(order: int, count: int, position: int) -> int:
    """The present place of the stop that `order` puts at `position`. There are 2 × count orders."""
    if order < count:
        return (order + position) % count
    first = order - count
    if first == 0:
        return count - 1 - position
    return first if position == 0 else position - (position <= first)


@kernel
def roll_out(
    distance: Floats,
    depot: int,
    end: int,
    here: int,
    grid: Grid,
    stops: Ints,
    chance: Floats,
    free: bool,
) -> Decisions:
    """Decide at `here`, with `stops` remaining. Unless `free`, their order has to be kept.

    After the last it drives to `end`, which may be NOWHERE.
    """
    count, loads = len(stops), grid.steps + 1
    route = Restocking(
        np.empty(count, np.int64),
        np.empty(count),
        np.empty(count),
        np.empty(loads),
        np.empty(loads),
    )
    best = np.full(loads, np.inf)
    decisions = Decisions(
        np.zeros(loads, np.int64), np.zeros(loads, np.bool_), np.zeros(loads, np.bool_)
    )
    orders = _promising(distance, depot, end, here, stops) if free else np.zeros(1, np.int64)
    amounts = 0
    for site in stops:
        amounts += grid.start[site + 1] - grid.start[site]
    for order in orders[: max(_FEWEST_VALUED, _MOST_WORK // (amounts * loads))]:
        for position in range(count):
            place = place_in(order, count, position)
            route.stops[position], route.chance[position] = stops[place], chance[place]
        by_depot = distance[here, depot] + restocking_length(distance, depot, grid, route, count)
        last = route.stops[count - 1]  # The recursion ends at the depot.
        further = (0.0 if end == NOWHERE else distance[last, end]) - distance[last, depot]
        for load in range(loads):
            direct = distance[here, route.stops[0]] + route.behind[load]
            refill = here != depot and direct > by_depot * (1 + 1e-12)
            length = further + (by_depot if refill else direct)
            if length < best[load] * (1 - 1e-9):
                best[load], decisions.order[load], decisions.refill[load] = length, order, refill
            if order == 0:
                decisions.refill_if_kept[load] = refill
    return decisions


@kernel
def _promising(distance: Floats, depot: int, end: int, here: int, stops: Ints) -> Ints:
    """The present order, then the others by what they add, begun from here or from the depot."""
    count = len(stops)
    added = np.empty(2 * count if count > 2 else count)
    present = 0.0
    for order in range(len(added)):
        first = previous = stops[place_in(order, count, 0)]
        length = 0.0
        for position in range(1, count):
            site = stops[place_in(order, count, position)]
            length += distance[previous, site]
            previous = site
        length += 0.0 if end == NOWHERE else distance[previous, end]
        if order == 0:
            present = length
        from_here = distance[here, first] - distance[here, stops[0]]
        from_depot = distance[depot, first] - distance[depot, stops[0]]
        added[order] = length - present + min(from_here, from_depot)
    added[0] = -np.inf
    return np.argsort(added, kind="mergesort")
