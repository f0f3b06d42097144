"""The fastest paths between sites on a street network."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from scenarios.cache import Arrays, kept
from scenarios.compiled import Floats, Ints
from scenarios.errors import InputError, listing, suggestion
from scenarios.geo.globe import arcs, on_sphere
from scenarios.geo.network import Network
from scenarios.geo.paths import Graph, fastest_paths
from scenarios.settings.inputs import Roads
from scenarios.spelling import folded

USUAL_SPEED = 40.0
_LONG_SNAP_KM = 0.25
_OFF_THE_MAP_KM = 25.0
_WORTH_KEEPING = 5_000_000  # Sites times junctions.
_INSTANT = 1e-9  # Minutes. A sparse matrix takes 0 for no edge.


@dataclass(frozen=True, eq=False)
class Streets:
    """The network as it can be driven, and where the sites are on it."""

    network: Network
    graph: Graph  # The fastest open edge between each two junctions,
    edges: Ints  # and its number in the network.
    junctions: Ints  # Of each site.
    shapes: dict[tuple[int, int], Floats] = field(default_factory=dict)

    def shape(self, origin: int, destination: int) -> Floats:
        """The points along the fastest path between two sites' junctions."""
        if (origin, destination) not in self.shapes:
            network, start, here = self.network, *self.junctions[[origin, destination]]
            tree = fastest_paths(self.graph, start, np.arange(len(network.points)) == here)
            pieces = [network.points[[here]]]
            while here != start:
                edge = int(self.edges[tree.edge[here]])
                here, bends = network.tails[edge], network.bends.get(edge, np.empty((0, 2)))
                pieces += [bends[1:-1], network.points[[here]]]
            self.shapes[origin, destination] = np.concatenate(pieces[::-1])
        return self.shapes[origin, destination]


class Routed(NamedTuple):
    streets: Streets
    kilometres: Floats
    minutes: Floats
    notes: list[str]


def routed(network: Network, points: Floats, ids: tuple[str, ...], keys: Roads) -> Routed:
    """Distances and times along the fastest paths between `points`."""
    key = (points.tobytes(), ids, keys.closed, tuple(keys.slowed.items()), keys.speed)
    if (known := network.last_routed.get(key)) is None:
        notes: list[str] = []
        streets = _streets(network, points, ids, keys, notes)
        known = Routed(streets, *_matrices(streets), notes)
        network.last_routed.clear()
        network.last_routed[key] = known
    return known


def _streets(
    network: Network, points: Floats, ids: tuple[str, ...], keys: Roads, notes: list[str]
) -> Streets:
    minutes = _edge_minutes(network, keys, notes)
    graph, edges = _graph(network, minutes)
    junctions, gaps = _snapped(network, graph, points)
    _note_gaps(ids, gaps, notes)
    if keys.closed:
        for name in keys.closed:
            minutes[_edges_of(network, name, "travel.closed")] = np.inf
        graph, edges = _graph(network, minutes)
        usual, (junctions, gaps) = junctions, _snapped(network, graph, points)
        if len(moved := np.flatnonzero(junctions != usual)):
            notes.append(
                f"The closure cuts off {listing(_with_gap(ids[at], gaps[at]) for at in moved)}: "
                "each is served from the nearest open junction, and the walk is not priced."
            )
    return Streets(network, graph, edges, junctions)


def _edge_minutes(network: Network, keys: Roads, notes: list[str]) -> Floats:
    untimed = np.isnan(network.minutes) | (keys.speed is not None)
    speed = keys.speed or USUAL_SPEED
    if keys.speed is not None and not np.isnan(network.minutes).all():
        notes.append(f"travel.speed replaces the streets' own speeds with {speed:g} km/h.")
    elif keys.speed is None and untimed.any():
        notes.append(f"{untimed.sum():,} street edges have no speed, and get {speed:g} km/h.")
    minutes = np.where(untimed, network.kilometres * 60 / speed, network.minutes)
    for name, factor in keys.slowed.items():
        minutes[_edges_of(network, name, "travel.slowed")] *= factor
    return np.maximum(minutes, _INSTANT)


def _edges_of(network: Network, name: str, key: str) -> list[int]:
    """Case and accents count only where two streets differ in nothing else."""
    named = network.edges_named
    alike = [each for each in named if each.casefold() == name.casefold()]
    alike = alike or [each for each in named if folded(each) == folded(name)]
    if len({each.casefold() for each in alike}) != 1:
        raise InputError(f"{key}: no street is called '{name}'. {suggestion(name, alike or named)}")
    return [edge for each in alike for edge in named[each]]


def _graph(network: Network, minutes: Floats) -> tuple[Graph, Ints]:
    size = len(network.points)
    usable = np.flatnonzero(np.isfinite(minutes) & (network.tails != network.heads))
    usable = usable[np.lexsort((network.kilometres[usable], minutes[usable]))]
    _, first = np.unique(network.tails[usable] * size + network.heads[usable], return_index=True)
    best = usable[first]
    starts = np.searchsorted(network.tails[best], np.arange(size + 1))
    return Graph(starts, network.heads[best], minutes[best], network.kilometres[best]), best


def _snapped(network: Network, graph: Graph, points: Floats) -> tuple[Ints, Floats]:
    """Each point's nearest junction in the largest strongly connected part, and the km to it."""
    links = csr_array((graph.minutes, graph.heads, graph.starts), (len(network.points),) * 2)
    _, parts = csgraph.connected_components(links, connection="strong")
    core = np.flatnonzero(parts == np.bincount(parts).argmax())
    if len(core) < 2:
        raise InputError("no round trip is possible on the open streets. Check travel.network.")
    if network.geographic:
        chords, nearest = KDTree(on_sphere(network.points[core])).query(on_sphere(points))
        return core[nearest], arcs(chords)
    metres, nearest = KDTree(network.points[core]).query(points)
    return core[nearest], metres / 1000


def _with_gap(site: str, kilometres: float) -> str:
    gap = f"{kilometres * 1000:.0f} m" if kilometres < 1 else f"{kilometres:,.1f} km"
    return f"{site} ({gap})"


def _note_gaps(ids: tuple[str, ...], gaps: Floats, notes: list[str]) -> None:
    far = [at for at in np.argsort(-gaps) if gaps[at] > _LONG_SNAP_KM]
    names = listing(_with_gap(ids[at], gaps[at]) for at in far)
    if gaps.min() > _OFF_THE_MAP_KM:
        raise InputError(
            f"no site is near the street network: {names}. Check that it is the right area, and "
            "that latitude and longitude are not swapped."
        )
    if far:
        notes.append(
            f"Warning: far from the nearest connected street junction, where they are served: "
            f"{names}. Check their coordinates, or use a wider network."
        )


def _matrices(streets: Streets) -> tuple[Floats, Floats]:
    """Kilometres and minutes. If they take long to find, they are kept for the next run."""
    stops, places = np.unique(streets.junctions, return_inverse=True)
    wanted = np.isin(np.arange(len(streets.network.points)), stops)

    def row(start: int) -> Floats:
        tree = fastest_paths(streets.graph, start, wanted)
        return np.array([tree.kilometres[stops], tree.minutes[stops]])

    def find() -> Arrays:
        threads = ThreadPoolExecutor(os.cpu_count())
        try:
            return {"legs": np.stack(list(threads.map(row, stops.tolist())), axis=1)}
        finally:
            threads.shutdown(cancel_futures=True)

    slow = len(stops) * len(wanted) > _WORTH_KEEPING
    kilometres, minutes = (kept("legs", [*streets.graph, stops], find) if slow else find())["legs"]
    return kilometres[np.ix_(places, places)], minutes[np.ix_(places, places)]
