"""Whether what-ifs claim effects that are not there: python -m benchmarks.whatif [STUDIES]

The scenarios are synthetic. No figure depends on the clock.
"""

import sys

import numpy as np
import pandas as pd

import twin

SOLVERS = ("deterministic", "stochastic")
EFFORT = {"iterations": 100, "days": 2000, "workers": 1}
LAW = {"distribution": "gamma", "cv": 0.3}
FLEET = {"capacity": 60, "fixed_cost": 30}


def town(seed: int, customers: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    x, y = random.uniform(-30, 30, (2, customers + 1))
    ids = ["depot", *(f"C{number}" for number in range(customers))]
    return pd.DataFrame(
        {"id": ids, "x": x, "y": y, "demand": [0, *random.integers(5, 16, customers)]}
    )


def tiny_change(solver: str, seed: int) -> dict[str, bool]:
    """Orders grow by 0.01%, which overfills each full route and so forces a new search."""
    scenario = twin.from_tables(town(seed, 60), demand=LAW, fleet=FLEET)
    study = twin.what_if(scenario, {"demand.scale": [1.0001]}, [solver], seed=seed, **EFFORT)
    row = study.replanning.iloc[1]
    margin = (row["value_high"] - row["value_low"]) / 2
    days_alone = np.sqrt(max(0.0, margin**2 - row["search_noise"] ** 2))
    return {
        "an effect by the days alone": abs(row["value"]) > days_alone,
        "an effect as reported": abs(row["value"]) > margin,
        "a saving as reported": row["value"] > margin,
    }


def short_history(solver: str, seed: int) -> dict[str, float]:
    """Orders grow by 15%. The truth is what the two plans cost under the law of the 20 days."""
    sites, growth = town(seed, 30), {"demand.scale": 1.15}
    shape, means = LAW["cv"] ** -2, sites["demand"].to_numpy()[1:]
    orders = np.random.default_rng(seed).gamma(shape, means / shape, (20, len(means)))
    history = pd.DataFrame(orders, columns=sites["id"][1:])
    history.insert(0, "date", pd.bdate_range("2026-01-05", periods=20))
    past = twin.from_tables(sites.drop(columns="demand"), history=history, fleet=FLEET)
    study = twin.what_if(past, None, [solver], cases={"growth": growth}, seed=seed, **EFFORT)
    law = twin.from_tables(sites, demand=LAW, fleet=FLEET)
    kept, anew = (
        twin.simulate(law, study.plan("growth", mode=mode), set=growth, workers=1).daily().mean()
        for mode in ("keep", "replan")
    )
    row = study.replanning.iloc[1]
    return {
        "the interval covers the true saving": row["value_low"] <= kept - anew <= row["value_high"],
        "reported less true, of a day's cost": (row["value"] - (kept - anew)) / kept,
    }


def main(studies: int = 30) -> None:
    for experiment in (tiny_change, short_history):
        means = {
            solver: pd.DataFrame([experiment(solver, seed) for seed in range(studies)]).mean()
            for solver in SOLVERS
        }
        print(f"\n{experiment.__doc__}\n{pd.DataFrame(means).map('{:.1%}'.format)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
