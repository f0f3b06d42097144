"""Bounds for preventive restocking: no fixed order beats a driver who picks each next stop freely.

That driver's cost comes from a recursion over the remaining set and the load (Secomandi 2001).
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, kernel, lean
from solvers.pricing.grid import Grid
from solvers.pricing.restocking import expect_order


class Adaptive(NamedTuple):
    distance: Floats
    depot: int
    first: int  # The site of customer 0.
    grid: Grid
    absence: Floats
    arriving: Floats  # (masks, customers, loads) The length to go, if `mask` remains after it.


@kernel
def fill_arriving(model: Adaptive, masks: Ints) -> None:
    """Masks must rise, from 0."""
    count, leaving = model.arriving.shape[1], np.empty(model.grid.steps + 1)
    for mask in masks:
        for here in range(count):
            if not mask >> here & 1:
                leaving[:] = np.inf if mask else model.distance[model.first + here, model.depot]
                for following in range(count):
                    if mask >> following & 1:
                        ahead = model.arriving[mask ^ (1 << following), following]
                        _consider(model, here, following, ahead, leaving)
                _arrive(model, here, leaving, model.arriving[mask, here])


@kernel
def bounds_after(model: Adaptive, begun: Ints, rest: int) -> Floats:
    """For each customer of the set `rest`, a bound on routes that go on from `begun` to it."""
    count, full = model.arriving.shape[1], model.grid.steps
    bounds, leaving, arriving = np.full(count, np.inf), np.empty(full + 1), np.empty(full + 1)
    for candidate in range(count):
        if rest >> candidate & 1:
            arriving[:] = model.arriving[rest ^ (1 << candidate), candidate]
            following = candidate
            for here in begun[::-1]:
                leaving[:] = np.inf
                _consider(model, here, following, arriving, leaving)
                _arrive(model, here, leaving, arriving)
                following = here
            bounds[candidate] = (
                model.distance[model.depot, model.first + following] + arriving[full]
            )
    return bounds


@lean
def _consider(model: Adaptive, here: int, following: int, ahead: Floats, leaving: Floats) -> None:
    origin, destination, distance = model.first + here, model.first + following, model.distance
    by_depot = distance[origin, model.depot] + distance[model.depot, destination] + ahead[-1]
    for load in range(len(leaving)):
        leaving[load] = min(leaving[load], by_depot, distance[origin, destination] + ahead[load])


@lean
def _arrive(model: Adaptive, here: int, leaving: Floats, arriving: Floats) -> None:
    site = model.first + here
    trip = model.distance[site, model.depot] + model.distance[model.depot, site]
    expect_order(model.grid, site, 1.0 - model.absence[site], trip, leaving, arriving)
