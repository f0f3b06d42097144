"""A run: one strategy over many days."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.compiled import Floats
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from twin.engines.events.engine import replication_length
from twin.results.statistics import Estimate, Summary, chance_above, summary

RESULT_FORMAT = 1
LOW_IS_BAD = ("on_time_share", "utilisation")


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """`days` has a row for each day and a column for each metric.

    `customers` has each customer's daily means, by id. `events` is the log, if it was asked for.
    `routes` has each vehicle's daily means, if the engine was `events`.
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
    routes: pd.DataFrame | None = None
    writer: Callable[..., None] = field(kw_only=True)  # Saving builds on results, so it is given.

    def __repr__(self) -> str:
        cost = self.metrics["cost"]
        return (
            f"Run({self.name!r}, {len(self.days)} days, cost {cost.mean:.6g} ± {cost.margin:.2g})"
        )

    def daily(self, metric: str = "cost") -> Floats:
        return self.days[metric].to_numpy()

    @property
    def batch(self) -> int:
        """How many consecutive days depend on each other: a replication with a backlog, else 1."""
        return replication_length(self.scenario)

    @cached_property
    def metrics(self) -> dict[str, Summary]:
        level = self.scenario.settings.planning.cvar_level
        return {
            name: summary(self.daily(name), level, self.batch, name in LOW_IS_BAD)
            for name in self.days.columns
        }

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
        return chance_above(self.daily(metric), threshold, self.batch)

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
        if self.batch > 1:
            result["replications"] = math.ceil(len(self.days) / self.batch)
        if self.routes is not None:
            result["by_route"] = self.routes.reset_index().to_dict("records")
            result["by_customer"] = self.customers.reset_index().to_dict("records")
        if self.threshold is not None:
            chance = self.chance_above(self.threshold).to_json()
            result |= {"threshold": self.threshold, "chance_above_threshold": chance}
        return result

    def save(self, out: str | Path) -> None:
        """Write the plan, the days, the log and what repeats the run into a folder."""
        self.writer(Path(out), "simulate", self.scenario, [self], self.to_json())


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One table with a column `strategy`. An index is kept as a column if it has a name."""
    table = pd.concat(tables, names=["strategy"])
    return table.reset_index([name for name in table.index.names if name]).reset_index(drop=True)
