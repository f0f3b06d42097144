"""The replay at the depot: the load for each trip, and refills.

Few days go there at any one stop. They are the first `waiting` entries of `van.waiting`.
"""

import numpy as np

from scenarios.compiled import apart, inner
from scenarios.days import Days
from scenarios.layout import PICKED_UP, Layout
from scenarios.timetable import arrival_at, loading_minutes, takes_break
from solvers.pricing.rules import RESTOCKS, Rules
from solvers.replay.bookings import bookings_of, haul_load, known_load
from solvers.replay.clock import rest_if_due, wait
from solvers.replay.deadlines import end_after, work_done
from solvers.replay.handover import leave_unmet
from solvers.replay.van import Tally, Trip, Van, drive_leg, line_up


@inner
def leave_as_usual(layout: Layout, trip: Trip, van: Van, count: int) -> None:
    """The day's first load, where that is the same on all days."""
    for measure in range(len(van.load)):
        load, usual = van.load[measure], van.loads[measure, 0]
        for day in range(count):
            load[day] = usual
    leaving = van.clock[0] + loading_minutes(layout.pace, van.loads[0, 0])
    break_due = takes_break(layout.terms[trip.vehicle], leaving)
    for day in range(count):
        van.clock[day], van.break_due[day] = leaving, break_due


@inner
def come_to_load(
    layout: Layout, rules: Rules, days: Days, trip: Trip, van: Van, tally: Tally
) -> int:
    """Go back for a trip on which anybody is to be visited, and wait for its goods."""
    terms, waiting = layout.terms[trip.vehicle], np.int64(0)
    for day in range(days.demand.shape[1]):
        here, release = van.at[day], 0.0
        for site in trip.stops:
            release = max(release, layout.release[site] * days.expected[site, day])
        started = van.reloaded[day] or here != trip.depot
        van.break_due[day] &= started
        back = arrival_at(layout, here, trip.depot, van.clock[day], trip.speed)
        back = van.clock[day] if here == trip.depot else back
        ready, due = work_done(
            terms, back, release, np.inf, layout.pace.loading, van.break_due[day]
        )
        due, van.loaded[day] = due if started else takes_break(terms, ready), False
        for site in trip.stops:
            if (days.expected[site, day] or not rules.skips) and not van.loaded[day]:
                end = end_after(layout, trip.vehicle, trip.depot, site, ready, due)
                van.loaded[day] = end <= trip.deadline
        if van.loaded[day]:
            if here != trip.depot:
                drive_leg(layout, days.traffic, trip.speed, trip.depot, van, day)
                van.reloaded[day] = True
            wait(terms, van.clock[day], release, np.inf, van, day, tally.days)
            waiting = line_up(van, waiting, day, 0.0)
    return waiting


@inner
def set_out(layout: Layout, trip: Trip, waiting: int, van: Van, tally: Tally) -> None:
    """The end of a reload is a chance for the break. On first leaving, it may become due."""
    terms = layout.terms[trip.vehicle]
    for day in van.waiting[:waiting]:
        rest_if_due(terms, van.clock[day], van, day, tally.days)
        if not van.reloaded[day]:
            van.break_due[day] = takes_break(terms, van.clock[day])


@inner
def running_low(layout: Layout, trip: Trip, place: int, van: Van, count: int) -> int:
    """Line up the days on which it should refill before this stop."""
    capacity, lowest = layout.capacities[trip.vehicle, trip.binding], trip.cuts[place]
    load, held, waiting = van.load[trip.binding], van.held[trip.binding], np.int64(0)
    for day in range(count):
        level = capacity - load[day] - held[day] if trip.by_room else load[day]
        if lowest[day] > 0 and level < lowest[day] and van.going[day] and van.at[day] != trip.depot:
            waiting = line_up(van, waiting, day, 0.0)
    return waiting


@apart
def refill(
    layout: Layout,
    rules: Rules,
    days: Days,
    trip: Trip,
    place: int,
    waiting: int,
    van: Van,
    tally: Tally,
) -> int:
    """Drive to the depot, where there is time to. Returns how many days are still in line."""
    site, going = trip.stops[place], np.int64(0)
    for day in van.waiting[:waiting]:
        if trip.deadline < np.inf:
            here, due = van.at[day], van.break_due[day]
            ready = arrival_at(layout, here, trip.depot, van.clock[day], trip.speed)
            ready += layout.pace.loading
            end = end_after(layout, trip.vehicle, trip.depot, site, ready, due, here == site)
            if end > trip.deadline:
                leave_unmet(rules, site, day, van.need[day], tally)
                continue
        drive_leg(layout, days.traffic, trip.speed, trip.depot, van, day)
        tally.days[RESTOCKS, day] += 1
        going = line_up(van, going, day, van.need[day])
    return going


@apart
def load_up(
    layout: Layout,
    rules: Rules,
    days: Days,
    trip: Trip,
    place: int,
    side: int,
    waiting: int,
    van: Van,
) -> None:
    """By the rule for leaving, but with the goods or the room that a waiting customer needs."""
    stops, usual, manifest = trip.stops[place:], van.loads[:, place + side], van.manifest
    bookings = bookings_of(layout, rules, days)
    for day in van.waiting[:waiting]:
        if trip.informed and rules.splits:
            haul_load(bookings, stops, trip.cuts[place:], day, side, van.need[day], manifest)
        elif trip.informed:
            known_load(bookings, stops[side:], day, usual, manifest)
        before, unloaded = van.load[0, day], van.held[0, day]
        for measure, capacity in enumerate(manifest.capacity):
            load = manifest.load[measure] if trip.informed else usual[measure]
            needed = min(capacity, van.need[day] * rules.usage[side, measure, stops[0]])
            load = min(load, capacity - needed) if side == PICKED_UP else max(load, needed)
            van.load[measure, day], van.held[measure, day] = load, 0.0
        van.clock[day] += loading_minutes(layout.pace, abs(van.load[0, day] - before) + unloaded)
