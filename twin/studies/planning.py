"""Making each strategy's plan."""

from collections.abc import Sequence
from dataclasses import replace

from scenarios.errors import InputError, NoPlanError, UnsupportedError
from scenarios.plan import Plan
from scenarios.tours import plan_of, tours_of
from solvers.locks import todays_routes
from solvers.names import named_after
from solvers.nominal.training import TRAINING_DAYS, Training
from solvers.protocol import Effort, Progress, silent, usual_seconds
from solvers.registry import as_seen_by
from twin.studies.strategies import USUAL_SOLVERS, Candidate
from twin.studies.training import trained_plan, training_scenario

_TURNED = ("deterministic", "replan", "foresight")  # A policy changes just the routes' directions.
_SOLVES_A_WEEK = 2  # The default time for all weekdays together, in solves.


def planned(
    candidates: Sequence[Candidate], effort: Effort, progress: Progress = silent
) -> tuple[list[Candidate], dict[str, str]]:
    """The candidates that have a plan, with it; and by name, why each other one has none."""
    done: list[Candidate] = []
    errors: dict[str, InputError] = {}
    today = next((each.plan for each in candidates if each.plan), None)
    for candidate in candidates:
        if candidate.scenario.locked.any() and not todays_routes(candidate.scenario):
            candidate = candidate._replace(start=today)
        same = (_plan_like(each, candidate, effort.seed) for each in done)
        try:
            plan = (
                candidate.plan
                or next(filter(None, same), None)
                or solved(candidate, effort, progress)
            )
            if candidate.solver and today and (plan.is_weekly or not today.is_weekly):
                plan = named_after(plan, today)
            done.append(candidate._replace(plan=plan))
        except (NoPlanError, UnsupportedError) as error:
            errors[candidate.name] = error
    if not done:
        raise next(iter(errors.values()))
    return done, {name: str(error) for name, error in errors.items()}


def _plan_like(done: Candidate, candidate: Candidate, seed: int) -> Plan | None:
    """The candidate's plan, if another's search has found it, so that luck cannot part them."""
    one, other, plan = done.scenario.settings, candidate.scenario.settings, done.plan
    if (done.solver, done.options, one.planning) != (
        candidate.solver,
        candidate.options,
        other.planning,
    ):
        return None
    if one.policy == other.policy or done.solver == "robust":
        return plan
    if done.solver not in _TURNED or plan is None or other.planning.by_weekday:
        return None
    if candidate.scenario.locked.any() or other.planning.max_fill > 1:
        return None  # Then the policy has a say in which routes keep the limits.
    seen = as_seen_by(done.solver, training_scenario(candidate.scenario))
    training = Training(seen, seed, done.options.get("training_days", TRAINING_DAYS))
    turned = plan_of(seen, training.turned(tours_of(seen, plan))).routes
    pairs = zip(turned, plan.routes, strict=True)
    return replace(plan, routes=tuple(replace(new, name=old.name) for new, old in pairs))


def usual_effort(candidate: Candidate, effort: Effort) -> Effort:
    """With the searches' default time, where no limit was given. The weekdays share theirs."""
    scenario = candidate.scenario
    if candidate.solver not in USUAL_SOLVERS:
        return effort
    days = len(scenario.week.days) if scenario.week and scenario.settings.planning.by_weekday else 1
    return effort.or_default(usual_seconds(scenario) * min(1, _SOLVES_A_WEEK / days))


def solved(
    candidate: Candidate,
    effort: Effort,
    progress: Progress,
    detail: str = "",
    start: Plan | None = None,
) -> Plan:
    """A plan by the candidate's solver. `detail` ends the task's name."""
    assert candidate.solver is not None
    task = f"Planning {candidate.name}{detail}"
    effort = replace(usual_effort(candidate, effort), report=lambda done: progress(task, done))
    effort.report(0.0)
    start = start or candidate.start
    plan = trained_plan(candidate.scenario, candidate.solver, effort, candidate.options, start)
    if plan.method.get("interrupted"):
        raise KeyboardInterrupt
    return plan
