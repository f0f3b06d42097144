"""Which family of distributions the orders follow, and how well."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from scenarios.chance.distributions import Gamma, Law, Lognormal, Normal, Uniform
from scenarios.compiled import Floats
from scenarios.history.shrinkage import Sizes

_OWN_FAMILY = 6.0  # A customer departs from the pool's family if that is e^6 times as likely.
_WIDEST_NORMAL = 0.5  # As a cv. A wider one draws too many orders below zero.
_FREAKS = 0.02  # The share of orders scored by a Cauchy law, so that one typo decides nothing.


def _poisson_rate(mean: Floats) -> Floats:
    """The Poisson mean whose draws above zero average `mean`, since a zero is no order."""
    mean = mean.clip(1.001)
    return mean + special.lambertw(-mean * np.exp(-mean)).real


def spread_of(cv: float) -> float:
    return min(1.0, cv * math.sqrt(3))


# Each continuous family's law for the mean and cv of the orders.
FAMILIES: dict[str, Callable[[float, float], Law]] = {
    "normal": lambda mean, cv: Normal(mean, mean * cv),
    "gamma": Gamma,
    "lognormal": Lognormal,
    "uniform": lambda mean, cv: Uniform(mean * (1 - spread_of(cv)), mean * (1 + spread_of(cv))),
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


def try_families(past: Floats, sizes: Sizes, scales: Floats) -> dict[str, Trial]:
    """Each family that the amounts allow. Whole amounts count as rounded, so that all compare.

    `scales` (days, customers) multiply a customer's mean on each day of `past`.
    """
    whole = not (past % 1).any()
    names = [*FAMILIES, "poisson"] if whole and past.max() < 1e5 else FAMILIES
    return {name: _trial(name, past, sizes, scales, whole) for name in names}


def _trial(family: str, past: Floats, sizes: Sizes, scales: Floats, whole: bool) -> Trial:
    score = np.zeros(past.shape[1])
    below, upto = np.full((2, *past.shape), np.nan)
    for customer in np.flatnonzero(sizes.cv > 0):
        ordered, cv = past[:, customer] > 0, sizes.cv[customer]
        amounts, means = past[ordered, customer], sizes.mean[customer] * scales[ordered, customer]
        step = 0.5 if whole else means * cv / 1000
        edges = np.array([amounts * 0 + 0.5 * whole, amounts - step, amounts + step]).clip(0)
        if family == "poisson":
            nothing, *chances = special.pdtr(np.floor(edges), _poisson_rate(means))
        else:
            nothing, *chances = FAMILIES[family](1.0, cv).cdf(edges / means)
        low, high = ((chances - nothing) / (1 - nothing).clip(1e-12)).clip(0, 1)
        below[ordered, customer], upto[ordered, customer] = low, high
        angles = np.arctan((edges[1:] / means - 1) / cv)
        likelihood = (1 - _FREAKS) * (high - low) + _FREAKS * (angles[1] - angles[0]) / np.pi
        spent = 0.0 if family == "poisson" else sizes.cv_weight[customer] + 1 / len(score)
        score[customer] = np.log(np.maximum(likelihood, 1e-300)).sum() - spent
    return Trial(score, below, upto)


def mixed(trials: dict[str, Trial], own: list[str]) -> Trial:
    """Each customer under its `own` family."""
    columns = [[part[..., at] for part in trials[name]] for at, name in enumerate(own)]
    return Trial(*(np.stack(parts, axis=-1) for parts in zip(*columns, strict=True)))


def family_table(trials: dict[str, Trial]) -> pd.DataFrame:
    """Each family's score against the best, and its gap. Empty if no order varies."""
    rows = {
        name: (trial.score.sum(), distance_from_uniform(trial.ranks()))
        for name, trial in trials.items()
        if not np.isnan(trial.below).all()
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["score", "gap"])
    table["score"] -= table["score"].max()
    return table.sort_values("score", ascending=False).rename_axis("distribution")


def best_families(trials: dict[str, Trial], cv: Floats) -> tuple[str, list[str]]:
    """The pool's family, and each customer's. Normal stays unless another is clearly better."""
    names = list(trials)
    scores = np.array([trial.score for trial in trials.values()])
    pool = int((scores.sum(axis=1) + (np.arange(len(names)) == 0)).argmax())
    own = np.where(scores.max(axis=0) > scores[pool] + _OWN_FAMILY, scores.argmax(axis=0), pool)
    own[(own == names.index("normal")) & (cv > _WIDEST_NORMAL)] = names.index("gamma")
    if cv.any():
        pool = int(np.bincount(own[cv > 0]).argmax())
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
