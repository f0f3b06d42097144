"""Which family of distributions the orders follow, and how well."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from scenarios.chance.distributions import Gamma, Law, Lognormal, Normal, Poisson, Uniform
from scenarios.compiled import Floats
from scenarios.history.shrinkage import Sizes

_OWN_FAMILY = 6.0  # A customer departs from the pool's family if that is e^6 times as likely.
_FREAKS = 0.02  # The share of orders scored by a Cauchy law, so that one typo decides nothing.


def poisson_rate(mean: float) -> float:
    """The Poisson mean whose draws above zero average `mean`, since a zero is no order."""
    if mean > 30:
        return mean
    return (
        max(1e-3, mean + float(special.lambertw(-mean * math.exp(-mean)).real))
        if mean > 1.001
        else 1e-3
    )


def spread_of(cv: float) -> float:
    return min(1.0, cv * math.sqrt(3))


# Each family's law for the mean and cv of the orders.
FAMILIES: dict[str, Callable[[float, float], Law]] = {
    "normal": lambda mean, cv: Normal(mean, mean * cv),
    "gamma": Gamma,
    "lognormal": Lognormal,
    "uniform": lambda mean, cv: Uniform(mean * (1 - spread_of(cv)), mean * (1 + spread_of(cv))),
    "poisson": lambda mean, _: Poisson(poisson_rate(mean)),
}


class Trial(NamedTuple):
    """One family on all customers."""

    score: Floats  # (customers,) Log-likelihood, less the parameters that it took.
    below: Floats  # (days, customers) The chance of a smaller order; nan where none is judged.
    upto: Floats  # The chance of this order or a smaller one.

    def ranks(self) -> Floats:
        """Uniform on (0, 1) if the family is right. Whole amounts are spread over their step."""
        shares = np.random.default_rng(0).random(self.below.shape)
        return self.below + shares * (self.upto - self.below)


def try_families(past: Floats, sizes: Sizes) -> dict[str, Trial]:
    """Each family that the amounts allow. Whole amounts count as rounded, so that all compare."""
    whole = not (past % 1).any()
    counts = whole and past.max() < 1e5
    return {
        name: _trial(name, past, sizes, whole) for name in FAMILIES if counts or name != "poisson"
    }


def _trial(family: str, past: Floats, sizes: Sizes, whole: bool) -> Trial:
    score = np.zeros(past.shape[1])
    below, upto = np.full((2, *past.shape), np.nan)
    for customer in np.flatnonzero(sizes.cv > 0):
        mean, cv = sizes.mean[customer], sizes.cv[customer]
        law, ordered = FAMILIES[family](mean, cv), past[:, customer] > 0
        amounts = past[ordered, customer]
        step = 0.5 if whole else mean * cv / 1000
        nothing = float(law.cdf(np.array([0.5 * whole]))[0])
        low, high = (
            np.clip((law.cdf(np.maximum(edge, 0)) - nothing) / max(1 - nothing, 1e-12), 0, 1)
            for edge in (amounts - step, amounts + step)
        )
        below[ordered, customer], upto[ordered, customer] = low, high
        angles = [np.arctan((amounts + edge - mean) / (mean * cv)) for edge in (-step, step)]
        likelihood = (1 - _FREAKS) * (high - low) + _FREAKS * (angles[1] - angles[0]) / np.pi
        spent = 0.0 if family == "poisson" else sizes.cv_weight[customer] + 1 / len(score)
        score[customer] = np.log(np.maximum(likelihood, 1e-300)).sum() - spent
    return Trial(score, below, upto)


def best_families(trials: dict[str, Trial]) -> tuple[str, list[str]]:
    """The pool's family, and each customer's. Normal stays unless another is clearly better."""
    names = list(trials)
    scores = np.array([trial.score for trial in trials.values()])
    pool = int((scores.sum(axis=1) + (np.arange(len(names)) == 0)).argmax())
    own = np.where(scores.max(axis=0) > scores[pool] + _OWN_FAMILY, scores.argmax(axis=0), pool)
    return names[pool], [names[each] for each in own]


def distance_from_uniform(ranks: Floats) -> float:
    """Kolmogorov's: the largest gap between predicted and observed shares of orders."""
    ranks = np.sort(ranks[~np.isnan(ranks)])
    steps = np.arange(len(ranks) + 1) / max(len(ranks), 1)
    return float(np.maximum(ranks - steps[:-1], steps[1:] - ranks).max(initial=0))


def correlation_of(ranks: Floats) -> tuple[float, float]:
    """The mean correlation of two customers' normal scores on a day, and its standard error."""
    judged = ~np.isnan(ranks)
    pairs = judged.sum(axis=1) * (judged.sum(axis=1) - 1)
    if np.count_nonzero(pairs) < 3:
        return 0.0, math.inf
    scores = np.nan_to_num(special.ndtri(np.clip(ranks, 1e-4, 1 - 1e-4)))
    scores /= math.sqrt((scores**2).sum() / judged.sum()) or 1.0
    products = scores.sum(axis=1) ** 2 - (scores**2).sum(axis=1)
    correlation = products.sum() / pairs.sum()
    return float(correlation), float(np.linalg.norm(products - correlation * pairs) / pairs.sum())
