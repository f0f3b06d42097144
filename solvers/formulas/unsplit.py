"""İşleyen and Baykoç's (2008) recursion for orders that cannot be split, as published.

It is an approximation: after a failure it draws the order that caused it afresh, though that order
is more likely a large one. The exact recursion is in `loads`.
"""

import math

from scenarios.compiled import Floats, Ints, inline, lean
from scenarios.layout import TOLERANCE

_NEGLIGIBLE = 1e-16


@lean
def published_failures(
    mean: Floats, variance: Floats, stops: Ints, capacity: float, failures: Floats
) -> None:
    """Set `failures[place]` to the paper's C_i. `mean` and `variance` are by site.

    The paper's C_1 = 1 only starts the recursion, so the first stop is given 0.
    """
    for place in range(len(stops)):
        failures[place] = 0.0
    for filled in range(len(stops)):
        starts_full = failures[filled] if filled else 1.0
        total, spread, fitted = mean[stops[filled]], variance[stops[filled]], 1.0
        for place in range(filled + 1, len(stops)):
            if starts_full * fitted < _NEGLIGIBLE:
                break
            total += mean[stops[place]]
            spread += variance[stops[place]]
            fits = min(fitted, chance_to_fit(total, spread, capacity))
            failures[place] += starts_full * (fitted - fits)
            fitted = fits


@lean
def published_length(
    distance: Floats,
    depot: int,
    mean: Floats,
    variance: Floats,
    stops: Ints,
    capacity: float,
    failures: Floats,
) -> float:
    """The tour's length, and a round trip for each expected failure. Also sets `failures`."""
    published_failures(mean, variance, stops, capacity, failures)
    length, previous = 0.0, depot
    for place, site in enumerate(stops):
        trip = distance[site, depot] + distance[depot, site]
        length += distance[previous, site] + failures[place] * trip
        previous = site
    return length + distance[previous, depot]


@inline
def chance_to_fit(mean: float, variance: float, capacity: float) -> float:
    """The chance that a normal amount is at most `capacity`."""
    if variance <= 0.0:
        return 1.0 if mean <= capacity * (1 + TOLERANCE) else 0.0
    return 0.5 * math.erfc((mean - capacity) / math.sqrt(2 * variance))
