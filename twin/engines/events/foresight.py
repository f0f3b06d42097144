"""A whole day's traffic at once, for the planner that is allowed to know it."""

from scenarios.chance.sampling import Traffic, leg_factor
from scenarios.compiled import Floats, Ints, lean


@lean
def fill_day_factors(traffic: Traffic, sites: Ints, day: int, out: Floats) -> None:
    """The factor on each leg between `sites`."""
    for row in range(len(sites)):
        for column in range(len(sites)):
            out[row, column] = leg_factor(traffic, sites[row], sites[column], day)
