"""Synthetic order histories whose law is known."""

import numpy as np
import pandas as pd
from scipy import stats

from scenarios.load.scenario_file import from_tables

LAWS = {
    "normal": lambda mean, cv: stats.norm(mean, mean * cv),
    "gamma": lambda mean, cv: stats.gamma(cv**-2, scale=mean * cv**2),
    "lognormal": lambda mean, cv: stats.lognorm(
        np.log1p(cv**2) ** 0.5, scale=mean / np.hypot(1, cv)
    ),
    "uniform": lambda mean, cv: stats.uniform(mean * (1 - cv * 3**0.5), 2 * mean * cv * 3**0.5),
    "poisson": lambda mean, _: stats.poisson(mean),
}


def generated(
    days, means, cv=0.25, chance=1.0, correlation=0.0, family="normal", seed=0, together=0.0
):
    """`correlation` is that of the sizes, and `together` that of ordering."""
    random = np.random.default_rng(seed)

    def ranks(shared):
        own, common = random.normal(size=(days, len(means))), random.normal(size=(days, 1))
        return stats.norm.cdf(own * (1 - shared) ** 0.5 + common * shared**0.5)

    sizes = LAWS[family](means, cv).ppf(ranks(correlation)).clip(0)
    return sizes * ((ranks(together) if together else random.random(sizes.shape)) < chance)


def with_history(amounts, sites=None, **sections):
    """Customer k is k from the depot, on a line. The first day is a Monday."""
    ids = [f"C{number + 1}" for number in range(amounts.shape[1])]
    table = pd.DataFrame({"id": ["depot", *ids], "x": range(len(ids) + 1), "y": 0} | (sites or {}))
    past = pd.DataFrame(amounts, pd.date_range("2025-01-06", periods=len(amounts)), ids)
    return from_tables(table, history=past, **({"fleet": {"capacity": 500}} | sections))
