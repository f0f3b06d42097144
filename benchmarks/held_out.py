"""Verdicts from a history: python -m benchmarks.held_out [--amsterdam FOLDER]

Each synthetic town's history is drawn from a known law. `compare` sees only the history; its
plans are then driven through 50,000 days of the law, which gives their true costs.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import twin
from scenarios.scenario import Scenario
from solvers.protocol import Effort
from solvers.registry import make_plan
from twin.results.statistics import estimate

_CV, _CUSTOMERS, _TRUE_DAYS = 0.35, 40, 50_000
_FLEET = {"capacity": 60}
_AMSTERDAM = {
    "sites.depot_at": {"lat": 52.40, "lon": 4.80},
    "sites.service": 4,
    "history.file": "history.csv",
    "travel": {"scale": 1.35, "speed": 22},
    "fleet": {"capacity": 9000, "fixed_cost": 150, "distance_cost": 2, "shift": 480},
    "prices.overtime": 1,
}


def town(seed: int, days: int) -> tuple[Scenario, Scenario]:
    """The scenario with a history of so many working days, and the one with its true law."""
    random = np.random.default_rng([seed, days])
    x, y = np.vstack([[0, 0], random.uniform(-30, 30, (_CUSTOMERS, 2))]).T
    ids = ["depot", *(f"C{number}" for number in range(_CUSTOMERS))]
    sites, means = pd.DataFrame({"id": ids, "x": x, "y": y}), random.integers(5, 16, _CUSTOMERS)
    orders = random.gamma(_CV**-2, means * _CV**2, (days, _CUSTOMERS)).round(2)
    history = pd.DataFrame(orders, columns=ids[1:])
    history.insert(0, "date", pd.bdate_range("2026-01-05", periods=days))
    law = {"distribution": "gamma", "cv": _CV}
    return (
        twin.from_tables(sites, history=history, fleet=_FLEET),
        twin.from_tables(sites.assign(demand=[0, *means]), demand=law, fleet=_FLEET),
    )


def trial(seed: int, days: int, iterations: int) -> dict[str, float]:
    known, truth = town(seed, days)
    shared: dict[str, Any] = {"seed": seed, "workers": 1}
    solvers = ["buffer", "stochastic"]
    result = twin.compare(known, solvers, iterations=iterations, advice=False, **shared)
    plans = {run.name: run.plan for run in result.runs}
    plans["raw"] = make_plan(known, "stochastic", Effort(iterations=iterations, seed=seed))
    true = {
        name: twin.simulate(truth, plan, days=_TRUE_DAYS, **shared).daily().mean()
        for name, plan in plans.items()
    }
    lead, cost = result.difference("buffer", "stochastic"), result["stochastic"].metrics["cost"]
    true_lead = true["buffer"] - true["stochastic"]
    return {
        "lead_held": lead.low <= true_lead <= lead.high,
        "cost_held": cost.low <= true["stochastic"] <= cost.high,
        "margin": lead.margin,
        "said": lead.mean,
        "true": true_lead,
        "raw": true["buffer"] - true["raw"],
    }


def synthetic(towns: int, iterations: int) -> None:
    print(
        "| Days | Interval holds the true lead | And the true cost | Its mean ± | Lead reported "
        "| True lead | True lead if trained on the days themselves |"
    )
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for days in (20, 60):
        found = pd.DataFrame([trial(seed, days, iterations) for seed in range(towns)])
        held = [f"{found[key].sum()} of {towns}" for key in ("lead_held", "cost_held")]
        leads = [estimate(found[key].to_numpy()) for key in ("said", "true", "raw")]
        cells = [*held, f"{found['margin'].mean():.1f}"]
        cells += [f"{each.mean:.1f} ± {each.margin:.1f}" for each in leads]
        print(f"| {days} | {' | '.join(cells)} |", flush=True)


def amsterdam(folder: Path, iterations: int | None) -> None:
    result = twin.compare(folder / "sites.csv", set=_AMSTERDAM, iterations=iterations)
    print(result.table[["routes", "cost", "cost_low", "cost_high"]].round(1).to_string())
    print(result.verdict, *result.findings.advice, sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--towns", type=int, default=30)
    parser.add_argument("--iterations", type=int, help="400 for a town; Amsterdam's usual time")
    parser.add_argument("--amsterdam", type=Path, help="run its sites.csv and history.csv instead")
    given = parser.parse_args()
    if given.amsterdam:
        amsterdam(given.amsterdam, given.iterations)
    else:
        synthetic(given.towns, given.iterations or 400)


if __name__ == "__main__":
    main()
