"""Operators on one order of the customers, whose site numbers run from 1."""

import numpy as np

from scenarios.compiled import Floats, Ints, kernel


@kernel
def nearest_neighbour(distance: Floats, first: int) -> Ints:
    """From customer `first`, always on to the nearest that is left."""
    order = np.arange(1, len(distance))
    order[0], order[first - 1] = first, 1
    for place in range(1, len(order)):
        row, nearest = distance[order[place - 1]], place
        for other in range(place + 1, len(order)):
            if row[order[other]] < row[order[nearest]]:
                nearest = other
        order[place], order[nearest] = order[nearest], order[place]
    return order


@kernel
def pmx(one: Ints, other: Ints, start: int, end: int) -> Ints:
    """Partially mapped crossover: `one[start:end]` in place, and the rest after `other`."""
    stands_for = np.zeros(len(one) + 1, dtype=np.int64)
    for place in range(start, end):
        stands_for[one[place]] = other[place]
    child = one.copy()
    for place in range(len(one)):
        if not start <= place < end:
            site = other[place]
            while stands_for[site]:
                site = stands_for[site]
            child[place] = site
    return child


@kernel
def lox(one: Ints, other: Ints, start: int, end: int) -> Ints:
    """Order crossover: `one[start:end]` in place, and the rest in `other`'s order from `end` on."""
    taken = np.zeros(len(one) + 1, dtype=np.int64)
    for place in range(start, end):
        taken[one[place]] = 1
    child, filled = one.copy(), end
    for step in range(len(one)):
        site = other[(end + step) % len(one)]
        if not taken[site]:
            child[filled % len(one)] = site
            filled += 1
    return child


def two_places(size: int, random: np.random.Generator) -> tuple[int, int]:
    """Two different numbers below `size`, ascending, if there are two."""
    first = int(random.integers(size))
    second = (first + 1 + int(random.integers(max(1, size - 1)))) % size
    return min(first, second), max(first, second)


def mutate(values: Ints | Floats, swap: bool, random: np.random.Generator) -> None:
    """Swap two random entries, or else invert the stretch between them."""
    first, last = two_places(len(values), random)
    places = np.array([first, last]) if swap else np.arange(first, last + 1)
    values[places] = values[places[::-1]]


def double_bridge(order: Ints, random: np.random.Generator) -> Ints:
    """Cut in three places, and join the parts A B C D as A C B D."""
    if len(order) < 2:
        return order.copy()
    a, b, c, d = np.split(order, np.sort(random.choice(len(order) + 1, 3, replace=False)))
    return np.concatenate([a, c, b, d])
