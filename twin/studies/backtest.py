"""The back-test: fit and plan on the earlier days, then drive the later ones as they were."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from scenarios.errors import UnsupportedError
from scenarios.fitting.model import fit_model, fitted_scenario
from scenarios.scenario import Scenario
from solvers.protocol import Progress
from twin.operations.engine import replication_length
from twin.studies.comparison import compare
from twin.studies.run import Run
from twin.studies.simulation import simulate
from twin.studies.strategies import StrategyLike

LEVEL = 0.9  # Of the prediction interval for one day.
METRICS = ("cost", "unmet", "short")
_LEAST_TO_FIT = 3


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """`table` has a row for each strategy and metric, and `days` one for each strategy and day.

    The table gives the predicted daily mean, the interval (`low`, `high`) that should hold nine
    days in ten, the realised mean, and the share of the days on which the interval `held`.
    """

    fitted_on: tuple[str, ...]
    tested_on: tuple[str, ...]
    table: pd.DataFrame
    days: pd.DataFrame
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return str(self.table.to_string())

    def to_json(self) -> dict[str, Any]:
        strategies = [
            {"name": name} | rows.droplevel("strategy").to_dict("index")
            for name, rows in self.table.groupby("strategy", sort=False)
        ]
        spans = {"fitted_on": self.fitted_on, "tested_on": self.tested_on}
        return {
            key: {"days": len(days), "first": days[0], "last": days[-1]}
            for key, days in spans.items()
        } | {"level": LEVEL, "strategies": strategies}


def day_names(past: pd.DataFrame) -> tuple[str, ...]:
    return tuple(past.index.astype(str))


def back_test(
    scenario: Scenario,
    past: pd.DataFrame,
    holdout: float,
    strategies: Sequence[StrategyLike] | None,
    progress: Progress,
    **arguments: Any,
) -> Backtest:
    """Hold back the last `holdout` of the days. The other `arguments` are those of `compare`."""
    split = len(past) - max(1, round(holdout * len(past)))
    earlier, later = past.iloc[: max(split, 0)], past.iloc[split:]
    if split < _LEAST_TO_FIT or not earlier.to_numpy().any():
        raise UnsupportedError(f"it needs {_LEAST_TO_FIT} days with orders before those it tests.")
    if replication_length(scenario) > 1:
        raise UnsupportedError("a backlog needs longer runs. Add --set backlog.carry=false.")
    fitted = fitted_scenario(scenario, fit_model(scenario, earlier))
    comparison = compare(fitted, strategies, progress=progress, **arguments)
    rows, days = {}, {}
    for predicted in comparison.runs:
        realised = simulate(
            predicted.scenario.replaying(later, scenario.cancel_probability),
            predicted.plan,
            seed=predicted.seed,
            engine=predicted.engine,
            workers=1,
            progress=progress,
        )
        for metric in METRICS:
            rows[predicted.name, metric] = _against(predicted, realised, metric)
        days[predicted.name] = realised.days.set_axis(day_names(later))
    table = pd.DataFrame.from_dict(rows, orient="index")
    return Backtest(
        fitted_on=day_names(earlier),
        tested_on=day_names(later),
        table=table.set_axis(pd.MultiIndex.from_tuples(rows, names=["strategy", "metric"])),
        days=pd.concat(days, names=["strategy", "day"]),
        notes=tuple(comparison.notes),
    )


def _against(predicted: Run, realised: Run, metric: str) -> dict[str, float]:
    low, high = np.quantile(predicted.daily(metric), [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    actual, rounding = realised.daily(metric), 1e-9 * max(1.0, high)
    return {
        "predicted": float(predicted.daily(metric).mean()),
        "low": float(low),
        "high": float(high),
        "realised": float(actual.mean()),
        "held": float(((low - rounding <= actual) & (actual <= high + rounding)).mean()),
    }
