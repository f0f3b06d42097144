"""A comparison: several strategies over the same days."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.errors import suggestion
from scenarios.features import OPERATIONS, features
from scenarios.scenario import Scenario
from twin.results.run import RESULT_FORMAT, Run
from twin.results.statistics import Estimate, estimate
from twin.results.verdict import Verdict, verdict_on

DRIVER_CHANGES = "driver_change_share"
_OPERATIONAL = ("on_time_share", "utilisation", "dock_wait", "backlog", DRIVER_CHANGES)
_CERTAIN = (
    "Nothing in this scenario is uncertain, so every day is the same. "
    "Try --set demand.cv=0.2, or --set cancellations.probability=0.05."
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Runs over the same days. `comparison["buffer"]` is that strategy's run."""

    scenario: Scenario
    runs: tuple[Run, ...]

    def __repr__(self) -> str:
        return f"{self.table.to_string()}\n\n{self.verdict}"

    def __getitem__(self, name: str) -> Run:
        runs = {run.name: run for run in self.runs}
        if name not in runs:
            raise KeyError(f"There is no strategy '{name}'. {suggestion(name, runs)}")
        return runs[name]

    @property
    def baseline(self) -> str:
        return self.runs[0].name

    @property
    def recommended(self) -> str:
        """The best by the scenario's risk measure. `decisive` says whether the days prove it."""
        return self._verdict.best

    @property
    def decisive(self) -> bool:
        return self._verdict.decisive

    @property
    def verdict(self) -> str:
        """The recommendation, in words."""
        return self._verdict.sentence

    @property
    def notes(self) -> list[str]:
        varies = self.scenario.is_uncertain or features(self.scenario, OPERATIONS)
        notes = [] if varies else [_CERTAIN]
        by_run = {run.name: [*run.plan.method.get("notes", ()), *run.notes] for run in self.runs}
        for name, own in by_run.items():
            shared = [all(note in others for others in by_run.values()) for note in own]
            notes += [n if every else f"{name}: {n}" for n, every in zip(own, shared, strict=True)]
        return list(dict.fromkeys(notes))

    def extra_cost(self, name: str) -> float:
        """Z_DR: by what share the planned cost is above the baseline's."""
        base = self.runs[0].planned_cost
        return self[name].planned_cost / base - 1 if base else 0.0

    def difference(self, name: str, other: str | None = None, metric: str = "cost") -> Estimate:
        """The paired difference of daily values, `name` less `other` (by default the baseline)."""
        daily = self[name].daily(metric) - self[other or self.baseline].daily(metric)
        return estimate(daily, batch=self[name].batch)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each strategy."""
        rows = {}
        for run in self.runs:
            cost, difference = run.metrics["cost"], self.difference(run.name)
            rows[run.name] = {
                "routes": len(run.plan.routes),
                "planned_cost": run.planned_cost,
                "cost": cost.mean,
                "cost_low": cost.low,
                "cost_high": cost.high,
                "cvar": cost.cvar,
                "worst": cost.worst,
                "unmet_share": run.metrics["unmet_share"].mean,
                "extra_cost": self.extra_cost(run.name),
                "failures": run.metrics["failures"].mean,
                "difference": difference.mean,
                "difference_low": difference.low,
                "difference_high": difference.high,
            } | {name: run.metrics[name].mean for name in _OPERATIONAL if name in run.days}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("strategy")

    def to_json(self) -> dict[str, Any]:
        strategies = [
            {"name": run.name}
            | run.to_json()
            | {
                "extra_cost": self.extra_cost(run.name),
                "cost_difference": self.difference(run.name).to_json(),
            }
            for run in self.runs
        ]
        return {
            "format": RESULT_FORMAT,
            "baseline": self.baseline,
            "recommended": self.recommended,
            "decisive": self.decisive,
            "verdict": self.verdict,
            "notes": self.notes,
            "strategies": strategies,
        }

    def save(self, out: str | Path) -> None:
        """Write the plans, the days, the logs and what repeats the run into a folder."""
        self.runs[0].writer(
            Path(out), "compare", self.scenario, self.runs, self.to_json(), self.table
        )

    @cached_property
    def _verdict(self) -> Verdict:
        return verdict_on(self.runs, self.scenario.settings.planning)
