"""Estimates for each customer that lean on the others where its own history is thin.

All three are empirical Bayes: how much customers differ is itself estimated, and sets the weights.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from scenarios.compiled import Floats, Ints

_STANDING_ORDER = 6  # So many equal orders in a row, and no other, are taken as fixed.
_FEW = 3  # Customers. Fewer say nothing of how customers differ.
_MOST_PRIOR_ORDERS = 200.0


class Sizes(NamedTuple):
    """Of an order, given that there is one."""

    mean: Floats
    cv: Floats
    own_weight: Floats  # Of the customer's own mean against the pool's.
    cv_weight: Floats  # The same for its cv.


def chances_of_ordering(orders: Ints, days: int) -> Floats:
    """Posterior means under the beta prior that makes the counts of `orders` most likely."""
    rate = orders.mean() / days
    if len(orders) < _FEW or rate in (0, 1):
        return orders / days

    def surprise(logs: Floats) -> float:
        yes, no = np.exp(logs)
        return -(special.betaln(yes + orders, no + days - orders) - special.betaln(yes, no)).mean()

    start = np.log([2 * rate, 2 * (1 - rate)])
    yes, no = np.exp(optimize.minimize(surprise, start, bounds=[(-9, 9)] * 2).x)
    return (orders + yes) / (days + yes + no)


def sizes_of_orders(past: Floats) -> Sizes:
    """`past` is (days, customers), with 0 for no order. The cv includes doubt about the mean."""
    counts = (past > 0).sum(axis=0)
    means = past.sum(axis=0) / np.maximum(counts, 1)
    relative = np.where(past > 0, past / np.where(counts, means, 1) - 1, 0)
    freedom = np.maximum(counts - 1, 0)
    squares = np.round((relative**2).sum(axis=0) / np.maximum(freedom, 1), 20)
    standing = (counts >= _STANDING_ORDER) & (squares == 0)
    squares, cv_weight = _moderated(squares, np.where(standing, 0, freedom))
    squares[standing] = 0
    means, own_weight, doubt = _pooled(means, counts, squares)
    return Sizes(means, np.sqrt(squares + doubt), own_weight, cv_weight)


def _moderated(squares: Floats, freedom: Ints) -> tuple[Floats, Floats]:
    """Squared cvs, as if each customer also had some orders with the pool's.

    They are the more, the less the customers' own differ beyond what sampling explains.
    """
    if not freedom.any():
        return np.zeros(len(squares)), np.zeros(len(squares))
    pool = np.average(squares, weights=freedom)
    telling = (freedom > 0) & (squares > 0)
    prior = 2.0
    if telling.sum() >= _FEW:
        half = freedom[telling] / 2
        logs = np.log(squares[telling] * half) - special.digamma(half)
        spread = np.cov(logs, aweights=half)
        excess = spread - np.average(special.polygamma(1, half), weights=half)
        prior = min(_MOST_PRIOR_ORDERS, 2 / max(float(excess), 1e-9))
    weight = freedom / (freedom + prior)
    return weight * squares + (1 - weight) * pool, weight


def _pooled(means: Floats, counts: Ints, squares: Floats) -> tuple[Floats, Floats, Floats]:
    """Means by a random-effects model of their logarithms, their weights, and the doubt left."""
    seen = counts > 0
    logs, noise = np.log(means[seen]), np.log1p(squares[seen]) / counts[seen]
    weight, doubt = np.zeros(len(means)), np.zeros(len(means))
    if seen.sum() < _FEW or not noise.any():
        weight[seen], doubt[seen] = 1.0, noise
        return np.where(seen, means, means[seen].mean()), weight, doubt
    between = max(logs.var(ddof=1) - noise.mean(), noise.mean() / seen.sum())
    centre = np.average(logs, weights=1 / (between + noise))
    weight[seen] = between / (between + noise)
    doubt[seen] = weight[seen] * noise
    shrunk = np.full(len(means), means[seen].mean())
    shrunk[seen] = np.exp(centre + weight[seen] * (logs - centre) + (1 - weight[seen]) * noise / 2)
    if borrowed := counts @ (shrunk * (1 - weight)):  # Shrinking must not change the total.
        shrunk *= 1 + (1 - weight) * (counts @ (means - shrunk)) / borrowed
    return shrunk, weight, doubt
