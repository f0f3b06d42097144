"""Street networks: fastest paths, their shapes, and closing or slowing a street."""

import itertools
import pickle

import networkx
import numpy as np
import pandas as pd
import pytest

import twin
from scenarios.load.copies import save_scenario
from scenarios.load.scenario_file import from_tables, load_scenario
from tests.builders import SHARED, needs_shared
from tests.spreadsheets import refused, saved

NODES = {"a": (8, 50), "b": (8.01, 50), "c": (8.01, 50.01), "d": (8, 50.01), "trap": (8.0101, 50)}
BEND = "LINESTRING (8.01 50, 8.012 50.005, 8.01 50.01)"
# A one-way ring a, b, c, d; a short slow lane beside its first edge; and a way back from c.
EDGES = [
    ("a", "b", 1000, 60, {"name": "Phố Huế"}),
    ("a", "b", 700, 300, {"name": "Lane"}),
    ("b", "c", 1200, 120, {"name": "['Bend', \"King's Road\"]", "geometry": BEND}),
    ("c", "d", 1000, 60, {}),
    ("d", "a", 1000, 60, {}),
    ("c", "a", 1500, 600, {}),
    ("a", "c", 1500, 600, {}),
    ("b", "trap", 10, 1, {}),
    ("a", "a", 50, 5, {}),
]


def on_streets(path, points, **travel):
    sites = pd.DataFrame(points, columns=["lon", "lat"])
    sites = sites.assign(id=[f"S{number}" for number in sites.index], demand=sites.index > 0)
    return from_tables(
        sites.astype({"demand": int}),
        fleet={"capacity": 4},
        travel={"network": str(path), **travel},
    )


@pytest.fixture
def streets(tmp_path):
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((node, {"x": str(x), "y": str(y)}) for node, (x, y) in NODES.items())
    for tail, head, metres, seconds, more in EDGES:
        graph.add_edge(tail, head, length=str(metres), travel_time=str(seconds), **more)
    networkx.write_graphml(graph, tmp_path / "streets.graphml")
    return tmp_path / "streets.graphml"


@pytest.fixture
def ring(streets):
    return on_streets(streets, [NODES["a"], NODES["trap"], NODES["c"]])


def test_fastest_paths_respect_one_way_streets(ring):
    assert ring.duration == pytest.approx(np.array([[0, 1, 3], [4, 0, 2], [2, 3, 0]]))
    assert ring.distance == pytest.approx(np.array([[0, 1, 2.2], [3.2, 0, 1.2], [2, 3, 0]]))
    shape = [NODES["a"], NODES["a"], NODES["b"], (8.012, 50.005), NODES["c"], NODES["c"]]
    assert ring.leg_shape(0, 2).tolist() == [list(point) for point in shape]


def test_closing_and_slowing_need_no_file(ring, streets):
    streets.unlink()
    ring = pickle.loads(pickle.dumps(ring))
    closed = ring.changed({"travel.closed": "pho hue"})
    assert (closed.distance[0, 1], closed.duration[0, 1]) == pytest.approx((0.7, 5))
    assert ring.changed({"travel.slowed.Phố Huế": 3}).duration[0, 1] == pytest.approx(3)
    assert ring.changed({"travel.slowed": {"Phố Huế": 6}}).distance[0, 1] == pytest.approx(0.7)
    assert ring.changed({"travel.speed": 60}).duration[0, 1] == pytest.approx(0.7)
    assert any(
        "cuts off S1" in note for note in ring.changed({"travel.closed": "King's Road"}).notes
    )
    with refused("no street is called 'Lame'", "'Lane'"):
        ring.changed({"travel.closed": ["Lame"]})


def test_long_snaps(streets):
    scenario = on_streets(streets, [NODES["a"], (8, 50.03)])
    assert any(note.startswith("Warning") and "S1 (2.2 km)" in note for note in scenario.notes)
    with refused("no site is near", "swapped"):
        on_streets(streets, [(50, 8), (50, 8.01)])


def test_a_saved_network_is_the_same(ring, tmp_path):
    again = load_scenario(save_scenario(ring, tmp_path / "copy"), {"travel.slowed.King's Road": 2})
    assert again.duration[1, 2] == pytest.approx(4)
    assert again.leg_shape(0, 2).tolist() == ring.leg_shape(0, 2).tolist()


@pytest.mark.parametrize(
    ("old", "new", "fragments"),
    [
        ("</graphml>", "", ["not GraphML"]),
        (">1200<", ">far<", ["edge b to c", "'far'"]),
        (">1200<", ">-1<", ["edge b to c", "'-1'"]),
        (">8.0101<", "><", ["node trap", "no x and y"]),
        ("8.012 50.005", "8.012", ["geometry"]),
        ("<graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml', ["entities"]),
    ],
)
def test_bad_networks(streets, old, new, fragments):
    saved(streets, streets.read_text(encoding="utf-8").replace(old, new))
    with refused("streets.graphml", *fragments):
        on_streets(streets, [NODES["a"], NODES["b"]])


def test_lengths_and_times_that_the_file_lacks(tmp_path):
    graph = networkx.Graph()
    graph.add_nodes_from((node, dict(zip("xy", NODES[node], strict=True))) for node in "ad")
    graph.add_edge("a", "d", maxspeed="['20 mph', '30 mph']")
    networkx.write_graphml(graph, tmp_path / "bare.graphml")
    scenario = on_streets(tmp_path / "bare.graphml", [NODES["a"], NODES["d"]])
    assert scenario.distance[1, 0] == pytest.approx(1.112, abs=1e-3)
    assert scenario.duration[0, 1] == pytest.approx(1.112 / (25 * 1.609) * 60, rel=1e-3)


@needs_shared
def test_a_plan_in_hanoi_follows_the_streets():
    path = SHARED / "real" / "streets" / "hanoi.graphml"
    graph = networkx.read_graphml(path, force_multigraph=True)
    core = sorted(max(networkx.strongly_connected_components(graph), key=len))
    nodes = np.random.default_rng(0).choice(core, 12, replace=False).tolist()
    place = {node: (float(data["x"]), float(data["y"])) for node, data in graph.nodes.items()}
    scenario = on_streets(path, [place[node] for node in nodes])

    def fastest(edges):
        return min(edges.values(), key=lambda data: float(data["travel_time"]))

    for route in twin.solve(scenario, "deterministic", iterations=50, workers=1).routes:
        stops = [0, *(scenario.number_of[each] for each in route.customers), 0]
        for start, end in itertools.pairwise(stops):
            seconds, way = networkx.single_source_dijkstra(
                graph,
                nodes[start],
                nodes[end],
                weight=lambda *edge: float(fastest(edge[2])["travel_time"]),
            )
            metres = sum(float(fastest(graph[a][b])["length"]) for a, b in itertools.pairwise(way))
            assert scenario.duration[start, end] == pytest.approx(seconds / 60)
            assert scenario.distance[start, end] == pytest.approx(metres / 1000)
            steps = np.diff(scenario.leg_shape(start, end), axis=0) * (103.8, 111.2)  # km a degree
            assert np.hypot(*steps.T).sum() == pytest.approx(metres / 1000, rel=0.005)


@pytest.mark.parametrize("ref", ["B5;B6", "B6; B5", "['A1', 'B6;B5']", "['B5', 'B5;B6']"])
def test_a_stretch_that_two_roads_share_belongs_to_both(streets, ref):
    saved(streets, streets.read_text(encoding="utf-8").replace("Phố Huế", ref))
    ring = on_streets(streets, [NODES["a"], NODES["b"]])
    assert ring.changed({"travel.closed": "B5"}).distance[0, 1] == pytest.approx(0.7)
    assert ring.changed({"travel.slowed.B5": 2}).duration[0, 1] == pytest.approx(2)
