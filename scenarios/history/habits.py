"""Each customer's chance and size on each weekday, and how far back its habits are worth tracing.

A customer's weekday leans on what its other days and the other customers' weekdays suggest. It
leans less, the more plainly the customer has a week of its own.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from scenarios.compiled import Flags, Floats, Ints
from scenarios.history.past import Past
from scenarios.history.shrinkage import Sizes, chances_of_ordering, posterior_of, sizes_of_orders

_PRIOR_DAYS = np.array([0.1, 0.5, 2, 6, 20, 60, 1e4])[:, None, None]  # How hard a weekday leans.
_STANDING_ORDER = 5  # So many repeats of an order, and no other amount, are taken as fixed.
_HALF_LIVES = (math.inf, 180.0, 90.0, 45.0, 21.0)  # Calendar days.
_TRIALS, _TRIAL_DAYS = 4, 28.0


class WeeklySizes(NamedTuple):
    sizes: Sizes  # Over all of a customer's orders.
    factors: Floats  # (weekdays, customers) On its mean.


def weekly_chances(past: Past, weights: Floats, differ: bool) -> Floats:
    """(weekdays, customers), from days with these `weights` (days, customers)."""
    orders, days = past.by_weekday(weights * past.ordered), past.by_weekday(weights)
    usual = chances_of_ordering(orders.sum(axis=0), days.sum(axis=0))
    if not differ:
        return np.tile(usual, (past.week_length, 1))
    factors = _shared_factors(past, (weights * past.ordered).sum(axis=1), weights @ usual)
    prior = np.array(
        [
            shifted(usual, factor * (own @ usual), own)
            for factor, own in zip(factors, days, strict=True)
        ]
    ).clip(1e-6, 1 - 1e-6)
    yes, no = _PRIOR_DAYS * prior, _PRIOR_DAYS * (1 - prior)
    evidence = special.betaln(yes + orders, no + (days - orders).clip(0)) - special.betaln(yes, no)
    posterior = posterior_of(evidence.sum(axis=1))[:, None]
    return (posterior * (yes + orders) / (_PRIOR_DAYS + days)).sum(axis=0)


def shifted(chances: Floats, total: float, weights: Floats | float = 1.0) -> Floats:
    """The chances with all odds multiplied alike, so that they add up to `total` if they can."""
    odds, low, high = special.logit(chances), -12.0, 12.0
    for _ in range(40):
        middle = (low + high) / 2
        moved = special.expit(odds + middle)
        low, high = (middle, high) if (moved * weights).sum() < total else (low, middle)
    return moved


def standing_orders(past: Past, groups: Ints) -> Flags:
    """The customers who order the same on all days that are in the same one of `groups`."""
    repeats, same = np.zeros(past.amounts.shape[1]), np.ones(past.amounts.shape[1], dtype=bool)
    for group in np.unique(groups):
        amounts = past.amounts[groups == group]
        repeats += ((amounts > 0).sum(axis=0) - 1).clip(0)
        same &= ((amounts == 0) | (amounts == amounts.max(axis=0))).all(axis=0)
    return same & (repeats >= _STANDING_ORDER)


def weekly_sizes(past: Past, weights: Floats, standing: Flags, differ: bool) -> WeeklySizes:
    """From days with these `weights` (days, customers)."""
    weights, plain = weights * past.ordered, np.ones(len(standing))
    sizes = sizes_of_orders(past.amounts, weights, standing, plain)
    if not differ:
        return WeeklySizes(sizes, np.ones((past.week_length, len(standing))))
    relative, varying = past.amounts / sizes.mean, weights * ~standing
    shared = _shared_factors(past, (varying * relative).sum(axis=1), varying.sum(axis=1))[:, None]
    counts = past.by_weekday(weights)
    own = past.by_weekday(weights * relative) / counts.clip(1e-12)
    prior = np.where(standing, 1.0, shared)
    prior *= (counts * own).sum(axis=0).clip(1e-12) / (counts * prior).sum(axis=0).clip(1e-12)
    within = (weights * ((relative - own[past.weekday]) / prior[past.weekday]) ** 2).sum(axis=0)
    trust = _trust(counts, own / prior - 1, within, sizes.cv)
    trust = np.where(standing, counts > 0, trust)
    factors = (trust * own + (1 - trust) * prior).clip(1e-3)
    trusted = trust.sum(axis=0) * (1 - 1 / (counts > 0).sum(axis=0).clip(1))
    orders = counts.sum(axis=0).clip(1)
    flattery = (orders + trusted) / (orders - trusted).clip(1)
    evened = past.amounts / factors[past.weekday]
    return WeeklySizes(sizes_of_orders(evened, weights, standing, flattery), factors)


def _trust(counts: Floats, departures: Floats, within: Floats, cv: Floats) -> Floats:
    """The weight of a weekday's own mean, by a random-effects model with an unknown variance."""
    trust = counts / (counts + _PRIOR_DAYS)
    squares = within + (counts * (1 - trust) * departures**2).sum(axis=1) + 2 * cv**2 + 1e-12
    evidence = np.log1p(-trust).sum(axis=1) - (counts.sum(axis=0) + 1) * np.log(squares)
    return (posterior_of(evidence / 2)[:, None] * trust).sum(axis=0)


def _shared_factors(past: Past, observed: Floats, expected: Floats) -> Floats:
    """Each weekday's `observed` against `expected`, shrunk as far as days differ in any case."""
    totals = past.by_weekday(expected)
    if not observed.any():
        return np.ones(past.week_length)
    usual = observed.sum() / totals.sum()
    factors = np.divide(past.by_weekday(observed), totals, where=totals > 0, out=totals * 0 + usual)
    within = ((observed - factors[past.weekday] * expected) ** 2 / expected.clip(1e-12)).sum()
    between = totals @ (factors - usual) ** 2 / (past.week_length - 1)
    noise = within / max(len(observed) - past.week_length, 1)
    return 1 + max(0.0, 1 - noise / max(between, 1e-12)) * (factors / usual - 1)


def memory_of(
    past: Past, active: Flags, values: Floats, predict: Callable[[Past, Floats], Floats]
) -> float:
    """The half-life of weights under which `predict` best foretold the `active` `values`.

    It gives (weekdays, customers) from earlier days and their weights, and is tried on each of
    the last few months. A shorter memory must win by more than chance explains.
    """
    errors = []
    for trial in range(1, _TRIALS + 1):
        earlier = past.age >= trial * _TRIAL_DAYS
        later = ~earlier & (past.age >= (trial - 1) * _TRIAL_DAYS)
        judged = active[later] & active[earlier].any(axis=0)
        if earlier.sum() < later.sum() or not (values[later] * judged).any():
            continue
        known, real, misses = past.only(earlier), values[later] * judged, []
        for half_life in _HALF_LIVES:
            weights = known.weights(active[earlier], half_life)
            predicted = predict(known, weights)[past.weekday[later]] * judged
            predicted *= real.sum() / max(predicted.sum(), 1e-12)  # The level is followed apart.
            misses.append(((predicted - real) ** 2).sum(axis=0))
        errors.append(misses)
    if not errors:
        return math.inf
    by_customer = np.sum(errors, axis=0)
    gains = by_customer[0] - by_customer
    doubt = np.sqrt(((gains - gains.mean(axis=1, keepdims=True)) ** 2).sum(axis=1))
    return _HALF_LIVES[int((gains.sum(axis=1) - doubt).round(9).argmax())]
