"""Estimates for each customer that lean on the others where its own history is thin.

All are empirical Bayes: how much customers differ is itself estimated, and sets the weights.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from scenarios.compiled import Flags, Floats

_FEW = 3  # Customers. Fewer say nothing of how customers differ.
_MOST_PRIOR_ORDERS = 200.0
_ROUNDS = 50


class Sizes(NamedTuple):
    """Of an order, given that there is one."""

    mean: Floats
    cv: Floats
    own_weight: Floats  # Of the customer's own mean against the pool's.
    cv_weight: Floats  # The same for its cv.


def chances_of_ordering(orders: Floats, days: Floats) -> Floats:
    """Posterior means under the beta prior that makes the counts of `orders` most likely."""
    rate = orders.sum() / days.sum()
    if len(orders) < _FEW or not 0 < rate < 1 - 1e-12:
        return orders / np.maximum(days, 1e-12)

    def surprise(logs: Floats) -> float:
        yes, no = np.exp(logs)
        return -(special.betaln(yes + orders, no + days - orders) - special.betaln(yes, no)).mean()

    start = np.log([2 * rate, 2 * (1 - rate)])
    yes, no = np.exp(optimize.minimize(surprise, start, bounds=[(-9, 9)] * 2).x)
    return (orders + yes) / (days + yes + no)


def sizes_of_orders(past: Floats, weights: Floats, standing: Flags, flattery: Floats) -> Sizes:
    """`past` and its `weights` are (days, customers), with 0 for no order.

    `standing` orders never vary. The others' variances are `flattery` times what they seem, and
    their cv includes the doubt about the mean.
    """
    weights = weights * (past > 0)
    total = weights.sum(axis=0)
    shares = weights / np.where(total > 0, total, 1)
    counts = np.where(total > 0, 1 / np.maximum((shares**2).sum(axis=0), 1e-12), 0).round(9)
    means = (shares * past).sum(axis=0)
    relative = past / np.where(total > 0, means, 1) - 1
    freedom = np.where(standing, 0, np.maximum(counts - 1, 0))
    squares = (shares * relative**2).sum(axis=0) * counts / np.maximum(freedom, 1e-9) * flattery
    squares, cv_weight = _moderated(np.round(squares * (freedom > 0), 20), freedom)
    squares[standing] = 0
    means, own_weight, doubt = _pooled(means, counts, squares)
    return Sizes(means, np.sqrt(squares + doubt), own_weight, cv_weight)


def posterior_of(log_likelihoods: Floats) -> Floats:
    """Each customer's chances of some (hypotheses, customers), whose prior is fitted by EM."""
    likelihoods = np.exp(log_likelihoods - log_likelihoods.max(axis=0))
    prior = np.ones(len(likelihoods))
    for _ in range(_ROUNDS):
        posterior = likelihoods * prior[:, None]
        posterior /= posterior.sum(axis=0)
        prior = posterior.sum(axis=1) + 0.1
    return posterior


def _moderated(squares: Floats, freedom: Floats) -> tuple[Floats, Floats]:
    """Squared cvs, as if each customer also had some orders with the pool's.

    They are the more, the less the customers' own differ beyond what sampling explains.
    """
    if not freedom.any():
        return np.zeros(len(squares)), np.zeros(len(squares))
    pool = np.average(squares, weights=freedom)
    telling = (freedom > 0.5) & (squares > 0)
    prior = 2.0
    if telling.sum() >= _FEW:
        half = freedom[telling] / 2
        logs = np.log(squares[telling] * half) - special.digamma(half)
        spread = np.cov(logs, aweights=half)
        excess = spread - np.average(special.polygamma(1, half), weights=half)
        prior = min(_MOST_PRIOR_ORDERS, 2 / max(float(excess), 1e-9))
    weight = freedom / (freedom + prior)
    return weight * squares + (1 - weight) * pool, weight


def _pooled(means: Floats, counts: Floats, squares: Floats) -> tuple[Floats, Floats, Floats]:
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
