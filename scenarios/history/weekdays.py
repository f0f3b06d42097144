"""Whether orders differ by the day of the week, and how."""

import numpy as np
import pandas as pd
from scipy import special

from scenarios.compiled import Flags, Floats
from scenarios.history.past import Past, past_of
from scenarios.settings.inputs import WEEKDAYS

_SURE = 0.005
_SHUFFLES, _MOST_DAYS = 600, 400
_SHORT = 4  # Weeks. Fewer have too few shuffles to single out one weekday, however far it is off.


def weekdays_differ(table: pd.DataFrame) -> bool:
    """Whether who orders, or how much, depends on the weekday by more than chance explains."""
    past = past_of(table)
    everyday = np.ones(past.amounts.shape, dtype=bool)
    return depends_on_weekday(past, past.ordered.astype(float), everyday) or depends_on_weekday(
        past, past.amounts, past.ordered
    )


def depends_on_weekday(past: Past, values: Floats, counted: Flags) -> bool:
    """Whether the `counted` ones of `values` (days, customers) do, for all or for some customers.

    Whole days are shuffled, so that busy and quiet days are not taken for a pattern.
    """
    if past.week_length < 2 or len(values) < 2 * past.week_length:
        return False
    scores = _standardised(values, counted)
    if keep_to_weekdays(past, values, counted).any():
        return True
    scores, weekday = scores[-_MOST_DAYS:], past.weekday[-_MOST_DAYS:]
    members = np.eye(past.week_length)[weekday]
    members /= np.sqrt(members.sum(axis=0).clip(1))
    shared = scores.mean(axis=1, keepdims=True)
    if len(scores) < _SHORT * past.week_length and _totals_differ(shared, members):
        return True
    parts = [part @ part.T for part in (shared, scores - shared)]
    return any(_is_rare(likeness, members) for likeness in parts)


def keep_to_weekdays(past: Past, values: Floats, counted: Flags) -> Flags:
    """The customers whose own `values` prove a pattern, by a chi-squared test."""
    sums, days = past.by_weekday(_standardised(values, counted)), past.by_weekday(counted)
    statistic = (sums**2 / days.clip(1)).sum(axis=0)
    freedom = ((days > 0).sum(axis=0) - 1).clip(1)
    return special.chdtrc(freedom, statistic) < _SURE / values.shape[1]


def _standardised(values: Floats, counted: Flags) -> Floats:
    days = counted.sum(axis=0).clip(1)
    mean = (values * counted).sum(axis=0) / days
    centred = (values - mean) * counted
    deviation = np.sqrt((centred**2).sum(axis=0) / days)
    return centred / np.where(deviation > 1e-9 * mean, deviation, np.inf)


def _totals_differ(scores: Floats, members: Floats) -> bool:
    """By an F test, which is held to a stricter level because it takes days to be normal."""
    centred, (days, weekdays) = scores - scores.mean(), members.shape
    between, whole = ((members.T @ centred) ** 2).sum(), (centred**2).sum()
    if whole < 1e-12:
        return False
    within = max(0.0, 1 - between / whole)
    return bool(special.betainc((days - weekdays) / 2, (weekdays - 1) / 2, within) < _SURE / 5)


def _is_rare(likeness: Floats, members: Floats) -> bool:
    """Whether days of one weekday are more alike than in nearly every shuffle."""
    random, as_alike = np.random.default_rng(0), 0
    real = (members * (likeness @ members)).sum()
    for _ in range(_SHUFFLES):
        shuffled = random.permutation(members)
        as_alike += (shuffled * (likeness @ shuffled)).sum() >= real - 1e-9
        if as_alike >= _SURE * _SHUFFLES:
            return False
    return True


def weekday_table(past: Past, means: Floats) -> pd.DataFrame:
    """For each weekday: its days, the share who order, their orders against usual, the total."""
    columns = ["days", "chance", "size_factor", "total", "total_factor"]
    rows, usual_total = {}, past.amounts.sum() / len(past.amounts)
    for place, weekday in enumerate(past.open_days):
        amounts = past.amounts[past.weekday == place]
        total, usual = amounts.sum() / len(amounts), ((amounts > 0) * means).sum()
        size = amounts.sum() / usual if usual else 0.0
        figures = [(amounts > 0).mean(), size, total, total / usual_total]
        rows[WEEKDAYS[weekday]] = [len(amounts), *figures]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("weekday")
