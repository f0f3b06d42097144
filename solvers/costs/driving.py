"""The replay's kernels: one route, driven on many days at once (see docs/model.md).

The outer loop is over stops and the inner ones over days. So the common steps are vectorised, and
a feature that the scenario lacks costs one test a stop rather than one a day.
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Flags, Floats, Ints, inline, lean
from scenarios.days import Days
from scenarios.nominal import (
    TIME_TOLERANCE,
    TOLERANCE,
    Layout,
    fill_loads,
    nominal_service,
    schedule,
)
from scenarios.sampling import UNIFORM, Traffic, leg_factor, uniform_leg_factor
from solvers.costs.rules import (
    FAILURES,
    FIXED_COST,
    LATENESS,
    NONE,
    ORDERED,
    OVERTIME,
    PREVENTIVE,
    RESTOCKS,
    SHORT,
    TRAVEL_COST,
    UNMET,
    UNMET_COST,
    UNSPLIT,
    Rules,
)
from solvers.costs.thresholds import Thresholds, fill_thresholds, only_collects


class Van(NamedTuple):
    """One vehicle's state, with an entry for each day."""

    at: Ints
    load: Floats  # Still to deliver.
    held: Floats  # Collected.
    clock: Floats
    driven: Floats
    going: Flags  # To the present stop.
    lacking: Flags  # For the present hand-over.
    failed: Flags  # At the present stop.
    loads: Floats  # Not by day: see `fill_loads`.


class Tally(NamedTuple):
    """What routes add their figures to."""

    days: Floats  # (TALLIED, days)
    site_failures: Floats  # (sites,)
    site_unmet: Floats


class _Stop(NamedTuple):
    place: int
    site: int
    depot: int
    capacity: float
    deadline: float


@lean
def drive_route(
    layout: Layout,
    rules: Rules,
    days: Days,
    stops: Ints,
    vehicle: int,
    load: float,
    van: Van,
    thresholds: Thresholds,
    tally: Tally,
) -> None:
    """Add one route's days to `tally`. A negative `load` means the usual one."""
    fleet = layout.vehicles
    depot, capacity = fleet.depot[vehicle], fleet.capacity[vehicle]
    departure = schedule(layout, stops, vehicle)[0] if rules.timed else 0.0
    shift_end = departure + fleet.shift[vehicle]
    deadline = shift_end + fleet.max_overtime[vehicle] + TIME_TOLERANCE
    fill_loads(layout, stops, capacity, van.loads)
    if load >= 0:
        van.loads[0] = min(load, capacity)
    if rules.recourse == PREVENTIVE:
        fill_thresholds(layout, rules, days.present, stops, vehicle, thresholds)
    by_room = only_collects(layout, stops)
    count = days.demand.shape[1]
    for day in range(count):
        van.at[day], van.load[day], van.clock[day] = depot, van.loads[0], departure
        van.held[day] = van.driven[day] = 0.0
    for place in range(len(stops)):
        stop = _Stop(place, stops[place], depot, capacity, deadline)
        _choose_to_go(layout, rules, days, stop, van, tally)
        if rules.recourse == PREVENTIVE:
            _refill_first(layout, days, stop, van, thresholds.by_day[place], by_room, tally)
        _drive_on(layout, days.traffic, stop.site, van, count)
        if rules.timed:
            _wait_for_window(layout, days.present[stop.site], stop.site, van, tally.days[LATENESS])
        for turn in range(2 if layout.pickup[stop.site] > 0 else 1):
            _hand_over(layout, rules, days, stop, turn == 1, van, tally)
        if rules.timed:
            present, service = days.present[stop.site], layout.service[stop.site]
            for day in range(count):
                van.clock[day] += service if van.going[day] & present[day] else 0.0
    for day in range(count):
        van.going[day] = van.at[day] != depot
    _drive_on(layout, days.traffic, depot, van, count)
    for day in range(count):
        if van.going[day]:
            tally.days[TRAVEL_COST, day] += van.driven[day] * fleet.distance_cost[vehicle]
            tally.days[FIXED_COST, day] += fleet.fixed_cost[vehicle]
            tally.days[OVERTIME, day] += _past(van.clock[day], shift_end)
            tally.days[LATENESS, day] += _past(van.clock[day], layout.latest[depot])


@inline
def _past(clock: float, limit: float) -> float:
    return clock - limit if clock > limit + 1e-9 else 0.0


@inline
def _choose_to_go(
    layout: Layout, rules: Rules, days: Days, stop: _Stop, van: Van, tally: Tally
) -> None:
    site, present, always = stop.site, days.present[stop.site], not rules.skips
    for day in range(len(present)):
        van.going[day] = present[day] | always
        van.failed[day] = False
    if stop.deadline < np.inf:
        for day in range(len(present)):
            arrival = van.clock[day] + layout.duration[van.at[day], site]
            if van.going[day] and not _ends_in_time(layout, stop, arrival):
                van.going[day] = False
                pickup = days.pickup[site, day] if layout.pickup[site] > 0 else 0.0
                _leave_unmet(rules, site, day, days.demand[site, day] + pickup, tally)


@inline
def _ends_in_time(layout: Layout, stop: _Stop, arrival: float) -> bool:
    done = max(arrival, layout.earliest[stop.site]) + nominal_service(layout, stop.site)
    return done + layout.duration[stop.site, stop.depot] <= stop.deadline


@inline
def _leave_unmet(rules: Rules, site: int, day: int, amount: float, tally: Tally) -> None:
    tally.days[UNMET, day] += amount
    tally.days[UNMET_COST, day] += amount * rules.unmet_price[site]
    tally.site_unmet[site] += amount


@inline
def _refill_first(
    layout: Layout, days: Days, stop: _Stop, van: Van, lowest: Floats, by_room: bool, tally: Tally
) -> None:
    for day in range(days.demand.shape[1]):
        level = stop.capacity - van.load[day] - van.held[day] if by_room else van.load[day]
        if lowest[day] > 0 and level < lowest[day] and van.going[day]:
            here, depot = van.at[day], stop.depot
            detour = layout.duration[here, depot] + layout.duration[depot, stop.site]
            if here != depot and _ends_in_time(layout, stop, van.clock[day] + detour):
                _drive(layout, _factor(days.traffic, here, depot, day), depot, van, day)
                van.load[day], van.held[day] = van.loads[stop.place], 0.0
                tally.days[RESTOCKS, day] += 1


@lean
def _factor(traffic: Traffic, origin: int, destination: int, day: int) -> float:
    return leg_factor(traffic, origin, destination, day)


@inline
def _drive(layout: Layout, factor: float, site: int, van: Van, day: int) -> None:
    van.driven[day] += factor * layout.distance[van.at[day], site]
    van.clock[day] += factor * layout.duration[van.at[day], site]
    van.at[day] = site


@inline
def _drive_on(layout: Layout, traffic: Traffic, site: int, van: Van, count: int) -> None:
    """On most days the leg is the same one, and its factor is simple: those days go together."""
    usual = van.at[0]
    if traffic.scale == 0 or (traffic.kind == UNIFORM and traffic.own_weight == 1):
        length, minutes = layout.distance[usual, site], layout.duration[usual, site]
        origin, destination = traffic.keys[usual], traffic.keys[site]
        at, going, driven, clock = van.at, van.going, van.driven, van.clock
        others = 0
        for day in range(count):
            together = going[day] & (at[day] == usual)
            factor = uniform_leg_factor(traffic, origin, destination, day) if together else 0.0
            driven[day] += factor * length
            clock[day] += factor * minutes
            others += going[day] & (not together)
            at[day] = site if together else at[day]
        if others == 0:
            return
    for day in range(count):
        if van.going[day] and van.at[day] != site:
            _drive(layout, leg_factor(traffic, van.at[day], site, day), site, van, day)


@inline
def _wait_for_window(layout: Layout, present: Flags, site: int, van: Van, lateness: Floats) -> None:
    earliest, latest = layout.earliest[site], layout.latest[site]
    for day in range(len(present)):
        served, clock = van.going[day] & present[day], van.clock[day]
        lateness[day] += _past(clock, latest) if served else 0.0
        van.clock[day] = max(clock, earliest) if served else clock


@inline
def _hand_over(
    layout: Layout, rules: Rules, days: Days, stop: _Stop, collecting: bool, van: Van, tally: Tally
) -> None:
    amounts = days.pickup[stop.site] if collecting else days.demand[stop.site]
    ordered, per_unit = tally.days[ORDERED], layout.service_per_unit[stop.site]
    shortages = 0
    for day in range(len(amounts)):
        ordered[day] += amounts[day]
    for day in range(len(amounts)):
        lacking = amounts[day] > _available(stop, collecting, van, day) + TOLERANCE * stop.capacity
        van.lacking[day] = lacking & van.going[day]
        shortages += lacking
    changing, sign = (van.held, 1.0) if collecting else (van.load, -1.0)
    for day in range(len(amounts)):
        amount = amounts[day] if van.going[day] & (not van.lacking[day]) else 0.0
        changing[day] += sign * amount
        van.clock[day] += per_unit * amount
    if shortages:
        for day in range(len(amounts)):
            if van.lacking[day]:
                _recover(
                    layout, rules, days.traffic, stop, collecting, amounts[day], van, day, tally
                )


@inline
def _available(stop: _Stop, collecting: bool, van: Van, day: int) -> float:
    return stop.capacity - van.load[day] - van.held[day] if collecting else van.load[day]


@inline
def _recover(
    layout: Layout,
    rules: Rules,
    traffic: Traffic,
    stop: _Stop,
    collecting: bool,
    need: float,
    van: Van,
    day: int,
    tally: Tally,
) -> None:
    """One day's failure: hand over what is possible, and fetch the rest if the policy says so."""
    site, depot, capacity = stop.site, stop.depot, stop.capacity
    slack, home = TOLERANCE * capacity, layout.duration[site, depot]
    tally.days[SHORT, day] += need - _available(stop, collecting, van, day)
    tally.days[FAILURES, day] += not van.failed[day]
    tally.site_failures[site] += not van.failed[day]
    van.failed[day] = True
    all_at_once = rules.recourse == UNSPLIT and need <= capacity + slack
    while True:
        available = _available(stop, collecting, van, day)
        amount = need if need <= available + slack else 0.0 if all_at_once else available
        van.held[day] += amount if collecting else 0.0
        van.load[day] -= 0.0 if collecting else amount
        van.clock[day] += layout.service_per_unit[site] * amount
        need -= amount
        if need == 0:
            return
        end = van.clock[day] + 2 * home + layout.duration[depot, site] + layout.service[site]
        if rules.recourse == NONE or end > stop.deadline:
            _leave_unmet(rules, site, day, need, tally)
            return
        _drive(layout, _factor(traffic, site, depot, day), depot, van, day)
        _drive(layout, _factor(traffic, depot, site, day), site, van, day)
        tally.days[RESTOCKS, day] += 1
        van.held[day] = 0.0
        if collecting:
            van.load[day] = max(0.0, min(van.loads[stop.place + 1], capacity - need))
        else:
            van.load[day] = min(capacity, max(van.loads[stop.place], need))
