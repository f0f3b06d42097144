"""What lifting a planning limit would save, where it is the limit that makes a plan dear."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import tours_of, violations
from solvers.protocol import Effort, Progress, usual_seconds
from twin.results.run import RISK, Run
from twin.results.statistics import amount
from twin.studies.strategies import Candidate, solved

_LOOK, _SEARCH = 0.15, 0.5  # Shares of a solve: to see whether there is a gain, and to find it.
_WORTH_SEARCHING, _WORTH_SAYING = 0.01, 0.02  # Shares of the cost.


class Limit(NamedTuple):
    key: str
    lifted: str  # As it is typed.
    value: Any
    words: str
    applies: Callable[[Scenario], bool]


_LIMITS = (
    Limit(
        "planning.max_fill",
        "inf",
        math.inf,
        "Letting routes plan for more than one load, and refill on the way,",
        lambda s: s.settings.policy.recourse != "none" and s.settings.planning.max_fill < math.inf,
    ),
)


def lifted_limits(
    candidate: Candidate,
    own: Run,
    effort: Effort,
    progress: Progress,
    drive: Callable[[Scenario, Plan], Run],
) -> list[dict[str, Any]]:
    """For each limit that matters: its key, the saving on the same days, and a note."""
    found = []
    for limit in _LIMITS:
        if len(own.plan.routes) < 2 or not limit.applies(own.scenario):
            continue
        free = candidate._replace(scenario=own.scenario.changed({limit.key: limit.value}))
        if (plan := _cheaper_plan(free, own, effort, progress, limit.key)) is None:
            continue
        run = drive(free.scenario, plan)
        saving = own.sample(RISK).less(run.sample(RISK)).estimate()
        share = saving.mean / own.risk_scores.mean()
        if saving.low > 0 and share >= _WORTH_SAYING:
            cost, routes = run.daily().mean(), len(plan.routes)
            note = (
                f"{limit.key} makes the plan dearer. {limit.words} would save {own.name} "
                f"about {amount(saving.mean)} ± {amount(saving.margin)} a day ({share:.0%}): "
                f"{routes} route{'s' * (routes != 1)} at {amount(cost)}. "
                f"Try --set {limit.key}={limit.lifted}."
            )
            figures = {"saving": saving.to_json(), "routes": routes, "cost": float(cost)}
            found.append({"key": limit.key, "value": limit.lifted, **figures, "note": note})
    return found


def _cheaper_plan(
    free: Candidate, own: Run, effort: Effort, progress: Progress, key: str
) -> Plan | None:
    """A short look from the plan at hand, and a longer search only if that finds a gain."""
    effort, plan = effort.or_default(usual_seconds(own.scenario)), own.plan
    before = plan.method.get("objective", math.inf)
    for share in (_LOOK, _SEARCH):
        iterations = effort.iterations and math.ceil(effort.iterations * share)
        stage = replace(effort.part(0, share), iterations=iterations)
        try:
            plan = solved(free, stage, progress, f" without {key}", plan)
        except InputError:
            return None
        breaks_it = violations(own.scenario, tours_of(own.scenario, plan))
        if not breaks_it or plan.method.get("objective", 0) > before * (1 - _WORTH_SEARCHING):
            return None
    return plan
