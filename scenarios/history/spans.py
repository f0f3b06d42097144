"""Customers who joined or left: a silence at either end that their own orders make unlikely."""

from typing import NamedTuple

import numpy as np
from scipy import special

from scenarios.compiled import Flags, Floats
from scenarios.history.past import Past

_UNLIKELY = np.log(3e-4)
_SHORTEST_WAIT, _SHORTEST_LEAVE = 5, 10  # Calendar days.
_HOPE = 0.02  # Comebacks that are assumed, so that a solver still minds where a leaver goes.
_PRIOR_DAYS = 1.0  # For each weekday, at the customer's usual rate.


class Spans(NamedTuple):
    active: Flags  # (days, customers) After joining, and before leaving.
    staying: Floats  # (customers,) 1, or the chance that a customer who left comes back.

    @property
    def joined(self) -> Flags:
        return ~self.active[0]

    @property
    def left(self) -> Flags:
        return ~self.active[-1]


def spans_of(past: Past) -> Spans:
    ordered, days = past.ordered, np.arange(len(past.age))[:, None]
    first, last = ordered.argmax(axis=0), len(days) - 1 - ordered[::-1].argmax(axis=0)
    within = (first < days) & (days < last)  # The two ends are orders by definition.
    orders = past.by_weekday(ordered & within)
    rate = (orders.sum(axis=0) + 0.5) / (within.sum(axis=0) + 1)
    yes = orders + _PRIOR_DAYS * rate
    no = past.by_weekday(within) - orders + _PRIOR_DAYS * (1 - rate)

    def unlikely(silent: Flags) -> Flags:
        chance = special.betaln(yes, no + past.by_weekday(silent)) - special.betaln(yes, no)
        return (chance.sum(axis=0) < _UNLIKELY) & (ordered.sum(axis=0) > 1)

    joined = unlikely(days < first) & (past.age[0] - past.age[first] >= _SHORTEST_WAIT)
    left = unlikely(days > last) & (past.age[last] >= _SHORTEST_LEAVE)
    active = ~(joined & (days < first)) & ~(left & (days > last))
    staying = np.ones(len(rate))
    staying[left] = _comebacks(past, rate, past.age[last[left]])
    return Spans(active, staying)


def _comebacks(past: Past, rate: Floats, silences: Floats) -> Floats:
    """For each silence, the share of those as long and as unlikely that ended in an order."""
    customer, day = np.nonzero(past.ordered.T)
    same = customer[1:] == customer[:-1]
    unlikely = (np.diff(day) - 1) * np.log1p(-rate[customer[1:]]) < _UNLIKELY
    pauses = -np.diff(past.age[day])[same & unlikely]
    ended = (pauses > silences[:, None]).sum(axis=1)
    lasting = (silences >= silences[:, None]).sum(axis=1)
    return (ended + _HOPE) / (ended + lasting + 1)
