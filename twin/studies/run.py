"""A run: one strategy over many days."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.compiled import Floats
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from twin.studies.statistics import Estimate, Summary, chance_above, summary

RESULT_FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """`days` has a row for each day and a column for each metric.

    `customers` has each customer's daily means, by id. `events` is the log, if it was asked for.
    """

    name: str
    scenario: Scenario
    plan: Plan
    seed: int
    engine: str
    planned_cost: float
    days: pd.DataFrame
    customers: pd.DataFrame
    events: pd.DataFrame | None = None
    threshold: float | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        cost = self.metrics["cost"]
        return (
            f"Run({self.name!r}, {len(self.days)} days, cost {cost.mean:.6g} ± {cost.margin:.2g})"
        )

    def daily(self, metric: str = "cost") -> Floats:
        return self.days[metric].to_numpy()

    @cached_property
    def metrics(self) -> dict[str, Summary]:
        level = self.scenario.settings.planning.cvar_level
        return {name: summary(self.daily(name), level) for name in self.days.columns}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each metric: mean, interval, standard deviation, CVaR and worst day."""
        columns = ["mean", "low", "high", "std", "cvar", "worst"]
        rows = {
            name: [getattr(each, key) for key in columns] for name, each in self.metrics.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    def chance_above(self, threshold: float, metric: str = "cost") -> Estimate:
        """The chance that a day's value passes `threshold`."""
        return chance_above(self.daily(metric), threshold)

    def to_json(self) -> dict[str, Any]:
        result = {
            "format": RESULT_FORMAT,
            "days": len(self.days),
            "seed": self.seed,
            "engine": self.engine,
            "planned_cost": self.planned_cost,
            "metrics": {name: each.to_json() for name, each in self.metrics.items()},
            "notes": list(self.notes),
        }
        if self.threshold is not None:
            chance = self.chance_above(self.threshold).to_json()
            result |= {"threshold": self.threshold, "chance_above_threshold": chance}
        return result

    def save(self, out: str | Path) -> None:
        """Write the plan, the days, the log and what repeats the run into a folder."""
        from twin.studies.saving import save_runs  # It imports this module.

        save_runs(Path(out), "simulate", self.scenario, [self], self.to_json())
