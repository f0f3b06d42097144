"""`deterministic`: PyVRP on nominal demand, which is what planning on averages gives (Z_D)."""

import warnings

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from scenarios.compiled import Floats
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour, tours_of
from solvers.integer_model import IntegerModel
from solvers.protocol import Clock, Effort, Solution, Solver, not_found, usual_seconds


class Deterministic(Solver):
    """Plans on nominal amounts and times."""

    def solve(self, scenario: Scenario, effort: Effort, start: Plan | None = None) -> Solution:
        tours = tours_of(scenario, start) if start else None
        effort = effort.or_default(usual_seconds(scenario))
        return route_nominally(scenario, planning_room(scenario), effort, tours)


def planning_room(scenario: Scenario) -> Floats:
    """The most that each vehicle type may be planned to carry."""
    capacities = np.array([vehicle.capacity for vehicle in scenario.fleet])
    return capacities * scenario.settings.planning.max_fill


def route_nominally(
    scenario: Scenario, room: Floats, effort: Effort, start: list[Tour] | None = None
) -> Solution:
    """The cheapest nominal plan that PyVRP finds, with `room` on each vehicle type."""
    clock = Clock(effort)
    model = IntegerModel(scenario, room)
    stop = _Stop(clock)
    initial = model.solution(start) if start else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        result = pyvrp.solve(
            model.data, stop, effort.seed % 2**32, False, params=_PARAMS, initial_solution=initial
        )
    if result.is_feasible():
        return Solution(model.tours(result.best), {"interrupted": True} if stop.interrupted else {})
    if stop.interrupted:
        raise KeyboardInterrupt
    raise not_found(scenario)


# The search starts from the middle of these bounds and adapts. Updating often lets it reach the
# useful range within a short run.
_PARAMS = pyvrp.SolveParams(
    penalty=pyvrp.PenaltyParams(solutions_between_updates=50, min_penalty=0.01, max_penalty=1e4)
)


class _Stop:
    """PyVRP's stopping criterion. Ctrl-C ends the search, and its best plan is kept."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._iterations = -1
        self.interrupted = False

    def __call__(self, best_cost: float) -> bool:
        self._iterations += 1
        try:
            return self._clock.spent(self._iterations) >= 1
        except KeyboardInterrupt:
            self.interrupted = True
            return True
