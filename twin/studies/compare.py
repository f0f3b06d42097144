"""`twin.compare`: plan, drive each plan through the same days, and say which holds up."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios.errors import WARNING, InputError
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from solvers.protocol import Progress, silent
from twin.results.comparison import DRIVER_CHANGES, Comparison, Findings
from twin.results.run import Run
from twin.storage.folders import check_folder
from twin.studies.arguments import Changes, ScenarioLike, as_scenario, effort_of, whole
from twin.studies.folds import Folds
from twin.studies.judging import further_plans, judged, remarks_on, unjudged
from twin.studies.limits import lifted_limits
from twin.studies.simulate import check_run, run_together
from twin.studies.simulation import Simulation, needs_of
from twin.studies.strategies import Candidate, StrategyLike, candidates_of, planned
from twin.studies.training import flattery
from twin.studies.weekdays import weekday_savings, with_weekdays

_CERTAIN_TO_REPEAT = (None, "exact")
_NOTHING_NEW = (
    "Planning each morning has nothing to react to: no order, absence or backlog is known by "
    "then, so it drives the routes of deterministic every day. If you know the amounts before "
    "loading, add --set demand.known=before-loading."
)
_THESE_PLANS = (
    "This is about these plans: another seed finds others, so use --repeats 5 to compare solvers."
)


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
    repeats: int = 1,
    advice: bool = True,
    workers: int | None = None,
    out: str | Path | None = None,
    progress: Progress = silent,
) -> "Comparison":
    """Make each strategy's plan, drive all through the same days, and recommend one.

    With a history of real days, solvers are judged on days that they have not seen.

    Args:
        scenario: A scenario, or its file.
        strategies: Each is a solver or a plan file with an optional recourse
            ("stochastic:preventive"), a plan, or a dict with the keys of a `[[strategy]]`. The
            first is the baseline. By default, the scenario's own or else the usual three solvers.
        set: Scenario keys to change, as in `{"demand.cv": 0.3}`.
        options: Solver options by name. Each goes to every solver that has it.
        days: Days to simulate. By default 10,000, or 1,000 if the event engine is needed.
        seed: The seed of the days and of the searches.
        engine: "fast" (the compiled replay), "events" (the SimPy model) or "auto".
        precision: Run until the interval of each mean cost is within this share of it (0.001 for
            ±0.1%). `days` is then the most to run.
        threshold: A daily cost, whose chance of being passed is reported.
        events: Whether to keep the event logs.
        time_limit: Seconds for each solve. By default 4 for each 100 customers.
        iterations: Iterations for each solve. Unlike a time limit, this repeats exactly.
        repeats: Solve with so many seeds, so that the verdict is about the solvers.
        advice: Whether to try what lifting a planning limit, or routes by weekday, would save.
        workers: Cores to use. By default, all.
        out: A folder for the plans, the days and the report.
        progress: A function that hears each task's name and the share of it that is done.
    """
    world = as_scenario(scenario, set)
    effort = effort_of(time_limit, iterations, seed, workers)
    repeats = whole("repeats", repeats, most=1000)
    candidates = candidates_of(world, strategies, options)
    if advice and not strategies:
        candidates = with_weekdays(candidates)
    check_folder(out)
    for each in candidates:
        needs = needs_of(each.solver, each.policy)
        check_run(each.scenario, days, engine, precision, threshold, events, needs)
    candidates, refusals = planned(candidates, effort, progress)
    remarks = [f"{WARNING}{name} is left out. {why}" for name, why in refusals.items()]

    def simulation(each: Candidate, plan: Plan | None, log: bool = False) -> Simulation:
        assert plan is not None
        return Simulation(each.name, each.scenario, plan, seed, log, workers, progress, each.policy)

    folds = Folds.of(world)
    own = [simulation(each, each.plan, events) for each in candidates]
    further: list[list[list[Simulation]]] = []
    for each, first in zip(candidates, own, strict=True):
        try:
            plans = further_plans(each, effort, repeats, folds, progress)
            rows = [
                [first if x is each.plan else simulation(each, x) for x in row] for row in plans
            ]
        except InputError as error:
            rows, remarks = [], [*remarks, unjudged(each.name, error)]
        further.append(rows)
    others = [each for rows in further for row in rows for each in row if each not in own]
    notes = run_together([*own, *others], days, engine, precision)
    own_runs = [_finished(*pair, threshold, notes) for pair in zip(candidates, own, strict=True)]
    runs = _with_driver_changes(
        [
            judged(run, [[each.finished() for each in row] for row in rows], folds)
            for run, rows in zip(own_runs, further, strict=True)
        ]
    )

    def drive(changed: Scenario, plan: Plan) -> Run:
        one = Simulation("a freer plan", changed, plan, seed, False, workers, progress)
        run_together([one], len(runs[0].days), runs[0].engine, None)
        return one.finished()

    lifted = []
    if advice and (searched := _best_searched(candidates, own_runs)):
        lifted = lifted_limits(*searched, effort, progress, drive)
    weekly = weekday_savings(candidates, runs)
    by_luck = any(each.solver not in _CERTAIN_TO_REPEAT for each in candidates)
    findings = Findings(
        caveats=(_THESE_PLANS,) if by_luck and repeats == 1 and len(runs) > 1 else (),
        remarks=(*remarks, *remarks_on(runs, folds, repeats)),
        advice=tuple(each.pop("note") for each in (*weekly, *lifted)),
        figures={
            "repeats": repeats,
            "without_plan": refusals,
            "lifted_limits": lifted,
            "by_weekday": weekly,
        },
    )
    comparison = Comparison(world, runs, findings)
    if out is not None:
        comparison.save(out)
    return comparison


def _finished(
    candidate: Candidate, simulation: Simulation, threshold: float | None, notes: Sequence[str]
) -> Run:
    given = candidate.solver is None
    warnings = flattery(simulation.plan, simulation.scenario) if given else []
    if candidate.solver == "replan" and not _learns_by_morning(candidate.scenario):
        warnings.append(_NOTHING_NEW)
    return simulation.finished(threshold, [*warnings, *notes])


def _learns_by_morning(scenario: Scenario) -> bool:
    settings = scenario.settings
    told = settings.cancellations.notice == "morning" and scenario.cancel_probability.any()
    occasional = (scenario.order_probability < 1).any()
    amounts = settings.demand.known == "before-loading" and scenario.is_uncertain
    weekdays = scenario.week is not None and scenario.week.differs
    return bool(told or occasional or amounts or weekdays or settings.backlog.carry)


def _with_driver_changes(runs: Sequence[Run]) -> tuple[Run, ...]:
    """Fixed routes have none."""
    if not any(DRIVER_CHANGES in run.days for run in runs):
        return tuple(runs)
    return tuple(
        replace(run, days=run.days.assign(**{DRIVER_CHANGES: run.days.get(DRIVER_CHANGES, 0.0)}))
        for run in runs
    )


def _best_searched(
    candidates: Sequence[Candidate], runs: Sequence[Run]
) -> tuple[Candidate, Run] | None:
    """Only `stochastic` weighs refills, and so can tell what a limit costs."""
    pairs = [
        (each, run)
        for each, run in zip(candidates, runs, strict=True)
        if each.solver == "stochastic" and not each.policy and not each.options.get("service_level")
    ]
    pairs = [pair for pair in pairs if not pair[1].plan.is_weekly] or pairs  # Quicker.
    return min(pairs, key=lambda pair: pair[1].risk_scores.mean(), default=None)
