"""`ils`: iterated local search."""

import numpy as np

from scenarios.compiled import Ints
from scenarios.errors import UnsupportedError
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour, tours_of
from solvers.formulas.assumptions import normal_demand
from solvers.formulas.routes import published_moments
from solvers.protocol import Effort, Solution, Solver
from solvers.published import scope
from solvers.published.flight import generator_of
from solvers.published.isleyen.descent import Recursion, expected_length, sweep
from solvers.published.permutations import double_bridge
from solvers.published.problem import tour_cost
from solvers.published.search import SearchLog

ITERATIONS = 1000
_STEPS_A_CALL = 2_000_000


class Ils(Solver):
    """An iteration is a double bridge and a descent. Only a better tour is accepted."""

    support = scope.ONE_TOUR

    def solve(self, scenario: Scenario, effort: Effort, start: Plan | None = None) -> Solution:
        model, random = recursion_of(scenario, "ils"), generator_of(effort.seed)
        if start is None:
            best = random.permutation(scenario.customers)
        else:
            best = np.concatenate([tour.stops for tour in tours_of(scenario, start)])
        tour = np.pad(best, 1)
        sweep(model, tour, False, 0, 0)  # Compiles.
        with SearchLog(effort.or_default(iterations=ITERATIONS)) as search:

            def descend() -> None:
                try:
                    _descend(model, tour, search)
                finally:  # A descent that is cut short still counts.
                    if (cost := tour_cost(scenario, expected_length(model, tour))) < search.best:
                        best[:] = tour[1:-1]
                        search.record(cost)

            search.record(tour_cost(scenario, expected_length(model, tour)))
            descend()
            for _ in search.iterations():
                tour[1:-1] = double_bridge(best, random)
                descend()
        notes = scope.objective_notes(scenario, "ils", "unsplit")
        return Solution([Tour(best)], search.findings(notes))


def recursion_of(scenario: Scenario, solver: str) -> Recursion:
    """The paper's model of a scenario, or UnsupportedError."""
    scope.require_one_tour(scenario, solver)
    if reason := normal_demand(scenario, []):
        raise UnsupportedError(
            f"{scenario.origin}: the model of {solver} is for normal demand, and {reason}. "
            "Use --set demand.distribution=normal, or the solver stochastic."
        )
    mean, variance = published_moments(scenario)
    distance, capacity = scenario.distance, float(scenario.fleet[0].capacity)
    if mean.max() > capacity:
        raise UnsupportedError(
            f"{scenario.origin}: the model of {solver} takes each order to fit in the vehicle, and "
            f"customer {scenario.ids[mean.argmax()]} orders {mean.max():g} of {capacity:g}. "
            "Use the solver stochastic."
        )
    model = Recursion(
        distance=distance,
        trip=distance[0] + distance[:, 0],
        mean=mean,
        variance=variance,
        capacity=capacity,
        alike=bool(np.ptp(mean[1:]) == np.ptp(variance[1:]) == 0),
        failures=np.zeros(len(scenario.customers)),
        noise=1e-10 * float(distance.max() or 1),
    )
    expected_length(model, np.pad(np.array(scenario.customers), 1))  # Sets `failures`.
    return model


def _descend(model: Recursion, tour: Ints, search: SearchLog) -> None:
    """Exchange until that gains nothing, then 2-p-opt likewise, until neither gains."""
    customers = len(tour) - 2
    step = max(1, _STEPS_A_CALL // (customers if model.alike else 20 * customers**2))
    reversing, fruitless = False, 0
    while fruitless < 2:
        improved = False
        for start in range(3, 2 * customers, step):
            improved |= sweep(model, tour, reversing, start, min(start + step, 2 * customers))
            search.check()
        fruitless = 0 if improved else fruitless + 1
        reversing = reversing if improved else not reversing
