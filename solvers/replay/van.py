"""A vehicle on many days at once, and its driving from site to site."""

from typing import NamedTuple

from scenarios.chance.sampling import Traffic, fill_leg_factors, leg_factor
from scenarios.compiled import Flags, Floats, Ints, inner
from scenarios.days import Days
from scenarios.layout import Layout
from scenarios.loads import shared_load


class Van(NamedTuple):
    """One vehicle's state, with an entry for each day."""

    at: Ints
    load: Floats  # Still to deliver.
    held: Floats  # Collected.
    clock: Floats
    arrived: Floats  # At the present stop, for the last time so far.
    driven: Floats
    factors: Floats  # Of the present leg.
    going: Flags  # To the present stop.
    lacking: Flags  # For the present hand-over.
    failed: Flags  # At the present stop.
    fetched: Flags  # If it has failed: whether it has been to the depot and back since.
    loads: Floats  # Not by day: see `loading_plan`.


class Tally(NamedTuple):
    """What routes add their figures to."""

    days: Floats  # (TALLIED, days)
    site_failures: Floats  # (sites,)
    site_unmet: Floats


class Stop(NamedTuple):
    stops: Ints  # Of the whole route.
    informed: bool  # Loads depend on what is known that day.
    place: int
    site: int
    depot: int
    capacity: float
    deadline: float


@inner
def usual_load(layout: Layout, days: Days, stop: Stop, place: int, van: Van, day: int) -> float:
    """What to load for the stops from `place` on, less those known to need nothing."""
    if not stop.informed:
        return van.loads[place]
    demand = pickup = room = 0.0
    as_planned = True
    for later in range(len(stop.stops) - 1, place - 1, -1):
        site = stop.stops[later]
        taken = layout.pickup[site] * days.expected[site, day]
        brought = layout.demand[site] * (days.expected[site, day] & days.ordering[site, day])
        as_planned &= (taken == layout.pickup[site]) & (brought == layout.demand[site])
        demand, pickup, room = demand + brought, pickup + taken, max(0.0, room + taken - brought)
    return van.loads[place] if as_planned else shared_load(stop.capacity, demand, pickup, room)


@inner
def drive_leg(layout: Layout, factor: float, site: int, van: Van, day: int) -> None:
    van.driven[day] += factor * layout.distance[van.at[day], site]
    van.clock[day] += factor * layout.duration[van.at[day], site]
    van.at[day] = site


@inner
def drive_on(layout: Layout, traffic: Traffic, usual: int, site: int, van: Van, count: int) -> None:
    """On most days the vehicle comes from the `usual` site, and those days go together."""
    length, minutes = layout.distance[usual, site], layout.duration[usual, site]
    at, going, driven, clock = van.at, van.going, van.driven, van.clock
    factors = van.factors[:count]
    fill_leg_factors(traffic, usual, site, factors)
    others = 0
    for day in range(count):
        together = going[day] & (at[day] == usual)
        factors[day] = factors[day] if together else 0.0
        others += going[day] & (not together)
        at[day] = site if together else at[day]
    for day in range(count):
        driven[day] += factors[day] * length
        clock[day] += factors[day] * minutes
    for day in range(count if others else 0):
        if going[day] and at[day] != site:
            drive_leg(layout, leg_factor(traffic, at[day], site, day), site, van, day)
