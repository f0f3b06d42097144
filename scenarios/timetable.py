"""A route on a nominal day: when it is where, what is on board, and which limits it breaks.

Checks, mending, driver sheets, the search, the replay and the SimPy model all take their nominal
times from here. Times are minutes since midnight.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints, kernel, lean, portable
from scenarios.fleet import NOWHERE
from scenarios.layout import DAY, TIME_TOLERANCE, TOLERANCE, Layout, Pace
from scenarios.loads import REFILL, fill_of, loading_plan, nominal_path, trip_end

Path = Ints | Sequence[int]


@portable
def driving_minutes(pace: Pace, leaving: float, minutes: float) -> float:
    """How long a drive of `minutes` at the usual speed takes from the time `leaving`.

    The speed changes in mid-leg when the hour does, so leaving later never means arriving earlier.
    """
    if pace.steady:
        return minutes
    if not 0 <= leaving < DAY:
        leaving %= DAY
    step = len(pace.starts) - 1
    while pace.starts[step] > leaving:
        step -= 1
    ends = pace.starts[step + 1] if step + 1 < len(pace.starts) else DAY
    if leaving + minutes / pace.factors[step] <= ends:
        return minutes / pace.factors[step]
    covered = pace.covered[step] + (leaving - pace.starts[step]) * pace.factors[step]
    days, covered = divmod(covered + minutes, pace.daily)
    step = len(pace.starts) - 1
    while pace.covered[step] > covered:
        step -= 1
    arriving = pace.starts[step] + (covered - pace.covered[step]) / pace.factors[step]
    return max(0.0, days * DAY + arriving - leaving)


@portable
def loading_minutes(pace: Pace, amount: float) -> float:
    """At the depot, to move `amount` on or off the vehicle."""
    return pace.loading + pace.loading_per_unit * amount


@portable
def arrival_at(layout: Layout, here: int, site: int, clock: float, speed: float = 1.0) -> float:
    """`speed` is the vehicle's `speed_factor`. Getting NOWHERE takes no time."""
    if site == NOWHERE:
        return clock
    minutes = layout.duration[here, site] / speed
    return clock + (minutes if layout.pace.steady else driving_minutes(layout.pace, clock, minutes))


@portable
def arrival_by_depot(
    layout: Layout,
    here: int,
    depot: int,
    site: int,
    clock: float,
    amount: float,
    speed: float = 1.0,
) -> float:
    loaded = arrival_at(layout, here, depot, clock, speed) + loading_minutes(layout.pace, amount)
    return arrival_at(layout, depot, site, loaded, speed)


@portable
def window_at(layout: Layout, site: int, arrival: float) -> tuple[float, float]:
    """When the window opens and closes that is open or comes next; after them all, the last."""
    opens = layout.earliest[site]
    for gap in range(layout.gaps.shape[1]):
        if arrival <= layout.gaps[site, gap, 0] + TIME_TOLERANCE:
            return opens, min(layout.gaps[site, gap, 0], layout.latest[site])
        opens = layout.gaps[site, gap, 1]
    return opens, layout.latest[site]


@portable
def done_at(layout: Layout, site: int, arrival: float) -> float:
    """When a stop with its full nominal order ends, after waiting for its window."""
    opens = window_at(layout, site, arrival)[0] if layout.gaps.shape[1] else layout.earliest[site]
    return (arrival if arrival > opens else opens) + layout.full_service[site]


@portable
def break_before(terms: Any, arrival: float, opens: float, closes: float) -> float:
    """When a break that is still due starts, if that is before the work at this stop; else inf.

    Waiting counts toward it. A driver who would miss the window by it serves first.
    """
    start = max(arrival, terms["break_earliest"])
    in_time = start + terms["break_minutes"] <= closes + TIME_TOLERANCE
    return start if start <= max(arrival, opens) and in_time else np.inf


@portable
def release_from(layout: Layout, stops: Path, first: int) -> float:
    """When the goods are there for the trip that begins with `stops[first]`."""
    release = 0.0
    for place in range(first, len(stops)):
        if stops[place] >= layout.basics.first_customer:
            release = max(release, layout.release[stops[place]])
        elif stops[place] != REFILL:
            break
    return release


class Walked(NamedTuple):
    home: float  # When the route ends.
    late: float  # Minutes, summed over the stops, the break and the end.
    waited: float
    first_wait: float
    slack: float  # How much later it could have set out without being later anywhere.
    length: float
    break_start: float  # inf if it takes none.


@portable
def walk(
    layout: Layout,
    stops: Path,
    vehicle: int,
    here: int,
    clock: float,
    break_due: bool = False,
    work: Floats | None = None,
    times: Floats | None = None,
) -> Walked:
    """From `here` at `clock`, through `stops` to the route's end.

    `stops` may hold planned reloads and REFILLs. `work` has the minutes at each, unless it is
    empty. `times` gets each arrival and departure.
    """
    terms, depot, count = layout.terms[vehicle], layout.vehicles.depot[vehicle], len(stops)
    waited = first_wait = late = length = 0.0
    slack = break_start = np.inf
    speed, first_customer = terms["speed_factor"], layout.basics.first_customer
    steady, gaps = layout.pace.steady, layout.gaps.shape[1]
    for place in range(count + 1):
        stop = stops[place] if place < count else terms["end"]
        site = depot if stop == REFILL and place < count else stop
        opens, closes, minutes = 0.0, np.inf, 0.0
        if steady and site != NOWHERE:  # Python would spend most of its time on the calls.
            arrival = clock + layout.duration[here, site] / speed
        else:
            arrival = arrival_at(layout, here, site, clock, speed)
        if site != NOWHERE:
            length += layout.distance[here, site]
        if place == count:
            closes = np.inf if site == NOWHERE else layout.latest[site]
        elif site >= first_customer:
            opens, closes = layout.earliest[site], layout.latest[site]
            if gaps:
                opens, closes = window_at(layout, site, arrival)
            minutes = layout.nominal_service[site]
        else:
            opens = 0.0 if stop == REFILL else release_from(layout, stops, place + 1)
            minutes = loading_minutes(layout.pace, layout.vehicles.capacity[vehicle])
        if work is not None and place < len(work):
            minutes = work[place]
        comes_back = place + 2 < count and stops[place + 1] == REFILL and stops[place + 2] == stop
        # Only the last visit can be late, but an earlier one must not slip into the next window.
        if not comes_back or closes < layout.latest[site]:
            spare = closes - arrival  # Without `max` and `min`, which are slow in Python.
            late, spare = (late, waited + spare) if spare > 0 else (late - spare, waited)
            slack = spare if spare < slack else slack
        begins, rested = (arrival if arrival > opens else opens), 0.0
        if break_due and place < count and stop != REFILL:
            is_back = place > 1 and stops[place - 1] == REFILL and stops[place - 2] == stop
            break_start = np.inf if is_back else break_before(terms, arrival, opens, closes)
            if break_start < np.inf:
                rested = terms["break_minutes"]
                begins = max(begins, break_start + rested)
            elif not comes_back and begins + minutes >= terms["break_earliest"]:
                break_start, minutes = begins + minutes, minutes + terms["break_minutes"]
            if break_start < np.inf:
                break_due, late = False, late + max(0.0, break_start - terms["break_latest"])
                slack = min(slack, waited + max(0.0, terms["break_latest"] - arrival))
        waited += begins - arrival - rested if begins - arrival > rested else 0.0
        if place == 0:
            first_wait = waited
        clock, here = begins + minutes, site
        if times is not None:
            times[place, 0], times[place, 1] = arrival, clock
    return Walked(clock, late, waited, first_wait, slack, length, break_start)


@portable
def first_loading(layout: Layout, stops: Ints, vehicle: int) -> float:
    """The minutes from the start of the shift until the vehicle leaves."""
    if layout.pace.loading_per_unit == 0:
        return layout.pace.loading
    return loading_minutes(layout.pace, loading_plan(layout, stops, vehicle, None))


@portable
def takes_break(terms: Any, leaving: float) -> bool:
    """Whether a break is due on a route that leaves the depot then."""
    return terms["break_minutes"] > 0 and leaving <= terms["break_latest"]


class NominalDay(NamedTuple):
    start: float  # Of the shift.
    end: float  # When the route ends.
    late: float  # Minutes.
    over: float  # Minutes past the end of the shift.
    length: float  # With the refills that are certain.


@portable
def nominal_day(layout: Layout, stops: Ints, vehicle: int) -> NominalDay:
    """A route's day. `stops` may hold planned reloads; refills that are certain are added."""
    runs_out = layout.basics.refills and fill_of(layout, stops, vehicle)[0] > 1 + TOLERANCE
    if runs_out or (layout.pace.loading_per_unit > 0 and trip_end(layout, stops, 0) < len(stops)):
        return _day_with_loads(layout, stops, vehicle)
    return _plain_day(layout, stops, vehicle)


def day_kernel(layout: Layout) -> Callable[[Layout, Ints, int], NominalDay]:
    """`nominal_day`, compiled, for this layout's routes as far as they keep `max_fill`.

    Following the loads takes long to compile, and is left out where those routes do not need it.
    """
    refills = layout.basics.refills and layout.basics.max_fill > 1
    reloads = layout.pace.loading_per_unit > 0 and (layout.terms["trips"] > 1).any()
    return _any_day if refills or reloads else _plain_day


@lean
def _any_day(layout: Layout, stops: Ints, vehicle: int) -> NominalDay:
    return nominal_day(layout, stops, vehicle)


@lean
def _plain_day(layout: Layout, stops: Ints, vehicle: int) -> NominalDay:
    return _day(layout, stops, vehicle, first_loading(layout, stops, vehicle), layout.service[:0])


@kernel
def _day_with_loads(layout: Layout, stops: Ints, vehicle: int) -> NominalDay:
    path, figures = nominal_path(layout, stops, vehicle)
    return _day(layout, path, vehicle, first_loading(layout, stops, vehicle), figures[:, 0].copy())


@portable
def _day(layout: Layout, path: Ints, vehicle: int, loading: float, work: Floats) -> NominalDay:
    """The vehicle starts as early as it may while waiting is free.

    With a shift or a price on its time, it starts in time for the first window, or later if the
    shift needs that and the windows allow it.
    """
    terms, depot, shift = (
        layout.terms[vehicle],
        layout.vehicles.depot[vehicle],
        layout.vehicles.shift[vehicle],
    )
    opening = max(layout.vehicles.start[vehicle], release_from(layout, path, 0))
    early = day = Walked(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    delay = 0.0
    while True:
        leaving = opening + delay + loading
        day = walk(layout, path, vehicle, depot, leaving, takes_break(terms, leaving), work)
        if delay > 0:  # A later start may meet slower traffic, or move the break.
            ends_as_well = day.home <= max(early.home + TIME_TOLERANCE, terms["finish"])
            if (
                day.late <= early.late + TIME_TOLERANCE
                and day.home < early.home + delay
                and ends_as_well
            ):
                break
            delay = delay / 2 if delay > 1 else 0.0
            if delay == 0:
                day = early
                break
            continue
        if shift < np.inf or terms["time_cost"] > 0:
            delay = min(max(day.first_wait, day.home - opening - shift), day.waited, day.slack)
        if delay == 0 or (layout.pace.steady and terms["break_minutes"] == 0):
            break
        early = day
    over = max(day.home - opening - shift - delay, day.home - terms["finish"])
    late = day.late * (day.late > TIME_TOLERANCE)
    over = over if over > TIME_TOLERANCE else 0.0
    return NominalDay(opening + delay, day.home, late, over, day.length)


@portable
def schedule(layout: Layout, stops: Ints, vehicle: int) -> tuple[float, float, float]:
    """When the shift starts, and the minutes late and over the shift."""
    if not layout.basics.timed:
        return layout.vehicles.start[vehicle], 0.0, 0.0
    day = nominal_day(layout, stops, vehicle)
    return day.start, day.late, day.over
