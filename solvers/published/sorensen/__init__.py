"""Sörensen and Sevaux (2007): a memetic algorithm that judges plans on sampled days."""

from solvers.published.sorensen.solver import Mapm

__all__ = ["Mapm"]
