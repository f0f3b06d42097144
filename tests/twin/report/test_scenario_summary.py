"""The tiles and the facts of a scenario agree, in the planner's units and clock times."""

from scenarios.checks.description import describe
from tests.builders import make
from twin.report.scenario import tiles

LINE = [(0, 0), (10, 0), (20, 0), (30, 0)]


def shown(scenario):
    return {tile[0]: tile[1:3] for tile in tiles(scenario)}


def test_tiles_name_the_measures_and_take_no_end_for_a_depot():
    keys = {"fleet": {"capacity": {"kg": 100, "m3": 4}, "end": "3"}}
    found = shown(make(LINE, [0, 60, 20, 0], keys, demand_m3=[0, 3, 1, 0]))
    assert found["Customers"] == ("2", "1 depot")
    assert found["Usual orders"] == ("80", "kg and 4 m3 a day")
    assert found["Capacity"][0] == "100 kg"


def test_usual_orders_are_those_of_a_mean_day_without_pickups():
    keys = {"fleet.capacity": 100, "demand.order_probability": 0.5}
    scenario = make(LINE, [0, 60, 20, 10], keys, pickup=[0, 7, 0, 0])
    assert shown(scenario)["Usual orders"] == ("45", "units a day")
    assert describe(scenario)["Demand"].startswith("45 a day; when all order, 90 in all")


def test_the_facts_give_clock_times():
    hours = {"earliest": [360, 480, 600, 0], "latest": [1080, 540, 750, None]}
    facts = describe(make(LINE, [0, 1, 1, 1], {"fleet": {"capacity": 5, "start": 420}}, **hours))
    assert facts["Times"] == (
        "windows at 2 of the customers, from 08:00 until 12:30; 0 is open from 06:00 until 18:00"
    )
    assert "start 07:00" in facts["Fleet"]
