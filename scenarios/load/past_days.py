"""Which past days count."""

import numpy as np
import pandas as pd

from scenarios.compiled import Flags
from scenarios.errors import InputError, listing
from scenarios.limits import HISTORY_DAYS, at_most
from scenarios.settings.inputs import WEEKDAYS, History

_NO_COINCIDENCE = 1e-3


def chosen_days(history: pd.DataFrame, keys: History, notes: list[str]) -> pd.DataFrame:
    """The rows of `history` that the keys keep."""
    if not isinstance(history.index, pd.DatetimeIndex):
        if keys.weekdays or keys.since or keys.until:
            raise InputError("the history has no dates. Remove history.weekdays, since and until.")
        return history[history.any(axis=1)] if keys.empty_days == "skip" else history
    span = f"{history.index[0]:%Y-%m-%d} to {history.index[-1]:%Y-%m-%d}"
    if keys.empty_days == "keep":
        days = (history.index[-1] - history.index[0]).days + 1
        at_most(HISTORY_DAYS, days, "days", "history", "Check its first and last date.")
        history = history.asfreq("D", fill_value=0.0)
    closed = _closed(history, keys)
    wanted = np.ones(len(history), dtype=bool)
    if keys.weekdays:
        wanted &= history.index.day_of_week.isin([WEEKDAYS.index(day) for day in keys.weekdays])
    if keys.since:
        wanted &= history.index.date >= keys.since
    if keys.until:
        wanted &= history.index.date <= keys.until
    if (closed & wanted).any():
        notes.append(
            f"Nobody ordered on {listing(history.index[closed & wanted].date, most=3)}, which "
            'counts as closed. history.empty_days = "keep" counts such days.'
        )
    if not history[wanted & ~closed].to_numpy().any():
        raise InputError(
            f"no order of the history ({span}) is left. Check history.weekdays, since and until."
        )
    return history[wanted & ~closed]


def _closed(history: pd.DataFrame, keys: History) -> Flags:
    """The days without an order, unless the customers are so few that chance explains them."""
    ordered = history.to_numpy() > 0
    empty = ~ordered.any(axis=1)
    if keys.empty_days != "auto":
        return empty & (keys.empty_days == "skip")
    silent = ((~ordered[~empty]).sum(axis=0) + 1) / ((~empty).sum() + 2)
    weekday = history.index.day_of_week
    never_open = (np.bincount(weekday, ~empty, 7) == 0) & (np.bincount(weekday, minlength=7) > 1)
    by_chance = len(silent) < 5 or silent.prod() > _NO_COINCIDENCE
    return empty & (never_open[weekday] | (not by_chance))
