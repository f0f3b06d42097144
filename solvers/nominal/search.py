"""One run of PyVRP's iterated local search, in which only plans that keep the timetable count."""

import warnings
from collections.abc import Callable

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import OPERATORS, LocalSearch, compute_neighbours

from scenarios.tours import Tour
from solvers.nominal.integer_model import IntegerModel

# For a unit of excess. PyVRP adapts it, and updating often lets it do so within a short run.
_FIRST_PENALTY = 300.0
_LEAST_PENALTY = 0.01
_UPDATE_AFTER = 50
_REMEMBERED = 200_000  # Routes.


class Search:
    """PyVRP's local search, which takes back any step to a route that `is_sound` rejects."""

    def __init__(self, model: IntegerModel, is_sound: Callable[[Tour], bool], seed: int) -> None:
        self._model, self._is_sound = model, is_sound
        self._random = pyvrp.RandomNumberGenerator(seed=seed % 2**32)
        self._descent = LocalSearch(model.data, self._random, compute_neighbours(model.data))
        for operator in OPERATORS:
            if operator.supports(model.data):
                self._descent.add_operator(operator(model.data))
        self._ceiling = _highest_penalty(model.data)
        self._sound: dict[tuple[int, str], bool] = {}
        self._best: pyvrp.Solution | None = None
        self._last_sound: pyvrp.Solution | None = None
        self._latest: pyvrp.Solution | None = None
        self._least = np.inf
        self.feasible = 0  # How many of its plans PyVRP took to be within the limits,
        self.rejected = 0  # and how many of those were not.

    @property
    def best(self) -> list[Tour] | None:
        """The cheapest sound plan so far, also after Ctrl-C."""
        return None if self._best is None else list(map(self._model.tour, self._best.routes()))

    def run(self, start: list[Tour] | None, is_over: Callable[[], bool]) -> None:
        """`is_over` is asked once before each iteration."""
        data = self._model.data
        first = self._model.solution(start) if start else None
        if first is not None and first.is_feasible():
            self._checked(first)
        first, penalty = self._within_limits(
            first or pyvrp.Solution.make_random(data, self._random)
        )
        bounds = pyvrp.PenaltyParams(
            _UPDATE_AFTER, min_penalty=_LEAST_PENALTY, max_penalty=self._ceiling
        )
        penalties = pyvrp.PenaltyManager(self._everywhere(penalty), bounds)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PenaltyBoundWarning)  # No higher one can be had.
            search = pyvrp.IteratedLocalSearch(data, penalties, self, first)
            search.run(lambda cost: is_over(), collect_stats=False)
        if not self.feasible and self._latest is not None:
            self._within_limits(self._latest)

    def __call__(
        self, solution: pyvrp.Solution, costs: pyvrp.CostEvaluator, exhaustive: bool = False
    ) -> pyvrp.Solution:
        """One step, as PyVRP's `SearchMethod`."""
        self._latest = found = self._descent(solution, costs, exhaustive)
        return self._checked(found) if found.is_feasible() else found

    def _within_limits(self, solution: pyvrp.Solution) -> tuple[pyvrp.Solution, float]:
        """Descend under ever higher penalties until the limits hold, and say which that took.

        A short run would end before PyVRP had raised them above the price of another vehicle.
        """
        penalty = usual = min(_FIRST_PENALTY, self._ceiling)
        found = first = self(solution, pyvrp.CostEvaluator(*self._everywhere(penalty)), True)
        while not found.is_feasible() and penalty < self._ceiling:
            penalty = min(10 * penalty, self._ceiling)
            found = self(found, pyvrp.CostEvaluator(*self._everywhere(penalty)), True)
        return (found, penalty) if found.is_feasible() else (first, usual)

    def _everywhere(self, penalty: float) -> tuple[list[float], float, float]:
        return [penalty] * self._model.data.num_load_dimensions, penalty, penalty

    def _checked(self, found: pyvrp.Solution) -> pyvrp.Solution:
        """Until a plan has been rejected, only those that would be the best are checked."""
        self.feasible += 1
        cost = pyvrp.CostEvaluator(*self._everywhere(0)).cost(found)
        if cost >= self._least and not self.rejected:
            return found
        if not all(map(self._keeps_timetable, found.routes())):
            self.rejected += 1
            return self._last_sound or found
        if cost < self._least:
            self._best, self._least = found, cost
        self._last_sound = found
        return found

    def _keeps_timetable(self, route: pyvrp.Route) -> bool:
        key = route.vehicle_type(), str(route)
        if key not in self._sound:
            if len(self._sound) == _REMEMBERED:
                self._sound.clear()
            self._sound[key] = self._is_sound(self._model.tour(route))
        return self._sound[key]


def _highest_penalty(data: pyvrp.ProblemData) -> float:
    """With a higher one, a plan far beyond the limits would overflow PyVRP's 64 bits."""
    clients = data.clients()
    loads = sum(sum(each.delivery) + sum(each.pickup) for each in clients)
    opening = max(each.tw_early for each in (*clients, *data.vehicle_types()))
    stop = max(each.service_duration for each in (*clients, *data.depots()))
    legs = max(float(each.max(axis=1).sum(dtype=float)) for each in data.duration_matrices())
    return 2e18 / max(loads + legs + (opening + stop) * len(clients), 1e3)
