"""Two-node exchange and 2-p-opt on the published recursion."""

from typing import NamedTuple

from scenarios.compiled import Floats, Ints, inline, lean
from solvers.formulas.unsplit import published_length
from solvers.published.moves import reversal_ends, reverse, swap_within


class Recursion(NamedTuple):
    """A tour is its customers' site numbers with the depot, 0, before and after."""

    distance: Floats
    trip: Floats  # From each site to the depot and back.
    mean: Floats
    variance: Floats
    capacity: float
    alike: bool  # All demands follow one law, so that `failures` is the same for every tour.
    failures: Floats  # C_i of the tour last priced, from its first customer on.
    noise: float


@lean
def expected_length(model: Recursion, tour: Ints) -> float:
    stops = tour[1 : len(tour) - 1]
    return published_length(
        model.distance, 0, model.mean, model.variance, stops, model.capacity, model.failures
    )


@lean
def sweep(model: Recursion, tour: Ints, reversing: bool, start: int, end: int) -> bool:
    """Make each reversal, or else each exchange, that pays; whether any did.

    It tries the pairs of places whose sum is from `start` up to `end`, from the middle outwards.
    """
    improved = False
    for middle in range(start, end):
        if not model.alike:
            improved |= _by_trial(model, tour, reversing, middle)
        elif reversing:
            improved |= _reversals(model, tour, middle)
        else:
            improved |= _exchanges(model, tour, middle)
    return improved


@inline
def _firsts(tour: Ints, middle: int) -> range:
    return range((middle - 1) // 2, max(0, middle - len(tour) + 1), -1)


@inline
def _failure_change(model: Recursion, tour: Ints, first: int, last: int) -> float:
    """The change in the cost of failures when two customers change places."""
    chances = model.failures[first - 1] - model.failures[last - 1]
    return chances * (model.trip[tour[last]] - model.trip[tour[first]])


@inline
def _exchanges(model: Recursion, tour: Ints, middle: int) -> bool:
    improved = False
    for first in _firsts(tour, middle):
        last = middle - first
        change = swap_within(model.distance, tour, first, last)
        if change + _failure_change(model, tour, first, last) < -model.noise:
            tour[first], tour[last] = tour[last], tour[first]
            improved = True
    return improved


@inline
def _reversals(model: Recursion, tour: Ints, middle: int) -> bool:
    """A stretch's reversal is that of the stretch within it, and one more exchange."""
    improved, inside, distance = False, 0.0, model.distance
    for first in _firsts(tour, middle):
        last = middle - first
        inside += _failure_change(model, tour, first, last)
        inside += distance[tour[first + 1], tour[first]] - distance[tour[first], tour[first + 1]]
        if last > first + 1:
            inside += distance[tour[last], tour[last - 1]] - distance[tour[last - 1], tour[last]]
        if reversal_ends(distance, tour, first, last) + inside < -model.noise:
            reverse(tour, first, last)
            improved, inside = True, -inside
    return improved


@lean
def _by_trial(model: Recursion, tour: Ints, reversing: bool, middle: int) -> bool:
    """Unequal demands: a move changes every later C_i, so the recursion runs again."""
    length, improved = expected_length(model, tour), False
    for first in _firsts(tour, middle):
        _move(tour, reversing, first, middle - first)
        tried = expected_length(model, tour)
        if tried < length - model.noise:
            length, improved = tried, True
        else:
            _move(tour, reversing, first, middle - first)
    return improved


@inline
def _move(tour: Ints, reversing: bool, first: int, last: int) -> None:
    if reversing:
        reverse(tour, first, last)
    else:
        tour[first], tour[last] = tour[last], tour[first]
