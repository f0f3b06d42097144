"""The integer models of İşleyen and Baykoç (2008) and of Ai and Kachitvichyanukul (2009)."""

from solvers.published.milp.solver import Milp

__all__ = ["Milp"]
