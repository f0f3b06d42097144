"""`stochastic` where docks, hourly speeds and varying service matter, against its rivals.

python -m benchmarks.rush_hour [--towns 10]
"""

import argparse

import numpy as np
import pandas as pd

import twin
from scenarios.scenario import Scenario

FILLS = (0.9, 0.8)


def town(seed: int, like: Scenario) -> Scenario:
    """Synthetic: the example's keys, with other shops, bays and loading times."""
    random = np.random.default_rng(seed)
    count = int(random.integers(30, 60))
    x, y = random.normal(0, random.uniform(3, 5), (2, count)).clip(-10, 10)
    sites = {"id": ["depot", *map(str, range(count))], "x": [0, *x], "y": [0, *y]}
    sites["demand"] = [0, *random.integers(6, 24, count)]
    sites["latest"] = [np.nan, *random.choice([480, 510, 540], count)]
    keys = {key: like.given[key] for key in like.given if key not in ("sites", "strategy")}
    docks = {"docks.bays": int(random.integers(1, 3)), "docks.loading": int(random.integers(5, 11))}
    return twin.from_tables(pd.DataFrame(sites), set={"sites.service": 7} | docks, **keys)


def report(name: str, scenario: Scenario) -> None:
    plans = [twin.solve(scenario), twin.solve(scenario, "buffer")]
    plans += [twin.solve(scenario, set={"planning.max_fill": fill}) for fill in FILLS]
    own, buffer, *others = twin.compare(scenario, plans, days=1000, advice=False).table["cost"]
    print(
        f"{name}: {own:.1f}; {own / buffer - 1:+.1%} against buffer ({buffer:.1f}), "
        f"{own / min(others) - 1:+.1%} against the better max_fill ({min(others):.1f})",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--towns", type=int, default=10)
    example = twin.load_scenario(twin.example_path("rush-hour"), {"policy.recourse": "preventive"})
    report("rush-hour", example)
    for number in range(parser.parse_args().towns):
        report(f"town {number}", town(number, example))
