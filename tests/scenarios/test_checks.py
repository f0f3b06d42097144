"""Proofs that no plan exists, warnings, and `twin check`."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from scenarios.checks.packing import crowded
from scenarios.checks.proofs import impossibilities
from scenarios.load.scenario_file import from_tables
from scenarios.tours import Tour, violations
from tests.builders import anything, make
from tests.spreadsheets import saved
from twin.cli import build_app

LINE = [(0, 0), (10, 0), (20, 0), (-10, 0)]
TWO_VANS = {"fleet.capacity": 10, "fleet.count": 2}
NEVER = np.inf
TOWN = [(52.37 + number / 100, 4.9 - number % 3 / 100) for number in range(8)]


@pytest.mark.parametrize(
    ("demand", "keys", "columns", "fragment"),
    [
        ([0, 1, 11, 1], {}, {}, "Customer 2 orders 11, above the largest capacity, 10."),
        ([0, 1, 1, 1], {}, {"pickup": [0, 12, 0, 0]}, "Customer 1 returns 12"),
        ([0, 1, 9, 1], {"planning.max_fill": 0.8}, {}, "max_fill, 8."),
        (
            [0, 1, 1, 1],
            {},
            {"latest": [NEVER, 10, 19, 10]},
            "closes at 19, but cannot be reached before 20",
        ),
        ([0, 1, 1, 1], {}, {"latest": [39, 50, 50, 50]}, "Customer 2 keeps a vehicle out until 40"),
        ([0, 1, 1, 1], {"fleet.shift": 44, "sites.service_per_unit": 5}, {}, "Customer 2 takes 45"),
        ([0, 7, 7, 7], {}, {}, "add up to 21"),
        ([0, 6, 6, 6], {}, {}, "1 (6), 2 (6), 3 (6) cannot be shared among 2 vehicles"),
        ([0, 1, 1, 1], {"fleet.shift": 140, "sites.service": 100}, {}, "at least 330 minutes"),
        ([0, 1, 1, 1], {"fleet.count": 1}, {"latest": [NEVER, 15, 99, 15]}, "windows of 1, 3"),
    ],
)
def test_each_reason(demand, keys, columns, fragment):
    (reason,) = impossibilities(make(LINE, demand, TWO_VANS | keys, **columns))
    assert fragment in reason


def test_what_only_looks_impossible():
    assert not impossibilities(make(LINE, [0, 6, 16, 6], TWO_VANS | {"planning.max_fill": NEVER}))
    assert not impossibilities(make(LINE, [0, 0.1, 0.2, 0.3], TWO_VANS | {"fleet.capacity": 0.3}))
    detour = [[0, 1, 50], [1, 0, 1], [1, 1, 0]]
    assert not impossibilities(
        make(LINE[:3], [0, 1, 1], TWO_VANS, distances=detour, latest=[9, 9, 2])
    )


@pytest.mark.parametrize("seed", range(5))
def test_packing_agrees_with_trying_everything(seed):
    random = np.random.default_rng(seed)
    ways = np.eye(3)[list(itertools.product(range(3), repeat=7))]
    for _ in range(40):
        orders, rooms = -np.sort(-random.integers(2, 9, 7)), random.integers(9, 16, 3)
        fits = (orders @ ways <= rooms).all(axis=1).any()
        assert fits == (crowded(orders.astype(float), rooms.astype(float)) == 0)


def test_a_proof_is_never_wrong():
    proofs = 0
    for seed in range(60):
        keys = {"fleet.count": 1, "fleet.shift": 90 + 3 * seed}
        scenario, _ = anything(seed, keys, customers=4)
        if impossibilities(scenario):
            proofs += 1
            cuts = range(5) if len(scenario.fleet) > 1 else [4]
            for order, cut in itertools.product(itertools.permutations(scenario.customers), cuts):
                parts = enumerate(np.split(np.array(order), [cut]))
                assert violations(scenario, [Tour(part, kind) for kind, part in parts if len(part)])
    assert 10 < proofs < 55


@pytest.mark.parametrize(
    ("points", "fragment"),
    [
        (TOWN, None),
        ([*TOWN, TOWN[3]], None),
        ([*TOWN, (0, 0)], "8 (row 9) is at 0,0"),
        ([*TOWN, (4.9, 52.4)], "swapped for 8 (row 9)"),
        ([*TOWN, (52.4, -4.9)], "8 (row 9) is an outlier"),
        ([point[::-1] for point in TOWN], "look swapped"),
    ],
)
def test_warnings(points, fragment):
    warnings = twin.check(from_tables(pd.DataFrame(points, columns=["lat", "lon"]))).warnings
    assert [fragment in warning for warning in warnings] == ([True] if fragment else [])


def test_impossible_is_told_from_not_found():
    assert twin.check(make(LINE, [0, 6, 4, 6], TWO_VANS)).status == "possible"
    assert twin.check(make(LINE, [0, 6, 6, 6], TWO_VANS)).status == "impossible"
    one_long_day = TWO_VANS | {"fleet.count": 1, "fleet.shift": 50}  # It takes 60.
    assert twin.check(make(LINE, [0, 1, 1, 1], one_long_day), time_limit=0.1).status == "not found"


def test_the_command(tmp_path):
    sites = saved(tmp_path / "s.csv", "id,x,y,Qty\n[red]D,0,0,0\nA,3,4,5\nB,6,8,7.5")

    def run(capacity, *flags):
        arguments = ["check", str(sites), "--set", f"fleet.capacity={capacity}", *flags]
        return CliRunner().invoke(build_app(), arguments)

    assert "2 customers, served from [red]D" in run(9).stdout
    report = json.loads(run(9, "--json").stdout)
    assert (report["customers"], report["total_demand"]) == (2, 12.5)
    assert "s.csv: read 'Qty' as demand." in report["notes"]
    assert (run(6).exit_code, "Customer B orders 7.5" in run(6).stderr) == (2, True)
