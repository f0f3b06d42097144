"""The whole numbers that PyVRP takes, for figures in any units.

Loads and times are rounded up and limits down, so whatever PyVRP finds feasible is feasible.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scenarios.compiled import Floats, Ints
from scenarios.layout import layout_of
from scenarios.scenario import Scenario

UNLIMITED = np.iinfo(np.int64).max
OUT_OF_REACH = 1e13  # No figure is larger, so that sums of them do not overflow.
LONGEST_DRIVE = 1e10  # Ten thousand typical stops or more. Longer ones would limit the penalties.
_LEG = 1e6  # What a typical leg costs,
_LEG_AT_LEAST = 1e3  # or less, to leave space for huge prices.
_PRICE_AT_MOST = 1e11
_NO_ROAD = 1000  # Times the longest leg that no plan can avoid.


class Scales(NamedTuple):
    """How many of PyVRP's units make one of the scenario's."""

    cost: float
    time: float  # 0 if the clock does not matter.
    penalties: tuple[float, float, float]  # To begin with: for a unit of load, time and distance.


_SCALES: WeakKeyDictionary[Scenario, Scales] = WeakKeyDictionary()


def scales_of(scenario: Scenario) -> Scales:
    """The same scenario in other units gets the same whole numbers."""
    if scenario not in _SCALES:
        _SCALES[scenario] = _scales(scenario)
    return _SCALES[scenario]


def _scales(scenario: Scenario) -> Scales:
    layout = layout_of(scenario)
    stop = 0.0
    if scenario.is_timed:
        stop = typical_leg(scenario.duration) + scenario.nominal_service.mean()
    wage = layout.terms["time_cost"].max()
    leg = typical_leg(scenario.distance) * layout.vehicles.distance_cost.max() + wage * stop
    cost = _cost_scale(leg, layout.vehicles.fixed_cost.max())
    time = decimal_scale(10 * stop) * scenario.is_timed
    if wage:  # The price of a unit of time is a whole number too, and needs its digits.
        return Scales(cost * 10, time / 100, (300.0, 3e4, 1.0))
    return Scales(cost, time, (30.0, 30.0, 1.0))


def up(values: Floats | float) -> Ints:
    return np.ceil(np.minimum(values, OUT_OF_REACH) - 1e-6).astype(np.int64)


def down(values: Floats | float) -> Ints:
    return np.floor(np.minimum(values, OUT_OF_REACH) + 1e-6).astype(np.int64)


def nearest(values: Floats | float) -> Ints:
    return np.rint(np.minimum(values, OUT_OF_REACH)).astype(np.int64)


def limit(value: float, scale: float) -> int:
    if value == np.inf or value * scale >= OUT_OF_REACH:
        return UNLIMITED
    return int(down(max(value * scale, 0.0)))


def decimal_scale(size: float) -> float:
    """The power of ten that gives `size` seven digits, so that decimal inputs stay exact."""
    return 10.0 ** (6 - np.floor(np.log10(size))) if size > 0 else 1.0


def _cost_scale(leg: float, price: float) -> float:
    """For legs that typically cost `leg`, and prices (such as a vehicle's) of up to `price`."""
    if leg == 0:
        return _LEG / price if price > 0 else 1.0
    return max(_LEG / max(leg, price * _LEG / _PRICE_AT_MOST), _LEG_AT_LEAST / leg)


def whole_prices(prices: Floats) -> Ints:
    """Scaled prices that dwarf all driving shrink together, and still dwarf it."""
    shrunk = prices * _PRICE_AT_MOST / max(prices.max(initial=0), _PRICE_AT_MOST)
    return nearest(np.minimum(prices, np.maximum(shrunk, _PRICE_AT_MOST / 100)))


def typical_leg(matrix: Floats) -> float:
    """The mean cell, without those whose huge value stands for "no road"."""
    longest = _longest_needed(matrix) or matrix[matrix > 0].min(initial=1.0)
    return float(matrix[matrix <= _NO_ROAD * longest].mean())


def _longest_needed(matrix: Floats) -> float:
    """The longest leg of a tree that reaches every site by the shortest legs (Prim's)."""
    gaps, waiting, longest = matrix[0].copy(), np.arange(1, len(matrix)), 0.0
    while len(waiting):
        place = gaps[waiting].argmin()
        longest = max(longest, gaps[waiting[place]])
        np.minimum(gaps, matrix[waiting[place]], out=gaps)
        waiting = np.delete(waiting, place)
    return longest
