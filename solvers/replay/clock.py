"""The replay's clock at a stop: waiting, the break, and lateness."""

from typing import Any

import numpy as np

from scenarios.compiled import Floats, inline
from scenarios.days import Days
from scenarios.layout import Layout
from scenarios.timetable import break_before, window_at
from solvers.pricing.rules import IDLE, LATENESS
from solvers.replay.van import Van


@inline
def past(clock: float, limit: float) -> float:
    return clock - limit if clock > limit + 1e-9 else 0.0


@inline
def pace_row(days: Days, site: int) -> int:
    """The customer's row of `days.delays.pace`."""
    return site if len(days.delays.pace) > 1 else 0


@inline
def begin_stop(
    layout: Layout, days: Days, vehicle: int, site: int, van: Van, tally: Floats
) -> None:
    present, earliest = days.present[site], layout.earliest[site]
    for day in range(len(present)):
        van.arrived[day] = van.clock[day]
    if layout.gaps.shape[1] or layout.terms[vehicle]["break_minutes"] > 0:
        for day in range(len(present)):
            if van.going[day] and present[day]:
                opens, closes = window_at(layout, site, van.arrived[day])
                wait(layout.terms[vehicle], van.arrived[day], opens, closes, van, day, tally)
    elif earliest > 0:
        for day in range(len(present)):
            clock = van.clock[day]
            van.clock[day] = max(clock, earliest) if van.going[day] & present[day] else clock
            tally[IDLE, day] += van.clock[day] - clock


@inline
def end_stop(layout: Layout, days: Days, vehicle: int, site: int, van: Van, tally: Floats) -> None:
    present, pace = days.present[site], days.delays.pace[pace_row(days, site)]
    latest, service = layout.latest[site], layout.service[site]
    for day in range(len(present) if latest < np.inf else 0):
        tally[LATENESS, day] += (
            past(van.arrived[day], latest) if van.going[day] & present[day] else 0.0
        )
    for day in range(len(present) if service > 0 else 0):
        van.clock[day] += service * pace[day] if van.going[day] & present[day] else 0.0
    for day in range(len(present) if layout.terms[vehicle]["break_minutes"] > 0 else 0):
        if van.going[day]:
            rest_if_due(layout.terms[vehicle], van.clock[day], van, day, tally)


@inline
def wait(
    terms: Any, arrival: float, opens: float, closes: float, van: Van, day: int, tally: Floats
) -> None:
    """Until the work can begin, with the break first if this is a chance for it."""
    wait_until(opens, van, day, tally)
    start = break_before(terms, arrival, opens, closes)
    if start < np.inf:
        rest_if_due(terms, start, van, day, tally)


@inline
def wait_until(time: float, van: Van, day: int, tally: Floats) -> None:
    tally[IDLE, day] += max(0.0, time - van.clock[day])
    van.clock[day] = max(van.clock[day], time)


@inline
def rest_if_due(terms: Any, start: float, van: Van, day: int, tally: Floats) -> None:
    if van.break_due[day] and start >= terms["break_earliest"]:
        wait_until(start + terms["break_minutes"], van, day, tally)
        van.break_due[day] = False
        tally[LATENESS, day] += past(start, terms["break_latest"])
