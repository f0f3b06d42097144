"""How what-if studies scale with workers, days, cases and customers, in time and memory.

python -m benchmarks.scaling DATA [--tiny]

DATA is the folder that holds cvrplib/X. Each figure comes from a fresh process.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import twin
from scenarios.scenario import Scenario
from twin.storage.digests import digest

_STOPS_A_ROUTE = 10


def synthetic(customers: int) -> tuple[Scenario, twin.Plan]:
    """Customers scattered around a depot, on routes that sweep around it."""
    random = np.random.default_rng(0)
    x, y = np.vstack([[0, 0], random.uniform(-50, 50, (customers, 2))]).T
    ids = np.array(["depot", *map(str, range(customers))])
    demand = [0, *random.integers(5, 15, customers)]
    sites = pd.DataFrame({"id": ids, "x": x, "y": y, "demand": demand})
    scenario = twin.from_tables(sites, fleet={"capacity": 110}, demand={"cv": 0.2})
    order = ids[1:][np.argsort(np.arctan2(y, x)[1:])]
    routes = np.array_split(order, customers // _STOPS_A_ROUTE)
    return scenario, twin.Plan(tuple(twin.Route(tuple(route)) for route in routes))


def scales(cases: int) -> dict[str, Any]:
    return {"demand.scale": np.linspace(0.8, 0.99, cases)}


def simulate_only(days: int, cases: int, customers: int) -> dict[str, Any]:
    scenario, plan = synthetic(customers)
    usual: dict[str, Any] = {"replan": False, "engine": "fast", "workers": 1}
    twin.what_if(scenario, scales(1), [plan], days=100, **usual)  # Loads the kernels.
    started = time.perf_counter()
    twin.what_if(scenario, scales(cases - 1), [plan], days=days, **usual)  # The base is one too.
    return {"seconds": time.perf_counter() - started}


def replan(instance: str, cases: int, iterations: int, workers: int) -> dict[str, Any]:
    """The time includes planning the base and starting the workers."""
    scenario = twin.load_scenario(instance, {"demand.cv": 0.2})
    twin.what_if(scenario, scales(1), ["deterministic"], iterations=1, workers=1)
    started = time.perf_counter()
    study = twin.what_if(
        scenario, scales(cases), ["deterministic"], iterations=iterations, workers=workers
    )
    return {"seconds": time.perf_counter() - started, "results": digest(study.to_json())}


def measured(function: str, **arguments: Any) -> dict[str, Any]:
    command = [sys.executable, "-m", "benchmarks.scaling", ".", "--only"]
    done = subprocess.run(
        [*command, json.dumps([function, arguments])], check=True, stdout=subprocess.PIPE
    )
    return json.loads(done.stdout)


def peak_megabytes() -> float:
    """Of the largest process, this one or a worker."""
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = max(resource.getrusage(who).ru_maxrss for who in whose)
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def print_workers(data: Path, cases: int, iterations: int) -> None:
    instance = str(data / "cvrplib" / "X" / "X-n101-k25.vrp")
    runs: dict[int, list[dict[str, Any]]] = {1: [], 2: []}
    study = {"instance": instance, "cases": cases, "iterations": iterations}
    for workers in (1, 2, 2, 1):  # So that a machine that drifts in speed favours neither.
        runs[workers].append(measured("replan", **study, workers=workers))
    seconds = {workers: np.mean([run["seconds"] for run in runs[workers]]) for workers in runs}
    print(f"X-n101-k25, {cases} cases, {iterations:,} iterations a solve\n")
    print("| Workers | Seconds | Speed-up | Peak MB a process | Same results |")
    print("|---|---|---|---|---|")
    for workers, own in runs.items():
        same = all(run["results"] == runs[1][0]["results"] for run in own)
        print(
            f"| {workers} | {seconds[workers]:.1f} | {seconds[1] / seconds[workers]:.2f} "
            f"| {max(run['megabytes'] for run in own):.0f} | {'yes' if same else 'NO'} |"
        )


def print_sizes(usual: dict[str, int]) -> None:
    print("\nKeeping a plan on synthetic customers, one worker\n")
    print("| Days | Cases | Customers | Seconds | Times the first | Peak MB |")
    print("|---|---|---|---|---|---|")
    first = None
    for size in [usual, *(usual | {name: 10 * usual[name]} for name in usual)]:
        run = measured("simulate_only", **size)
        first = first or run["seconds"]
        print(
            f"| {' | '.join(f'{count:,}' for count in size.values())} | {run['seconds']:.2f} "
            f"| {run['seconds'] / first:.1f} | {run['megabytes']:.0f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tiny", action="store_true", help="only check that it runs")
    parser.add_argument("--only", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.only:
        function, keywords = json.loads(arguments.only)
        result = globals()[function](**keywords)
        print(json.dumps(result | {"megabytes": peak_megabytes()}))
    elif arguments.tiny:
        print_workers(arguments.data, cases=2, iterations=5)
        print_sizes({"days": 50, "cases": 2, "customers": 10})
    else:
        print_workers(arguments.data, cases=40, iterations=3000)
        print_sizes({"days": 100_000, "cases": 10, "customers": 100})


if __name__ == "__main__":
    main()
