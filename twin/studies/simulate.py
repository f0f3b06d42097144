"""`twin.simulate`: drive one plan through sampled days."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from solvers.protocol import Progress, silent
from twin.engines.choice import choose_engine
from twin.engines.events.policy import Policy
from twin.engines.events.spans import replication_length
from twin.engines.events.world import bays_of
from twin.results.prices import Side, price_caveats
from twin.results.run import Run
from twin.results.samples import Sample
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
from twin.studies.training import flattery

USUAL_DAYS = 10_000
USUAL_EVENT_DAYS = 1000
_PILOT_DAYS = 1000
_DRAWS_A_REAL_DAY = 25  # More draws of the same days would narrow the interval by under 2%.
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
    """Drive one plan through sampled days.

    Args:
        scenario: A scenario, or its file.
        plan: A plan, or its file.
        set: Scenario keys to change, as in `{"demand.cv": 0.3}`.
        policy: Your own rule for what a driver does between stops, in place of the scenario's.
        days: Days to simulate. By default 10,000, or 1,000 if the event engine is needed.
        seed: The same seed gives the same days.
        engine: "fast" (the compiled replay), "events" (the SimPy model) or "auto".
        precision: Run until the interval of mean cost is within this share of the mean (0.001 for
            ±0.1%). `days` is then the most to run.
        threshold: A daily cost, whose chance of being passed is reported.
        events: Whether to keep the event log.
        workers: Cores to use. By default, all.
        out: A folder for the plan, the days and the report.
        progress: A function that hears each task's name and the share of it that is done.
    """
    world = as_scenario(scenario, set)
    check_folder(out)
    check_run(world, days, engine, precision, threshold, events)
    simulation = Simulation(
        "plan", world, as_plan(plan, world), seed, events, workers, progress, policy
    )
    notes = run_together([simulation], days, engine, precision)
    run = finished(simulation, policy, threshold, flattery(simulation.plan, world))
    unset = price_caveats(Side("the plan", run.daily(), run.stakes), [])
    run = replace(run, notes=(*run.notes, *unset, *notes))
    if out is not None:
        run.save(out)
    return run


def finished(
    simulation: Simulation, policy: Policy | None, threshold: float | None, notes: Sequence[str]
) -> Run:
    """A user's own `policy` is not kept, so what would take driving again is left unknown."""
    run = simulation.finished(threshold, notes)
    unknown = pd.Series(math.nan, run.customers.index, name="cost_to_serve")
    return run if policy is None else replace(run, known_cost_to_serve=unknown)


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
        samples = [each.finished().sample() for each in simulations]
        reached = max(map(_precision_of, samples))
        if reached <= precision:
            return []
        real = samples[0].different_days
        if samples[0].groupings and wanted >= min(length, _DRAWS_A_REAL_DAY * real):
            return [
                f"{real:,} real days give a precision of {reached:.2g}, not {precision:g}. "
                "Only a longer history would narrow it."
            ]
        if wanted == length:
            return [f"{length:,} days gave a precision of {reached:.2g}, not {precision:g}."]
        wanted = math.ceil(min(length, wanted * min(10.0, 1.1 * (reached / precision) ** 2)))


def _precision_of(sample: Sample) -> float:
    cost = sample.estimate()
    return cost.margin / cost.mean if cost.mean else math.inf if cost.margin else 0.0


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
