"""How often a decisive verdict is wrong: python -m benchmarks.verdicts

The cases are synthetic, and small enough that each plan's true mean cost is worked out by hand.
"""

import argparse
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

import twin
from scenarios.scenario import Scenario

_SIDE = math.hypot(10, 1)
_TOGETHER, _APART = 10 + 1 + _SIDE, 20 + 2 * _SIDE  # A pair's one route, and its two.


class KnownCase(NamedTuple):
    name: str
    scenario: Scenario
    plans: dict[str, twin.Plan]
    costs: dict[str, float]  # The true means.
    precision: float


def pairs_case(name: str, risks: list[float], price: float, precision: float) -> KnownCase:
    """Pairs of customers, of which each plan serves one together and the others apart.

    A pair orders 5 and 4, or with its risk 5 and 9. Vans hold 10, so 4 units are then lost.
    """
    rows: list[dict[str, Any]] = [{"id": "depot", "x": 0, "y": 0, "demand": 0}]
    for pair, risk in enumerate(risks):
        sizes = {"values": "4;9", "probabilities": f"{1 - risk:.6f};{risk:.6f}"}
        rows += [
            {"id": f"A{pair}", "x": 10, "y": 0, "demand": 5},
            {"id": f"B{pair}", "x": 10, "y": 1} | sizes,
        ]
    keys: dict[str, Any] = {"fleet": {"capacity": 10}, "policy": {"recourse": "none"}}
    scenario = twin.from_tables(pd.DataFrame(rows), prices={"unmet": price}, **keys)
    plans, costs = {}, {}
    for joined, risk in enumerate(risks):
        others = [[f"{x}{pair}"] for pair in range(len(risks)) if pair != joined for x in "AB"]
        routes = [[f"A{joined}", f"B{joined}"], *others]
        plans[f"pair {joined}"] = twin.Plan(tuple(twin.Route(tuple(each)) for each in routes))
        costs[f"pair {joined}"] = _APART * (len(risks) - 1) + _TOGETHER + risk * 4 * price
    return KnownCase(name, scenario, plans, costs, precision)


def against_safety(case: KnownCase) -> KnownCase:
    """With one more plan, which serves everybody apart and so has a certain cost."""
    customers = case.scenario.ids[1:]
    safe = twin.Plan(tuple(twin.Route((each,)) for each in customers))
    costs = {"apart": _APART * len(customers) / 2} | case.costs
    return case._replace(plans={"apart": safe} | case.plans, costs=costs)


def known_cases() -> Iterator[KnownCase]:
    even = (_APART - _TOGETHER) / 4  # Price times risk, at which joining a pair gains nothing.
    yield pairs_case("Two plans tie", [0.2] * 2, 20, 0.01)
    yield pairs_case("Five plans tie", [0.2] * 5, 20, 0.005)
    yield against_safety(pairs_case("A 5% risk ties with safety", [0.05], even / 0.05, 0.05))
    yield against_safety(pairs_case("Three near rivals", [0.048, 0.051], even / 0.05, 0.03))
    yield against_safety(pairs_case("A 0.1% failure, not worth it", [0.001], 10_000, 0.2))
    yield against_safety(pairs_case("A 0.1% failure that ties", [0.001], even / 0.001, 0.2))
    yield against_safety(pairs_case("A clear lead of 20%", [0.05], 53, 0.05))


def trial(case: KnownCase, seed: int, **length: Any) -> tuple[bool, bool, float]:
    """Whether it was decisive, whether wrongly, and the share of intervals that held."""
    strategies = [{"name": name, "plan": plan} for name, plan in case.plans.items()]
    result = twin.compare(case.scenario, strategies, seed=seed, engine="fast", workers=1, **length)
    chosen = case.costs[result.recommended]
    others = [cost for name, cost in case.costs.items() if name != result.recommended]
    found = {run.name: run.sample().estimate() for run in result.runs if run.name != "apart"}
    held = [each.low <= case.costs[name] <= each.high for name, each in found.items()]
    return result.decisive, result.decisive and chosen > min(others) - 1e-9, sum(held) / len(held)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    seeds = range(parser.parse_args().seeds)
    print("| Case | Run | Decisive | Decisive and wrong | Intervals that hold |")
    print("|---|---|--:|--:|--:|")
    for case in known_cases():
        lengths: dict[str, dict[str, Any]] = {
            "1,000 days": {"days": 1000},
            f"`--precision {case.precision:g}`": {"precision": case.precision},
        }
        for title, length in lengths.items():
            shares = pd.DataFrame([trial(case, seed, **length) for seed in seeds]).mean()
            print(
                f"| {case.name} | {title} | {' | '.join(f'{x:.1%}' for x in shares)} |", flush=True
            )


if __name__ == "__main__":
    main()
