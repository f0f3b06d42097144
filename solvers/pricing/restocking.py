"""The restocking recursion (Yang, Mathur and Ballou 2000; Shanmugam et al. 2011).

It runs backwards over a route and the load on board, for independent demands. One function gives
both the expected length and the thresholds that the `preventive` policy follows.
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, by_reference, inline, lean
from solvers.pricing.grid import Grid


@by_reference
class Restocking(NamedTuple):
    """A route's stops as the driver knows them, and room to work in."""

    stops: Ints
    chance: Floats  # That each stop orders at all.
    thresholds: Floats  # Out: go by the depot before this stop if the load is below this.
    ahead: Floats  # (steps + 1,) The expected length still to drive, by load.
    behind: Floats


def restocking_space(most_stops: int, steps: int) -> Restocking:
    return Restocking(
        stops=np.zeros(most_stops, dtype=np.int64),
        chance=np.ones(most_stops),
        thresholds=np.zeros(most_stops),
        ahead=np.zeros(steps + 1),
        behind=np.zeros(steps + 1),
    )


@lean
def restocking_length(
    distance: Floats, depot: int, grid: Grid, route: Restocking, count: int
) -> float:
    """The expected length of the first `count` stops of `route`; also sets its thresholds.

    A threshold is the lowest load at which driving on is no dearer than refilling first. That is
    the optimal rule wherever the triangle inequality holds, and never worse than not refilling.
    """
    if count == 0:
        return 0.0
    full = grid.steps
    leaving, arriving = route.ahead[: full + 1], route.behind[: full + 1]
    for load in range(full + 1):
        leaving[load] = distance[route.stops[count - 1], depot]
    for place in range(count - 1, -1, -1):
        site = route.stops[place]
        trip = distance[site, depot] + distance[depot, site]
        expect_order(grid, site, route.chance[place], trip, leaving, arriving)
        if place > 0:
            previous = route.stops[place - 1]
            by_depot = distance[previous, depot] + distance[depot, site] + arriving[full]
            lowest = _choose(distance[previous, site], by_depot, arriving, leaving)
            route.thresholds[place] = max(0.0, lowest - 0.5) * grid.step
    route.thresholds[0] = 0.0
    return distance[depot, route.stops[0]] + arriving[full]


@lean
def _choose(direct: float, by_depot: float, arriving: Floats, leaving: Floats) -> int:
    lowest = 0
    while lowest < len(arriving) and direct + arriving[lowest] > by_depot * (1 + 1e-12):
        lowest += 1
    for load in range(len(arriving)):
        leaving[load] = by_depot if load < lowest else direct + arriving[load]
    return lowest


@lean
def expect_order(
    grid: Grid, site: int, chance: float, trip: float, leaving: Floats, arriving: Floats
) -> None:
    """From the cost to go on leaving `site`, by load, to that on arriving there.

    An order above the load takes round trips of cost `trip`, each bringing a full load.
    """
    full = grid.steps
    for load in range(full + 1):
        arriving[load] = (1.0 - chance) * leaving[load]
    if chance == 0.0:
        return
    first, end, fewest = grid.start[site], grid.start[site + 1], grid.fewest[site]
    # Orders below a full load go four at a time, which saves most of the reading and writing.
    together = max(0, min(end - first, full - fewest)) // 4 * 4
    for entry in range(0, together, 4):
        _add_four(arriving, leaving, grid.chances[first + entry :], chance, fewest + entry, trip)
    for entry in range(first + (0 if grid.smooth[site] else together), end):
        order = fewest + entry - first
        weight = chance * grid.chances[entry]
        if weight == 0.0:
            continue
        trips, rest = (0, order) if order < full else divmod(order, full)
        if entry >= first + together:
            _add(arriving[:rest], leaving[full - rest : full], weight, (trips + 1) * trip)
            _add(arriving[rest:], leaving[: full + 1 - rest], weight, trips * trip)
        if trips > 0 and rest == 0:  # From a full load, the last of those trips is not needed.
            arriving[full] += weight * (leaving[0] - trip - leaving[full])
        if grid.smooth[site] and order > 0:
            # Ending at exactly nothing stands for a little left over or a little short, evenly.
            tie = 0.5 * weight * (trip + leaving[full] - leaving[0])
            arriving[rest] += tie
            if rest == 0:
                arriving[full] += tie


@lean
def _add(total: Floats, values: Floats, weight: float, extra: float) -> None:
    for load in range(len(total)):
        total[load] += weight * (values[load] + extra)


@inline
def _add_four(
    arriving: Floats, leaving: Floats, chances: Floats, chance: float, order: int, trip: float
) -> None:
    """For `order` steps and the next three sizes, all below a full load."""
    full = len(arriving) - 1
    weights = chance * chances[0], chance * chances[1], chance * chances[2], chance * chances[3]
    _add_shifted(arriving[:order], leaving[full - order - 3 :], weights, trip)
    _add_shifted(arriving[order + 3 :], leaving, weights, 0.0)
    for load in range(order, order + 3):
        for larger in range(4):
            left = load - order - larger
            ahead = leaving[left] if left >= 0 else leaving[full + left] + trip
            arriving[load] += chance * chances[larger] * ahead


@inline
def _add_shifted(
    total: Floats, values: Floats, weights: tuple[float, float, float, float], extra: float
) -> None:
    first, second, third, fourth = weights
    extra *= first + second + third + fourth
    for load in range(len(total)):
        smaller = first * values[load + 3] + second * values[load + 2]
        total[load] += smaller + (third * values[load + 1] + fourth * values[load]) + extra
