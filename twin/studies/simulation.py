"""`twin.simulate`: drive one plan through sampled days."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from scenarios.compiled import Floats
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import planned_cost, tours_of, violations
from solvers.protocol import Progress, silent
from twin.operations.engine import Outcome, run_days
from twin.studies.engines import choose_engine, replay_days
from twin.studies.inputs import (
    MOST_DAYS,
    Changes,
    PlanLike,
    ScenarioLike,
    as_plan,
    as_scenario,
    positive,
    whole,
    worker_count,
)
from twin.studies.run import Run
from twin.studies.saving import check_folder
from twin.studies.statistics import estimate

USUAL_DAYS = 10_000
USUAL_EVENT_DAYS = 1000
_PILOT_DAYS = 1000
_MOST_DAYS_FOR_PRECISION = 10_000_000
_MOST_TRIPS_AN_ORDER = 1000


def simulate(
    scenario: ScenarioLike,
    plan: PlanLike,
    *,
    set: Changes = None,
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
    being passed is reported.
    """
    world = as_scenario(scenario, set)
    check_folder(out)
    check_run(world, days, engine, precision, threshold, events)
    simulation = Simulation("plan", world, as_plan(plan, world), seed, events, workers, progress)
    notes = run_together([simulation], days, engine, precision)
    run = simulation.finished(threshold, notes)
    if out is not None:
        run.save(out)
    return run


class Simulation:
    """A run in the making, which can be lengthened."""

    def __init__(
        self,
        name: str,
        scenario: Scenario,
        plan: Plan,
        seed: int,
        log: bool = False,
        workers: int | None = None,
        progress: Progress = silent,
    ) -> None:
        self.name, self.scenario, self.plan, self.log = name, scenario, plan, log
        self.engine = "auto"
        self.length = 0
        self._seed = whole("seed", seed, least=0)
        self._workers = worker_count(workers)
        self._progress = progress
        self._tours = tours_of(scenario, plan)
        self._parts: list[Outcome] = []
        self._refuse_endless_trips()

    def extend_to(self, length: int) -> None:
        first, count = self.length, length - self.length

        def report(done: int) -> None:
            self._progress(f"Simulating {self.name}", (first + done) / length)

        report(0)
        span = {"seed": self._seed, "first": first, "count": count}
        if self.engine == "fast":
            workers = self._workers
            part = replay_days(self.scenario, self._tours, **span, workers=workers, progress=report)
        else:
            part = run_days(self.scenario, self._tours, **span, log=self.log, progress=report)
        _derive(part.days, self.scenario)
        self._parts.append(part)
        self.length = length

    def daily(self, metric: str) -> Floats:
        parts = [part.days[metric] for part in self._parts]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def finished(self, threshold: float | None = None, notes: Sequence[str] = ()) -> Run:
        scenario, parts = self.scenario, self._parts
        names = ["cost", *(name for name in parts[0].days if name != "cost")]
        means = {
            name: sum(part.sites[name] for part in parts) / self.length for name in parts[0].sites
        }
        sites = pd.DataFrame(means, index=pd.Index(scenario.ids, name="customer"))
        days = pd.DataFrame({name: self.daily(name) for name in names}, copy=False)
        days.index.name = "day"
        return Run(
            name=self.name,
            scenario=scenario,
            plan=self.plan,
            seed=self._seed,
            engine=self.engine,
            planned_cost=planned_cost(scenario, self._tours),
            days=days,
            customers=sites.iloc[scenario.depot_count :],
            events=pd.concat([part.events for part in parts], ignore_index=True)
            if self.log
            else None,
            threshold=threshold,
            notes=(*violations(scenario, self._tours), *notes),
        )

    def _refuse_endless_trips(self) -> None:
        scenario = self.scenario
        for stops, vehicle, _ in self._tours:
            capacity = scenario.fleet[vehicle].capacity
            for site in stops:
                order = max(scenario.demand[site], scenario.pickup[site])
                if order > _MOST_TRIPS_AN_ORDER * capacity:
                    raise InputError(
                        f"{scenario.origin}: customer {scenario.ids[site]} orders {order:g}, over "
                        f"{_MOST_TRIPS_AN_ORDER} loads of {capacity:g}. Check that the units match."
                    )


def check_run(
    scenario: Scenario,
    days: int | None,
    engine: str,
    precision: float | None,
    threshold: float | None,
    log: bool,
) -> None:
    """Refuse a run that cannot be made, before any time is spent on it."""
    choose_engine(scenario, engine, 1 if days is None else whole("days", days, most=MOST_DAYS), log)
    if precision is not None:
        positive("precision", precision)
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"threshold cannot be {threshold}. Give a daily cost.")


def run_together(
    simulations: Sequence[Simulation], days: int | None, engine: str, precision: float | None
) -> list[str]:
    """Run the simulations over the same days. Returns notes on how that ended."""
    length = _length(simulations, days, engine, precision)
    for each in simulations:
        each.engine = choose_engine(each.scenario, engine, length, each.log)
    if precision is None:
        for each in simulations:
            each.extend_to(length)
        return []
    wanted = min(_PILOT_DAYS, length)
    while True:
        for each in simulations:
            each.extend_to(wanted)
        costs = [estimate(each.daily("cost")) for each in simulations]
        reached = max(cost.margin / cost.mean if cost.mean else 0.0 for cost in costs)
        if reached <= precision:
            return []
        if wanted == length:
            return [f"{length:,} days gave a precision of {reached:.2g}, not {precision:g}."]
        wanted = math.ceil(min(length, wanted * min(100.0, 1.1 * (reached / precision) ** 2)))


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
    engines = [choose_engine(each.scenario, engine, MOST_DAYS, each.log) for each in simulations]
    return USUAL_EVENT_DAYS if "events" in engines else USUAL_DAYS


def _derive(days: dict[str, Floats], scenario: Scenario) -> None:
    """Add the metrics that follow from those an engine tallies."""
    prices = scenario.settings.prices
    if "cost" not in days:
        days["cost"] = days["travel_cost"] + days["fixed_cost"] + days["unmet_cost"]
        days["cost"] += prices.overtime * days["overtime"] + prices.late * days["lateness"]
    if "delivered" not in days:
        days["delivered"] = days["ordered"] - days["unmet"]
    days["unmet_share"] = days["unmet"] / (scenario.nominal_total or 1.0)
