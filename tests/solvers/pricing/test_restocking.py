"""Both engines share the restocking recursion, so it is checked against a slow, obvious one."""

from functools import cache

import numpy as np
import pytest

from scenarios.chance.distributions import discrete, fixed
from solvers.pricing.grid import grid_of
from solvers.pricing.restocking import restocking_length, restocking_space


def slow_options(distance, orders, capacity):
    """For stop k and the load before it: the expected length driving on, and by the depot, 0."""

    def on_arrival(stop, load):
        expected = 0.0
        for amount, chance in orders[stop]:
            left, driven = load - amount, 0.0
            while left < 0:
                left += capacity
                driven += distance[stop, 0] + distance[0, stop]
            rest = min(options(stop + 1, left)) if stop < max(orders) else distance[stop, 0]
            expected += chance * (driven + rest)
        return expected

    @cache
    def options(stop, load):
        by_depot = distance[stop - 1, 0] + distance[0, stop] + on_arrival(stop, capacity)
        return distance[stop - 1, stop] + on_arrival(stop, load), by_depot

    return options


@pytest.mark.parametrize("seed", range(25))
def test_length_and_thresholds_are_those_of_the_plain_recursion(seed):
    random = np.random.default_rng(seed)
    count, capacity = int(random.integers(1, 7)), int(random.integers(4, 12))
    points = random.uniform(0, 50, (count + 1, 3))
    climb = np.maximum(points[:, None, 2] - points[:, 2], 0)  # One way is longer than the other.
    distance = np.linalg.norm(points[:, None, :2] - points[:, :2], axis=2) + climb
    amounts = [np.append(1, random.integers(0, 2.5 * capacity, 2)) for _ in range(count)]
    weights = random.dirichlet([4, 1, 1], count)
    ordering = random.choice([1.0, 1.0, 0.6, 0.0], count)
    orders = {
        stop + 1: [*zip(amounts[stop], weights[stop] * chance, strict=True), (0, 1 - chance)]
        for stop, chance in enumerate(ordering)
    }
    laws = [fixed(0), *(discrete(1.0 * a, w) for a, w in zip(amounts, weights, strict=True))]
    route = restocking_space(count, capacity)
    route.stops[:], route.chance[:] = list(orders), ordering

    length = restocking_length(distance, 0, grid_of(laws, capacity, 250), route, count)

    options = slow_options(distance, orders, capacity)
    assert length == pytest.approx(options(1, capacity)[0])
    for stop in range(2, count + 1):
        for load in range(capacity + 1):
            refills = bool(load < route.thresholds[stop - 1])
            assert options(stop, load)[refills] == pytest.approx(min(options(stop, load)))
