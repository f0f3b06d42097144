"""`twin.simulate`: drive one plan through sampled days."""

import math
from collections.abc import Sequence
from pathlib import Path

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from solvers.protocol import Progress, silent
from twin.engines.choice import choose_engine
from twin.engines.events.engine import replication_length
from twin.engines.events.policy import Policy
from twin.engines.events.world import bays_of
from twin.results.run import Run
from twin.results.statistics import estimate
from twin.storage.folders import check_folder
from twin.studies.arguments import (
    MOST_DAYS,
    Changes,
    PlanLike,
    ScenarioLike,
    as_plan,
    as_scenario,
    positive,
    whole,
)
from twin.studies.simulation import Simulation

USUAL_DAYS = 10_000
USUAL_EVENT_DAYS = 1000
_PILOT_DAYS = 1000
_MOST_DAYS_FOR_PRECISION = 10_000_000


def simulate(
    scenario: ScenarioLike,
    plan: PlanLike,
    *,
    set: Changes = None,
    policy: Policy | None = None,
    days: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    precision: float | None = None,
    threshold: float | None = None,
    events: bool = False,
    workers: int | None = None,
    out: str | Path | None = None,
    progress: Progress = silent,
) -> Run:
    """Drive `plan` through `days` days, and keep the event log if `events` is set.

    With `precision`, run until the interval of mean cost is within that share of the mean
    (0.001 for ±0.1%); `days` is then the most to run. `threshold` is a daily cost whose chance of
    being passed is reported. `policy` decides between stops, in place of the scenario's rule.
    """
    world = as_scenario(scenario, set)
    check_folder(out)
    check_run(world, days, engine, precision, threshold, events)
    simulation = Simulation(
        "plan", world, as_plan(plan, world), seed, events, workers, progress, policy
    )
    notes = run_together([simulation], days, engine, precision)
    run = simulation.finished(threshold, notes)
    if out is not None:
        run.save(out)
    return run


def check_run(
    scenario: Scenario,
    days: int | None,
    engine: str,
    precision: float | None,
    threshold: float | None,
    log: bool,
    needs: Sequence[str] = (),
) -> None:
    """Refuse a run that cannot be made, before any time is spent on it."""
    length = 1 if days is None else whole("days", days, most=MOST_DAYS)
    choose_engine(scenario, engine, length, log, needs)
    bays_of(scenario)
    if precision is not None:
        positive("precision", precision)
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"threshold cannot be {threshold}. Give a daily cost.")


def run_together(
    simulations: Sequence[Simulation], days: int | None, engine: str, precision: float | None
) -> list[str]:
    """Run the simulations over the same days. Returns notes on how that ended."""
    length = _length(simulations, days, engine, precision)
    shared = _engine(simulations, engine, length)
    for each in simulations:
        each.engine = shared
    if precision is None:
        for each in simulations:
            each.extend_to(length)
        return []
    wanted = min(_PILOT_DAYS, length)
    while True:
        for each in simulations:
            each.extend_to(wanted)
        costs = [
            estimate(each.daily("cost"), batch=replication_length(each.scenario))
            for each in simulations
        ]
        reached = max(cost.margin / cost.mean if cost.mean else 0.0 for cost in costs)
        if reached <= precision:
            return []
        if wanted == length:
            return [f"{length:,} days gave a precision of {reached:.2g}, not {precision:g}."]
        wanted = math.ceil(min(length, wanted * min(100.0, 1.1 * (reached / precision) ** 2)))


def _engine(simulations: Sequence[Simulation], engine: str, days: int) -> str:
    """One engine for all, so that all report the same figures."""
    chosen = [
        choose_engine(each.scenario, engine, days, each.log, each.needs) for each in simulations
    ]
    return "events" if "events" in chosen else "fast"


def _length(
    simulations: Sequence[Simulation], days: int | None, engine: str, precision: float | None
) -> int:
    scenario = simulations[0].scenario
    if days is not None:
        return int(days)
    if scenario.history is not None and scenario.replays_history:
        return scenario.history.shape[1]
    if precision is not None:
        return _MOST_DAYS_FOR_PRECISION
    if _engine(simulations, engine, MOST_DAYS) == "fast":
        return USUAL_DAYS
    return max(USUAL_EVENT_DAYS, 10 * replication_length(scenario))
