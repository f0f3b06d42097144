"""The engines' speed, against a bare SimPy loop: python -m benchmarks.engines

The scenarios are synthetic. Sampling and metrics are timed with the engines; compiling is not.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import simpy

from scenarios.load.scenario_file import build
from scenarios.overrides import overridden
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.sources import Sources
from twin.results.statistics import estimate
from twin.studies.simulate import simulate
from twin.studies.solve import solve

_NORMAL = {"fleet.capacity": 100, "demand.cv": 0.2}
_ONE_TOUR = {"fleet.count": 1, "planning.max_fill": math.inf}
_ROLLOUT_CASES: dict[str, dict[str, Any]] = {
    "several routes, normal": {},
    "several routes, normal, 5% cancel": {"cancellations.probability": 0.05},
    "one tour, Poisson": _ONE_TOUR | {"demand.cv": None, "demand.distribution": "poisson"},
    "one tour, normal": _ONE_TOUR,
    "one tour, normal, 5% cancel": _ONE_TOUR | {"cancellations.probability": 0.05},
}


def planned(customers: int, keys: dict[str, Any]) -> tuple[Scenario, Plan]:
    """Customers on a square who order 5 to 15, and their deterministic plan."""
    random, numbers = np.random.default_rng(0), np.arange(customers + 1)
    x, y = random.uniform(0, 100, (2, customers + 1))
    demand = random.integers(5, 16, customers + 1) * (numbers > 0)
    sites = {"id": numbers.astype(str), "depot": numbers == 0, "x": x, "y": y, "demand": demand}
    scenario = build(overridden({}, _NORMAL | keys), Sources(pd.DataFrame(sites)))
    return scenario, solve(scenario, "deterministic", iterations=500)


def bare_loop(days: int, vehicles: int = 10, stops: int = 10) -> None:
    """A process for each vehicle, with two timeouts a stop and nothing else."""

    def vehicle(env: simpy.Environment, leg: float) -> Iterator[simpy.Event]:
        for _ in range(days * stops):
            yield env.timeout(leg)
            yield env.timeout(5.0)

    env = simpy.Environment()
    for number in range(vehicles):
        env.process(vehicle(env, 10.0 + number))
    env.run()


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The best of some runs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def engines(scale: float, repeats: int) -> None:
    few, many = math.ceil(3000 * scale), math.ceil(1_000_000 * scale)
    bare = 100 * few / seconds(partial(bare_loop, few), repeats)
    print(
        "| 100 customers, normal demand | Stops a second | Against the bare loop |\n|---|---|---|"
    )
    print(f"| Bare SimPy loop | {bare:,.0f} | 1 |")
    for case, keys in (("", {}), (", with service times", {"sites.service": 5})):
        scenario, plan = planned(100, keys)
        for engine, days in (("events", few), ("fast", many)):
            run = partial(simulate, scenario, plan, engine=engine, workers=1)
            run(days=2)
            rate = 100 * days / seconds(partial(run, days=days), repeats)
            print(f"| `{engine}`{case} | {rate:,.0f} | {rate / bare:.2f} |")


def rollout(scale: float) -> None:
    days = math.ceil(1000 * scale)
    print(f"\n| `reoptimize`, 40 customers, {days:,} days | Seconds | Cost against `preventive` |")
    print("|---|---|---|")
    for case, keys in _ROLLOUT_CASES.items():
        scenario, plan = planned(40, keys | {"policy.recourse": "reoptimize"})
        simulate(scenario, plan, days=1)
        started = time.perf_counter()
        costs = simulate(scenario, plan, days=days).daily()
        taken = time.perf_counter() - started
        base = simulate(scenario, plan, days=days, set={"policy.recourse": "preventive"}).daily()
        change = estimate((costs - base) / base.mean())
        print(f"| {case} | {taken:.1f} | {change.mean:+.2%} ± {change.margin:.2%} |")


def cores(scale: float, repeats: int) -> None:
    scenario, plan = planned(100, {"sites.service": 5})
    days = math.ceil(100_000 * scale)
    run = partial(simulate, scenario, plan, engine="events")
    run(days=2)
    print(
        f"\n| `events`, 100 customers, {days:,} days | Seconds | Against one core |\n|---|---|---|"
    )
    turns = [
        [seconds(partial(run, days=days, workers=x), 1) for x in (1, 2)] for _ in range(repeats)
    ]
    taken = np.min(turns, axis=0)
    for name, each in zip(("One core", "Two cores"), taken, strict=True):
        print(f"| {name} | {each:.1f} | {taken[0] / each:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", help="the data folder, which is not needed here")
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on the number of days")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    engines(arguments.scale, arguments.repeats)
    rollout(arguments.scale)
    cores(arguments.scale, arguments.repeats)


if __name__ == "__main__":
    main()
