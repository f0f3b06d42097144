"""Set partitioning with HiGHS: the cheapest choice of routes that visits each customer once."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from scenarios.compiled import Floats, Ints
from scenarios.scenario import Scenario
from scenarios.tours import Tour


class Column(NamedTuple):
    tour: Tour
    price: float
    use: float = 0.0  # Of a budget that the routes share.


class Limits(NamedTuple):
    """With none of these, the choice is proven optimal."""

    seconds: float = math.inf
    nodes: int | None = None  # Of the search tree; unlike seconds, this repeats exactly.
    columns: int | None = None  # Only so many, those of least reduced cost, enter the tree.


def partition(
    scenario: Scenario,
    columns: Sequence[Column],
    known: int = 0,
    limits: Limits = Limits(),  # noqa: B008
    budget: float = math.inf,
    tick: Callable[[], object] = lambda: None,
) -> list[Column] | None:
    """The best choice found. The first `known` columns are a plan already.

    `tick` is called often, and may raise KeyboardInterrupt.
    """
    deadline = time.perf_counter() + limits.seconds
    model = _Model(scenario, columns, budget)
    everything = np.arange(len(columns))
    relaxed = _solve(model.over(everything, integer=False), deadline, None, tick)
    if relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return list(columns[:known]) or None
    # A column whose reduced cost alone exceeds the gap is in no better plan.
    reduced = np.array(relaxed.getSolution().col_dual)
    gap = model.prices[:known].sum() - relaxed.getObjectiveValue() if known else math.inf
    if gap < 1e-7:
        return list(columns[:known])
    reduced[:known] = -math.inf
    kept = np.argsort(reduced, kind="stable")[: limits.columns and limits.columns + known]
    kept = np.sort(kept[reduced[kept] <= gap + 1e-7])
    highs = model.over(kept, integer=True)
    if known:
        highs.setSolution(len(kept), np.arange(len(kept), dtype=np.int32), (kept < known) * 1.0)
    _solve(highs, deadline, limits.nodes, tick)
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return list(columns[:known]) or None
    return [columns[place] for place in kept[np.array(highs.getSolution().col_value) > 0.5]]


class _Model:
    """A row for each customer, each vehicle type and the budget."""

    def __init__(self, scenario: Scenario, columns: Sequence[Column], budget: float) -> None:
        customers, count = len(scenario.customers), len(columns)
        stops = [column.tour.stops for column in columns]
        starts = np.cumsum([0, *map(len, stops)])
        rows = np.concatenate(stops) - scenario.depot_count
        visits = sparse.csc_array((np.ones(len(rows)), rows, starts), shape=(customers, count))
        kinds = np.array([column.tour.vehicle for column in columns])
        limited = {
            kind: each.count for kind, each in enumerate(scenario.fleet) if each.count is not None
        }
        sides: list[tuple[Floats, float]] = [
            ((kinds == kind) * 1.0, most) for kind, most in limited.items()
        ]
        if budget < math.inf:
            scale = budget or 1.0
            sides.append((np.array([column.use for column in columns]) / scale, budget / scale))
        self._matrix = sparse.vstack([visits, *(row[None] for row, _ in sides)], format="csc")
        self._lower = np.append(np.ones(customers), np.zeros(len(sides)))
        self._upper = np.append(np.ones(customers), [most for _, most in sides])
        prices = np.array([column.price for column in columns])
        self.prices = prices * (100 / (prices.mean() or 1.0))  # The tolerances are absolute.

    def over(self, kept: Ints, integer: bool) -> highspy.Highs:
        matrix, model = self._matrix[:, kept], highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_ = self.prices[kept]
        model.col_lower_ = np.zeros(len(kept))
        model.col_upper_ = np.full(len(kept), 1.0 if integer else math.inf)
        model.row_lower_, model.row_upper_ = self._lower, self._upper
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        if integer:
            model.integrality_ = [highspy.HighsVarType.kInteger] * len(kept)
        highs = highspy.Highs()
        highs.silent()
        highs.passModel(model)
        return highs


def _solve(
    highs: highspy.Highs, deadline: float, nodes: int | None, tick: Callable[[], object]
) -> highspy.Highs:
    """HiGHS works in a thread of its own, so that this one can report progress and cancel it."""
    options: dict[str, Any] = {
        "time_limit": max(1e-3, deadline - time.perf_counter()),
        "mip_rel_gap": 0.0,
        "parallel": "off",
        # On a pool of routes these take long, and cannot be interrupted.
        "presolve": "off",
        "mip_detect_symmetry": False,
    }
    for name, value in (options | ({"mip_max_nodes": nodes} if nodes else {})).items():
        highs.setOptionValue(name, value)
    highs.HandleUserInterrupt = True
    worker = threading.Thread(target=highs.run)
    worker.start()
    try:
        while worker.is_alive():
            worker.join(0.05)
            tick()
    except KeyboardInterrupt:
        highs.cancelSolve()
        raise
    return highs
