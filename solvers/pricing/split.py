"""The cheapest points to go by the depot, on a fixed route whose amounts are known.

This is the shortest path of Beasley's (1983) split, widened to orders that are finished after a
trip to the depot and back. A *haul* is what the vehicle does between two visits to the depot.
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Flags, Floats, Ints, by_reference, inline, lean
from scenarios.layout import TOLERANCE


@by_reference
class Manifest(NamedTuple):
    """A trip's stops with the amounts that the depot counts on, and room to work in."""

    stops: Ints
    amounts: Floats  # (stops, 2, measures) To deliver, and to collect.
    capacity: Floats  # (measures,)
    refills: Flags  # (stops,) Whether to go by the depot before each.
    load: Floats  # (measures,) What the present haul delivers,
    held: Floats  # what it collects,
    peak: Floats  # and the most that it has on board.
    added: Floats  # (stops,) The least added length from each on, if a haul begins there.
    until: Ints  # (stops,) The stop before which to refill next, in that case.


def manifest_space(most_stops: int, measures: int) -> Manifest:
    return Manifest(
        stops=np.zeros(most_stops, dtype=np.int64),
        amounts=np.zeros((most_stops, 2, measures)),
        capacity=np.zeros(measures),
        refills=np.zeros(most_stops, dtype=bool),
        load=np.zeros(measures),
        held=np.zeros(measures),
        peak=np.zeros(measures),
        added=np.zeros(most_stops),
        until=np.zeros(most_stops, dtype=np.int64),
    )


@lean
def split(distance: Floats, depot: int, manifest: Manifest, count: int, unsplit: bool) -> float:
    """Set `refills` for the first `count` stops, and return the length that the depot adds.

    Where two ways are equally long, it refills less often, and rather not in mid-order.
    """
    stops, added, until = manifest.stops, manifest.added, manifest.until
    short_cuts = 0.0  # The depot can be one, if distances break the triangle inequality.
    for place in range(count):
        manifest.refills[place] = False
        short_cuts += min(0.0, _detour(distance, depot, stops, place))
    if plan_haul(manifest, count, unsplit) and short_cuts == 0:
        return 0.0
    for first in range(count - 1, -1, -1):
        _empty(manifest)
        added[first], round_trips = np.inf, 0.0
        for place in range(first, count):
            there_and_back = distance[stops[place], depot] + distance[depot, stops[place]]
            round_trips += _serve(manifest, place, unsplit) * there_and_back * (1 + 1e-10)
            if round_trips + short_cuts > added[first]:
                break
            length = round_trips
            if place + 1 < count:
                length += _detour(distance, depot, stops, place + 1) + added[place + 1]
            if length <= added[first]:
                added[first], until[first] = length, place + 1
    place = until[0]
    while place < count:
        manifest.refills[place] = True
        place = until[place]
    return added[0]


@lean
def plan_haul(manifest: Manifest, count: int, unsplit: bool) -> bool:
    """Set `load` for a haul from the first stop. Returns whether it finishes all `count`."""
    _empty(manifest)
    for place in range(count):
        if place > 0 and manifest.refills[place]:
            return False
        for side in range(2):
            if _take(manifest, place, side, 1.0, unsplit) > 0:
                return False
    return True


@inline
def _detour(distance: Floats, depot: int, stops: Ints, place: int) -> float:
    if place == 0:
        return 0.0
    previous, site = stops[place - 1], stops[place]
    by_depot = distance[previous, depot] + distance[depot, site]
    return by_depot * (1 + 1e-12) - distance[previous, site]


@inline
def _empty(manifest: Manifest) -> None:
    for measure in range(len(manifest.load)):
        manifest.load[measure] = manifest.held[measure] = manifest.peak[measure] = 0.0


@inline
def _serve(manifest: Manifest, place: int, unsplit: bool) -> int:
    """Finish a stop, and return how many trips to the depot and back that takes."""
    trips = 0
    for side in range(2):
        left = 1.0
        while left > 0:
            left = _take(manifest, place, side, left, unsplit)
            if left > 0:
                _empty(manifest)
                trips += 1
    return trips


@inline
def _take(manifest: Manifest, place: int, side: int, share: float, unsplit: bool) -> float:
    """Add what fits of this share of an order or pickup to the haul. Returns the share left."""
    load, held, peak = manifest.load, manifest.held, manifest.peak
    fitting, whole = share, unsplit
    for measure, capacity in enumerate(manifest.capacity):
        amount, slack = manifest.amounts[place, side, measure], TOLERANCE * capacity
        free = max(0.0, capacity - (held[measure] if side else peak[measure]))
        whole &= amount <= capacity + slack
        if share * amount > free + slack:
            fitting = min(fitting, free / amount)
    if whole and fitting < share:
        return share
    for measure in range(len(load)):
        amount = fitting * manifest.amounts[place, side, measure]
        if side:
            held[measure] += amount
            peak[measure] = max(peak[measure], held[measure])
        else:  # It is on board for all of the haul so far.
            load[measure] += amount
            peak[measure] += amount
    return share - fitting
