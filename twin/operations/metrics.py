"""From event records to the figures for each day, site and route."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints
from scenarios.scenario import Scenario
from twin.operations import log
from twin.operations.log import EVENTS, Records

Columns = dict[str, Floats]


class _Totals(NamedTuple):
    """Sums over records: a row for each kind of event, and a column for each day, site or route."""

    number: Floats
    amount: Floats
    minutes: Floats
    cost: Floats


def _totals(records: Records, group: Ints, size: int) -> _Totals:
    cells = records["event"] * size + group
    weights = None, records["amount"], records["minutes"], records["cost"]
    sums = (np.bincount(cells, each, len(EVENTS) * size).astype(float) for each in weights)
    return _Totals(*(each.reshape(len(EVENTS), size) for each in sums))


def _once_a_day(records: Records, event: int, sites: int) -> tuple[Ints, Ints]:
    """The days and sites with such an event: a delivery and a pickup may both fail at one stop."""
    found = records[records["event"] == event]
    return np.divmod(np.unique(found["day"] * sites + found["site"]), sites)


def measure(
    scenario: Scenario, records: Records, first: int, ordered: Floats, reassigns: bool
) -> tuple[Columns, Columns]:
    """The figures for each day from `first` on, and their totals for each site.

    `ordered` is (sites, days). `reassigns` says whether customers may see another driver.
    """
    sites, count = ordered.shape
    daily = _totals(records, records["day"] - first, count)
    failed_days, failed_sites = _once_a_day(records, log.SHORT, sites)
    days = {
        "cost": daily.cost.sum(axis=0),
        "travel_cost": daily.cost[log.ARRIVE] + daily.cost[log.BREAKDOWN],
        "fixed_cost": daily.cost[log.START],
        "unmet_cost": daily.cost[log.UNMET] + daily.cost[log.LOST],
        "ordered": ordered.sum(axis=0),
        "unmet": daily.amount[log.UNMET],
        "short": daily.amount[log.SHORT],
        "failures": np.bincount(failed_days - first, minlength=count).astype(float),
        "restocks": daily.number[log.RESTOCK],
        "overtime": daily.minutes[log.OVERTIME],
        "lateness": daily.minutes[log.LATE],
    }
    unmet = records[records["event"] == log.UNMET]
    return days, {
        "failures": np.bincount(failed_sites, minlength=sites).astype(float),
        "unmet": np.bincount(unmet["site"], unmet["amount"], sites).astype(float),
    }
