"""`stochastic` on long routes and under restocking: python -m benchmarks.long_routes DATA [SET ...]

Four sets have the proven optima of DATA/stochastic/values.csv. `isleyen` is İşleyen and Baykoç's
Table 7, against `ils` in equal time. Each solve has one core. The search's constants were chosen on
every other instance of each set; the rest are reported apart, as held out.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import twin
from benchmarks.papers.experiments import equal_demands
from benchmarks.papers.tables import printed
from benchmarks.side_by_side import Row, gap, print_tables, true_cost
from scenarios.scenario import Scenario

RESTOCKING = {"policy.recourse": "preventive"}
TRIANGLES = {"K=3": (4, [1, 2, 1]), "K=9": (1, [1, 2, 3, 4, 5, 4, 3, 2, 1])}


def florio(file: Path, variant: str) -> Scenario:
    keys = {"demand.distribution": "poisson", "travel.rounding": "none"}
    return twin.load_scenario(file, RESTOCKING | keys)


def jabali(file: Path, variant: str) -> Scenario:
    numbers = np.array(file.read_text().split(), dtype=float)
    count, capacity = int(numbers[0]), numbers[3]
    sites = pd.DataFrame({"id": range(count), "demand": numbers[4 : 4 + 2 * count : 2]})
    distances = numbers[4 + 2 * count :].reshape(count, count)
    keys = {"sites.depot": "0", "fleet.capacity": capacity, "demand.cv": 1 / 3}
    return twin.from_tables(sites, distances=distances, set=keys)


def _with_orders(file: Path, demand: float, **arguments: object) -> Scenario:
    """The file's sites, rounded distances and capacity."""
    lines = [line.split() for line in file.read_text().replace(":", " ").splitlines()]
    heads = {words[0]: at for at, words in enumerate(lines) if words}
    first, count = heads["NODE_COORD_SECTION"] + 1, int(lines[heads["DIMENSION"]][1])
    places = np.array(lines[first : first + count], dtype=float)[:, 1:]
    sites = pd.DataFrame({"id": range(count), "depot": np.arange(count) == 0})
    return twin.from_tables(
        sites.assign(demand=np.where(sites["depot"], 0, demand)),
        distances=np.round(np.linalg.norm(places[:, None] - places, axis=2)),
        fleet={"capacity": float(lines[heads["CAPACITY"]][1])},
        **arguments,
    )


def louveaux(file: Path, variant: str) -> Scenario:
    least, weights = TRIANGLES[variant]
    values = list(range(least, least + len(weights)))
    chances = [each / sum(weights) for each in weights]
    keys = {"demand.values": values, "demand.probabilities": chances}
    return _with_orders(file, 5, set=RESTOCKING | keys)


def ota(file: Path, variant: str) -> Scenario:
    rows = file.read_text().split("DEMAND_SCENARIO_SECTION")[1].split("DEPOT_SECTION")[0]
    orders = np.loadtxt(rows.splitlines())[1:]
    days = pd.DataFrame(orders, columns=[f"S{day + 1}" for day in range(orders.shape[1])])
    days.insert(0, "id", range(1, len(orders) + 1))
    keys = {"planning.max_fill": np.inf, "policy.repair": False, "history.order": "replay"}
    return _with_orders(file, np.nan, history=days, set=keys | {"history.empty_days": "keep"})


SETS: dict[str, Callable[[Path, str], Scenario]] = {
    each.__name__: each for each in (florio, jabali, louveaux, ota)
}


def _cost(scenario: Scenario, solver: str, seconds: float, seed: int) -> float:
    plan = twin.solve(scenario, solver, time_limit=seconds, seed=seed, workers=1)
    days = 100_000 if scenario.history is None else scenario.history.shape[1]
    return true_cost(scenario, plan, days)


def proven(group: str, file: Path, variant: str, value: float, seconds: float, seed: int) -> Row:
    cost = _cost(SETS[group](file, variant), "stochastic", seconds, seed)
    return {"": f"{file.name} {variant}", "best": value, "cost": cost, "gap %": gap(cost, value)}


def one_tour(data: Path, name: str, orders: float, seconds: float, seed: int) -> Row:
    scenario = equal_demands(data, name, orders)
    theirs, ours = (_cost(scenario, solver, seconds, seed) for solver in ("ils", "stochastic"))
    return {"": f"{name} Q={orders:g}", "ils": theirs, "cost": ours, "gap %": gap(ours, theirs)}


def cases(data: Path, group: str) -> Iterator[partial[Row]]:
    if group == "isleyen":
        for name, orders, _ in printed("isleyen-7").itertuples(index=False):
            yield partial(one_tour, data, name, orders)
        return
    values = pd.read_csv(data / "stochastic" / "values.csv", keep_default_na=False)
    for row in values[(values["set"] == group) & (values["proven"] == "yes")].itertuples():
        yield partial(proven, group, data / "stochastic" / row.file, row.variant, row.value)


def _in_half(half: str, case: partial[Row], seconds: float, seed: int) -> Row:
    return case(seconds, seed) | {"set": half}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds stochastic/values.csv")
    parser.add_argument("sets", nargs="*", help=f"default: {' '.join(SETS)} isleyen")
    parser.add_argument("--half", choices=("tuning", "held out"), help="default: both")
    parser.add_argument("--seconds", type=float, default=3.0)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2, help="instances side by side")
    given = parser.parse_args()
    jobs = {
        group: [
            partial(_in_half, half, case, given.seconds, given.seed)
            for number, case in enumerate(cases(given.data, group))
            # Table 7 has four capacities for each instance, and each half gets all four.
            for half in [("tuning", "held out")[(number + number // 4 * (group == "isleyen")) % 2]]
            if given.half in (None, half)
        ]
        for group in given.sets or [*SETS, "isleyen"]
    }
    print_tables(jobs, given.workers)


if __name__ == "__main__":
    main()
