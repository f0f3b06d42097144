"""A first plan for very many customers, by the savings method (Clarke and Wright 1964).

Annealing has no time there to mend the shape of a plan that was built by insertion.
"""

import numpy as np

from scenarios.compiled import Ints
from scenarios.tours import Tour
from solvers.stochastic.state import Problem

_NEIGHBOURS = 60


def by_savings(problem: Problem, fill: float) -> list[Tour]:
    """For the first type of vehicle, within its shift and `fill` times its room.

    Windows count for nothing, and a route is taken to be as long both ways.
    """
    kind, sites, first = problem.kinds[0], problem.sites, problem.traits.first_customer
    out, back = problem.duration[kind["depot"]], problem.duration[:, kind["depot"]]
    ones, others = _pairs(problem)
    saved = (back[ones] + out[others] - problem.duration[ones, others]).tolist()
    # By each end of a route: its other end, its load and its minutes.
    far_end = list(range(len(sites)))
    load = np.maximum(sites["demand"], sites["pickup"]).tolist()
    minutes = (out + back + sites["service"]).tolist()
    room, shift = float(kind["room"]) * fill, float(kind["shift"])
    links: list[list[int]] = [[] for _ in sites]
    for one, other, less in zip(ones.tolist(), others.tolist(), saved, strict=True):
        if len(links[one]) == 2 or len(links[other]) == 2 or far_end[one] == other:
            continue
        both, longer = load[one] + load[other], minutes[one] + minutes[other] - less
        if both <= room and longer <= shift:
            links[one].append(other)
            links[other].append(one)
            head, tail = far_end[one], far_end[other]
            far_end[head], far_end[tail] = tail, head
            load[head] = load[tail] = both
            minutes[head] = minutes[tail] = longer
    heads = (x for x in range(first, len(sites)) if len(links[x]) < 2 and x <= far_end[x])
    return [Tour(_chain(links, head)) for head in heads]


def _pairs(problem: Problem) -> tuple[Ints, Ints]:
    """Near customers, those first whose joining saves most."""
    first, depot, distance = (
        problem.traits.first_customer,
        problem.kinds["depot"][0],
        problem.distance,
    )
    others = problem.neighbours[first:, 1 : _NEIGHBOURS + 1]
    ones, others = np.repeat(np.arange(first, len(distance)), others.shape[1]), others.ravel()
    order = np.argsort(distance[ones, others] - distance[ones, depot] - distance[depot, others])
    return ones[order], others[order]


def _chain(links: list[list[int]], head: int) -> Ints:
    stops = [head, *links[head]]
    while len(stops) > 1 and len(links[stops[-1]]) == 2:
        stops.append(sum(links[stops[-1]]) - stops[-2])
    return np.array(stops, dtype=np.int64)
