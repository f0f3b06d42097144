"""A city of synthetic customers, with shifts and traffic: python -m benchmarks.large

Each solver runs in a process of its own, on one core. Seconds include building the scenario.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd

import twin
from scenarios.scenario import Scenario

KEYS = {
    "fleet": {"capacity": 400, "shift": 480, "fixed_cost": 100},
    "demand": {"cv": 0.3},
    "travel": {"cv": 0.2, "speed": 30},
    "prices": {"overtime": 1},
}


def city(customers: int) -> Scenario:
    """Half of them live in twenty districts, and half anywhere in a square of 40 km."""
    random = np.random.default_rng(customers)
    places = random.uniform(-20, 20, (customers, 2))
    half = customers // 2
    places[:half] = places[random.integers(20, size=half)] + random.normal(0, 1.5, (half, 2))
    sites = pd.DataFrame(np.vstack([[0, 0], places]), columns=["x", "y"]).rename_axis("id")
    sites["demand"] = [0, *random.integers(3, 20, customers)]
    keys = {"sites.depot": "0", "sites.service": 9}
    return twin.from_tables(sites.reset_index(), set=keys, **KEYS)


def measure(solver: str, customers: int, seconds: float) -> str:
    twin.solve(city(40), solver, iterations=1, workers=1)  # Compiles.
    started = time.perf_counter()
    scenario = city(customers)
    plan = twin.solve(scenario, solver, time_limit=seconds, workers=1)
    taken = time.perf_counter() - started
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    cost = twin.simulate(scenario, plan, days=1000, workers=1).metrics["cost"].mean
    figures = f"{cost:,.0f} on {len(plan.routes)} routes"
    return f"{solver}: {figures}, in {taken:.0f} s and {gigabytes:.1f} GB"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=["stochastic", "buffer"])
    parser.add_argument("--customers", type=int, default=10_000)
    parser.add_argument("--seconds", type=float, default=52.0, help="the time limit")
    given = parser.parse_args()
    with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool:
        tasks = [pool.submit(measure, x, given.customers, given.seconds) for x in given.solvers]
        for task in tasks:
            print(task.result(), flush=True)
