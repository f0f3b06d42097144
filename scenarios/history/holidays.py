"""Days on which the business was open, but far fewer ordered than on any quiet day."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from scenarios.compiled import Flags
from scenarios.history.past import Past

_FAR_BELOW = 3.5  # Standard deviations.
_FEWEST_MISSING = 5  # Orders, for a holiday.
_AROUND = 29  # Days, whose median is the level of the one in their middle.


class Holidays(NamedTuple):
    days: Flags
    ordering: float  # How many order on one, as a share of the usual.

    @property
    def share(self) -> float:
        return float(self.days.mean())

    @property
    def kept(self) -> float:
        """The share of all orders that holidays leave."""
        return 1 - self.share * (1 - self.ordering)


def holidays_of(past: Past, active: Flags) -> Holidays:
    """Days with under half the orders of their weekday, and far fewer than on a quiet day."""
    customers, orders = active.sum(axis=1).clip(1), past.ordered.sum(axis=1)
    shares = pd.Series(orders / customers)
    usual = shares.groupby(past.weekday).transform("median")
    if past.age.any():
        level = (shares / usual.where(usual > 0)).rolling(_AROUND, 1, center=True).median()
        usual = (usual * level.fillna(1)).clip(upper=1)
    # On this scale, chance alone gives every share the same standard deviation.
    angles, usual_angles = np.arcsin(np.sqrt([shares, usual]))
    steps = pd.Series(angles).groupby(past.weekday).diff().abs().median()
    deviation = np.fmax(steps / (0.6745 * np.sqrt(2)), 0.5 / np.sqrt(customers))
    expected = usual.to_numpy() * customers
    days = (usual_angles - angles > _FAR_BELOW * deviation) & (orders < expected / 2)
    days &= expected - orders >= _FEWEST_MISSING
    return Holidays(days, float(orders[days].sum() / expected[days].sum()) if days.any() else 1.0)
