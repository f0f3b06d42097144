"""Windows, dates, nights, and numbers that may not be minutes."""

import math

import pandas as pd
import pytest

import twin
from tests.scenarios.tables.opening import column, notes, warnings, with_cells
from tests.spreadsheets import refused


def window(scenario, site=1):
    return scenario.earliest[site], scenario.latest[site]


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("window", "7:30AM-1:00PM", (450, 780)),
        ("Opening hours", "8-12", (480, 720)),
        ("Opening hours", "9am to 5pm", (540, 1020)),
        ("Öffnungszeiten", "8.30 bis 12.00 Uhr", (510, 720)),
        ("Créneau", "de 8h à 12h30", (480, 750)),
        ("window", "0800-1200", (480, 720)),
        ("window", "any", (0, math.inf)),
        ("window", "06:00-24:00", (360, 1440)),
        ("window", "06:00-00:00", (360, 1440)),
        ("window", "22:00-02:00", (1320, 1560)),
        ("window", "2026-03-02 09:00-10:00", (540, 600)),
        ("window", "2026-03-02T09:00+01:00/2026-03-02T10:00+01:00", (540, 600)),
        ("from,to", "22:00,06:00", (1320, 1800)),
        ("from,to", "10 PM,2 AM", (1320, 1560)),
        ("from,to", "0830,1700", (510, 1020)),
        ("from,to", "2200,0200", (1320, 1560)),
        ("from,to", "2026-03-02T09:00:00,2026-03-02T10:30:00.000", (540, 630)),
        ("from,to", "2026-03-02T09:00:00-05:00,2026-03-02T15:30:00Z", (540, 630)),
        ("from,to", "02/03/2026 22:00,03/03/2026 02:00", (1320, 1560)),
        ("from,to", "3/2/2026 10:00 PM,3/3/2026 2:00 AM", (1320, 1560)),
        ("from (s),to (s)", "28800,31200", (480, 520)),
    ],
)
def test_spellings_of_a_window(tmp_path, header, cell, minutes):
    scenario = with_cells(tmp_path, header, cell)
    assert (window(scenario), warnings(scenario)) == (minutes, "")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("window", "08:00-12:00; 14:00-17:00"),
        ("Time windows", "14-17 / 8-12"),
        ("window", '"8:00-10:00, 9:00-12:00 and 14:00-17:00"'),
        ("Window 1,Window 2", "08:00-12:00,14:00-17:00"),
        ("open 1,close 1,open 2,close 2", "08:00,12:00,14:00,17:00"),
        ("tw1_start,tw1_end,tw2_start,tw2_end", "08:00,12:00,14:00,17:00"),
        ("From,To,From,To", "08:00,12:00,14:00,17:00"),
        ("Morning open,Morning close,Afternoon open,Afternoon close", "8 am,noon,2 pm,5 pm"),
    ],
)
def test_several_windows(tmp_path, header, cell):
    scenario = with_cells(tmp_path, header, cell, "")
    assert column(scenario, "windows") == [((480, 720), (840, 1020)), None]
    assert window(scenario) == (480, 1020)


@pytest.mark.parametrize("cell", ["12:00-08:00", "9-5", "8:00-12:00; soon"])
def test_windows_that_are_slips(tmp_path, cell):
    with refused("row 3", cell):
        with_cells(tmp_path, "window", cell)


def test_a_long_night_gives_a_warning(tmp_path):
    assert "missing PM" in warnings(with_cells(tmp_path, "window", "8:00-3:00"))


def test_windows_on_several_dates(tmp_path):
    cells = ("2026-03-02 09:00,2026-03-02 10:00", "2026-03-03 09:00,2026-03-03 11:00")
    scenario = with_cells(tmp_path, "earliest,latest", *cells)
    assert (window(scenario), window(scenario, 2)) == ((540, 600), (33 * 60, 35 * 60))
    assert "from 2026-03-02 to 2026-03-03" in warnings(scenario)


@pytest.mark.parametrize(
    ("depot", "keys", "cell", "minutes"),
    [
        ("21:00-07:00", {}, "01:00-03:00", (1500, 1620)),
        ("", {"fleet.start": "23:00"}, "00:10-03:00", (1450, 1620)),
        ("12:00-04:00", {}, "02:30-03:30", (1590, 1650)),
        ("", {"fleet.start": "23:00"}, "23:00-23:59", (1380, 1439)),
        ("", {"fleet.start": "08:00"}, "06:00-07:00", (360, 420)),  # Missed, and not tomorrow's.
        ("", {"fleet.start": "14:00"}, "08:00-12:00", (480, 720)),
    ],
)
def test_the_small_hours_follow_an_evening_start(tmp_path, depot, keys, cell, minutes):
    scenario = with_cells(tmp_path, "window", cell, depot=depot, keys=keys)
    assert window(scenario) == minutes
    assert ("is after midnight" in notes(scenario)) == (minutes[0] > 1440)


@pytest.mark.parametrize(
    ("cell", "key"),
    [
        ("800,1730", "hhmm"),
        ("28800,63000", "seconds"),
        ("8,17.5", "hours"),
        ("0.3333333333,0.7291666667", "days"),
        ("1772438400,1772472600", "unix"),
        ("1772438400000,1772472600000", "unix"),
    ],
)
def test_bare_times_give_a_warning_that_a_key_settles(tmp_path, cell, key):
    assert f'sites.times = "{key}"' in warnings(with_cells(tmp_path, "from,to", cell))
    settled = with_cells(tmp_path, "from,to", cell, keys={"sites.times": key})
    assert (window(settled), warnings(settled)) == (pytest.approx((480, 1050)), "")
    assert not warnings(with_cells(tmp_path, "from,to", cell, keys={"sites.times": "minutes"}))


def test_plain_minutes_give_none(tmp_path):
    assert not warnings(with_cells(tmp_path, "from,to", "480,720", "912,967"))


@pytest.mark.parametrize(
    ("header", "cell", "keys", "minutes"),
    [
        ("Service (mm:ss)", "05:30", {}, 5.5),
        ("service min:sec", "0:45", {}, 0.75),
        ("Service (hh:mm:ss)", "00:05:30", {}, 5.5),
        ("Service (hh:mm)", "05:30", {}, 330),
        ("service", "1 h 30 min", {}, 90),
        ("service", "PT5M", {}, 5),
        ("service", "300", {"sites.times": "seconds"}, 5),
    ],
)
def test_lengths_of_time(tmp_path, header, cell, keys, minutes):
    scenario = with_cells(tmp_path, header, cell, keys=keys)
    assert (scenario.service[1], warnings(scenario)) == (minutes, "")


def test_a_stop_of_hours_may_be_minutes_and_seconds(tmp_path):
    assert "service (mm:ss)" in warnings(with_cells(tmp_path, "service", "05:30"))


@pytest.mark.parametrize(
    "cells",
    [
        pd.to_datetime(["18:00", "09:30"], format="%H:%M"),
        pd.to_datetime(["2026-03-02 18:00", "2026-03-02 09:30"]).tz_localize("Europe/Paris"),
        pd.to_timedelta(["18:00:00", "09:30:00"]),
    ],
)
def test_times_in_a_data_frame(cells):
    sites = pd.DataFrame({"id": ["depot", "A"], "x": [0, 1], "y": [0, 1], "latest": cells})
    assert twin.from_tables(sites).latest.tolist() == [1080, 570]
