"""Who orders on a day, and what that has to do with how much.

A customer orders when its score for the day is below the mark that its chance sets. Part of the
score is the day's and part its group's, so customers order together and each keeps its own chance.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from scenarios.chance.generator import fill_normal, uniform
from scenarios.chance.sampling import DrawRecipes, draw_amounts
from scenarios.compiled import Flags, Floats, Ints, Keys, kernel
from scenarios.settings.demand import Demand


class Habits(NamedTuple):
    """The kinds of day are the open weekdays, and then the same as holidays."""

    keys: Keys  # (sites,)
    chance: Floats  # (sites, kinds of day)
    mark: Floats  # The normal score of `chance`.
    group: Ints  # (sites,) A place in `group_keys`, or -1.
    group_keys: Keys
    day_share: float  # Of a score's variance.
    group_share: float


def habits_of(keys: Keys, chance: Floats, group: Ints, group_keys: Keys, demand: Demand) -> Habits:
    """`chance` is (sites, open weekdays), with holidays averaged in."""
    ordinary = np.minimum(chance / demand.left_by_holidays, 1.0)
    chances = np.hstack([ordinary, ordinary * demand.holiday_ordering])
    shares = demand.order_correlation, max(demand.group_correlation - demand.order_correlation, 0.0)
    return Habits(keys, chances, special.ndtri(chances), group, group_keys, *shares)


def size_bias(habits: Habits, demand: Demand) -> Floats:
    """(sites, kinds of day): the mean score of the size on the days with an order.

    It is taken off again, so that `demand.size_link` leaves each customer's mean order alone.
    """
    shared = demand.size_link * math.sqrt(demand.correlation * demand.order_correlation)
    density = np.exp(-(habits.mark**2) / 2) / math.sqrt(2 * math.pi)
    return shared * density / habits.chance.clip(1e-300)


@kernel
def draw_ordering(habits: Habits, first_day: int, kind: Ints, busy: Floats) -> Flags:
    """(sites, days), given each day's `kind`, and how `busy` it is as a normal score."""
    ordering = np.empty((len(habits.keys), len(kind)), dtype=np.bool_)
    together, scores = np.zeros((len(habits.group_keys) + 1, len(kind))), np.empty(len(kind))
    for group in range(len(habits.group_keys)):
        fill_normal(habits.group_keys[group], first_day, together[group])
    day_weight, group_weight = math.sqrt(habits.day_share), math.sqrt(habits.group_share)
    for site in range(len(ordering)):
        row, key, group = ordering[site], habits.keys[site], habits.group[site]
        shared = habits.day_share + habits.group_share * (group >= 0)
        if shared == 0.0:
            for day in range(len(row)):
                row[day] = uniform(key, first_day + day) < habits.chance[site, kind[day]]
            continue
        fill_normal(key, first_day, scores)
        own_weight = math.sqrt(max(1 - shared, 0.0))
        for day in range(len(row)):
            common = day_weight * busy[day] + group_weight * together[group, day]
            row[day] = own_weight * scores[day] - common < habits.mark[site, kind[day]]
    return ordering


@kernel
def draw_linked_amounts(
    recipes: DrawRecipes, first_day: int, own_weight: float, common: Floats, out: Floats
) -> None:
    """As `draw_amounts`, with a `common` score (sites, days) that differs from site to site."""
    for site in range(len(out)):
        one = slice(site, site + 1)
        own = DrawRecipes(
            recipes.keys[one],
            recipes.kind[one],
            recipes.shift[one],
            recipes.scale[one],
            recipes.table_start[one],
            recipes.table_end[one],
            recipes.tables,
        )
        draw_amounts(own, first_day, own_weight, common[site], out[one])


@kernel
def round_to_steps(keys: Keys, sites: Ints, first_day: int, step: float, amounts: Floats) -> None:
    """Round the `sites`' amounts up or down by chance, which keeps their means, but not to 0."""
    for site in sites:
        row = amounts[site]
        for day in range(len(row)):
            if row[day] > 0:
                steps = math.floor(row[day] / step + uniform(keys[site], first_day + day))
                row[day] = max(steps, 1) * step
