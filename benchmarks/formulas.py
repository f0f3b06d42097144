"""Pricing a 20,000 kg route with fractional demands: python -m benchmarks.formulas

The routes are synthetic. The time includes making the grids and measuring their error, but not
compiling, nor the grid that the preventive policy makes once for a scenario.
"""

import argparse
import time
from typing import Any

import numpy as np
import pandas as pd

from scenarios.load.scenario_file import build
from scenarios.overrides import overridden
from scenarios.scenario import Scenario
from scenarios.sources import Sources
from scenarios.tours import Tour
from solvers.formulas.table import FORMULAS

CAPACITY = 20_000
_CANCELLING = {"cancellations": {"probability": 0.05, "notice": "door"}}
_DEMANDS: dict[str, dict[str, Any]] = {
    "normal, cv 0.2": {"demand.cv": 0.2},
    "lognormal, cv 0.5, 5% cancel": {"demand": {"distribution": "lognormal", "cv": 0.5}}
    | _CANCELLING,
    "three sizes": {"demand.factors": [0.7, 1, 1.3]},
    "Poisson": {"demand.distribution": "poisson"},
}


def fleet_of_full_routes(
    routes: int, stops: int, keys: dict[str, Any]
) -> tuple[Scenario, list[Tour]]:
    """Each route is 99% full on nominal demands, which are given to the gram."""
    random, numbers = np.random.default_rng(0), np.arange(routes * stops + 1)
    shares = random.uniform(1, 3, (routes, stops))
    demand = np.append(0, 0.99 * CAPACITY * shares / shares.sum(axis=1, keepdims=True)).round(3)
    x, y = random.uniform(0, 100, (2, len(numbers)))
    sites = {"id": numbers.astype(str), "depot": numbers == 0, "x": x, "y": y, "demand": demand}
    given = overridden({}, keys | {"fleet.capacity": CAPACITY})
    tours = [Tour(row) for row in numbers[1:].reshape(routes, stops)]
    return build(given, Sources(pd.DataFrame(sites))), tours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", type=int, default=20)
    parser.add_argument("--stops", type=int, default=15)
    size = parser.parse_args()
    print("| Demand | Formula | ms a route | Value a route | Grid error a route |")
    print("|---|---|--:|--:|--:|")
    for title, keys in _DEMANDS.items():
        for recourse in ("simple", "unsplit", "preventive", "none"):
            policy = {"policy.recourse": recourse}
            scenario, tours = fleet_of_full_routes(size.routes, size.stops, keys | policy)
            for name, formula in FORMULAS.items():
                if formula.why_not(scenario, tours):
                    continue
                formula.predict(scenario, tours[:1])
                start = time.perf_counter()
                found = formula.predict(scenario, tours)
                totals = 1000 * (time.perf_counter() - start), found.value, found.grid_error
                spent, value, error = (total / size.routes for total in totals)
                print(f"| {title} | {name} | {spent:.2f} | {value:,.3f} | {error:.2g} |")


if __name__ == "__main__":
    main()
