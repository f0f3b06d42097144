"""A mixed-integer program, written a block of rows at a time, and its run on HiGHS."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from scenarios.compiled import Floats, Ints
from solvers.protocol import Clock, Effort

# Coefficients, and the variables that they multiply. A row sums over the variables' last axis.
Term = tuple[ArrayLike, Ints]


class MilpOutcome(NamedTuple):
    values: Floats | None  # None if no solution was found.
    bound: float
    optimal: bool
    infeasible: bool
    interrupted: bool
    nodes: int
    improvements: dict[int, float]  # The best objective, by the count of nodes searched.


class Program:
    """Minimises, over variables that are not negative."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []  # Cost, upper bound, and whether whole.
        self._entries: list[tuple[Any, ...]] = []  # Coefficient, row and column.
        self._limits: list[Floats] = []
        self._width = self._height = 0

    def variables(self, upper: Floats, cost: ArrayLike = 0.0, whole: bool = False) -> Ints:
        """The numbers of new variables, in the shape of their upper bounds."""
        self._columns.append(np.reshape(np.broadcast_arrays(cost, upper, whole), (3, -1)))
        self._width += upper.size
        return np.arange(self._width - upper.size, self._width).reshape(upper.shape)

    def require(self, *terms: Term, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> None:
        """A row for each index of the terms' leading axes, which are broadcast together."""
        shape = np.broadcast_shapes(*(variables.shape[:-1] for _, variables in terms))
        rows = self._height + np.arange(math.prod(shape)).reshape(*shape, 1)
        for coefficients, variables in terms:
            arrays = np.broadcast_arrays(coefficients, rows, variables)
            self._entries.append(tuple(array.ravel() for array in arrays))
        self._limits.append(np.array([np.broadcast_to(end, shape).ravel() for end in (low, high)]))
        self._height += rows.size

    def solve(self, effort: Effort, gap: float, first: tuple[Ints, Floats] | None) -> MilpOutcome:
        """`effort.iterations` limits the nodes of the search tree.

        `first` has some variables and their values, for HiGHS to complete to a first solution.
        """
        clock, highs = Clock(effort), self._loaded()
        options = {
            "mip_rel_gap": gap,
            "mip_abs_gap": 0.0,
            "mip_feasibility_tolerance": 1e-8,
            "random_seed": effort.seed % (2**31 - 1),
            "time_limit": float(effort.time_limit or np.inf),
            "mip_max_nodes": min(effort.iterations or 2**31 - 1, 2**31 - 1),
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        if first is not None:
            variables, values = first
            highs.setSolution(variables.size, variables.ravel().astype(np.int32), values.ravel())
        watch = _Watch(highs)
        with ThreadPoolExecutor(1) as thread:
            running = thread.submit(highs.run)
            try:
                while wait([running], timeout=0.05).not_done:
                    clock.spent(watch.nodes)
            except KeyboardInterrupt:
                watch.interrupted = True
        running.result()
        info, status = highs.getInfo(), highs.getModelStatus()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return MilpOutcome(
            values=np.array(highs.getSolution().col_value) if found else None,
            bound=max(0.0, info.mip_dual_bound),
            optimal=status == highspy.HighsModelStatus.kOptimal,
            infeasible=status == highspy.HighsModelStatus.kInfeasible,
            interrupted=watch.interrupted,
            nodes=max(0, info.mip_node_count),
            improvements=watch.improvements,
        )

    def _loaded(self) -> highspy.Highs:
        cost, upper, whole = np.hstack(self._columns)
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), (self._height, self._width), float)
        matrix.eliminate_zeros()
        highs, every = highspy.Highs(), np.arange(self._width)
        highs.silent()
        highs.addVars(self._width, np.zeros(self._width), upper)
        highs.changeColsCost(self._width, every, cost)
        highs.changeColsIntegrality(self._width, every, whole.astype(np.uint8))
        low, high = np.hstack(self._limits)
        highs.addRows(
            self._height, low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )
        return highs


class _Watch:
    """Follows HiGHS from its own thread, and stops it on request."""

    def __init__(self, highs: highspy.Highs) -> None:
        self.nodes = 0
        self.interrupted = False
        self.improvements: dict[int, float] = {}
        highs.cbMipInterrupt.subscribe(self._polled)
        highs.cbMipImprovingSolution.subscribe(self._improved)

    def _polled(self, event: Any) -> None:
        self.nodes = event.data_out.mip_node_count
        event.interrupt(self.interrupted)

    def _improved(self, event: Any) -> None:
        self.improvements[event.data_out.mip_node_count] = event.data_out.objective_function_value
