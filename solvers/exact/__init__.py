"""`exact`: a proven optimum of expected cost, for small cases."""

from solvers.exact.solver import Exact

__all__ = ["Exact"]
