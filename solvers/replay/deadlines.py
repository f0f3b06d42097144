"""When a route would end if the driver did just one more thing, on nominal times.

Both engines ask this before they start anything under `max_overtime`.
"""

from typing import Any

import numpy as np

from scenarios.compiled import portable
from scenarios.layout import TIME_TOLERANCE, Layout
from scenarios.timetable import arrival_at, break_before, window_at


@portable
def work_done(
    terms: Any, arrival: float, opens: float, closes: float, minutes: float, break_due: bool
) -> tuple[float, bool]:
    """When the driver can leave after `minutes` of work, and whether a break is still due."""
    begins = max(arrival, opens)
    if break_due:
        start = break_before(terms, arrival, opens, closes)
        if start < np.inf:
            return max(begins, start + terms["break_minutes"]) + minutes, False
        if begins + minutes >= terms["break_earliest"]:
            return begins + minutes + terms["break_minutes"], False
    return begins + minutes, break_due


@portable
def end_after(
    layout: Layout,
    vehicle: int,
    here: int,
    site: int,
    clock: float,
    break_due: bool,
    back: bool = False,
) -> float:
    """By way of `site`. If it comes `back` there with a refill, only the `service` time counts."""
    terms = layout.terms[vehicle]
    arrival = arrival_at(layout, here, site, clock, terms["speed_factor"])
    opens, closes = window_at(layout, site, arrival)
    minutes = layout.service[site] if back else layout.full_service[site]
    done = work_done(terms, arrival, opens, -np.inf if back else closes, minutes, break_due)[0]
    return arrival_at(layout, site, terms["end"], done, terms["speed_factor"])


@portable
def safe_until(layout: Layout, vehicle: int, site: int, deadline: float) -> float:
    """An arrival at `site` by then is sure to meet the deadline, which saves asking `end_after`."""
    terms = layout.terms[vehicle]
    if layout.gaps.shape[1] or not layout.pace.steady:
        return -np.inf
    home = arrival_at(layout, site, terms["end"], 0.0, terms["speed_factor"])
    latest = deadline - home - layout.full_service[site] - terms["break_minutes"] - TIME_TOLERANCE
    return latest if layout.earliest[site] <= latest else -np.inf
