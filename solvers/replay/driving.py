"""The replay's kernels: one route, driven on many days at once (see docs/model.md).

The outer loop is over stops and the inner ones over days. So the common steps are vectorised, and
a feature that the scenario lacks costs one test a stop rather than one a day.
"""

import numpy as np

from scenarios.chance.sampling import leg_factor
from scenarios.compiled import Flags, Floats, Ints, inner, lean
from scenarios.days import Days
from scenarios.layout import TIME_TOLERANCE, Layout
from scenarios.loads import loading_plan
from scenarios.timetable import arrival_at, arrival_by_depot, done_at, schedule
from solvers.pricing.rules import (
    FIXED_COST,
    LATENESS,
    MISSED,
    OVERTIME,
    PREVENTIVE,
    RESTOCKS,
    TRAVEL_COST,
    Rules,
)
from solvers.pricing.thresholds import Thresholds, fill_thresholds, only_collects
from solvers.replay.handover import hand_over, leave_unmet
from solvers.replay.van import Stop, Tally, Van, drive_leg, drive_on, usual_load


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
    loading_plan(layout, stops, vehicle, van.loads)
    if load >= 0:
        van.loads[0] = min(load, capacity)
    if rules.recourse == PREVENTIVE:
        fill_thresholds(layout, rules, days, stops, vehicle, thresholds)
    by_room = only_collects(layout, stops)
    count, informed = days.demand.shape[1], False
    for site in stops:
        informed |= rules.forewarned and layout.pickup[site] > 0
    for day in range(count):
        van.at[day], van.load[day], van.clock[day] = depot, van.loads[0], departure
        van.held[day] = van.driven[day] = 0.0
    for place in range(len(stops)):
        stop = Stop(stops, informed, place, stops[place], depot, capacity, deadline)
        for day in range(count if informed and place == 0 else 0):
            van.load[day] = usual_load(layout, days, stop, 0, van, day)
        _choose_to_go(layout, rules, days, stop, van, tally)
        if rules.recourse == PREVENTIVE:
            _refill_first(layout, days, stop, van, thresholds.by_day[place], by_room, tally)
        drive_on(layout, days.traffic, stops[place - 1] if place else depot, stop.site, van, count)
        if rules.timed:
            _wait_for_window(layout, days.present[stop.site], stop.site, van)
        for turn in range(2 if layout.pickup[stop.site] > 0 else 1):
            hand_over(layout, rules, days, stop, turn == 1, van, tally)
        if rules.timed:
            _end_stop(layout, days.present[stop.site], stop.site, van, tally.days[LATENESS])
    for day in range(count):
        van.going[day] = van.at[day] != depot
    drive_on(layout, days.traffic, stops[-1] if len(stops) else depot, depot, van, count)
    for day in range(count):
        if van.going[day]:
            tally.days[TRAVEL_COST, day] += van.driven[day] * fleet.distance_cost[vehicle]
            tally.days[FIXED_COST, day] += fleet.fixed_cost[vehicle]
            tally.days[OVERTIME, day] += _past(van.clock[day], shift_end)
            tally.days[LATENESS, day] += _past(van.clock[day], layout.latest[depot])


@inner
def _past(clock: float, limit: float) -> float:
    return clock - limit if clock > limit + 1e-9 else 0.0


@inner
def _choose_to_go(
    layout: Layout, rules: Rules, days: Days, stop: Stop, van: Van, tally: Tally
) -> None:
    site, expected, always = stop.site, days.expected[stop.site], not rules.skips
    for day in range(len(expected)):
        van.going[day] = expected[day] | always
        van.failed[day] = False
    if stop.deadline < np.inf:
        for day in range(len(expected)):
            arrival = arrival_at(layout, van.at[day], site, van.clock[day])
            if van.going[day] and not _ends_in_time(layout, stop, arrival):
                van.going[day] = False
                pickup = days.pickup[site, day] if layout.pickup[site] > 0 else 0.0
                leave_unmet(rules, site, day, days.demand[site, day] + pickup, tally)
                tally.days[MISSED, day] += days.demand[site, day] + pickup


@inner
def _ends_in_time(layout: Layout, stop: Stop, arrival: float) -> bool:
    done = done_at(layout, stop.site, arrival)
    return arrival_at(layout, stop.site, stop.depot, done) <= stop.deadline


@inner
def _refill_first(
    layout: Layout, days: Days, stop: Stop, van: Van, lowest: Floats, by_room: bool, tally: Tally
) -> None:
    for day in range(days.demand.shape[1]):
        level = stop.capacity - van.load[day] - van.held[day] if by_room else van.load[day]
        if lowest[day] > 0 and level < lowest[day] and van.going[day]:
            here, depot = van.at[day], stop.depot
            arrival = arrival_by_depot(layout, here, depot, stop.site, van.clock[day], 0.0)
            if here != depot and _ends_in_time(layout, stop, arrival):
                drive_leg(layout, leg_factor(days.traffic, here, depot, day), depot, van, day)
                van.load[day] = usual_load(layout, days, stop, stop.place, van, day)
                van.held[day] = 0.0
                tally.days[RESTOCKS, day] += 1


@inner
def _wait_for_window(layout: Layout, present: Flags, site: int, van: Van) -> None:
    earliest = layout.earliest[site]
    for day in range(len(present)):
        clock = van.arrived[day] = van.clock[day]
        van.clock[day] = max(clock, earliest) if van.going[day] & present[day] else clock


@inner
def _end_stop(layout: Layout, present: Flags, site: int, van: Van, lateness: Floats) -> None:
    latest, service = layout.latest[site], layout.service[site]
    for day in range(len(present)):
        served = van.going[day] & present[day]
        lateness[day] += _past(van.arrived[day], latest) if served else 0.0
        van.clock[day] += service if served else 0.0
