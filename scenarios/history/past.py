"""Past days as arrays, and the weight that each gets."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from scenarios.compiled import Flags, Floats, Ints


class Past(NamedTuple):
    """Days in order. Without dates they are all of one weekday, and all equally recent."""

    amounts: Floats  # (days, customers), with 0 for no order.
    open_days: tuple[int, ...]  # Monday is 0. Empty without dates.
    weekday: Ints  # (days,) A place among the open days.
    age: Floats  # (days,) Calendar days before the last one.

    @property
    def ordered(self) -> Flags:
        return self.amounts > 0

    @property
    def week_length(self) -> int:
        return max(len(self.open_days), 1)

    def by_weekday(self, values: Floats | Flags) -> Floats:
        """The sums of `values` (days, ...) over each open weekday."""
        return np.eye(self.week_length)[self.weekday].T @ values

    def only(self, days: Flags) -> "Past":
        return Past(self.amounts[days], self.open_days, self.weekday[days], self.age[days])

    def weights(self, active: Flags, half_life: float) -> Floats:
        """(days, customers): 1 on a customer's last `active` day, and less on each before it."""
        last = np.where(active, self.age[:, None], self.age.max()).min(axis=0)
        return active * 0.5 ** (np.maximum(self.age[:, None] - last, 0) / half_life)


def past_of(table: pd.DataFrame, recent: bool = True) -> Past:
    """From a row for each day. Unless `recent`, the order of the days is to mean nothing."""
    amounts, days = table.to_numpy(dtype=float), len(table)
    if not isinstance(table.index, pd.DatetimeIndex):
        return Past(amounts, (), np.zeros(days, dtype=np.int64), np.zeros(days))
    open_days, weekday = np.unique(table.index.day_of_week, return_inverse=True)
    age = (table.index.max() - table.index).days.to_numpy(dtype=float)
    return Past(amounts, tuple(open_days.tolist()), weekday, age * recent)
