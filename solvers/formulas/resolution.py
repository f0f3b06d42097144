"""How fine a grid a route is priced on, and the other grids that show its error."""

import math
from collections.abc import Sequence

import numpy as np

from scenarios.chance.distributions import Law
from solvers.pricing.grid import MOST_EXACT_STEPS, Grid, exact_steps, grid_with, is_lumpy

_STEPS_A_DEVIATION = 30
_FEWEST_STEPS, _MOST_STEPS, _MOST_STEPS_IF_EXACT = 1000, 20_000, 50_000
_EXACT_WORK, _LUMPY_WORK = 100_000_000, 400_000  # Steps times the amounts that a stop may order.
_MOST_ENTRIES = 2_000_000  # Steps in the largest order.


def pricing_grids(
    laws: Sequence[Law], capacity: float, thrift: int = 1, keep_means: bool = False
) -> list[Grid]:
    """The grid to price a route on, and then those to compare it with; a row for each law.

    An exact grid needs none. Continuous laws are compared on half as many steps, which about
    quadruples their error. Lumpy ones are all rounded down, and all rounded up, which shows any
    total that is too near the capacity for the grid to tell. `thrift` divides the steps.
    `keep_means` shares fixed amounts between two steps, where they would be rounded down.
    """
    ceiling = int(_MOST_ENTRIES / max(1.0, max(map(likely_most, laws)) / capacity))
    atoms = [law.atoms() for law in laws]
    amounts = max(len(each[0]) if each else 1 for each in atoms)
    affordable = min(_MOST_STEPS_IF_EXACT, _EXACT_WORK // amounts) // thrift
    if steps := exact_steps(laws, capacity, min(ceiling, max(MOST_EXACT_STEPS, affordable))):
        return [grid_with(laws, capacity, steps, exact=True)]
    variances = [law.variance for law, each in zip(laws, atoms, strict=True) if each is None]
    if variances:
        deviation = max(math.sqrt(np.mean(variances)), capacity / 1e9)
        steps = min(_MOST_STEPS, round(_STEPS_A_DEVIATION * capacity / deviation))
    else:
        steps = min(_MOST_STEPS, _LUMPY_WORK // amounts)
    steps = min(ceiling, max(_FEWEST_STEPS, steps) // thrift)
    if variances:  # Among continuous amounts, fixed ones are better shared than rounded down.
        grids = [grid_with(laws, capacity, each, False, np.asarray) for each in (steps, steps // 2)]
    else:
        grids = [grid_with(laws, capacity, steps, False, np.asarray if keep_means else None)]
    if any(law.mean > 0 and is_lumpy(law, capacity / steps) for law in laws):
        grids += [grid_with(laws, capacity, steps, False, way) for way in (np.floor, np.ceil)]
    return grids


def likely_most(law: Law) -> float:
    """The largest amount that the law can take or, if it has none, one that it seldom passes."""
    atoms = law.atoms()
    return float(atoms[0][-1]) if atoms else law.mean + 10 * math.sqrt(law.variance)
