"""Tables of vehicles and depots, and who may serve whom."""

import math

import pytest

from tests.scenarios.tables.opening import TWO, column, notes, opened, warnings, with_cells
from tests.spreadsheets import refused

BREAK = {"minutes": 30, "earliest": 720, "latest": 750}
VANS = "name,capacity,{}\nvan,10,{}\nreefer,10,{}\n"


@pytest.mark.parametrize(
    ("header", "cell", "keys"),
    [
        ("Shift start,Shift end", "08:00,09:50", {"start": 480, "finish": 590}),
        ("Start,End", "22:00,06:00", {"start": 1320, "finish": 1800}),
        ("Start,End", "480,960", {"start": 480, "finish": 960}),
        ("End time", "4 pm", {"finish": 960}),
        ("Shift", "08:00-16:00", {"start": 480, "finish": 960}),
        ("Shift", "08:00", {"shift": 480}),
        ("Working hours", "7.5", {"shift": 450}),
        ("Start,End", "depot,7", {"depot": "depot", "end": "7"}),
        ("Start location,End location", "depot,7", {"depot": "depot", "end": "7"}),
        ("End", "Open", {"end": "open"}),
        ("Return to depot", "no", {"end": "open"}),
        ("Break start,Break end", "12:00,12:30", {"break": BREAK}),
        ("Lunch break", "12:00-12:30", {"break": BREAK}),
        ("Pausenbeginn,Pausenende", "12:00,12:30", {"break": BREAK}),
        (
            "Break (min),Earliest break,Latest break",
            "45,11:30,13:00",
            {"break": {"minutes": 45, "earliest": 690, "latest": 780}},
        ),
        (
            "Shift,Break",
            "22:00-06:00,02:00-02:30",
            {"start": 1320, "finish": 1800, "break": BREAK | {"earliest": 1560, "latest": 1590}},
        ),
        ("Trips per day,Max stops", "2,25", {"trips": 2, "max_stops": 25}),
        ("Max trips", "unlimited", {"trips": math.inf}),
        ("Max distance (mi)", "100", {"max_distance": pytest.approx(160.9344)}),
        ("Range (km)", "120", {"max_distance": 120}),
        ("Cost per hour", "30", {"time_cost": 0.5}),
        ("Costo por hora", "30", {"time_cost": 0.5}),
        ("time_cost", "0.5", {"time_cost": 0.5}),
        ("Speed (km/h)", "20", {"speed": 20}),
        ("speed_mph", "25", {"speed": pytest.approx(40.2336)}),
        ("Speed factor", "80%", {"speed_factor": 0.8}),
        ("Skills,Tail lift", "fridge,yes", {"skills": ["fridge", "lift"]}),
    ],
)
def test_columns_of_a_fleet(tmp_path, header, cell, keys):
    scenario = opened(tmp_path, TWO + "7,0,40,0\n", fleet=f"capacity,{header}\n10,{cell}\n")
    assert scenario.given["fleet"] == [{"capacity": 10, "count": 1} | keys]
    assert not warnings(scenario)


@pytest.mark.parametrize(
    ("fleet", "types"),
    [
        ("Number,Type,Capacity\n101,van,10\n102,van,10\n", [("van", 2)]),
        ("No.,Type,Capacity\n1,van,10\n2,van,20\n", [("van", 1), ("van 2", 1)]),
        ("#,Capacity\n1,10\n2,10\n3,20\n", [("1", 1), ("2", 1), ("3", 1)]),
        ("Vehicle number,Capacity\n7,10\n9,10\n", [("7", 1), ("9", 1)]),
        ("Type,Number of vehicles,Capacity\nvan,101,10\n", [("van", 101)]),
        ("Type,Number,Capacity\nvan,5,10\ntruck,2,20\n", [("van", 5), ("truck", 2)]),
    ],
)
def test_numbers_that_name_vehicles_are_not_counts(tmp_path, fleet, types):
    scenario = opened(tmp_path, fleet=fleet)
    assert [(each.name, each.count) for each in scenario.fleet] == types
    assert ("how many vehicles" in warnings(scenario)) == (",Number," in fleet)


def test_a_shift_that_looks_like_hours(tmp_path):
    assert "Shift (h)" in warnings(opened(tmp_path, fleet="capacity,Shift\n10,8\n"))


@pytest.mark.parametrize(
    ("header", "cell", "fleet"),
    [
        ("Vehicle type", "Reefer", VANS.format("count", 1, 1)),
        ("Vehicle", "reefer", VANS.format("count", 1, 1)),
        ("Permitted vehicles", "Cold", VANS.format("type", "Dry", "Cold")),
        ("Banned vehicles", "van", VANS.format("count", 1, 1)),
        ("Needs", "Refrigerated", VANS.format("Fridge", "no", "yes")),
        ("Needs fridge", "yes", VANS.format("Equipment", "lift", "lift; Kühlung")),
    ],
)
def test_who_may_serve(tmp_path, header, cell, fleet):
    scenario = with_cells(tmp_path, header, cell, "", fleet=fleet)
    assert scenario.allowed[1:].tolist() == [[False, True], [True, True]]


def test_a_table_of_bans(tmp_path):
    fleet = VANS.format("count", 1, 1)
    scenario = opened(tmp_path, fleet=fleet, banned="Customer ID,Vehicle type\nb,Van\nB,reefer\n")
    assert column(scenario, "banned") == [None, ("van", "reefer")]
    with refused("2 faults", "row 2", "'Z'", "row 3", "Did you mean 'reefer'"):
        opened(tmp_path, fleet=fleet, banned="customer,vehicle\nZ,van\nA,refer\n")


@pytest.mark.parametrize(
    ("sites", "tables", "own"),
    [
        ("id,type,x,y,demand,depot\nN,depot,0,0,0,\nS,depot,4,0,0,\nA,,3,0,4,N\n", {}, "N"),
        ("id,x,y,demand,assigned_depot\n0,0,0,0,\n1,4,0,0,\nA,3,0,4,1\nB,3,1,4,0\n", {}, "1"),
        ("id,x,y,demand,depot\n0,0,0,0,\n1,4,0,0,\nA,3,0,4,1\nB,3,1,4,0\n", {}, "1"),
        ("id,x,y,demand,Lager\nA,3,0,4,süd\n", {"depots": "Depot,x,y\nNord,0,0\nSüd,4,0"}, "Süd"),
    ],
)
def test_a_customers_own_depot(tmp_path, sites, tables, own):
    scenario = opened(tmp_path, sites, **tables)
    assert (scenario.depot_count, column(scenario, "own_depot")[0]) == (2, own)


def test_a_column_depot_that_is_a_flag_or_names_none(tmp_path):
    assert opened(tmp_path, "id,x,y,demand,depot\n0,1,1,4,0\n1,0,0,0,1\n").ids == ("1", "0")
    assert "no depot is called so" in warnings(with_cells(tmp_path, "depot", "East", "West"))
    with refused("row 4", "Wets"):
        with_cells(tmp_path, "depot", "depot", "Wets")


def test_depots_in_a_table_of_their_own(tmp_path):
    depots = "id_deposito,nombre,latitud,longitud,hora_apertura\nD1,Almacén,40.38,-3.66,06:00\n"
    scenario = opened(tmp_path, "id,lat,lon,demand\nK7,40.43,-3.69,4\n", depots=depots)
    assert (scenario.ids, scenario.depot_count, scenario.fleet[0].start) == (("D1", "K7"), 1, 360)
    assert "taken for" not in notes(scenario)
    with refused("depots.csv", "K7 is among the sites too"):
        opened(tmp_path, "id,x,y,demand\nK7,1,1,4\n", depots="id,x,y\nK7,0,0\n")


def test_the_end_of_a_route_needs_no_demand(tmp_path):
    scenario = opened(tmp_path, TWO + "home,0,40,\n", {"fleet.end": "home"})
    assert [scenario.ids[site] for site in scenario.customers] == ["A", "B"]


def test_a_fleet_may_call_its_sites_by_name(tmp_path):
    sites = "id,name,x,y,demand\nD1,North yard,0,0,0\nA,,1,1,3\n007,,2,2,\n"
    scenario = opened(tmp_path, sites, fleet="capacity,depot,end\n10,north yard,7\n")
    assert [scenario.given["fleet"][0][key] for key in ("depot", "end")] == ["D1", "007"]
