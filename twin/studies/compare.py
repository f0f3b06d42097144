"""`twin.compare`: plan, drive each plan through the same days, and say which holds up."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from solvers.protocol import Progress, silent
from twin.results.comparison import DRIVER_CHANGES, Comparison
from twin.storage.folders import check_folder
from twin.studies.arguments import Changes, ScenarioLike, as_scenario, effort_of
from twin.studies.simulate import check_run, run_together
from twin.studies.simulation import Simulation, needs_of
from twin.studies.strategies import StrategyLike, candidates_of, planned


def compare(
    scenario: ScenarioLike,
    strategies: Sequence[StrategyLike] | None = None,
    *,
    set: Changes = None,
    options: Mapping[str, Any] | None = None,
    days: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    precision: float | None = None,
    threshold: float | None = None,
    events: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    out: str | Path | None = None,
    progress: Progress = silent,
) -> "Comparison":
    """Compare strategies such as "buffer" or "stochastic:preventive". The first is the baseline.

    The other arguments are those of `solve` and `simulate`.
    """
    world = as_scenario(scenario, set)
    effort = effort_of(time_limit, iterations, seed, workers)
    candidates = candidates_of(world, strategies, options)
    check_folder(out)
    for each in candidates:
        needs = needs_of(each.solver, each.policy)
        check_run(each.scenario, days, engine, precision, threshold, events, needs)
    simulations = [
        Simulation(
            each.name, each.scenario, each.plan, seed, events, workers, progress, each.policy
        )
        for each in planned(candidates, effort, progress)
        if each.plan is not None
    ]
    notes = run_together(simulations, days, engine, precision)
    runs = tuple(each.finished(threshold, notes) for each in simulations)
    if any(DRIVER_CHANGES in run.days for run in runs):
        for run in runs:  # Fixed routes have none.
            run.days[DRIVER_CHANGES] = run.days.get(DRIVER_CHANGES, 0.0)
    comparison = Comparison(world, runs)
    if out is not None:
        comparison.save(out)
    return comparison
