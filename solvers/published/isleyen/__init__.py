"""İşleyen and Baykoç (2008): one tour, normal demand, and orders that cannot be split."""

from solvers.published.isleyen.solver import Ils

__all__ = ["Ils"]
