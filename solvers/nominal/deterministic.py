"""`deterministic`: PyVRP on nominal demand, which is what planning on averages gives (Z_D)."""

import warnings
from itertools import count

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from scenarios.compiled import Floats
from scenarios.features import AIMS, CHANCE, LIMITS, LIVE, Support
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour, tours_of
from solvers.nominal.integer_model import IntegerModel
from solvers.protocol import Clock, Effort, Solution, Solver, not_found, usual_seconds

# The search starts from the middle of these bounds and adapts. Updating often lets it reach the
# useful range within a short run.
_PENALTIES = pyvrp.PenaltyParams(solutions_between_updates=50, min_penalty=0.01, max_penalty=1e4)


class Deterministic(Solver):
    """Plans on nominal amounts and times."""

    support = Support(LIMITS, CHANCE | AIMS, LIVE)

    def solve(self, scenario: Scenario, effort: Effort, start: Plan | None = None) -> Solution:
        tours = tours_of(scenario, start) if start else None
        effort = effort.or_default(usual_seconds(scenario))
        return route_nominally(scenario, scenario.planning_room, effort, tours)


def route_nominally(
    scenario: Scenario, room: Floats, effort: Effort, start: list[Tour] | None = None
) -> Solution:
    """The cheapest nominal plan that PyVRP finds, with `room` on each vehicle type."""
    clock, iterations, best = Clock(effort), count(), _Best()
    model = IntegerModel(scenario, room)
    params = pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=best), _PENALTIES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PenaltyBoundWarning)
            result = pyvrp.solve(
                model.data,
                stop=lambda cost: clock.spent(next(iterations)) >= 1,
                seed=effort.seed % 2**32,
                collect_stats=False,
                params=params,
                initial_solution=model.solution(start) if start else None,
            )
    except KeyboardInterrupt:
        if best.solution is None:
            raise
        return Solution(model.tours(best.solution), {"interrupted": True})
    if not result.is_feasible():
        raise not_found(scenario)
    return Solution(model.tours(result.best), {})


class _Best(pyvrp.IteratedLocalSearchCallbacks):
    """Keeps the best plan within the limits, in case of Ctrl-C."""

    solution: pyvrp.Solution | None = None

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            self.solution = best
