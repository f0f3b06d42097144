"""The split of a known day, against every way of cutting its units into loads."""

from itertools import pairwise, product

import numpy as np
import pytest

from solvers.pricing.split import manifest_space, plan_haul, split


def manifest_of(amounts, capacity):
    manifest = manifest_space(len(amounts), len(capacity))
    manifest.stops[:] = range(1, len(amounts) + 1)
    manifest.amounts[:], manifest.capacity[:] = amounts, capacity
    return manifest


def fits(haul, capacity):
    """`haul` has (site, whether it is collected, amounts) for each thing handled, in order."""
    on_board = sum((amounts for _, collected, amounts in haul if not collected), 0 * capacity)
    changes = [amounts if collected else -amounts for _, collected, amounts in haul]
    return (np.cumsum([on_board, *changes], axis=0) <= capacity).all()


def brute_force(distance, things, capacity):
    """The shortest walk over all the ways to put the depot between any two things."""
    lengths = []
    for cuts in product([False, True], repeat=len(things) - 1):
        edges = [0, *(np.flatnonzero(cuts) + 1), len(things)]
        hauls = [things[start:end] for start, end in pairwise(edges)]
        if all(fits(haul, capacity) for haul in hauls):
            path = [0, *(site for haul in hauls for site in (*(each[0] for each in haul), 0))]
            lengths.append(distance[path[:-1], path[1:]].sum())
    return min(lengths)


def plane(random, count):
    points = random.uniform(-30, 50, (count + 1, 2))
    return np.linalg.norm(points[:, None] - points, axis=2)


def direct(distance):
    return distance.diagonal(1).sum() + distance[-1, 0]


@pytest.mark.parametrize("seed", range(30))
def test_orders_that_may_be_split(seed):
    random = np.random.default_rng(seed)
    units = np.zeros((4, 2), dtype=int)
    units[:, 0] = 1
    for _ in range(5):
        units[random.integers(4), random.integers(1 + seed % 2)] += 1
    distance, capacity = plane(random, 4), random.integers(2, 6, 1)
    things = [(k + 1, side, np.ones(1)) for (k, side), n in np.ndenumerate(units) for _ in range(n)]
    added = split(distance, 0, manifest_of(units[:, :, None], capacity), 4, False)
    assert direct(distance) + added == pytest.approx(brute_force(distance, things, capacity))


@pytest.mark.parametrize("seed", range(20))
def test_whole_orders_in_two_measures_on_any_roads(seed):
    random = np.random.default_rng(seed)
    amounts = np.zeros((7, 2, 2))
    amounts[:, 0], capacity = random.integers(1, 8, (7, 2)), np.array([12, 9])
    distance = plane(random, 7)
    distance[0] *= random.choice([1, 0.2])  # Which makes the depot a short cut.
    things = [(place + 1, False, amounts[place, 0]) for place in range(7)]
    added = split(distance, 0, manifest_of(amounts, capacity), 7, True)
    assert direct(distance) + added == pytest.approx(brute_force(distance, things, capacity))


def test_a_haul_loads_what_leaves_room_for_the_pickups():
    """After 2 off and 7 on, only 3 of the second order can be on board."""
    manifest = manifest_of([[[2], [7]], [[6], [0]]], [10])
    assert not plan_haul(manifest, 2, False)
    assert manifest.load == pytest.approx([5])
