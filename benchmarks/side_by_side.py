"""What the benchmarks of solvers share: one core for each solve, and instances side by side."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import pandas as pd

import twin
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import tours_of
from solvers.formulas.table import expected_cost

Row = dict[str, Any]
Job = Callable[[], Row]  # The key "" names its instance, and "set" the group for its mean.


def gap(value: float, reference: float) -> float:
    return 100 * (value / reference - 1)


def true_cost(scenario: Scenario, plan: Plan, days: int = 100_000) -> float:
    """By an exact formula, or else on days that no solver has seen."""
    exact = expected_cost(scenario, tours_of(scenario, plan))
    return exact or twin.simulate(scenario, plan, days=days, workers=1).metrics["cost"].mean


def print_tables(parts: Mapping[str, Sequence[Job]], workers: int) -> None:
    """A table for each part, with the mean and the worst of its percentages."""
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        started = {part: [pool.submit(job) for job in jobs] for part, jobs in parts.items() if jobs}
        for part, rows in started.items():
            table = pd.DataFrame(row.result() for row in rows).set_index("")
            sets = table.filter(regex="%|missed").groupby(table.get("set", lambda _: "all"))
            means, worst = sets.mean(), sets.max()
            for title, figures in ((part, table), ("Means", means), ("Worst", worst)):
                print(f"\n{title}\n{figures.round(3).to_string()}", flush=True)
