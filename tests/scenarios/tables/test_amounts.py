"""Units, measures, pickups and order lines."""

import pytest

from tests.scenarios.tables.opening import column, notes, opened, warnings
from tests.spreadsheets import refused

PLACES = "id,x,y\ndepot,0,0\nA,30,0\nB,30,40\n"


def loads(header, *cells):
    rows = [f"C{number},{number},1,{cell}" for number, cell in enumerate(cells, start=1)]
    return "\n".join([f"id,x,y,{header}", "depot,0,0", *rows])


@pytest.mark.parametrize(
    ("header", "cell", "capacity", "amount"),
    [
        ("Weight (t)", "0.8", "Capacity (kg)", 800),
        ("demand_kg", "800", "Payload in tonnes", 0.8),
        ("Weight [lbs]", "1000", "max_capacity_kg", 453.59237),
        ("Volume (l)", "1500", "Capacity m³", 1.5),
        ("Menge (m3)", "2", "Kapazität (Liter)", 2000),
        ("demand", "0.8 t", "Capacity (kg)", 800),
        ("Weight (kg)", "0.8 t", "capacity", 800),
        ("Weight (t)", "0.8", "capacity", 0.8),
        ("Pallets,Weight (t)", "3,0.8", "Capacity (kg)", 800),
    ],
)
def test_amounts_follow_the_capacity(tmp_path, header, cell, capacity, amount):
    scenario = opened(tmp_path, loads(header, cell), fleet=f"{capacity}\n5000\n")
    assert scenario.demand[1] == pytest.approx(amount)
    again = scenario.changed({"sites.encoding": "utf-8"})  # This reads the sites anew.
    assert again.demand[1] == pytest.approx(amount)


def test_a_key_states_the_unit_of_a_plain_capacity(tmp_path):
    sites = loads("Weight (t),std,unmet_price,Returns", "2,0.5,300,1")
    scenario = opened(tmp_path, sites, {"sites.capacity_unit": "kg"})
    found = [column(scenario, name)[0] for name in ("demand", "cv", "unmet_price", "pickup")]
    assert found == [2000, 0.25, 0.3, 1000]
    assert "from t to kg" in notes(scenario)


def test_pickups_and_past_orders_are_converted_too(tmp_path):
    assert opened(tmp_path, loads("demand [kg],pickup [tonnes]", "2,3")).pickup[1] == 3000
    history = "date,customer,Pallets,Weight (t)\n2026-03-02,A,1,0.5\n"
    scenario = opened(tmp_path, PLACES, fleet="Capacity (kg)\n900\n", history=history)
    assert scenario.sources.history["A"].tolist() == [500]


def test_a_history_in_another_unit_gives_a_warning(tmp_path):
    history = "date,customer,quantity\n2026-03-02,C1,0.8\n"
    assert "0.001 times" in warnings(opened(tmp_path, loads("demand", "800"), history=history))


@pytest.mark.parametrize(
    ("header", "cells", "capacity", "fragments"),
    [
        ("Volume (m3)", ["6"], "Capacity (kg)", ["in m3", "filled in kg"]),
        ("Pallets", ["6"], "Capacity (kg)", ["in pallets", "filled in kg"]),
        ("Pallets,Returns (kg)", ["6,20"], "capacity", ["in kg", "filled in pallets"]),
        ("demand", ["5 kg", "1 t", "7"], "capacity", ["row 5", "no unit"]),
        ("Weight,Volume", ["5,2"], "capacity", ["could each be", "a capacity for each"]),
    ],
)
def test_kinds_that_do_not_match(tmp_path, header, cells, capacity, fragments):
    with refused("sites.csv", *fragments):
        opened(tmp_path, loads(header, *cells), fleet=f"{capacity}\n5000\n")


@pytest.mark.parametrize(
    ("header", "cell", "capacity"),
    [
        ("demand_kg,demand_m3", "100,6", {"kg": 1000, "m3": 8}),
        ("Volume (l),Weight (t)", "6000,0.1", {"kg": 1000, "m3": 8}),
        ("demand,Volume (m3)", "100,6", {"kg": 1000, "m3": 8}),
        ("Peso,Volumen", "100,6", {"weight": 1000, "volume": 8}),
        ("Demand chilled,demand_dry", "6,100", {"dry": 1000, "chilled": 8}),
        ("demand,Volume (m3)", "100,6", "capacity,Max volume (m3)\n1000,8"),
        ("Weight (kg),Volume (m3)", "100,6", "capacity,Max volume (m3)\n1000,8"),
        ("Weight (t),Pallets", "0.1,6", "Max pallets,Capacity (kg)\n8,1000"),
        ("demand_dry,demand_cold", "100,6", "capacity_dry,capacity_cold\n1000,8"),
        ("Demand 1,Demand 2", "100,6", "Capacity 1,Capacity 2\n1000,8"),
    ],
)
def test_two_measures(tmp_path, header, cell, capacity):
    fleet = {"fleet": capacity} if isinstance(capacity, str) else {}
    keys = {} if fleet else {"fleet.capacity": capacity}
    scenario = opened(tmp_path, loads(header, cell), keys, **fleet)
    assert scenario.fleet[0].capacities == (1000, 8)
    assert scenario.amounts[0, :, 1].tolist() == pytest.approx([100, 6])
    assert not warnings(scenario)


def test_a_measure_that_is_added_later_finds_its_column(tmp_path):
    scenario = opened(tmp_path, loads("demand,Volume (l)", "4,6000"))
    changed = scenario.changed({"fleet.capacity": {"kg": 10, "m3": 8}})
    assert changed.amounts[0, :, 1].tolist() == [4, 6]


def test_a_measure_that_is_missing_gives_a_warning(tmp_path):
    keys = {"fleet.capacity": {"kg": 1000, "m3": 8}}
    assert "demand in 'm3'" in warnings(opened(tmp_path, loads("Weight (kg)", "4"), keys))
    assert "empty in row 4" in warnings(opened(tmp_path, loads("kg,m3", "4,1", "5,"), keys))


@pytest.mark.parametrize(
    ("header", "delivery", "pickup"),
    [
        ("type", "delivery", "pickup"),
        ("Order type", "Drop-off", "Collection"),
        ("Pickup/Delivery", "D", "P"),
        ("Tipo de servicio", "Entrega", "Recogida"),
        ("Auftragsart", "", "Abholung"),
    ],
)
def test_a_column_that_says_delivery_or_pickup(tmp_path, header, delivery, pickup):
    scenario = opened(tmp_path, loads(f"quantity,{header}", f"8,{delivery}", f"7,{pickup}"))
    assert (scenario.demand.tolist(), scenario.pickup.tolist()) == ([0, 8, 0], [0, 0, 7])


def test_a_class_called_p_is_no_pickup(tmp_path):
    assert not opened(tmp_path, loads("quantity,Class", "8,P", "7,Q")).pickup.any()


def test_one_amount_cannot_be_both(tmp_path):
    with refused("row 3", "a delivery or a pickup"):
        opened(tmp_path, loads("quantity,type", "8,pickup and delivery"))


@pytest.mark.parametrize(
    ("sites", "tables"),
    [
        (PLACES, {"demands": "Order no,Customer ID,Quantity\n1,A,3\n2,B,2\n3,A,4\n"}),
        (PLACES, {"demands": "Order ID,Customer,Quantity\n1,A,3\n2,a,4\n3,B,2\n"}),
        ("Order ID,Customer,x,y,qty\n,depot,0,0,\n1,A,3,0,3\n2,B,3,4,2\n3,A,3,0,4\n", {}),
        ("id,x,y,qty\ndepot,0,0,\nA,3,0,3\nA,,,4\nB,3,4,2\n", {}),
    ],
)
def test_order_lines_add_up(tmp_path, sites, tables):
    scenario = opened(tmp_path, sites, **tables)
    assert (scenario.ids, scenario.demand.tolist()) == (("depot", "A", "B"), [0, 7, 2])
    assert "added up the several lines of A" in notes(scenario)


def test_lines_keep_what_each_needs(tmp_path):
    lines = "id,qty,type,service,needs\nA,3,delivery,5,lift\nA,4,pickup,9,fridge\nB,1,,,\n"
    scenario = opened(tmp_path, PLACES, demands=lines)
    assert (scenario.demand[1], scenario.pickup[1], scenario.service[1]) == (3, 4, 9)
    assert column(scenario, "needs") == [("lift", "fridge"), None]


def test_lines_that_should_not_add_up(tmp_path):
    assert "row 3 repeats" in warnings(opened(tmp_path, PLACES, demands="id,qty\nA,3\nA,3\nB,1\n"))
    with refused("row 3", "also in row 2", "another latest"):
        opened(tmp_path, PLACES, demands="id,qty,latest\nA,3,9:00\nA,4,15:00\nB,1,\n")
    with refused("row 3", "qty is missing"):
        opened(tmp_path, PLACES, demands="id,qty\nA,3\nA,\nB,1\n")
    dated = "id,qty,Delivery date\nA,3,2026-03-02\n{},4,2026-03-03\n"
    with refused("2 dates", "history.file"):
        opened(tmp_path, PLACES, demands=dated.format("A"))
    assert "planned as one day" in warnings(opened(tmp_path, PLACES, demands=dated.format("B")))


def test_orders_tell_apart_one_customers_places(tmp_path):
    scenario = opened(tmp_path, "Order,Order no,Customer,x,y\n0,,depot,0,0\n3,7,A,3,0\n4,8,A,5,5\n")
    assert (scenario.ids, scenario.labels) == (("depot", "7", "8"), ("depot", "A", "A"))


def test_an_amount_too_small_to_divide_by_is_none(tmp_path):
    assert opened(tmp_path, loads("demand", "1e-320", "4")).demand.tolist() == [0, 0, 4]
