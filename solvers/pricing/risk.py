"""Risk measures of a sample of daily costs."""

import math

import numpy as np

from scenarios.compiled import Floats
from scenarios.settings.model import Planning


def cvar(costs: Floats, level: float = 0.95) -> float:
    """The mean of the worst (1 - level) of the days; the day on the edge counts in part."""
    tail = len(costs) * (1 - level)
    count = min(len(costs), max(1, math.ceil(tail - 1e-9)))
    worst = np.partition(costs, len(costs) - count)[len(costs) - count :]
    return float(worst[0] + (worst - worst[0]).sum() / tail)


def risk_of(costs: Floats, planning: Planning) -> float:
    """The measure that `planning.risk` names."""
    if planning.risk == "cvar":
        return cvar(costs, planning.cvar_level)
    if planning.risk == "worst":
        return float(costs.max())
    if planning.risk == "mean+std":
        return float(costs.mean() + planning.std_weight * costs.std())
    return float(costs.mean())
