"""Judging a solver by further plans than its own: made without the day, or from other seeds.

All those plans drive the same days. Each day of the strategy's run is then taken from a plan
that had not seen it, and from each seed in equal parts.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from scenarios.compiled import Ints
from scenarios.errors import InputError
from scenarios.plan import Plan
from solvers.nominal.replanning import REPLANNERS
from solvers.protocol import Effort, Progress
from twin.results.real_days import drawn_days
from twin.results.run import RISK, Run
from twin.studies.folds import Folds
from twin.studies.strategies import Candidate, solved, usual_effort

_TIME_FOR_A_FOLD = 0.3  # Of a solve's. What that loses is measured, and widens the interval.


def further_plans(
    candidate: Candidate, effort: Effort, repeats: int, folds: Folds | None, progress: Progress
) -> list[list[Plan]]:
    """For each seed, a plan for each fold; nothing if the candidate's own plan says it all."""
    assert candidate.plan is not None
    if candidate.solver in (None, *REPLANNERS) or (repeats == 1 and folds is None):
        return []
    efforts = [replace(effort, seed=effort.seed + number) for number in range(repeats)]
    if folds is None:
        others = [solved(candidate, each, progress, f", seed {each.seed}") for each in efforts[1:]]
        return [[plan] for plan in (candidate.plan, *others)]
    blind = [candidate._replace(scenario=each) for each in folds.blind(candidate.scenario)]
    return [
        [
            solved(
                each,
                usual_effort(candidate, own).part(0, _TIME_FOR_A_FOLD),
                progress,
                f" without some {folds.unit} ({number} of {len(blind)})",
            )
            for number, each in enumerate(blind, start=1)
        ]
        for own in efforts
    ]


def unjudged(name: str, error: InputError) -> str:
    return (
        f"{name} is judged by its one plan, on the days that made it, as a further plan failed: "
        f"{error}"
    )


def judged(own: Run, further: Sequence[Sequence[Run]], folds: Folds | None) -> Run:
    """The run `own`, with the days of its further plans."""
    if not further:
        return own
    count = len(own.days)
    fold_of_day = np.zeros(count, dtype=np.int64)
    if folds is not None:
        fold_of_day = folds.of_day[drawn_days(own.scenario, own.seed, count)]
    by_seed = [_mixed(own, runs, fold_of_day) for runs in further]
    doubts: dict[str, object] = {"held_out": folds is not None}
    if len(further) > 1:
        doubts["repeats"] = _means(by_seed).to_dict("list")
    else:
        doubts["offsets"] = (_means([own]).mean() - _means(further[0]).mean()).to_dict()
    run = _mixed(own, by_seed, np.arange(count) * len(by_seed) // count)
    return replace(run, known_doubts=own.doubts.model_validate(dict(own.doubts) | doubts))


def _mixed(own: Run, runs: Sequence[Run], choice: Ints) -> Run:
    days = pd.concat([run.days[choice == number] for number, run in enumerate(runs)])
    return replace(own, days=days.sort_index().set_axis(own.days.index), known_doubts=own.doubts)


def _means(runs: Sequence[Run]) -> pd.DataFrame:
    """A row for each run."""
    rows = [{**run.days.mean(numeric_only=True), RISK: run.risk_scores.mean()} for run in runs]
    return pd.DataFrame(rows)


def remarks_on(runs: Sequence[Run], folds: Folds | None, repeats: int) -> list[str]:
    """How the figures came about, where that is not by each strategy's one plan."""
    remarks = []
    if folds and any(run.doubts.held_out for run in runs):
        remarks.append(
            f"The history's {len(folds.of_day):,} days were dealt into {folds.count} blocks "
            f"of whole {folds.unit}, and solvers are judged on each with plans made from the "
            "others. The plans that you get are made from all days."
        )
    elif (
        folds is None
        and runs[0].doubts.real_days
        and any("days_seen" in x.plan.method for x in runs)
    ):
        remarks.append("The history is too short to hold days out, which flatters the solvers.")
    if any(run.doubts.repeats for run in runs):
        remarks.append(
            f"A solver's figures are over its plans from {repeats} seeds. Its routes and planned "
            f"cost are those of seed {runs[0].seed}."
        )
    elif repeats > 1:
        remarks.append(
            "No strategy here searches once for fixed routes, so --repeats has no effect."
        )
    return remarks
