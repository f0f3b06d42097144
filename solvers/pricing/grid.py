"""Amounts on a grid of load steps, for the recursions over the load on board."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, cast

import numpy as np

from scenarios.chance.distributions import Law, fixed
from scenarios.compiled import Flags, Floats, Ints

MOST_EXACT_STEPS = 5000
_NEGLIGIBLE = 1e-13
_LONG_TAIL = 3  # Full loads.

Rounding = Callable[[Floats], Floats]


class Grid(NamedTuple):
    """Each site's order in whole steps.

    Site s orders `fewest[s] + i` steps with chance `chances[start[s] + i]`, up to `start[s + 1]`.
    """

    step: float
    steps: int  # In a full load.
    exact: bool  # Whether every possible amount lies on the grid.
    fewest: Ints
    start: Ints
    chances: Floats
    smooth: Flags  # Whether the site's law is continuous, so that a step stands for those near it.


def grid_of(laws: Sequence[Law], capacity: float, steps: int) -> Grid:
    """The exact grid if the amounts have a large enough common unit; else one of `steps` steps."""
    exact = exact_steps(laws, capacity, max(steps, MOST_EXACT_STEPS))
    return grid_with(laws, capacity, exact or steps, exact is not None)


def in_measure(laws: Sequence[Law], usage: Floats) -> list[Law]:
    """The laws of what the orders take of one measure, of which a unit takes `usage`."""
    return [
        law if each == 1 else cast(Law, _Scaled(law, each)) if each else fixed(0.0)
        for law, each in zip(laws, usage.tolist(), strict=True)
    ]


@dataclass(frozen=True)
class _Scaled:
    """A multiple of a law, with as much of `Law` as a grid needs."""

    law: Law
    factor: float

    @property
    def mean(self) -> float:
        return self.law.mean * self.factor

    @property
    def variance(self) -> float:
        return self.law.variance * self.factor**2

    def atoms(self) -> tuple[Floats, Floats] | None:
        atoms = self.law.atoms()
        return atoms and (atoms[0] * self.factor, atoms[1])

    def cdf(self, amounts: Floats) -> Floats:
        return self.law.cdf(amounts / self.factor)


def grid_with(
    laws: Sequence[Law], capacity: float, steps: int, exact: bool, rounding: Rounding | None = None
) -> Grid:
    """A grid of just `steps` steps. `rounding` moves the amounts that it is too coarse for."""
    step = capacity / steps
    spread = {law: _on_grid(law, step, steps, rounding) for law in set(laws)}
    return Grid(
        step=step,
        steps=steps,
        exact=exact,
        fewest=np.array([spread[law][0] for law in laws], dtype=np.int64),
        start=np.cumsum([0, *(len(spread[law][1]) for law in laws)], dtype=np.int64),
        chances=np.concatenate([spread[law][1] for law in laws]),
        smooth=np.array([law.atoms() is None for law in laws]),
    )


def is_lumpy(law: Law, step: float) -> bool:
    """Whether much of the law's chance can lie within one step."""
    return law.atoms() is not None or law.variance < step**2


def exact_steps(laws: Sequence[Law], capacity: float, most_steps: int) -> int | None:
    """The fewest steps that put every possible amount on the grid, if `most_steps` are enough."""
    amounts = []
    for law in set(laws):
        if (atoms := law.atoms()) is None:
            return None
        amounts.append(atoms[0])
    shares = np.unique(np.concatenate(amounts)) / capacity
    steps = 1
    while (off := np.abs(shares * steps - np.round(shares * steps)) > 1e-9).any():
        needed = Fraction(shares[off][0]).limit_denominator(most_steps).denominator
        if steps % needed == 0 or (steps := math.lcm(steps, needed)) > most_steps:
            return None
    return steps


def _on_grid(law: Law, step: float, steps: int, rounding: Rounding | None) -> tuple[int, Floats]:
    """The fewest steps ordered, and the chances from there up.

    An amount between two steps is shared between them so as to keep the mean. But a fixed one is
    rounded down, or a route that just fits would seem to risk a failure, and refill for nothing.
    """
    atoms = law.atoms()
    values, weights = _fine_atoms(law, step) if atoms is None else atoms
    places = np.round(values / step, 9)
    if rounding is not None and is_lumpy(law, step):
        places = rounding(places)
    elif len(places) == 1:
        places = np.floor(places)
    below = np.floor(places).astype(np.int64)
    fewest, size = int(below.min()), int(np.ptp(below)) + 2
    upper_share = places - below
    chances: Floats = np.zeros(size)
    chances += np.bincount(below - fewest, weights * (1 - upper_share), size)
    chances += np.bincount(below - fewest + 1, weights * upper_share, size)
    if fewest + size > _LONG_TAIL * steps and fewest <= steps:
        chances = _tail_folded(chances, steps + 1 - fewest, steps)
    kept = np.flatnonzero(chances > _NEGLIGIBLE)
    chances = chances[kept[0] : kept[-1] + 1]
    return fewest + int(kept[0]), chances / chances.sum()


def _tail_folded(chances: Floats, first: int, steps: int) -> Floats:
    """The same law to a recursion, but shorter. `first` is the entry just above a full load.

    Beyond that, each further whole load only costs one more trip. So of the orders that leave the
    same remainder, the mean number of whole loads is all that counts.
    """
    tail = np.pad(chances[first:], (0, (first - len(chances)) % steps)).reshape(-1, steps)
    weights = tail.sum(axis=0)
    loads = np.arange(len(tail)) @ tail / np.where(weights > 0, weights, 1.0)
    below, remainders = loads.astype(np.int64), np.arange(steps)
    folded = np.zeros((below.max() + 2, steps))
    folded[below, remainders] = weights * (1 - (loads - below))
    folded[below + 1, remainders] = weights * (loads - below)
    return np.concatenate([chances[:first], folded.ravel()])


def _fine_atoms(law: Law, step: float) -> tuple[Floats, Floats]:
    """A continuous law as the nearest steps, all shifted by what rounding took from the mean."""
    reach = max(math.sqrt(law.variance), step)
    while law.cdf(np.array([law.mean + reach]))[0] < 1 - 1e-10:
        reach *= 1.5
    first = max(0, math.floor((law.mean - reach) / step))
    places = np.arange(first, math.ceil((law.mean + reach) / step) + 1)
    weights = np.diff(law.cdf((places[:-1] + 0.5) * step), prepend=0.0, append=1.0)
    values = places * step
    return np.maximum(values + (law.mean - values @ weights), 0.0), weights
