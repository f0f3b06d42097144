"""The benchmark formats: VRPLIB and TSPLIB, Solomon, and OR-Library."""

import csv
import math
import re

import numpy as np
import pytest
import vrplib

from scenarios.files.plans.formats import read_plan
from scenarios.load.scenario_file import load_scenario
from scenarios.tours import planned_cost, tours_of, violations
from tests.builders import SHARED, needs_shared
from tests.spreadsheets import refused, saved

COORDINATES = "1 0 0\n2 3 4\n3 6 8\n4 1 1\n"
VRP = f"""NAME : small
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
{COORDINATES}DEMAND_SECTION
1 0
2 5
3 6
4 7
DEPOT_SECTION
1
-1
EOF
"""
MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
  2         20

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

 0  0 0  0  0 100 0
 2  3 4  6 20  40 5
 1  1 2  4 10  30 9
"""


def load(folder, content, changes=None):
    return load_scenario(saved(folder / "instance.vrp", content), changes)


def explicit(layout, numbers):
    return (
        "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nEOF"
    )


@pytest.mark.parametrize(
    "content",
    [
        VRP,
        VRP.replace(COORDINATES, "3 6 8\n1 0 0\n4 1 1\n2 3 4\n"),
        VRP.replace("2 5\n3 6\n", "3 6\n2 5\n"),
        VRP.replace("_SECTION", "_SECTION :"),
        VRP.replace(" : ", ":").replace("\n", "\r\n"),
        VRP.replace(" ", "\t").replace("\n", " \n\n"),
        VRP.replace("CAPACITY : 10\n", "").replace("EOF", "CAPACITY 10"),
        VRP.replace(COORDINATES, COORDINATES.replace("\n", " ") + "\n"),
        VRP.replace("3 4", "3.0e+00 4.0").replace("DEPOT_SECTION\n1\n-1\n", ""),
        VRP.lower(),
        VRP.encode("utf-8-sig"),
        VRP.encode("utf-16"),
        VRP.replace("small", "Müller").encode("cp1252"),
    ],
    ids=range(13),
)
def test_forms_of_one_instance(tmp_path, content):
    scenario = load(tmp_path, content)
    assert scenario.ids == ("1", "2", "3", "4")
    assert scenario.distance[0].tolist() == [0, 5, 10, 1]
    assert scenario.demand.tolist() == [0, 5, 6, 7]
    assert (scenario.fleet[0].capacity, scenario.fleet[0].count) == (10, None)


@pytest.mark.parametrize(
    ("old", "new", "fragments"),
    [
        ("3 6 8\n", "", ["NODE_COORD_SECTION has no row for node 3"]),
        ("2 5\n", "", ["DEMAND_SECTION has no row for node 2"]),
        ("DIMENSION : 4", "DIMENSION : 5", ["node 5", "DIMENSION is 5"]),
        ("DIMENSION : 4", "DIMENSION : 3", ["line 15", "DIMENSION is 3"]),
        ("DIMENSION : 4", "DIMENSION : 900000000", ["above the limit"]),
        ("DIMENSION : 4\n", "", ["DIMENSION is missing"]),
        ("3 6 8", "2 6 8", ["line 9", "node 2 twice"]),
        ("3 6 8", "3 6", ["line 9", "node, x, y"]),
        ("3 6 8", "3 6 nan", ["line 9", "'nan'"]),
        ("3 6 8", "3 6,5 8", ["line 9", "'6,5'"]),
        ("2 5", "2 -5", ["line 13", "negative"]),
        ("EUC_2D", "EUC2D", ["EUC_2D"]),
        ("CVRP", "PDPTW", ["TYPE PDPTW"]),
        ("EOF", "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 1", ["GROUP_SECTION"]),
        ("EOF", "CAPACITY : 3", ["CAPACITY is there twice"]),
        ("SECTION\n1\n-1", "SECTION\n7\n-1", ["DEPOT_SECTION has 7"]),
        ("DEMAND_SECTION\n1 0\n2 5\n3 6\n4 7\n", "", ["no DEMAND_SECTION"]),
    ],
)
def test_damage_is_named(tmp_path, old, new, fragments):
    with refused("instance.vrp", *fragments):
        load(tmp_path, VRP.replace(old, new))


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999 4 5 2 4 9999 6 3 5 6 9999"),
        ("UPPER_ROW", "1 2\n3 4 5 6"),
        ("LOWER_ROW", "1\n2 4\n3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_matrix_layouts(tmp_path, layout, numbers):
    assert load(tmp_path, explicit(layout, numbers)).distance.tolist() == MATRIX
    with refused("numbers, where"):
        load(tmp_path, explicit(layout, numbers + " 7"))


@pytest.mark.parametrize(
    ("kind", "distance"),
    [("EUC_2D", 1), ("CEIL_2D", 2), ("EXACT_2D", math.sqrt(2)), ("MAN_2D", 2), ("ATT", 1)],
)
def test_distance_functions(tmp_path, kind, distance):
    assert load(tmp_path, VRP.replace("EUC_2D", kind)).distance[0, 3] == distance


def test_a_fractional_stated_cost_means_no_rounding_unless_the_user_says(tmp_path):
    content = "COMMENT : 31.42\n" + VRP
    assert load(tmp_path, content).distance[0, 3] == math.sqrt(2)
    assert load(tmp_path, content, {"travel.rounding": "nearest"}).distance[0, 3] == 1


def test_a_depot_that_is_not_first(tmp_path):
    scenario = load(tmp_path, VRP.replace("SECTION\n1\n-1", "SECTION\n3\n-1"))
    assert (scenario.ids, scenario.distance[0, 1]) == (("3", "1", "2", "4"), 10)


def test_a_tour_takes_demands_from_keys(tmp_path):
    keys = {"demand.mean": 10, "fleet.capacity": 25}
    scenario = load(tmp_path, explicit("UPPER_ROW", "1 2 3 4 5 6"), keys)
    assert scenario.demand.tolist() == [0, 10, 10, 10]
    assert (scenario.fleet[0].count, scenario.settings.planning.max_fill) == (1, math.inf)


def test_pickups_in_the_format_of_lkh(tmp_path):
    rows = "".join(f"{node} 0 0 10000000 10 {node - 1} {2 * node - 2}\n" for node in (1, 2, 3, 4))
    head = VRP.replace("CVRP", "VRPSPD\nVEHICLES : 1\nDISTANCE : 90").partition("DEMAND")[0]
    scenario = load(tmp_path, f"{head}PICKUP_AND_DELIVERY_SECTION\n{rows}")
    assert (scenario.pickup.tolist(), scenario.demand.tolist()) == ([0, 1, 2, 3], [0, 2, 4, 6])
    assert scenario.service.tolist() == [0, 10, 10, 10]
    assert (scenario.has_windows, scenario.fleet[0].count, scenario.fleet[0].shift) == (
        False,
        None,
        90,
    )


def test_solomon(tmp_path):
    scenario = load(tmp_path, SOLOMON)
    assert scenario.distance[0].tolist() == [0, 2.2, 5]
    assert (scenario.latest.tolist(), scenario.service.tolist()) == ([100, 30, 40], [0, 9, 5])
    assert (scenario.fleet[0].count, scenario.fleet[0].capacity) == (2, 20)
    with refused("customer 1 has no row"):
        load(tmp_path, SOLOMON.replace(" 1  1 2  4 10  30 9", ""))
    with refused("line 12", "7 numbers"):
        load(tmp_path, SOLOMON.replace("30 9", "30"))


def test_or_library(tmp_path):
    scenario = load(tmp_path, " 2 160 200 10\n 0 0\n 1 1 7\n 3 4 30\n")
    assert scenario.distance[0].tolist() == [0, math.sqrt(2), 5]
    assert (scenario.fleet[0].shift, *scenario.service) == (200, 0, 10, 10)
    assert load(tmp_path, "1 160 999999 0\n0 0\n1 1 7").fleet[0].shift == math.inf
    with refused("announces 3 customers, and 1 follow"):
        load(tmp_path, "3 160 999999 0\n0 0\n1 1 7")


def instance_of(solution):
    stem = solution.name.partition(".")[0]
    paths = (solution.with_name(stem + ending) for ending in (".vrp", ".txt", ".tsp"))
    return next(path for path in paths if path.exists())


@needs_shared
def test_every_solution_gives_its_stated_cost():
    damaged = {"B-n50-k8", "B-n57-k7", "E-n30-k3"}
    found = set(SHARED.rglob("*.sol")) - set(SHARED.glob("rich/*/*"))  # Those state costs scaled.
    solutions = [path for path in sorted(found) if path.stem not in damaged]
    assert len(solutions) > 100
    for path in solutions:
        keys = {"travel.rounding": "tenths"} if path.parent.name == "gh1000" else {}
        scenario = load_scenario(instance_of(path), keys)
        tours = tours_of(scenario, read_plan(path, scenario))
        stated = vrplib.read_solution(path)["cost"]
        assert planned_cost(scenario, tours) == pytest.approx(stated, abs=0.005), path
        assert violations(scenario, tours) == [], path


@needs_shared
def test_every_tour_gives_its_stated_cost():
    listed = (SHARED / "tsplib" / "bestSolutions_tsp.txt").read_text()
    best = dict(re.findall(r"(\w+) *: *(\d+)", listed))
    tours = list(SHARED.rglob("*.tour"))
    assert len(tours) == 17
    for path in tours:
        scenario = load_scenario(instance_of(path))
        cost = planned_cost(scenario, tours_of(scenario, read_plan(path, scenario)))
        assert cost == int(best[scenario.name]), path


@needs_shared
def test_agreement_with_the_vrplib_package():
    with (SHARED / "best_known.csv").open() as listed:
        rounded = {
            row["instance"] for row in csv.DictReader(listed) if "rounded" in row["distances"]
        }
    paths = [*SHARED.glob("cvrplib/[ACF]*/*.vrp"), *SHARED.glob("solomon/*.txt")]
    for path in paths:
        solomon = path.suffix == ".txt"
        theirs = vrplib.read_instance(path, "solomon" if solomon else "vrplib")
        ours = load_scenario(path)
        assert ours.demand.tolist() == theirs["demand"].tolist()
        assert ours.fleet[0].capacity == theirs["capacity"]
        gap = 0.1 if solomon else 0.5 if path.stem in rounded else 0
        assert np.abs(ours.distance - theirs["edge_weight"]).max() <= gap + 1e-6, path
