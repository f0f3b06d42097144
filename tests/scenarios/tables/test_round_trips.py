"""Tables with every column: saved and opened again, as data frames, and damaged at random."""

import io
import random

import numpy as np
import pandas as pd
import pytest

import twin
from scenarios.errors import InputError
from scenarios.load.copies import save_scenario
from tests.scenarios.tables.opening import notes, opened, warnings, with_cells
from tests.spreadsheets import ods, xls, xlsx

TABLES = {
    "sites": """\
id,name,lat,lon,Weight (t),Volume (l),Returns (kg),window,release,service,weekdays,needs,vehicles,\
depot,optional,locked,route,order_probability,chance_mon,size_mon,order_group,address,notes
007,Café,52.38,4.91,0.5,1200,20,08:00-12:00; 14:00-17:00,07:30,5,Mon Wed,a/b; fridge,,\
N,yes,no,1,0.5,0.4,1.2,g,"High St 2, rear",=ring twice
B,Mill,52.35,4.87,1.25,300,,13:00-23:00,,7.5,Tue,a/b;,van; truck,S,,yes,R 2,,,,,,
C,Oak,52.36,4.88,0.2,40,5,,,,,,truck,,no,,,,,,g,Low St 3,
home,,52.37,4.9,,,,,,,,,,,,,,,,,,,
""",
    "depots": "id,lat,lon,window\nN,52.4,4.9,06:00-20:00\nS,52.3,4.85,\n",
    "fleet": """\
name,count,depot,end,Capacity (kg),Capacity (m3),shift,break,trips,skills,Max stops,Cost per hour
van,2,S,home,1500,8,07:00-16:00,12:00-12:30,2,a/b;,20,30
truck,1,N,,7000,30,06:30-15:30,,1,a/b; fridge,,45
""",
    "banned": "customer,vehicle\nC,van\n",
    "distances": """\
id,N,S,007,B,C,home
N,0,12,3,6,5,4
S,12,0,10,6,7,
007,3,10,0,4,3,2
B,6,6,4,0,1,3
C,5,7,inf,1,0,2
home,4,9,2,3,2,0
""",
}
HISTORY = "date,customer,quantity\n2026-03-02,007,1.5\n2026-03-03,B,12\n2026-03-04,007,4\n"
ARRAYS = ("amounts", "distance", "earliest", "latest", "gaps", "release", "service", "allowed")
ARRAYS += ("optional", "locked", "order_probability")


def cells_of(scenario):
    sites = scenario.sources.sites.drop(columns="row")
    sites = sites.dropna(axis=1, how="all").astype(object)
    return sites.where(sites.notna(), None).to_dict("list")


def assert_same(first, second):
    assert cells_of(first) == cells_of(second)
    assert (first.ids, first.fleet) == (second.ids, second.fleet)
    for name in ARRAYS:
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name), err_msg=name)


def test_a_saved_scenario_keeps_every_column(tmp_path):
    scenario = opened(tmp_path, **TABLES)
    assert "did not use" not in notes(scenario)
    again = twin.load_scenario(save_scenario(scenario, tmp_path / "copy"))
    assert_same(scenario, again)
    assert "did not use" not in notes(again)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("window", "10:00-15:00"), ("window", "22:00-02:00"), ("Service (h),latest", "4,00:20")],
)
def test_saved_minutes_are_not_doubted(tmp_path, header, cell):
    scenario = with_cells(tmp_path, header, cell)
    again = twin.load_scenario(save_scenario(scenario, tmp_path / "copy"))
    assert_same(scenario, again)
    assert not warnings(again)


def test_data_frames_read_as_files_do(tmp_path):
    frames = {
        name: pd.read_csv(io.StringIO(text), dtype={"id": str}) for name, text in TABLES.items()
    }
    scenario = opened(tmp_path, **TABLES)
    assert_same(twin.from_tables(**frames), scenario)


def test_the_sites_of_a_scenario_can_be_given_again(tmp_path):
    scenario = opened(tmp_path, **TABLES)
    sites, matrix = scenario.sources.sites.drop(columns="row"), scenario.sources.distances
    again = twin.from_tables(sites, distances=matrix, fleet=scenario.given["fleet"])
    assert_same(again, scenario)


PIECES = [
    *("", "0", "-1", "1e308", "1e-320", "inf", "nan", "1,5", "9" * 400, "²", "٣", "5 kg", "5%"),
    *("24:00", "99:59", "0800", "8-12", "22:00-02:00", "0001-01-01T00:00-99:99", "31/02/2026 9:00"),
    *("9999-12-31 23:59", "PT1H", "Mon-", "-", ";", '"', "yes", "depot", "open", "N", "B", "Total"),
    *("id", "demand", "window", "End", "type", "pickup", "Number", "from", "to", "(", "m3", "\n"),
]


def damaged(text, generator):
    """A few cells replaced or grown, or a row or column repeated or lost."""
    rows = [line.split(",") for line in text.replace("St 2,", "St 2").splitlines()]
    for _ in range(generator.randint(1, 3)):
        row, kind = generator.choice(rows), generator.random()
        at = generator.randrange(len(row))
        if kind < 0.6:
            row[at] = generator.choice(PIECES)
        elif kind < 0.75:
            row[at] += generator.choice(PIECES)
        elif kind < 0.82:
            rows.append(list(row))
        elif kind < 0.9:
            rows = [each + each[at : at + 1] for each in rows]
        else:
            rows = [each[:at] + each[at + 1 :] or [""] for each in rows]
    return "\n".join(map(",".join, rows))


def sound_or_refused(folder, tables, keys=None):
    """Whether it loaded. Anything but a sound scenario or a message that names a file fails."""
    try:
        scenario = opened(folder, keys=keys, **tables)
    except InputError as error:
        assert ".csv" in str(error)
        return False
    assert np.isfinite(scenario.distance).all() and np.isfinite(scenario.amounts).all()
    assert (scenario.amounts >= 0).all() and (scenario.earliest <= scenario.latest).all()
    return True


@pytest.mark.parametrize("name", [*TABLES, "history", "demands"])
def test_damaged_tables_give_a_scenario_or_a_message(tmp_path, name, rounds=12, seed=0):
    generator = random.Random(f"{name} {seed}")
    whole = TABLES | {"history": HISTORY, "demands": "id,kg,m3\n007,1,2\nB,3,4\nC,5,6\nB,1,1\n"}
    for _ in range(rounds):
        keys = {"sites.bad_rows": generator.choice(["refuse", "skip"])}
        sound_or_refused(tmp_path, TABLES | {name: damaged(whole[name], generator)}, keys)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_damaged_workbooks_give_a_scenario_or_a_message(tmp_path, write, rounds=20):
    whole = write([["id", "x", "y", "demand"], ["depot", 0, 0, 0], ["A", 3, 4, 5]])
    assert sound_or_refused(tmp_path, {"sites": whole})
    generator = random.Random(0)
    for _ in range(rounds):
        data = bytearray(whole)
        for _ in range(generator.randint(1, 4)):
            data[generator.randrange(len(data))] = generator.randrange(256)
        sound_or_refused(tmp_path, {"sites": bytes(data)})


def test_a_saved_matrix_with_a_row_of_zeros_still_opens(tmp_path):
    matrix = ",depot,A,B\ndepot,0,1,2\nA,1,0,3\nB,{}\n"
    path = save_scenario(opened(tmp_path, distances=matrix.format("2,3,0")), tmp_path / "copy")
    path.with_name("distances.csv").write_text(matrix.format("0,0,0"))
    assert "every leg from B is 0" in warnings(twin.load_scenario(path))
