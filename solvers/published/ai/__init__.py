"""Ai and Kachitvichyanukul (2009): GLNPSO for simultaneous pickup and delivery."""

from solvers.published.ai.solver import Glnpso

__all__ = ["Glnpso"]
