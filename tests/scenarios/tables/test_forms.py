"""Every reader of tables, over the forms in which people save them."""

import datetime
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.plans.formats import read_plan
from scenarios.load.preview import preview_table
from scenarios.load.scenario_file import load_scenario
from tests.builders import SHARED, needs_shared
from tests.spreadsheets import FORMS, delimited, ods, refused, saved, with_member, xlsx

MARCH = [datetime.date(2026, 3, day) for day in (2, 3, 13)]
SITES = [
    ["id", "name", "lat", "lon", "demand", "earliest"],
    ["depot", "Yard", 52.37, 4.8952, 0, datetime.time(6)],
    ["007", "Café Müller", 52.381, 4.91, 12.5, datetime.time(8, 30)],
    ["B", "Zoë's", 52.3555, -4.8701, 1250, datetime.time(13, 5)],
]
OTHERS = {
    "sites.demands": [["id", "demand"], ["B", 2400], ["007", 0.25]],
    "fleet.file": [["name", "count", "capacity"], ["van", 2, 1200.5], ["truck", 1, 7000]],
    "travel.distances": [
        ["id", "B", "depot", "007"],
        ["007", 1100, 2.5, 0],
        ["B", 0, 700, 701.5],
        ["depot", 702, 0, 3],
    ],
    "long": [
        ["date", "customer", "quantity"],
        [MARCH[2], "007", 1.5],
        [MARCH[0], "B", 1250],
        [MARCH[1], "007", 4],
    ],
    "wide": [["customer", *MARCH], ["007", 0, 4, 1.5], ["B", 1250, "", 0]],
    "by day": [["date", "B", "007"], [MARCH[0], 1250, 0], [MARCH[1], 0, 4], [MARCH[2], 0, 1.5]],
    "routes": [["route", "stop", "customer"], [1, 2, "007"], [1, 1, "B"]],
}
CAPACITY = {"fleet.capacity": 5000}
every_form = pytest.mark.parametrize("form", FORMS)


def in_form(folder, form, rows, name="other"):
    ending, write = FORMS[form]
    return saved(folder / f"{name}.{ending}", write(rows))


def with_other(folder, form, table, key=None):
    sites = in_form(folder, "plain", SITES, "sites")
    return load_scenario(
        sites, CAPACITY | {key or table: in_form(folder, form, OTHERS[table]).name}
    )


def load(folder, content, changes=None):
    return load_scenario(saved(folder / "sites.csv", content), CAPACITY | (changes or {}))


@every_form
def test_sites(tmp_path, form):
    scenario = load_scenario(in_form(tmp_path, form, SITES), CAPACITY)
    assert scenario.ids == ("depot", "007", "B")
    assert scenario.labels == ("Yard", "Café Müller", "Zoë's")
    assert scenario.coordinates.tolist() == [[4.8952, 52.37], [4.91, 52.381], [-4.8701, 52.3555]]
    assert scenario.demand.tolist() == [0, 12.5, 1250]
    assert scenario.earliest.tolist() == [360, 510, 785]


@every_form
def test_demands_fleet_matrix_and_routes(tmp_path, form):
    assert with_other(tmp_path, form, "sites.demands").demand.tolist() == [0, 0.25, 2400]
    scenario = with_other(tmp_path, form, "travel.distances")
    assert scenario.distance.tolist() == [[0, 3, 702], [2.5, 0, 1100], [700, 701.5, 0]]
    fleet = in_form(tmp_path, form, OTHERS["fleet.file"])
    types = load_scenario(tmp_path / "sites.csv", {"fleet.file": fleet.name}).fleet
    assert [(each.name, each.count, each.capacity) for each in types] == [
        ("van", 2, 1200.5),
        ("truck", 1, 7000),
    ]
    plan = read_plan(in_form(tmp_path, form, OTHERS["routes"]), scenario)
    assert [route.customers for route in plan.routes] == [("B", "007")]


@every_form
@pytest.mark.parametrize("layout", ["long", "wide", "by day"])
def test_history(tmp_path, form, layout):
    scenario = with_other(tmp_path, form, layout, "history.file")
    assert scenario.history.tolist() == [[0, 0, 0], [0, 4, 1.5], [1250, 0, 0]]
    assert list(scenario.past_orders.index.date) == MARCH


@pytest.mark.parametrize(
    "header",
    [
        "Customer ID,Latitude,Lng,Weight [kg]",
        "Store,GPS (Latitude),GPS (Longitude),Pallets",
        "point_id,lat_deg,LONG,demand_kg",
        "Customer #,Lat.,Lon.,Order Qty",
        "Account No,Lat,Long,Average litres per day",
        "Kundennummer,Breitengrad,Längengrad,Menge",
    ],
)
def test_synonyms(tmp_path, header):
    scenario = load(tmp_path, f"{header}\ndepot,50,8,0\nA,51,9,7\n")
    assert (scenario.ids[1], *scenario.coordinates[1], scenario.demand[1]) == ("A", 9, 51, 7)


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("earliest", "8:30 PM", "earliest", 1230),
        ("earliest", "12:15 am", "earliest", 15),
        ("Ready time", "8h30", "earliest", 510),
        ("latest", "25:30", "latest", 1530),
        ("Closes (h)", "17.5", "latest", 1050),
        ("Time window", "08:00 - 12:00", "latest", 720),
        ("latest", "", "latest", math.inf),
        ("Service time (s)", "90", "service", 1.5),
        ("service", "00:10", "service", 10),
        ("service", "2 h", "service", 120),
        ("cancel_probability", "5%", "cancel_probability", 0.05),
        ("Cancel rate [%]", "5", "cancel_probability", 0.05),
        ("pickup", "12 kg", "pickup", 12),
        ("pickup", "1'250.5", "pickup", 1250.5),
        ("pickup", '"1,250,000"', "pickup", 1_250_000),
        ("pickup", "1.250", "pickup", 1.25),
        ("pickup", "1.5E+03", "pickup", 1500),
        ("pickup", "１２", "pickup", 12),
        ("unmet_price", "$4.50", "unmet_price", 4.5),
    ],
)
def test_spellings_of_a_cell(tmp_path, header, cell, field, value):
    scenario = load(tmp_path, f"id,x,y,demand,{header}\ndepot,0,0,0,\nA,3,4,1,{cell}\n")
    assert getattr(scenario, field)[1] == pytest.approx(value)


@pytest.mark.parametrize("cell", ["-36.85", "36.85°S", "S 36.85", "36°51′0″S", '"-36,850"'])
def test_spellings_of_a_latitude(tmp_path, cell):
    scenario = load(tmp_path, f"id,lat,lon,demand\ndepot,-36,174,0\nA,{cell},174,1\n")
    assert scenario.coordinates[1, 1] == pytest.approx(-36.85)


@pytest.mark.parametrize(
    ("rows", "fragments"),
    [
        ('A,3,4,"1,250"', ["row 3", "'1,250'", "sites.decimal"]),
        ("A,3,4,1,5", ["row 3", "'5'", "quotes"]),
        ("A,3,4,-2", ["row 3", "'-2'", "negative"]),
        ("A,3,4,inf", ["row 3", "'inf'", "not a number"]),
        ("A,3,4,1e300", ["row 3", "too large"]),
        ("A,3,4,about 5", ["row 3", "'about 5'"]),
        ("A,3,4,5k", ["row 3", "'5k'"]),
        ("A,3,4,1.2.3", ["row 3", "'1.2.3'"]),
        ("A,3,4,5 kg\nB,1,1,2 m3", ["row 4", "one unit"]),
        ("A,3,4,5\nB,1,1,", ["row 4", "demand is missing"]),
        ("A,3,,5", ["row 3", "y is missing"]),
        ("A,3,4,5\nB", ["row 4", "x is missing"]),
        ("A,3,4,5\n\nA,1,1,2", ["row 5", "'A' is also in row 3"]),
        (",3,4,5", ["row 3", "id is empty"]),
        ('"A,3,4,5\nB,1,1,2\nC,1,2,2', ["row 3", "quote"]),
    ],
)
def test_bad_rows_are_named(tmp_path, rows, fragments):
    with refused("sites.csv", *fragments):
        load(tmp_path, f"id,x,y,demand\ndepot,0,0,0\n{rows}\n")


@pytest.mark.parametrize(
    ("content", "fragments"),
    [
        ("", ["empty"]),
        ("id,x,y,demand\n", ["no rows"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), ["not text"]),
        (b"PK\x03\x04 and no more", ["damaged"]),
        ("id,address,demand\ndepot,1 High St,0\nA,2 Low St,1", ["addresses but no positions"]),
        ("id,lat,demand\ndepot,1,0\nA,2,1", ["lon", "sites.columns"]),
        ("id,x,y,Zuwachs\ndepot,0,0,0\nA,1,1,4", ["no site has a demand", "sites.columns"]),
        ("id,x,y,weight,volume\ndepot,0,0,0,0\nA,1,1,4,5", ["weight, volume", "sites.columns"]),
        ("id,x,y,demand,demand\ndepot,0,0,0,0\nA,1,1,4,5", ["Rename"]),
        ("id,x,y,demand\nA,0,0,2\nB,1,1,4", ["no row is the depot", "sites.depot"]),
        ("id;x;y;demand\ndepot;0;0;0\nA;1;1;1.250", ["row 3", "sites.decimal"]),
        ("id;lat;lon;demand\ndepot;1.5;2.5;0\nA;1;1;1,250", ["row 3", "sites.decimal"]),
        ("id,lat,lon,demand\ndepot,174.7,-36.8,0\nA,174.8,-36.9,1", ["row 2", "swapped"]),
        ("id,x,y,demand,cancel\ndepot,0,0,0,\nA,1,1,4,5", ["row 3", "above 1", "5%"]),
        ("id,x,y,demand,from,to\ndepot,0,0,0,,\nA,1,1,4,9:00,8:00", ["row 3", "before it starts"]),
        ("id,x,y,demand,latest\ndepot,0,0,0,18:00\nA,1,1,4,17", ["row 3", "08:30"]),
        ("id,x,y,demand,latest\ndepot,0,0,0,\nA,1,1,4,8:75", ["row 3", "not a time"]),
    ],
)
def test_bad_tables_say_what_to_do(tmp_path, content, fragments):
    with refused("sites.csv", *fragments):
        load(tmp_path, content)


@pytest.mark.parametrize(("mark", "demand"), [(".", 1250), (",", 1.25)])
def test_the_decimal_key_settles_a_doubt(tmp_path, mark, demand):
    content = 'id,x,y,demand\ndepot,0,0,0\nA,3,4,"1,250"\n'
    assert load(tmp_path, content, {"sites.decimal": mark}).demand[1] == demand


def test_a_guessed_code_page_is_noted_and_can_be_set(tmp_path):
    rows = [["id", "x", "y", "demand"], ["depot", 0, 0, 0], ["Łódź", 1, 1, 2]]
    content = delimited(rows, encoding="cp1250")
    assert any("sites.encoding" in note for note in load(tmp_path, content).notes)
    assert load(tmp_path, content, {"sites.encoding": "cp1250"}).ids[1] == "Łódź"


def test_one_damaged_byte_spoils_one_name(tmp_path):
    content = "id,x,y,demand\ndepot,0,0,0\nCafé Müller Zoë,1,1,2\nB".encode() + b"\xe9,2,2,2"
    assert load(tmp_path, content).ids[1] == "Café Müller Zoë"


def test_a_row_of_units_belongs_to_the_header(tmp_path):
    content = "id,x,y,demand,service\n,km,km,kg,s\ndepot,0,0,0,0\nA,3,4,1,120"
    assert load(tmp_path, content).service[1] == 2


def test_names_that_mislead(tmp_path):
    content = "id,x,y,demand\nHome Depot,1,1,3\nTotal,1,1,4\nNA,2,2,1\nMain depot,0,0,0\nTotal,,,8"
    scenario = load(tmp_path, content)
    assert scenario.ids == ("Main depot", "Home Depot", "Total", "NA")
    assert scenario.distance[1, 2] == 0


def test_a_join_survives_lost_zeros_and_case(tmp_path):
    saved(tmp_path / "orders.xlsx", xlsx([["Filiale", "Litres"], [7, 3], ["b", 4]]))
    content = "id,x,y\ndepot,0,0\n007,1,1\nB,2,2"
    assert load(tmp_path, content, {"sites.demands": "orders.xlsx"}).demand.tolist() == [0, 3, 4]


def test_sheets_by_name(tmp_path):
    other = [*SITES[:2], ["C", "", 1, 1, 9]]
    book = saved(tmp_path / "book.xlsx", xlsx(SITES, other))
    assert load_scenario(book, CAPACITY | {"sites.sheet": "sheet2"}).ids == ("depot", "C")
    assert load_scenario(f"{book}#Sheet2", CAPACITY).ids == ("depot", "C")
    with refused("no sheet 'Shet2'", "Sheet2"):
        load_scenario(f"{book}#Shet2", CAPACITY)


def test_a_sheet_named_for_a_text_file_is_noted(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("id,x,y,demand\ndepot,0,0,0\nA,1,1,2\n")
    scenario = load_scenario(path, CAPACITY | {"sites.sheet": "Orders"})
    assert any("no sheet 'Orders'" in note for note in scenario.notes)


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (",0,1,2\n0,0,1,2\n1,2,0,1\n2,1,2,0", [[0, 1, 2], [2, 0, 1], [1, 2, 0]]),
        ("2,1,0,id\n5,4,0,0\n6,0,4,1\n0,6,5,2", [[0, 4, 5], [4, 0, 6], [5, 6, 0]]),
        (",0,1,2,9\n0,-,4,5,1\n1,,-,6,1\n2,,,-,1\n9,,,,", [[0, 4, 5], [4, 0, 6], [5, 6, 0]]),
        (
            "from,to,Distance (m)\n0,1,4000\n0,2,5000\n1,2,500",
            [[0, 4, 5], [4, 0, 0.5], [5, 0.5, 0]],
        ),
    ],
)
def test_layouts_of_a_matrix(tmp_path, matrix, expected):
    saved(tmp_path / "m.csv", matrix)
    scenario = load(tmp_path, "id,demand\n0,0\n1,1\n2,1", {"travel.distances": "m.csv"})
    assert scenario.distance.tolist() == expected


@pytest.mark.parametrize(
    ("matrix", "fragments"),
    [
        (",D,A\nD,0,1\nA,1,0", ["no column is labelled B"]),
        (",D,A,B\nD,0,1,2\nA,1,0,3", ["no row is labelled B"]),
        (",D,A,B\nD,0,1,\nA,1,0,\nB,2,3,0", ["no way from 'D' to 'B'"]),
        (",D,A,B\nD,0,1,2\nA,1,0,-3\nB,2,3,0", ["row 3", "negative"]),
        (",D,A,B\nD,0,1,2\nA,1,0,3\nB,2,3,0\nA,1,0,4", ["row 5", "also in row 3"]),
        ("0,1,2\n1,0,3\n2,3,0", ["labelled D"]),
    ],
)
def test_bad_matrices(tmp_path, matrix, fragments):
    saved(tmp_path / "m.csv", matrix)
    with refused("m.csv", *fragments):
        load(tmp_path, "id,demand\nD,0\nA,1\nB,1", {"travel.distances": "m.csv"})


def test_units_of_matrices_are_stated_where_the_map_belies_the_default(tmp_path):
    saved(tmp_path / "m.csv", ",D,A\nD,0,15000\nA,15000,0")
    saved(tmp_path / "s.csv", ",D,A\nD,0,1200\nA,1500,0")
    sites = "id,lat,lon,demand\nD,50,8,0\nA,50.1,8,1"
    files = {"travel.distances": "m.csv", "travel.durations": "s.csv"}
    with refused("travel.distance_unit", "travel.duration_unit"):
        load(tmp_path, sites, files)
    units = {"travel.distance_unit": "m", "travel.duration_unit": "s"}
    scenario = load(tmp_path, sites, files | units)
    assert (scenario.distance[0, 1], *scenario.duration.flat) == (15, 0, 20, 25, 0)


def test_preview(tmp_path):
    preview = preview_table(saved(tmp_path / "s.csv", "Our list\nRef;Lng;Lat;Öl\n007;1;2;3\n"))
    assert preview.headers == ["Ref", "Lng", "Lat", "Öl"]
    assert preview.columns == {"id": "Ref", "lon": "Lng", "lat": "Lat"}
    assert preview.head.to_numpy().tolist() == [["007", "1", "2", "3"]]


def test_limits(tmp_path, monkeypatch):
    far = with_member(
        xlsx(SITES), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b'"F4"', b'"XFD1048576"')
    )
    for content in (far, ods([[1] * 40], repeats=1_000_000)):
        with refused("cells is above the limit"):
            load(tmp_path, content)
    with refused("10,501 sites"):
        load(tmp_path, "id,x,y\n" + "".join(f"{n},{n},0\n" for n in range(10_501)))
    with (tmp_path / "big.csv").open("wb") as big:
        big.truncate(limits.FILE_BYTES + 1)
    with refused("bytes is above the limit"):
        load_scenario(tmp_path / "big.csv")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with refused("bytes unpacked"):
        load(tmp_path, xlsx(SITES))


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(st.lists(st.text('0123456789,.;-" :%eA\n\t', max_size=5), min_size=3, max_size=3))
def test_any_cells_give_a_sound_scenario_or_a_message(tmp_path_factory, cells):
    content = "id,x,y,demand,latest\ndepot,0,0,0,\nA,{},4,{},{}\n".format(*cells)
    try:
        scenario = load(tmp_path_factory.getbasetemp(), content)
    except InputError as error:
        assert "sites.csv" in str(error)
    else:
        assert np.isfinite(scenario.distance).all() and (scenario.demand >= 0).all()


@needs_shared
def test_real_planner_lists():
    lists = SHARED / "real" / "planner_lists"
    with refused("--set fleet.capacity"):
        load_scenario(lists / "baku" / "delivery_points.csv")
    assert len(load_scenario(lists / "baku" / "delivery_points.csv", CAPACITY).customers) == 80
    assert load_scenario(lists / "chandigarh" / "delivery_points.csv").ids[0] == "PEC"
    assert load_scenario(lists / "datakind" / "extra_points.csv").labels[0] == "waste_basket"
    restaurants = lists / "datakind" / "customer_data.xlsx"
    with refused("sites.depot_at"):
        load_scenario(restaurants, CAPACITY)
    depot = {"sites.depot_at": {"lat": 43.738, "lon": 7.419}}
    assert len(load_scenario(restaurants, CAPACITY | depot).customers) == 87
