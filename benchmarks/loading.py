"""How long inputs take to load: `python -m benchmarks.loading [DATA] [--lines N]`.

Order histories and a matrix are generated. With the data folder, its largest files are timed too.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from scenarios.load.scenario_file import from_tables, load_scenario
from twin.studies.fit import fit

Job = tuple[str, Callable[[], object]]


def generated(folder: Path, lines: int, customers: int) -> Iterator[Job]:
    random = np.random.default_rng(0)
    ids = np.array(["depot", *(f"C{number:05}" for number in range(customers))])
    x, y = random.uniform(0, 100, (2, len(ids)))
    pd.DataFrame({"id": ids, "x": x, "y": y}).to_csv(folder / "sites.csv", index=False)
    seconds = np.sort(random.integers(0, 1000 * 86_400, lines))
    moments = pd.Timestamp("2023-01-01") + pd.to_timedelta(seconds, unit="s")
    orders = pd.DataFrame({"date": moments.normalize(), "customer": random.choice(ids[1:], lines)})
    orders["quantity"] = random.poisson(9, lines) + 1
    orders.to_csv(folder / "plain.csv", index=False)
    export = orders.assign(date=moments, quantity=random.gamma(9, 1, lines).round(2))
    export.insert(0, "Order", np.arange(lines))
    untidy = {"sep": ";", "decimal": ",", "encoding": "utf-16", "date_format": "%d.%m.%Y %H:%M:%S"}
    export.to_csv(folder / "untidy.csv", index=False, **untidy)
    lengths = np.hypot(x[:, None] - x, y[:, None] - y).round(2)
    pd.DataFrame(lengths, ids, ids).to_csv(folder / "matrix.csv")

    def load(key: str, name: str) -> object:
        return load_scenario(
            folder / "sites.csv", {"fleet.capacity": 100, "demand.mean": 1, key: name}
        )

    yield f"{lines:,} order lines", partial(load, "history.file", "plain.csv")
    yield (
        "The same in UTF-16, with times and decimal commas",
        partial(load, "history.file", "untidy.csv"),
    )
    yield "Fitting them", partial(fit, load("history.file", "plain.csv"), backtest=False)
    yield f"A matrix of {len(ids):,} sites", partial(load, "travel.distances", "matrix.csv")


def public(data: Path) -> Iterator[Job]:
    yield "Leuven1, 3,000 customers", partial(load_scenario, data / "cvrplib/XXL/Leuven1.vrp")
    corners = (105.845, 21.02), (105.858, 21.035)
    sites = pd.DataFrame(
        np.random.default_rng(0).uniform(*corners, (200, 2)), columns=["lon", "lat"]
    )
    travel = {"network": str(data / "real/streets/hanoi.graphml")}
    yield "200 sites on the streets of Hanoi", partial(from_tables, sites, travel=travel)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path)
    parser.add_argument("--lines", type=int, default=1_000_000)
    parser.add_argument("--customers", type=int, default=2000)
    arguments = parser.parse_args()
    print("| Input | Seconds |\n|---|--:|")
    with tempfile.TemporaryDirectory() as folder:
        jobs = [*generated(Path(folder), arguments.lines, arguments.customers)]
        for name, job in [*jobs, *(public(arguments.data) if arguments.data else ())]:
            started = time.perf_counter()
            job()
            print(f"| {name} | {time.perf_counter() - started:.2f} |", flush=True)


if __name__ == "__main__":
    main()
