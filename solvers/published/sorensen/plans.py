"""Plans as the population holds them: decoding, local search, and the distance between two."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from scenarios.compiled import Ints
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.published.problem import cost_ceiling, empty_routes, problem_of, tours_in
from solvers.published.routes import NominalProblem
from solvers.published.search import SearchLog
from solvers.published.sorensen.strings import lay_out, route_distances, split
from solvers.published.sorensen.tabu import Tabu, improve

_PAIRS_A_CALL = 4_000_000


class String(NamedTuple):
    order: Ints
    cuts: Ints

    @property
    def tours(self) -> list[Tour]:
        return [Tour(stops) for stops in np.split(self.order, self.cuts[1:-1])]


def distance(one: String, other: String) -> int:
    """The fewest edits that turn one plan into the other, with their routes best matched."""
    edits = route_distances(*one, *other)
    return int(edits[linear_sum_assignment(edits)].sum())


class Workshop:
    """Splits and improves strings on the nominal day, with a share of the limits in reserve."""

    def __init__(self, scenario: Scenario, tenure: int, patience: int) -> None:
        self.fleet = scenario.fleet[0].count or len(scenario.customers)
        self._problem = problem_of(scenario)
        self._ceiling = cost_ceiling(self._problem)
        self._tabu = Tabu(
            tenure=tenure,
            patience=patience,
            free_at=np.zeros(self._problem.cost.shape, dtype=np.int64),
            counts=np.zeros(4, dtype=np.int64),
            excess=np.zeros(1),
            best=empty_routes(self._problem, 1),
        )
        string = self.decoded(np.array(scenario.customers), 0.0)  # The rest compiles.
        distance(string, string)
        lay_out(self._problem, *string, routes := empty_routes(self._problem, len(string.cuts)))
        improve(self._problem, self._tabu, routes, 0)

    def decoded(self, order: Ints, reserve: float) -> String:
        """The cheapest split or, if that needs more vehicles than there are, the smallest."""
        problem = self._within(reserve)
        cuts = split(problem, order, 0.0)
        if len(cuts) - 1 > self.fleet:
            cuts = split(problem, order, self._ceiling)
        return String(order, cuts)

    def improved(self, order: Ints, reserve: float, search: SearchLog) -> String:
        problem, string = self._within(reserve), self.decoded(order, reserve)
        used = len(string.cuts) - 1
        routes, best = (empty_routes(problem, used + (used < self.fleet)) for _ in range(2))
        lay_out(problem, *string, routes)
        lay_out(problem, *string, best)
        tabu = self._tabu._replace(best=best)
        while not improve(problem, tabu, routes, max(1, _PAIRS_A_CALL // len(order) ** 2)):
            if search.out_of_time():
                break
        return self.decoded(np.concatenate([tour.stops for tour in tours_in(best)]), reserve)

    def _within(self, reserve: float) -> NominalProblem:
        return self._problem._replace(room=self._problem.room * (1 - reserve))
