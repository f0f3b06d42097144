"""The correlations under which customers order together as often as they did."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from scenarios.compiled import Floats, Ints
from scenarios.history.groups import pair_sums

_MOST = 0.9  # For a correlation.
_NEGLIGIBLE = 0.05  # On top of the variance of independent customers.
_SCORES, _WEIGHTS = special.roots_hermitenorm(41)


class Crowd(NamedTuple):
    """Customers who order when a normal score, part of which they share, passes their own mark."""

    chances: Floats  # (weekdays, customers)
    groups: Ints

    def covariance(self, correlation: float, groups: Ints) -> float:
        """The sum over all pairs within `groups` of that of their ordering, on a mean weekday."""
        shared = np.sqrt(correlation) * _SCORES[:, None, None]
        given = special.ndtr((special.ndtri(self.chances) + shared) / np.sqrt(1 - correlation))
        products = pair_sums(given - self.chances, groups).mean(axis=1)
        return float(_WEIGHTS @ products / _WEIGHTS.sum())

    def group_correlation(self, covariance: float) -> float:
        """That which gives pairs within groups this `covariance` in all."""
        return _solved(lambda correlation: self.covariance(correlation, self.groups), covariance)

    def order_correlation(self, error: float, within: float) -> float:
        """That under which the number of orders has the relative variance `error`.

        Members of a group have the correlation `within`, unless that is less.
        """
        alone = float((self.chances * (1 - self.chances)).sum(axis=1).mean())
        wanted = error * float((self.chances.sum(axis=1) ** 2).mean()) - alone
        everybody, grouped = np.zeros_like(self.groups), self.covariance(within, self.groups)

        def covariance(correlation: float) -> float:
            more = max(0.0, grouped - self.covariance(correlation, self.groups))
            return self.covariance(correlation, everybody) + more

        matters = min(wanted, covariance(_MOST)) > _NEGLIGIBLE * alone + 1e-9
        return _solved(covariance, wanted) if matters else 0.0


def _solved(rising: Callable[[float], float], wanted: float) -> float:
    if wanted <= rising(0.0) + 1e-9:
        return 0.0
    if rising(_MOST) <= wanted:
        return _MOST
    return optimize.brentq(lambda correlation: rising(correlation) - wanted, 0, _MOST, xtol=1e-5)
