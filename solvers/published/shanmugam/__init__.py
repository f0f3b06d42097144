"""Shanmugam, Ganesan and Vanathi (2011): one tour with preventive restocking."""

from solvers.published.shanmugam.genetic import Ga
from solvers.published.shanmugam.swarms import Hpso, Pso

__all__ = ["Ga", "Hpso", "Pso"]
