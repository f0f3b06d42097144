"""Plans with reloads, names, locks, weekdays and customers left out, in each format."""

import json

import pandas as pd
import pytest

from scenarios.files.plans.formats import plan_to_json, read_plan, write_plan
from scenarios.load.scenario_file import from_tables
from scenarios.plan import Plan, Route
from scenarios.tours import plan_cost, plan_violations
from tests.builders import make, plan
from tests.spreadsheets import refused, saved

TWO_TRIPS = [
    "vehicle,trip,stop,customer\nVan 1,1,1,A\nVan 1,2,1,B",
    "vehicle,trip,stop,customer\nVan 1,10,1,B\nVan 1,9,1,A",
    "Vehicle,Trip no,Customer\nVan 1,AM,A\n,PM,B",
    "vehicle,customer\nVan 1,depot\nVan 1,A\nVan 1,depot\nVan 1,B\nVan 1,depot",
    "route,stop,customer\nVan 1,,depot\nVan 1,1,A\nVan 1,,depot\nVan 1,2,B",
    "Route,Stops\nVan 1,A > depot > B",
    "Vehicle,Trip,Stops\nVan 1,1,A\nVan 1,2,B",
]


def corner(trips=1, **keys):
    sites = {"id": ["depot", "A", "B"], "x": [0, 30, 0], "y": [0, 0, 40], "demand": [0, 8, 8]}
    fleet = {"name": "van", "capacity": 10, "fixed_cost": 100, "trips": trips}
    return from_tables(pd.DataFrame(sites | {"unmet_price": [None, 100, 1]}), fleet=fleet, **keys)


def week():
    days = [None, ("monday",), ("monday", "tuesday"), ("tuesday",), None]
    keys = {"fleet": {"name": "van", "capacity": 9, "trips": 3}}
    points = [(at, 0) for at in range(5)]
    return make(points, [0, 1, 1, 1, 1], keys, weekdays=days, optional=[0, 0, 0, 0, 1])


@pytest.mark.parametrize("content", TWO_TRIPS)
def test_a_second_trip_is_a_reload(tmp_path, content):
    notes = []
    read = read_plan(saved(tmp_path / "p.csv", content), corner(trips=2), notes)
    assert [(x.name, x.customers, x.reloads) for x in read.routes] == [("Van 1", ("A", "B"), (1,))]
    assert (plan_cost(corner(trips=2), read), notes) == (60 + 80 + 100, [])


@pytest.mark.parametrize("content", [*TWO_TRIPS, "route,vehicle,customer\n1,Van 1,A\n2,Van 1,B"])
def test_with_one_trip_each_counts_as_a_vehicle(tmp_path, content):
    notes = []
    read = read_plan(saved(tmp_path / "p.csv", content), corner(), notes)
    assert plan_cost(corner(), read) == 60 + 80 + 2 * 100
    assert len(set(read.names)) == 2
    assert [note.startswith("Warning") and "Van 1" in note for note in notes] == [True]


def test_with_one_trip_a_route_stays_one(tmp_path):
    notes = []
    path = saved(tmp_path / "p.csv", "route,trip,customer\n1,1,A\n1,2,B")
    assert read_plan(path, corner(), notes) == plan("AB")
    assert "fleet.trips" in notes[0]


@pytest.mark.parametrize("ending", ["json", "csv", "sol"])
def test_optional_customers_are_left_out(tmp_path, ending):
    scenario, path = corner(planning={"optional": True}), tmp_path / f"p.{ending}"
    for routes, missing, cost in ((["A"], ("B",), 160 + 8), ([], ("A", "B"), 800 + 8)):
        write_plan(plan(*routes), path, scenario)
        read = read_plan(path, scenario)
        assert (read.left_out, plan_cost(scenario, read)) == (missing, cost)


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_everything_comes_back(tmp_path, ending):
    routes = (
        Route("214", "van", name="=North", weekday="monday", reloads=(1, 2), locked=True),
        Route("2", "van", name="=North", weekday="tuesday", start=375),
        Route("3", "van", name="007", weekday="tuesday", start=400.25),
    )
    written = Plan(routes, left_out=("4",))
    write_plan(written, tmp_path / f"p.{ending}", week())
    assert read_plan(tmp_path / f"p.{ending}", week()) == written


def test_the_lowest_format_is_written():
    assert plan_to_json(plan("A")) == {
        "format": 1,
        "routes": [{"vehicle": None, "customers": ["A"]}],
        "method": {},
    }
    for more in ({"name": "N"}, {"locked": True}, {"reloads": (1,)}, {"weekday": "monday"}):
        assert plan_to_json(Plan((Route("AB", **more),)))["format"] == 2
    assert plan_to_json(Plan((), left_out=("A",)))["format"] == 2


@pytest.mark.parametrize(
    "content",
    [
        "weekday,route,customer\nMon,N,1\nMon,N,2\nMon,S,4\nTue,N,2\nTue,N,3\nTue,S,4",
        "Day,Route,Customer\nMonday,N,1\n,,2\n,S,4\nTuesday,N,2\n,,3\n,S,4",
        "route,customer,weekday\nN,1,Mon\nN,2,Mon Tue\nS,4,Mon Tue\nN,3,Tue",
    ],
)
def test_layouts_of_a_week(tmp_path, content):
    read = read_plan(saved(tmp_path / "p.csv", content), week())
    for day, customers in (("monday", ("1", "2")), ("tuesday", ("2", "3"))):
        assert {x.name: x.customers for x in read.on(day).routes} == {"N": customers, "S": ("4",)}


def test_sol_has_a_route_for_each_vehicle(tmp_path):
    fleet = [{"name": "van", "count": 2}, {"name": "truck", "count": 2, "trips": 2}]
    scenario = make([(at, 0) for at in range(4)], [0] * 4, {"fleet": fleet})
    written = Plan((Route("3", "van"), Route("12", "truck", reloads=(1,))))
    write_plan(written, path := tmp_path / "p.sol", scenario)
    assert path.read_text() == "Route #1: 3\nRoute #2:\nRoute #3: 1 0 2\nRoute #4:\nCost 12\n"
    assert read_plan(path, scenario) == written
    assert not plan_violations(scenario, written)
    with refused("line 1", "vehicles 1 to 4"):
        read_plan(saved(path, "Route #5: 1 2 3"), scenario)


@pytest.mark.parametrize(
    ("route", "fragment"),
    [
        ({"weekday": "someday"}, "day of the week"),
        ({"weekday": "Sun"}, "Sunday, when nobody orders"),
        ({"reloads": [3]}, "reloads cannot be"),
        ({"reloads": [-1]}, "reloads"),
    ],
)
def test_bad_routes(tmp_path, route, fragment):
    content = json.dumps({"routes": [{"customers": ["1", "2", "3"]} | route]})
    with refused("p.json", fragment):
        read_plan(saved(tmp_path / "p.json", content), week())
