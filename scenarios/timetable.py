"""A route on a nominal day: when it is where, what is on board, and which limits it breaks.

Checks, mending, driver sheets, the search, the replay and the SimPy model all take their nominal
times from here. Times are minutes since midnight.
"""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, lean, portable
from scenarios.layout import DAY, TIME_TOLERANCE, Layout, Pace, loading_plan


@portable
def driving_minutes(pace: Pace, leaving: float, minutes: float) -> float:
    """How long a drive of `minutes` at the usual speed takes from the time `leaving`.

    The speed changes in mid-leg when the hour does, so leaving later never means arriving earlier.
    """
    if pace.steady:
        return minutes
    leaving %= DAY
    step = bisect_right(pace.starts, leaving) - 1
    covered = pace.covered[step] + (leaving - pace.starts[step]) * pace.factors[step]
    days, covered = divmod(covered + minutes, pace.daily)
    step = bisect_right(pace.covered, covered) - 1
    arriving = pace.starts[step] + (covered - pace.covered[step]) / pace.factors[step]
    return max(0.0, days * DAY + arriving - leaving)


@portable
def loading_minutes(pace: Pace, amount: float) -> float:
    """At the depot, to move `amount` on or off the vehicle."""
    return pace.loading + pace.loading_per_unit * amount


@portable
def arrival_at(layout: Layout, here: int, site: int, clock: float) -> float:
    minutes = layout.duration[here, site]
    return clock + (minutes if layout.pace.steady else driving_minutes(layout.pace, clock, minutes))


@portable
def arrival_by_depot(
    layout: Layout, here: int, depot: int, site: int, clock: float, amount: float
) -> float:
    loaded = arrival_at(layout, here, depot, clock) + loading_minutes(layout.pace, amount)
    return arrival_at(layout, depot, site, loaded)


@portable
def done_at(layout: Layout, site: int, arrival: float) -> float:
    """When the stop ends, after waiting for its window."""
    opens = layout.earliest[site]
    return (arrival if arrival > opens else opens) + layout.nominal_service[site]


class Walked(NamedTuple):
    home: float  # The time of return.
    late: float  # Minutes, summed over the stops and the depot.
    waited: float
    first_wait: float
    slack: float  # How much later it could have set out without being later anywhere.


@portable
def walk(
    layout: Layout,
    stops: Ints | Sequence[int],
    depot: int,
    here: int,
    clock: float,
    times: Floats | None = None,
) -> Walked:
    """From `here` at `clock`, through `stops` and home. `times` gets each arrival and departure."""
    waited = first_wait = late = 0.0
    slack = np.inf
    for place in range(len(stops) + 1):
        site = stops[place] if place < len(stops) else depot
        arrival = arrival_at(layout, here, site, clock)
        late += max(0.0, arrival - layout.latest[site])
        slack = min(slack, waited + max(0.0, layout.latest[site] - arrival))
        waited += max(0.0, layout.earliest[site] - arrival)
        if place == 0:
            first_wait = waited
        clock, here = done_at(layout, site, arrival), site
        if times is not None:
            times[place, 0], times[place, 1] = arrival, clock
    return Walked(clock, late, waited, first_wait, slack)


@portable
def first_loading(layout: Layout, stops: Ints, vehicle: int) -> float:
    """The minutes from the start of the shift until the vehicle leaves."""
    if layout.pace.loading_per_unit == 0:
        return layout.pace.loading
    return loading_minutes(layout.pace, loading_plan(layout, stops, vehicle, None))


@lean
def schedule(layout: Layout, stops: Ints, vehicle: int) -> tuple[float, float, float]:
    """When the shift starts, and the minutes late and over the shift.

    Without a shift the vehicle starts as early as it may, since waiting is free. With one, it
    starts in time for the first window, or later if the shift needs that and the windows allow it.
    """
    fleet, loading = layout.vehicles, first_loading(layout, stops, vehicle)
    depot, opening = fleet.depot[vehicle], fleet.start[vehicle]
    day = walk(layout, stops, depot, depot, opening + loading)
    late, over = day.late, day.home - opening - fleet.shift[vehicle]
    delay = min(max(day.first_wait, over), day.waited, day.slack) if np.isfinite(over) else 0.0
    while delay > 0 and not layout.pace.steady:  # A later start may meet slower traffic.
        later = walk(layout, stops, depot, depot, opening + delay + loading)
        if later.late <= late + TIME_TOLERANCE and later.home < day.home + delay:
            late, over = later.late, over + later.home - day.home
            break
        delay = delay / 2 if delay > 1 else 0.0
    over -= delay
    return opening + delay, late * (late > TIME_TOLERANCE), over if over > TIME_TOLERANCE else 0.0
