"""What ties customers together on an ordinary day: lately, and with the drift that may come."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from scenarios.compiled import Floats, Ints
from scenarios.history.estimates import Estimates
from scenarios.history.groups import pair_sums

_MOST_CORRELATION, _MOST_LINK = 0.99, 0.9


class Ties(NamedTuple):
    """The keys of `[demand]` that tie customers together on an ordinary day."""

    correlation: float
    order_correlation: float
    group_correlation: float
    size_link: float

    def total(
        self, chances: Floats, means: Floats, cv: Floats, groups: Ints
    ) -> tuple[Floats, Floats]:
        """The mean and, to first order, the variance of the total for each row of customers."""
        swing = np.exp(-(special.ndtri(chances) ** 2) / 2) / np.sqrt(2 * np.pi) * means
        by_count = np.sqrt(self.order_correlation) * swing
        by_size = np.sqrt(self.correlation) * chances * means * cv
        own = chances * means**2 * (1 + cv**2 - chances) - by_count**2 - by_size**2
        count, size = by_count.sum(axis=1), by_size.sum(axis=1)
        variance = own.sum(axis=1) + count**2 + size**2 + 2 * self.size_link * count * size
        variance += max(self.group_correlation - self.order_correlation, 0) * pair_sums(
            swing, groups
        )
        return (chances * means).sum(axis=1), variance.clip(0)


def ties_of(found: Estimates, correlation: float) -> Ties:
    """Around the level of each day's own time, where sizes showed this `correlation`."""
    ordering, within = found.ordering, found.ordering.group_correlation
    return Ties(
        correlation=min(max(correlation, 0.0), _MOST_CORRELATION),
        order_correlation=ordering.crowd.order_correlation(ordering.level.noise, within),
        group_correlation=within,
        size_link=_size_link(found),
    )


def with_drift(found: Estimates, lately: Ties) -> tuple[Floats, Ties]:
    """Each customer's cv, and the ties, in the coming weeks.

    Simulated days are independent, so a level in doubt is one more thing that a day's orders share.
    """
    ordering, sizes, drift = found.ordering, found.sizing.sizes, found.sizing.level.drift
    together = ordering.crowd.order_correlation(ordering.level.error, lately.group_correlation)
    ties = lately._replace(order_correlation=together)
    if not (varying := sizes.cv > 0).any():
        return sizes.cv, ties
    volumes = ordering.chances.mean(axis=0) * sizes.mean + 1e-12
    typical = float(np.average(sizes.cv[varying], weights=volumes[varying])) ** 2
    correlation = (lately.correlation * typical + drift) / (typical + drift)
    cv = np.sqrt(sizes.cv**2 + drift) * varying
    return cv, ties._replace(correlation=min(correlation, _MOST_CORRELATION))


def _size_link(found: Estimates) -> float:
    """How far days, or spells, of many orders are also those of large orders."""
    past, ordering, sizing = found.ordinary, found.ordering, found.sizing
    chances = ordering.chances[past.weekday] * found.spans.active[~found.holidays.days]
    means = sizing.sizes.mean * sizing.factors[past.weekday] * past.ordered
    counts, sizes = (
        _departures(past.ordered.astype(float), chances),
        _departures(past.amounts, means),
    )
    own = (chances * (1 - chances)).sum(), ((means * sizing.sizes.cv) ** 2).sum()
    squares = float(counts @ counts), float(sizes @ sizes)
    shared = [whole - alone for whole, alone in zip(squares, own, strict=True)]
    if min(shared) <= 1e-9 or not (product := float(counts @ sizes)):
        return 0.0
    beyond_chance = max(0.0, 1 - 4 * math.prod(squares) / (product**2 * len(counts)))
    link = beyond_chance * product / math.sqrt(math.prod(shared))
    return min(max(link, -_MOST_LINK), _MOST_LINK)


def _departures(observed: Floats, expected: Floats) -> Floats:
    """Of each day's total from what one level for all days gives."""
    level = observed.sum() / max(expected.sum(), 1e-12)
    return observed.sum(axis=1) - level * expected.sum(axis=1)
