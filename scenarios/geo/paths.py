"""Dijkstra's method, compiled. Unlike SciPy's, it stops early and adds up the lengths too."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Flags, Floats, Ints, inline, kernel


class Graph(NamedTuple):
    """The edges that leave junction j are those from `starts[j]` up to `starts[j + 1]`."""

    starts: Ints
    heads: Ints
    minutes: Floats
    kilometres: Floats


class Tree(NamedTuple):
    """The fastest paths from one junction, with an entry for each."""

    minutes: Floats
    kilometres: Floats
    edge: Ints  # The last on the way there.


@kernel
def fastest_paths(graph: Graph, origin: int, wanted: Flags) -> Tree:
    """Only the paths to the `wanted` junctions are sure to be complete."""
    size = len(wanted)
    tree = Tree(np.full(size, np.inf), np.zeros(size), np.full(size, -1))
    times, junctions = np.empty(len(graph.heads) + 2), np.empty(len(graph.heads) + 2, np.int64)
    tree.minutes[origin], left = 0.0, wanted.sum()
    count = _push(times, junctions, 0, 0.0, origin)
    while count and left:
        time, here = times[1], junctions[1]
        count = _pop(times, junctions, count)
        if time > tree.minutes[here]:
            continue
        left -= wanted[here]
        for edge in range(graph.starts[here], graph.starts[here + 1]):
            head, arrival = graph.heads[edge], time + graph.minutes[edge]
            if arrival < tree.minutes[head]:
                tree.minutes[head], tree.edge[head] = arrival, edge
                tree.kilometres[head] = tree.kilometres[here] + graph.kilometres[edge]
                count = _push(times, junctions, count, arrival, head)
    return tree


@inline
def _push(times: Floats, junctions: Ints, count: int, time: float, junction: int) -> int:
    """Onto a binary heap whose root is at 1. Returns its new size."""
    place = count + 1
    while place > 1 and times[place // 2] > time:
        times[place], junctions[place] = times[place // 2], junctions[place // 2]
        place //= 2
    times[place], junctions[place] = time, junction
    return count + 1


@inline
def _pop(times: Floats, junctions: Ints, count: int) -> int:
    place, time = 1, times[count]
    while 2 * place < count:
        child = 2 * place + (times[2 * place + 1] < times[2 * place])
        if times[child] >= time:
            break
        times[place], junctions[place] = times[child], junctions[child]
        place = child
    times[place], junctions[place] = time, junctions[count]
    return count - 1
