"""Moghaddam, Ruiz and Sadjadi (2012): GLNPSO with the decoder M1, and its robust form."""

from solvers.published.moghaddam.solver import PsoM1, RobustPsoM1

__all__ = ["PsoM1", "RobustPsoM1"]
