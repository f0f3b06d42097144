"""Legs with no road, rows of zeros, lists of pairs and OSRM's answer."""

import json

import numpy as np
import pandas as pd
import pytest

import twin
from tests.scenarios.tables.opening import notes, opened, warnings
from tests.spreadsheets import refused

SITES = "id,demand\ndepot,0\nA,4\nB,4\n"
SQUARE = ",depot,A,B\ndepot,0,30,50\nA,30,0,{}\nB,50,40,0\n"


@pytest.mark.parametrize(
    "cell", ["", "null", "NaN", "inf", "Infinity", "x", "99999", "2147483647", "1e308", "9" * 19]
)
def test_a_leg_with_no_road_goes_round(tmp_path, cell):
    scenario = opened(tmp_path, SITES, distances=SQUARE.format(cell))
    assert scenario.distance.tolist() == [[0, 30, 50], [30, 0, 80], [50, 40, 0]]
    assert "no road from 'A' to 'B'" in notes(scenario)


def test_both_matrices_take_the_same_way_round(tmp_path):
    minutes = ",depot,A,B\ndepot,0,5,7\nA,6,0,\nB,7,9,0\n"
    scenario = opened(tmp_path, SITES, distances=SQUARE.format(40), durations=minutes)
    assert (scenario.distance[1, 2], scenario.duration[1, 2]) == (30 + 50, 6 + 7)


@pytest.mark.parametrize("seed", range(10))
def test_ways_round_are_the_shortest(seed):
    generator, size = np.random.default_rng(seed), 8
    given = generator.integers(1, 50, (size, size)).astype(float)
    closed = generator.random((size, size)) < 0.6
    closed[np.arange(size), np.roll(np.arange(size), 1)] = False  # A ring keeps all in reach.
    np.fill_diagonal(closed, False)
    np.fill_diagonal(given, 0)
    shortest = np.where(closed, np.inf, given)
    for via in range(size):  # Floyd and Warshall.
        shortest = np.minimum(shortest, shortest[:, [via]] + shortest[[via]])
    mark = [np.nan, np.inf, 2**31 - 1][seed % 3]
    sites = pd.DataFrame({"id": ["depot", *"ABCDEFG"]})
    scenario = twin.from_tables(sites, distances=np.where(closed, mark, given))
    assert (scenario.distance == np.where(closed, shortest, given)).all()


def test_a_far_depot_is_not_cut_off(tmp_path):
    ids = ["depot", *"ABCD"]
    legs = np.full((5, 5), 0.01)
    legs[0], legs[:, 0] = 20, 20
    scenario = twin.from_tables(pd.DataFrame({"id": ids}), distances=legs)
    assert scenario.distance[0, 1] == 20
    assert "counts as it stands" in warnings(scenario)


@pytest.mark.parametrize(
    ("rows", "fragment"),
    [
        ("depot,0,0,0\nA,0,0,0\nB,0,0,0", "every leg in it is 0"),
        ("depot,0,13,0\nA,13,0,0\nB,0,0,0", "every leg from B is 0"),
        ("depot,0,13,0\nA,13,0,0\nB,5,5,0", "every leg to B is 0"),
        ("depot,0,13,9\nA,13,0,9\nB,inf,inf,0", "no way from 'B' to 'depot'"),
        ("depot,0,13,\nA,,0,9\nB,,,0", "no value from 'depot' to 'B'"),
    ],
)
def test_matrices_that_cannot_be_right(tmp_path, rows, fragment):
    with refused("distances.csv", fragment):
        opened(tmp_path, SITES, distances=f",depot,A,B\n{rows}\n")


@pytest.mark.parametrize(
    ("header", "figures", "keys"),
    [
        (
            "source_location_code,destination_location_code,travel_distance_in_km,travel_time_in_min",
            ("30,40", "32,42"),
            {},
        ),
        ("FromID,ToID,DISTANCE_M,DURATION_S", ("30000,2400", "32 km,2520"), {}),
        ("Von,Nach,Entfernung,Fahrzeit", ("30,40", "32,42"), {}),
        ("origen,destino,distancia,tiempo", ("30,40", "32,42"), {}),
        (
            "p,q,r,u",
            ("30,40", "32,42"),
            {"travel.columns": {"from": "p", "to": "q", "distance": "r", "duration": "u"}},
        ),
    ],
)
def test_a_list_of_pairs_with_both_figures(tmp_path, header, figures, keys):
    pairs = f"{header}\ndepot,A,{figures[0]}\nA,depot,{figures[1]}\n"
    scenario = opened(tmp_path, "id,demand\ndepot,0\nA,4\n", keys, distances=pairs, durations=pairs)
    assert scenario.distance.tolist() == [[0, 30], [32, 0]]
    assert (scenario.duration.tolist(), warnings(scenario)) == ([[0, 40], [42, 0]], "")


def test_a_list_that_lacks_a_pair_gives_a_warning(tmp_path):
    pairs = "from,to,km\ndepot.,A,3\nA,depot,3\ndepot,B,5\nB,depot,5\nB,A,4\n"
    scenario = opened(tmp_path, SITES, distances=pairs)
    assert (scenario.distance[0, 1], scenario.distance[1, 2]) == (3, 8)
    assert "table is whole" in warnings(scenario)


def test_the_answer_of_osrm(tmp_path):
    answer = {
        "code": "Ok",
        "durations": [[0, 1800, 3000], [1800, 0, None], [3000, 2400, 0]],
        "distances": [[0, 30e3, 50e3], [30e3, 0, None], [50e3, 40e3, 0]],
    }
    scenario = opened(tmp_path, SITES, distances=json.dumps(answer), durations=json.dumps(answer))
    expected = [[0, 30, 50], [30, 0, 80], [50, 40, 0]]
    assert scenario.distance.tolist() == scenario.duration.tolist() == expected
    for text, fragment in [
        ('{"code": "NoTable"}', "NoTable"),
        ('{"durations": [[0]]}', "annotations=distance"),
        ('{"distances": [[0, 1], [1, 0]]}', "3 by 3"),
        ('{"distances": [[0, 1', "not valid JSON"),
    ]:
        with refused("distances.csv", fragment):
            opened(tmp_path, SITES, distances=text)
