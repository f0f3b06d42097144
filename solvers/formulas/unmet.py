"""The usual normal approximation of unmet demand. The exact convolution is in `loads`."""

import math

from scenarios.compiled import Floats, inline, lean
from solvers.formulas.unsplit import chance_to_fit


@lean
def normal_unmet(
    mean: Floats, variance: Floats, chance: Floats, capacity: float, failures: Floats
) -> float:
    """The expected unmet demand of a route, taking each running total to be normal.

    The arrays are by stop: the moments of an order, the chance that it is placed, and (set here)
    the chance that it is placed and not met.
    """
    total = spread = 0.0
    for place in range(len(mean)):
        fits = chance_to_fit(total + mean[place], spread + variance[place], capacity)
        failures[place] = chance[place] * (1 - fits) if mean[place] > 0 else 0.0
        total += chance[place] * mean[place]
        spread += chance[place] * (variance[place] + (1 - chance[place]) * mean[place] ** 2)
    return _normal_loss(total, spread, capacity)


@inline
def _normal_loss(mean: float, variance: float, capacity: float) -> float:
    """The mean of what a normal amount has above `capacity`."""
    excess = mean - capacity
    if variance <= 0.0:
        return max(0.0, excess)
    hump = math.sqrt(variance / (2 * math.pi)) * math.exp(-(excess**2) / (2 * variance))
    return hump + excess * 0.5 * math.erfc(-excess / math.sqrt(2 * variance))
