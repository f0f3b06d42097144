"""What a fit predicted for days that it had not seen, and what happened."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

LEVEL = 0.9  # Of the prediction interval for one day.
METRICS = ("cost", "unmet", "short")


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """What a fit of the earlier days predicted for the later ones, and what happened.

    Attributes:
        fitted_on, tested_on: The dates, or labels, of the earlier and of the later days.
        table: For each strategy and metric (`cost`, `unmet`, `short`): the `predicted` daily mean,
            the interval from `low` to `high` that should hold nine days in ten, the `realised`
            mean, and the share of the days on which the interval `held`.
        days: For each strategy and later day, the metrics of `Run.days`.
        notes: What planning on the earlier days had to say.
    """

    fitted_on: tuple[str, ...]
    tested_on: tuple[str, ...]
    table: pd.DataFrame
    days: pd.DataFrame
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return str(self.table.to_string())

    def to_json(self) -> dict[str, Any]:
        """The two spans of days and the table, as `twin fit --json` prints them."""
        strategies = [
            {"name": name} | rows.droplevel("strategy").to_dict("index")
            for name, rows in self.table.groupby("strategy", sort=False)
        ]
        spans = {"fitted_on": self.fitted_on, "tested_on": self.tested_on}
        return {
            key: {"days": len(days), "first": days[0], "last": days[-1]}
            for key, days in spans.items()
        } | {"level": LEVEL, "strategies": strategies}
