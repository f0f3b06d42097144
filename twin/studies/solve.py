"""`twin.solve`: scenario in, plan out."""

from collections.abc import Mapping
from typing import Any

from scenarios.plan import Plan
from solvers.protocol import Progress, silent
from twin.studies.arguments import Changes, PlanLike, ScenarioLike, as_plan, as_scenario, effort_of
from twin.studies.training import trained_plan


def solve(
    scenario: ScenarioLike,
    solver: str = "stochastic",
    *,
    set: Changes = None,
    options: Mapping[str, Any] | None = None,
    start: PlanLike | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress = silent,
) -> Plan:
    """Make a plan, from the plan `start` if one is given.

    `time_limit` is in seconds; `iterations` makes the result repeatable. After Ctrl-C the best
    plan so far is returned, with `plan.method["interrupted"]` set.
    """
    world = as_scenario(scenario, set)
    effort = effort_of(time_limit, iterations, seed, workers, progress, f"Planning {solver}")
    first = None if start is None else as_plan(start, world)
    return trained_plan(world, solver, effort, options, first)
