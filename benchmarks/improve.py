"""How long `twin improve` takes beside one solve, and how much of a known loss it wins back.

python -m benchmarks.improve [time] [recovery]
"""

import argparse
import time

import numpy as np
import pandas as pd

import twin
from scenarios.scenario import Scenario

CHANGES = 20


def town(customers: int, seed: int, **keys: object) -> Scenario:
    """Synthetic: customers on a square, with about twelve to a van."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(-20, 20, (2, customers + 1))
    sites = {"id": ["depot", *map(str, range(customers))], "x": [0, *x[1:]], "y": [0, *y[1:]]}
    table = pd.DataFrame(sites | {"demand": [0, *random.integers(2, 15, customers)]})
    return twin.from_tables(table, fleet={"capacity": 100, "fixed_cost": 20}, **keys)


def misplaced(plan: twin.Plan, count: int, seed: int) -> twin.Plan:
    random, routes = np.random.default_rng(seed), [list(route.customers) for route in plan.routes]
    home = {customer: number for number, route in enumerate(routes) for customer in route}
    for customer in random.choice(sorted(home), count, replace=False).tolist():
        routes[home[customer]].remove(customer)
        host = routes[(home[customer] + random.integers(1, len(routes))) % len(routes)]
        host.insert(random.integers(len(host) + 1), customer)
    return twin.Plan(tuple(twin.Route(route) for route in routes if route))


def times() -> None:
    shops = twin.load_scenario(twin.example_path("supermarkets"))
    large = town(1000, 0, demand={"cv": 0.2})
    cases = {
        "supermarkets": (shops, next(iter(shops.sources.plans.values()))),
        "1,000 customers": (large, twin.solve(large, "deterministic", iterations=300)),
    }
    for name, (scenario, today) in cases.items():
        twin.improve(scenario, today, 1, iterations=1)  # Compiles.
        started = time.perf_counter()
        twin.solve(scenario)
        solved = time.perf_counter()
        result = twin.improve(scenario, today, CHANGES)
        solving, improving = solved - started, time.perf_counter() - solved
        print(
            f"{name}: solve {solving:.1f} s, improve {improving:.1f} s ({improving / solving:.2f}x)"
        )
        print(f"  {result.verdict}", flush=True)


def recovery(seeds: int = 3) -> None:
    for count in (1, 3, 5, 10):
        shares = []
        for seed in range(seeds):
            scenario = town(100, seed, demand={"cv": 0.2})
            good = twin.solve(scenario, iterations=3000)
            spoilt = misplaced(good, count, seed)
            loss = -twin.compare(scenario, [spoilt, good]).table["difference"].iloc[1]
            shares.append(twin.improve(scenario, spoilt, count).steps[-1].saving.mean / loss)
        print(f"{count} misplaced: won back {' '.join(f'{x:.1%}' for x in shares)}", flush=True)


if __name__ == "__main__":
    parts = {"time": times, "recovery": recovery}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="time|recovery", default=list(parts))
    for part in parser.parse_args().parts:
        parts[part]()
