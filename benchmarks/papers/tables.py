"""What a table is: cases, the runs to make on each, and how a plan is scored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.scenario import Scenario
from scenarios.tours import Tour

Score = dict[str, float]  # `value` is what the table compares.


@dataclass(frozen=True)
class Case:
    name: str
    group: str  # Cases of a group share a row of the summary.
    scenario: Callable[[], Scenario]
    printed: float | None = None
    best_known: float | None = None


@dataclass(frozen=True)
class Column:
    """A solver. A paper's method runs for its own iterations, and the best of `runs` counts."""

    solver: str
    options: Mapping[str, Any] = field(default_factory=dict)
    changes: Mapping[str, Any] = field(default_factory=dict)  # To the scenario.
    runs: int = 1
    iterations: int | None = None
    time_factor: float | None = None  # If it runs under a time limit: a multiple of --seconds.

    @property
    def label(self) -> str:
        settings = {**self.options, **({"iterations": self.iterations} if self.iterations else {})}
        return " ".join([self.solver, *(f"{name}={value}" for name, value in settings.items())])


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    family: str  # Tables of a family have the same scenarios and score, and so share runs.
    cases: Callable[[Path], list[Case]]  # From the data folder.
    score: Callable[[Scenario, list[Tour]], Score]
    methods: tuple[Column, ...]
    best: Column


def printed(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).parent / "printed" / f"{name}.csv", comment="#")


@cache
def best_known(data: Path, collection: str) -> dict[str, float]:
    rows = pd.read_csv(data / "best_known.csv").query("set == @collection")
    return dict(zip(rows["instance"], rows["value"], strict=True))
