"""Who orders when: the chance of ordering, and the days of the week."""

import numpy as np
import pandas as pd

from scenarios.compiled import Flags, Floats
from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.settings.inputs import WEEKDAYS
from scenarios.week import Week


def ordering_of(
    sites: pd.DataFrame,
    settings: Settings,
    past: pd.DataFrame | None,
    history: Floats | None,
    notes: list[str],
) -> tuple[Floats, Week | None]:
    """Each site's chance of ordering on a mean open day, and the week if there is one.

    `past` has the days of the history, and `history` their orders if days are drawn from them.
    """
    depots = sites["depot"].to_numpy(dtype=bool)
    own = sites.reindex(columns=["order_probability", "weekdays"])
    chance = own["order_probability"].astype(float).fillna(settings.demand.order_probability)
    chances = np.where(depots, 1.0, chance)
    if history is not None:
        if (chances < 1).any():
            notes.append("Days are drawn from the history, so order_probability has no effect.")
        chances = np.where(depots, 1.0, (history > 0).mean(axis=1))
    named = [each if isinstance(each, tuple) else () for each in own["weekdays"]]
    dated = past is not None and isinstance(past.index, pd.DatetimeIndex)
    seen = [WEEKDAYS[day] for day in past.index.day_of_week] if past is not None and dated else []
    days = tuple(day for day in WEEKDAYS if day in (seen or set().union(*named)))
    if not days or (history is None and not any(named)):
        if settings.planning.by_weekday:
            raise InputError(
                "planning.by_weekday needs weekdays. Add a column weekdays, or a dated history."
            )
        return chances, None
    allowed = np.array([[day in each or not each for day in days] for each in named])
    allowed[depots] = True
    if history is None:
        week = Week(days, allowed, allowed * chances[:, None], np.ones(allowed.shape))
    elif dated:
        week = _past_week(days, allowed, history, seen, depots)
    else:
        raise InputError("the customers have weekdays, but the history has no dates. Add them.")
    return week.chance.mean(axis=1), week


def _past_week(
    days: tuple[str, ...], allowed: Flags, history: Floats, seen: list[str], depots: Flags
) -> Week:
    """A customer can also order on any weekday on which it has."""
    places = np.array([days.index(day) for day in seen])
    on_day = places[:, None] == np.arange(len(days))
    counts, totals = (history > 0) @ (1.0 * on_day), history @ on_day
    usual = totals.sum(axis=1) / np.maximum(counts.sum(axis=1), 1)
    size = np.divide(totals, counts * usual[:, None], out=np.ones(counts.shape), where=counts > 0)
    chance = np.where(depots[:, None], 1.0, counts / on_day.sum(axis=0))
    return Week(days, allowed | (counts > 0), chance, size, places)
