"""Making today's plan drivable in a changed scenario, with as few changes as possible."""

from solvers.mending.insertion import insert
from solvers.mending.plans import mended

__all__ = ["insert", "mended"]
