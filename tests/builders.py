"""Small scenarios for tests, built without files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from scenarios.load.scenario_file import build
from scenarios.overrides import overridden
from scenarios.plan import Plan, Route
from scenarios.sources import Sources

# Public instances, if they lie beside the checkout.
SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public instances are not here")


def make(points, demand, keys, *, depots=1, distances=None, **columns):
    """Sites are called "0", "1", ...; the first are depots. `keys` are dotted, as in --set."""
    x, y = np.array(points, dtype=float).T
    numbers = np.arange(len(x))
    sites = {"id": numbers.astype(str), "depot": numbers < depots, "x": x, "y": y, "demand": demand}
    matrix = None if distances is None else np.array(distances, dtype=float)
    return build(overridden({}, keys), Sources(pd.DataFrame(sites | columns), matrix))


def plan(*routes):
    return Plan(tuple(Route(route) for route in routes))


def scattered(seed, customers, keys, **columns):
    """Customers on a 100 by 100 square, with whole demands from 1 to 9."""
    random = np.random.default_rng(seed)
    demand = [0, *random.integers(1, 10, customers)]
    return make(random.uniform(0, 100, (customers + 1, 2)), demand, keys, **columns)


def anything(seed, keys=None, customers=9):
    """A scenario with a random choice of the model's features, and a random plan for it."""
    random = np.random.default_rng(seed)

    def sometimes():
        return random.random() < 0.5

    depots = int(random.integers(1, 3))
    size = depots + customers
    points = random.uniform(0, 40, (size, 2))
    columns = {"service": random.uniform(0, 10, size), "service_per_unit": random.random(size)}
    demand = random.integers(1, 9, size) if sometimes() else random.uniform(0.5, 9, size)
    if sometimes():
        columns["pickup"] = random.integers(0, 9, size) * (random.random(size) < 0.7)
        demand = demand * (random.random(size) < random.choice([0.2, 0.9]))
    if sometimes():
        columns["earliest"] = random.uniform(0, 80, size) * (np.arange(size) >= depots)
        columns["latest"] = columns["earliest"] + random.uniform(40, 250, size)
    if sometimes():
        straight = np.linalg.norm(points[:, None] - points, axis=2)
        columns["distances"] = straight * random.uniform(1, 1.5, (size, size))
    fleet = [
        {
            "name": f"van {depot}",
            "depot": str(depot),
            "capacity": int(random.integers(7, 25)),
            "fixed_cost": int(random.integers(0, 20)),
            "distance_cost": random.uniform(0.5, 2),
        }
        for depot in range(depots)
    ]
    for table in fleet:
        if sometimes():
            table["shift"] = random.uniform(100, 250)
            table |= {"max_overtime": random.uniform(0, 40)} if sometimes() else {}
    laws = [
        {"distribution": "fixed"},
        {"distribution": "poisson"},
        {"distribution": "uniform", "spread": [-0.3, 0.6]},
        {"distribution": "discrete", "factors": [0, 1, 3], "probabilities": [0.2, 0.6, 0.2]},
        *({"distribution": name, "cv": 0.4} for name in ("normal", "lognormal", "gamma")),
    ]
    traffic = [{}, {"distribution": "uniform", "spread": 0.3}, {"cv": 0.3, "correlation": 0.4}]
    drawn = {
        "fleet": fleet,
        "demand": random.choice(laws) | {"correlation": 0.4 * sometimes()},
        "travel": random.choice(traffic),
        "cancellations.probability": 0.3 * sometimes(),
        "cancellations.notice": str(random.choice(["morning", "morning", "door"])),
        "policy.repair": bool(sometimes()),
        "prices": {"overtime": 1.5, "late": 0.5} | ({"unmet": 20} if sometimes() else {}),
    }
    scenario = make(points, demand, drawn | (keys or {}), depots=depots, **columns)
    parts = np.array_split(random.permutation(scenario.customers), random.integers(1, 4))
    names = [vehicle.name for vehicle in scenario.fleet]
    return scenario, Plan(tuple(Route(part, str(random.choice(names))) for part in parts))
