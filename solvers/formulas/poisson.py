"""Simple recourse with Poisson demand, in closed form.

A running total S of Poisson orders is Poisson too. It fixes both the trips made so far,
max(0, ceil(S / Q) - 1), and the load that is left.
"""

import math

import numpy as np

from scenarios.compiled import Floats, inline, kernel
from scenarios.layout import TOLERANCE


@kernel
def poisson_recourse(means: Floats, capacity: float) -> tuple[Floats, Floats]:
    """For each stop, from its mean order: the chance of a failure, and the expected trips."""
    failures, trips = np.zeros(len(means)), np.zeros(len(means))
    total = made = 0.0
    least_total, totals = _chances(total)
    for place, mean in enumerate(means):
        least_order, orders = _chances(mean)
        at_least = np.cumsum(orders[::-1])[::-1]
        for entry, chance in enumerate(totals):
            served = least_total + entry
            load = (_trips(served, capacity) + 1 + TOLERANCE) * capacity - served
            too_much = max(0, math.floor(load) + 1 - least_order)
            failures[place] += chance * at_least[too_much] if too_much < len(orders) else 0.0
        total += mean
        least_total, totals = _chances(total)
        for entry, chance in enumerate(totals):
            trips[place] += chance * _trips(least_total + entry, capacity)
        trips[place], made = max(0.0, trips[place] - made), trips[place]
    return failures, trips


@inline
def _trips(served: int, capacity: float) -> int:
    return max(0, math.ceil(served / capacity - TOLERANCE) - 1)


@kernel
def _chances(mean: float) -> tuple[int, Floats]:
    """The least amount worth counting, and the chances from there up."""
    if mean == 0.0:
        return 0, np.ones(1)
    reach = 9 * math.sqrt(mean) + 20
    least = max(0, math.floor(mean - reach))
    chances = np.ones(math.ceil(mean + reach) - least)
    for entry in range(1, len(chances)):
        chances[entry] = chances[entry - 1] * mean / (least + entry)
    return least, chances / chances.sum()
