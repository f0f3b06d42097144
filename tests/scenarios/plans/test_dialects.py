"""PyVRP's dialect of VRPLIB and LKH's open routes, with their solutions."""

import pandas as pd
import pytest

from scenarios.files.plans.formats import read_plan
from scenarios.load.copies import save_scenario
from scenarios.load.scenario_file import load_scenario
from scenarios.tours import plan_cost, plan_violations
from tests.builders import SHARED, needs_shared
from tests.spreadsheets import refused, saved

# From the depot, 5 to the first customer and 10 to the second; 5 between them.
HEAD = """DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
1 0
2 4
3 5
"""
MIXED = """TYPE: HFVRP
VEHICLES: 3
CAPACITY_SECTION
1 5
2 5
3 9
VEHICLES_FIXED_COST_SECTION
1 100
2 100
3 700
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 50
2 50
3 200
"""
ACCESS = "TYPE: SDVRPTW\nCAPACITY: 9\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3\n"
TRIPS = """TYPE: MTVRPTWR
VEHICLES: 1
CAPACITY: 5
VEHICLES_RELOAD_DEPOT_SECTION
1 1
RELEASE_TIME_SECTION
1 0
2 0
3 30
TIME_WINDOW_SECTION
1 0 99
2 0 20
3 0 40
"""
PRIZES = "TYPE: PCVRPTW\nCAPACITY: 9\nPRIZE_SECTION\n1 0\n2 0\n3 7\n"


def opened(tmp_path, text, **changes):
    return load_scenario(saved(tmp_path / "i.vrp", HEAD + text), changes)


@pytest.mark.parametrize(
    ("text", "solution", "cost", "broken"),
    [
        (MIXED, "Route #1: 1\nRoute #2: 2", 2 * 1 + 0.5 * 30, ""),
        (MIXED, "Route #1:\nRoute #2:\nRoute #3: 1 2", 7 + 2 * 20, ""),
        (MIXED, "Route #2: 1 2", 1 + 0.5 * 20, "carry 9"),
        (ACCESS, "Route #2: 1 2", 20, ""),
        (ACCESS, "Route #1: 1 2", 20, "may not"),
        (TRIPS, "Route #1: 1 0 2", 30, ""),
        (TRIPS, "Route #1: 2 0 1", 30, "35 minutes late"),
        (PRIZES, "Route #1: 1", 10 + 7, ""),
        ("TYPE: OVRP\nCAPACITY: 9\nVEHICLES: 1\n", "Route #1: 1 2", 10, ""),
        ("CAPACITY: 9\nVEHICLES_MAX_DISTANCE: 19\n", "Route #1: 1 2", 20, "drive 20"),
    ],
)
def test_small_instances(tmp_path, text, solution, cost, broken):
    scenario = opened(tmp_path, text)
    plan = read_plan(saved(tmp_path / "i.sol", solution), scenario)
    assert plan_cost(scenario, plan) == pytest.approx(cost)
    assert [broken in each for each in plan_violations(scenario, plan)] == [True] * bool(broken)


def test_vehicles_have_their_depots(tmp_path):
    text = (
        "TYPE: MDVRPTW\nCAPACITY: 9\nVEHICLES_DEPOT_SECTION\n1 1\n2 2\n3 2\nDEPOT_SECTION\n1\n2\n"
    )
    assert [(x.depot, x.count) for x in opened(tmp_path, text).fleet] == [(0, 1), (1, 2)]


def test_keys_change_every_type(tmp_path):
    saved(tmp_path / "i.vrp", HEAD + MIXED)
    path = saved(tmp_path / "s.toml", '[sites]\nfile = "i.vrp"\n[fleet]\nshift = 60')
    scenario = load_scenario(path, {"fleet.fixed_cost": 3}).changed({"sites.depot": "1"})
    assert [(x.capacity, x.shift, x.fixed_cost) for x in scenario.fleet] == [(5, 60, 3), (9, 60, 3)]


@pytest.mark.parametrize(
    ("text", "fragment"),
    [
        (MIXED.replace("3 9\n", ""), "a row for each vehicle from 1 to 3"),
        (MIXED.replace("3 9\n", "2 9\n"), "vehicle 2 twice"),
        (ACCESS.replace("2 2 3", "2 2 4"), "from 1 to 3"),
        (ACCESS.replace("2 2 3", "2 2"), "no vehicle may serve node 3"),
        (TRIPS.replace("SECTION\n1 1\n", "SECTION\n1 2\n"), "own depot only"),
    ],
)
def test_bad_fleets(tmp_path, text, fragment):
    with refused("i.vrp", fragment):
        opened(tmp_path, text)


@pytest.mark.parametrize(("unit", "minutes"), [(None, 1 / 60), ("minutes", 1)])
def test_times_in_seconds(tmp_path, unit, minutes):
    matrix = "EDGE_WEIGHT_SECTION\n0 600 900\n600 0 300\n900 300 0\n"
    windows = "TIME_WINDOW_SECTION\n1 0 45000\n2 0 3600\n3 7200 9000\n"
    text = "CAPACITY: 9\nSERVICE_TIME: 540\n" + matrix + windows
    scenario = opened(tmp_path, text, **{"sites.times": unit})
    found = [scenario.duration[0, 1], scenario.service[1], scenario.earliest[2], scenario.latest[0]]
    assert found == pytest.approx([each * minutes for each in (600, 540, 7200, 45000)])
    assert scenario.distance[0, 1] == 600


@pytest.mark.parametrize("text", [MIXED, ACCESS, TRIPS, PRIZES])
def test_a_saved_copy_is_the_same(tmp_path, text):
    scenario = opened(tmp_path, text)
    copy = load_scenario(save_scenario(scenario, tmp_path / "copy"))
    assert copy.fleet == scenario.fleet
    for name in ("allowed", "optional", "release", "unmet_price", "distance"):
        assert getattr(copy, name) == pytest.approx(getattr(scenario, name))


@needs_shared
@pytest.mark.parametrize("family", ["hfvrp", "mdvrptw", "sdvrptw", "mtvrptwr", "pcvrptw"])
def test_published_solutions_give_their_values(family):
    values = pd.read_csv(SHARED / "rich" / "values.csv", index_col="file")["value"]
    for name, value in values.filter(like=f"{family}/").items():
        scenario = load_scenario(path := SHARED / "rich" / name)
        plan = read_plan(path.with_suffix(".sol"), scenario)
        # The published costs add up legs that are each rounded to a thousandth.
        assert plan_cost(scenario, plan) == pytest.approx(value, rel=2e-5), name
        assert not plan_violations(scenario, plan), name
