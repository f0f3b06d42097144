"""What is kept of a case's runs: summaries and paired differences, but not the days."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import Floats
from scenarios.errors import InputError, NoPlanError
from scenarios.files.plans.formats import plan_to_json
from scenarios.tours import tours_of, violations
from twin.results.comparison import Comparison
from twin.results.run import Run
from twin.results.statistics import estimate, risk_scores

Json = dict[str, Any]

MODES = ("keep", "replan")
MEASURES = {
    "first_time": "of the amount ordered delivered at the first visit",
    "delivered": "of the amount ordered delivered on the day",
    "clean_days": "of days without a shortage, lateness or overtime",
}
_BULKY = ("by_route", "by_customer")


class DailyCosts(NamedTuple):
    """Each day's cost, and how many consecutive days depend on each other."""

    daily: Floats
    batch: int

    @classmethod
    def of(cls, run: Run) -> "DailyCosts":
        return cls(run.daily().copy(), run.batch)

    def less(self, other: "DailyCosts") -> Json:
        batch = math.lcm(self.batch, other.batch)
        return estimate(self.daily - other.daily, batch=batch).to_json()


def failure(error: Exception) -> Json:
    if isinstance(error, NoPlanError):
        return {"status": "infeasible", "message": str(error), "proven": error.proven}
    said = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"status": "failed", "message": said}


def blank_case(outcome: Json) -> Json:
    """Every field of a case, around whatever it has come to."""
    empty: Json = {"status": None, "message": None, "baseline": None, "recommended": None}
    return empty | {"notes": [], "strategies": [], "keep": [], "replan": []} | outcome


def entries_of(case: Json) -> list[tuple[str, Json]]:
    """The mode and the figures of each plan of a case."""
    return [(mode, entry) for mode in MODES for entry in case[mode]]


def run_figures(run: Run, base: DailyCosts | None) -> Json:
    """As `simulate` gives them, with the plan and the change against the base."""
    method = {key: each for key, each in run.plan.method.items() if key != "convergence"}
    return (
        {"status": "ok"}
        | _slim(run.to_json())
        | {
            "routes": len(run.plan.routes),
            "policy": run.scenario.settings.policy.model_dump(include={"recourse", "repair"}),
            "within_limits": not violations(run.scenario, tours_of(run.scenario, run.plan)),
            "cost_change": base and DailyCosts.of(run).less(base),
            "service": _service(run),
            "plan": plan_to_json(replace(run.plan, method=method)),
        }
    )


def comparison_figures(comparison: Comparison, modes: list[str]) -> Json:
    """As `compare` gives them, with each strategy's lead by the scenario's risk measure."""
    planning, first = comparison.scenario.settings.planning, comparison.runs[0]
    scores = [
        risk_scores(run.daily(), planning.risk, planning.cvar_level, planning.std_weight)
        for run in comparison.runs
    ]
    result = comparison.to_json()
    result["strategies"] = [
        _slim(entry)
        | {"mode": mode, "risk_difference": estimate(own - scores[0], batch=first.batch).to_json()}
        for entry, mode, own in zip(result["strategies"], modes, scores, strict=True)
    ]
    return result


def _slim(entry: Json) -> Json:
    return {key: value for key, value in entry.items() if key not in _BULKY}


def _service(run: Run) -> Json:
    ordered = float(run.daily("ordered").mean()) or 1.0
    troubles = [run.daily(name) > 0 for name in ("failures", "unmet", "overtime", "lateness")]
    daily = {
        "first_time": 1 - np.maximum(run.daily("short"), run.daily("unmet")) / ordered,
        "delivered": 1 - run.daily("unmet") / ordered,
        "clean_days": 1.0 - np.any(troubles, axis=0),
    }
    shares = {name: estimate(values, batch=run.batch).to_json() for name, values in daily.items()}
    return {
        name: {end: value and min(1.0, max(0.0, value)) for end, value in share.items()}
        for name, share in shares.items()
    }


BASE = "base"
OTHER_BASE = "unchanged base"  # If a case has the usual name.
