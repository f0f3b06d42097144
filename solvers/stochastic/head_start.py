"""Where another solver finds routes that our moves miss, it goes first."""

from contextlib import suppress

from scenarios.errors import NoPlanError, UnsupportedError
from scenarios.scenario import Scenario
from scenarios.tours import violations
from solvers.nominal.buffer import Buffer
from solvers.protocol import Effort, Solution, Solver
from solvers.published.isleyen import Ils
from solvers.stochastic.orders import order_alike

_BUFFER = Buffer(shares=(0.0, 0.05, 0.1), training_days=500, time_share=0.0)
_MOST_FOR_BUFFER = 200  # Customers. With more, the search needs all of the time itself.


def head_start(scenario: Scenario, effort: Effort) -> tuple[Solution | None, Effort]:
    """Its plan, if there is one within the limits, and the effort that is left."""
    solver, share = _first_solver(scenario)
    if solver is None or solver.support.refused(scenario):
        return None, effort
    found = None
    try:
        with suppress(NoPlanError):
            found = solver.solve(solver.support.nearest(scenario), effort.part(0, share))
    except UnsupportedError:
        return None, effort
    usable = found if found and not violations(scenario, found.tours) else None
    return usable, effort.part(share, 1 - share)


def _first_solver(scenario: Scenario) -> tuple[Solver | None, float]:
    """With its share of the time."""
    if not scenario.is_uncertain:
        return None, 0.0
    if scenario.has_windows and len(scenario.customers) <= _MOST_FOR_BUFFER:
        return _BUFFER, 0.3
    one_vehicle = [each.count for each in scenario.fleet] == [1]
    if one_vehicle and scenario.settings.policy.recourse == "unsplit" and order_alike(scenario):
        return Ils(), 0.7  # It prices each move on such a tour in constant time.
    return None, 0.0
