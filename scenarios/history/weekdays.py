"""How orders differ by the day of the week."""

import numpy as np
import pandas as pd
from scipy import special

from scenarios.compiled import Floats
from scenarios.errors import listing
from scenarios.settings.inputs import WEEKDAYS

_SURE = 0.005


def weekday_table(past: pd.DataFrame, means: Floats) -> pd.DataFrame:
    """For each weekday: its days, the share who order, their orders against usual, the total."""
    columns = ["days", "chance", "size_factor", "total", "total_factor"]
    rows = {}
    if isinstance(past.index, pd.DatetimeIndex):
        usual_total = past.to_numpy().sum() / len(past)
        for weekday, days in past.groupby(past.index.day_of_week):
            amounts = days.to_numpy()
            total, usual = amounts.sum() / len(days), ((amounts > 0) * means).sum()
            size = amounts.sum() / usual if usual else 0.0
            figures = [(amounts > 0).mean(), size, total, total / usual_total]
            rows[WEEKDAYS[weekday]] = [len(days), *figures]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("weekday")


def weekdays_differ(past: pd.DataFrame) -> bool:
    """Whether who orders, or how much, depends on the weekday by more than chance explains."""
    return bool(weekday_notes(past, weekday_table(past, past.mean().to_numpy())))


def weekday_notes(past: pd.DataFrame, table: pd.DataFrame) -> list[str]:
    """A fitted scenario describes one kind of day, so it matters if there are several."""
    if len(table) < 2 or len(past) < 2 * len(table):
        return []
    notes, weekday = [], past.index.day_of_week
    if _chance_of_difference(past.sum(axis=1).to_frame(), weekday)[0] < _SURE:
        odd = (table["total_factor"] - 1).abs().idxmax()
        notes.append(
            f"Weekdays differ: {odd.title()} has {table['total_factor'][odd]:.0%} of the usual "
            f"total. The fit mixes them; for one kind of day, add --set history.weekdays={odd[:3]}."
        )
    regular = _chance_of_difference(past > 0, weekday) < _SURE / past.shape[1]
    if regular.any():
        notes.append(
            f"Some customers keep to certain weekdays: {listing(past.columns[regular], most=3)}. "
            "Routes for each weekday (history.weekdays) may cost less."
        )
    return notes


def _chance_of_difference(values: pd.DataFrame, weekday: pd.Index) -> Floats:
    """For each column, the p-value of a one-way analysis of variance."""
    values = values.astype(float)
    fitted = values.groupby(weekday).transform("mean")
    between = ((fitted - values.mean()) ** 2).sum().to_numpy()
    within = ((values - fitted) ** 2).sum().to_numpy()
    groups, rest = weekday.nunique() - 1, len(values) - weekday.nunique()
    ratio = np.round(between, 9) / groups / np.maximum(within / rest, 1e-12)
    return special.fdtrc(groups, rest, ratio)
