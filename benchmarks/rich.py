"""Real fleets against best known values and PyVRP: python -m benchmarks.rich DATA [PART ...]

`certain` sets `stochastic` and `deterministic` against the values in DATA/rich/values.csv.
`uncertain` gives orders and legs a cv of 0.2 and lateness a price, and sets `stochastic` against
`buffer` on fresh days. Each solve has one core. The means leave out a solve that gave no plan,
which counts as missed.
"""

import argparse
import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import twin
from benchmarks.side_by_side import Row, gap, print_tables, true_cost
from scenarios.errors import NoPlanError, UnsupportedError
from scenarios.scenario import Scenario

UNCERTAIN = {"demand.cv": 0.2, "travel.cv": 0.2, "prices.late": 1}
FRESH_DAYS = 20_000


class Trial(NamedTuple):
    file: Path
    best: float
    seconds: float  # For each 100 customers.
    seed: int

    def cost(self, scenario: Scenario, solver: str) -> float:
        limit = self.seconds * len(scenario.customers) / 100
        try:
            plan = twin.solve(scenario, solver, time_limit=limit, seed=self.seed, workers=1)
        except (NoPlanError, UnsupportedError):
            return math.nan
        if scenario.is_uncertain:
            return true_cost(scenario, plan, FRESH_DAYS)
        return plan.method["planned_cost"]

    def race(self, scenario: Scenario, peer: str) -> Row:
        theirs, ours = self.cost(scenario, peer), self.cost(scenario, "stochastic")
        return {
            "": self.file.stem,
            "set": self.file.parent.name,
            "customers": len(scenario.customers),
            peer: theirs,
            "stochastic": ours,
            f"to {peer} %": gap(ours, theirs),
            "missed": math.isnan(theirs) + math.isnan(ours),
        }


def certain(trial: Trial) -> Row:
    row = trial.race(twin.load_scenario(trial.file), "deterministic")
    gaps = {f"{each} gap %": gap(row[each], trial.best) for each in ("deterministic", "stochastic")}
    return row | {"best": trial.best} | gaps


def uncertain(trial: Trial) -> Row:
    return trial.race(twin.load_scenario(trial.file, UNCERTAIN), "buffer")


PARTS = {"certain": certain, "uncertain": uncertain}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds rich/values.csv")
    parser.add_argument("parts", nargs="*", help=f"default: {' '.join(PARTS)}")
    parser.add_argument("--families", default="", help="folders, with commas; default: all")
    parser.add_argument("--only", default="", help="parts of instances' names, with commas")
    parser.add_argument("--each", type=int, help="just the first so many of each family")
    parser.add_argument("--seconds", type=float, default=10.0, help="for each 100 customers")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2, help="instances side by side")
    arguments = parser.parse_args()
    folder = arguments.data / "rich"
    known = pd.read_csv(folder / "values.csv")
    known[["family", "name"]] = known["file"].str.split("/", expand=True)
    if arguments.families:
        known = known[known["family"].isin(arguments.families.split(","))]
    wanted = arguments.only.split(",")
    known = known[[any(part in name for part in wanted) for name in known["name"]]]
    trials = [
        Trial(folder / each.file, each.value, arguments.seconds, arguments.seed)
        for each in known.groupby("family").head(arguments.each or len(known)).itertuples()
    ]
    parts = arguments.parts or PARTS
    jobs = {part: [partial(PARTS[part], trial) for trial in trials] for part in parts}
    print_tables(jobs, arguments.workers)


if __name__ == "__main__":
    main()
