import numpy as np
import pandas as pd
import pytest

import twin
from scenarios.days import Sampler
from scenarios.errors import InputError
from scenarios.load.edits import edited, split_changes
from tests.builders import make, scattered

POINTS = [(0, 0), (3, 0), (0, 4), (6, 8)]
KEYS = {"fleet.capacity": 10}


def after(scenario, changes):
    return edited(scenario, split_changes(changes)[1])


def test_sites_are_added_removed_and_moved():
    changes = {"remove": 1, "move.0": {"x": 6}, "add": {"id": "N", "x": 9, "y": 4, "demand": 7}}
    scenario = after(make(POINTS, [0, 1, 2, 3], KEYS), changes)
    assert scenario.ids == ("0", "2", "3", "N")
    assert scenario.demand.tolist() == [0, 2, 3, 7]
    assert scenario.distance[0].tolist() == pytest.approx([0, 52**0.5, 8, 5])


def test_the_other_customers_keep_their_days():
    keys = KEYS | {"demand.cv": 0.3, "demand.correlation": 0.4, "cancellations.probability": 0.2}
    before = scattered(1, 6, keys)
    scenario = after(before, {"remove": ["2"], "add": [{"id": "N", "like": "5"}]})
    was, now = (Sampler(each, 3).draw(0, 50).demand for each in (before, scenario))
    for site in "13456":
        assert np.array_equal(was[before.number_of[site]], now[scenario.number_of[site]])
    assert not np.array_equal(now[scenario.number_of["5"]], now[scenario.number_of["N"]])


def test_a_matrix_keeps_its_legs_and_new_ones_are_estimated():
    points = np.array(POINTS)
    roads = 2 * np.linalg.norm(points[:, None] - points, axis=2)
    roads[1, 3] = 99
    before = make(POINTS, [0, 1, 2, 3], KEYS, distances=roads)
    added = [{"id": "N", "x": 0, "y": 7, "demand": 1}, {"id": "M", "like": "3"}]
    scenario = after(before, {"remove": "2", "add": added})
    assert scenario.distance[1].tolist() == pytest.approx([6, 0, 99, 2 * 58**0.5, 99])
    assert any("no legs for N:" in note for note in scenario.notes)
    assert np.array_equal(before.distance, roads)


def test_a_new_customer_borrows_a_history():
    sites = pd.DataFrame({"id": ["depot", "A", "B"], "x": [0, 1, 2], "y": [0, 1, 2]})
    dates = ["2026-01-05", "2026-01-06", "2026-01-07"]
    history = pd.DataFrame({"date": dates, "A": [2, 0, 6], "B": [1, 1, 1]})
    keys = KEYS | {"demand.distribution": "history"}
    before = twin.from_tables(sites, history=history, set=keys)
    added = [{"id": "N", "like": "A", "demand": 8}, {"id": "M", "x": 3, "y": 3, "demand": 5}]
    scenario = after(before, {"add": added, "remove": "B"})
    assert scenario.history[1:].tolist() == [[2, 0, 6], [4, 0, 12], [5, 5, 5]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"remove": "9"}, "no site '9'"),
        ({"remove": "0"}, "is a depot"),
        ({"remove": [1, 2, 3]}, "one customer"),
        ({"move.1": [1, 2]}, "write it as"),
        ({"move.1.lat": 3}, "have x and y"),
        ({"add": {"id": "1", "x": 0, "y": 0, "demand": 1}}, "already a site"),
        ({"add": {"id": "N", "x": 0, "demand": 1}}, "give its x and y"),
        ({"add": {"id": "N", "x": 0, "y": 0}}, "give its demand"),
        ({"add": {"id": "N", "x": 0, "y": 0, "demnd": 1}}, "Did you mean 'demand'"),
    ],
)
def test_bad_edits_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        after(make(POINTS, [0, 1, 2, 3], KEYS), changes)


def test_a_case_gathers_its_keys_and_checks_their_sections():
    case = {"name": "A", "fleet": {"van": {"count": 2}}, "set": {"demand.cv": 0.1}, "remove": ["1"]}
    scenario = make(POINTS, [0, 1, 2, 3], KEYS | {"case": [case]})
    assert scenario.settings.case[0].changes == {
        "fleet.van.count": 2,
        "demand.cv": 0.1,
        "remove": ["1"],
    }
    with pytest.raises(InputError, match="Did you mean 'fleet'"):
        scenario.changed({"case": [{"name": "A", "flet": {"count": 2}}]})
