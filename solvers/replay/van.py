"""A vehicle on many days at once, and its driving from site to site."""

from typing import NamedTuple

from scenarios.chance.sampling import Traffic, fill_leg_factors, leg_factor
from scenarios.compiled import Flags, Floats, Ints, by_reference, inline
from scenarios.layout import Layout
from scenarios.timetable import driving_minutes
from solvers.pricing.split import Manifest


@by_reference
class Van(NamedTuple):
    """One vehicle's state, with an entry for each day."""

    at: Ints
    load: Floats  # (measures, days) Still to deliver.
    held: Floats  # (measures, days) Collected.
    clock: Floats
    arrived: Floats  # At the present stop, for the last time so far.
    driven: Floats
    minutes: Floats  # Out: how long its day is, or 0 if it stays at home.
    factors: Floats  # Of the present leg.
    moved: Floats  # What a refill would take on and off.
    loadings: Ints  # So far.
    started: Flags  # Where this is not set, it has started all the same if it is not at its depot.
    loaded: Flags  # For the present trip.
    break_due: Flags
    going: Flags  # To the present stop. Out: whether it goes out at all.
    lacking: Flags  # For the present hand-over.
    failed: Flags  # At the present stop.
    fetched: Flags  # If it has failed: whether it has been to the depot and back since.
    waiting: Ints  # Not by day: the days that are in line for the depot.
    need: Floats  # Of those: what a customer still waits for.
    loads: Floats  # (measures, stops + 1), and not by day: see `loading_plan`.
    manifest: Manifest  # For one day at a time.


@by_reference
class Tally(NamedTuple):
    """What routes add their figures to."""

    days: Floats  # (ROWS, days)
    site_failures: Floats  # (sites,)
    site_unmet: Floats


class Trip(NamedTuple):
    """The stops between two planned loads, and what holds for them on all days."""

    stops: Ints
    vehicle: int
    depot: int
    speed: float
    deadline: float  # For the end of the route.
    informed: bool  # Whether its loads depend on what the depot knows that day.
    cuts: Floats  # (stops, days) Go by the depot before a stop if the load is below this,
    binding: int  # in this measure;
    by_room: bool  # or rather, if the free room is.


@inline
def line_up(van: Van, waiting: int, day: int, need: float) -> int:
    van.waiting[waiting], van.need[day] = day, need
    return waiting + 1


@inline
def billed(traffic: Traffic, factor: float) -> float:
    """The factor on the cost of a leg whose time has this one. 0 stands for no leg."""
    return traffic.billed if (traffic.billed > 0) & (factor > 0) else factor


@inline
def drive_leg(
    layout: Layout, traffic: Traffic, speed: float, site: int, van: Van, day: int
) -> None:
    factor = leg_factor(traffic, van.at[day], site, day)
    van.driven[day] += billed(traffic, factor) * layout.distance[van.at[day], site]
    minutes = factor * layout.duration[van.at[day], site] / speed
    van.clock[day] += driving_minutes(layout.pace, van.clock[day], minutes)
    van.at[day] = site


@inline
def drive_on(
    layout: Layout, traffic: Traffic, speed: float, usual: int, site: int, van: Van, count: int
) -> None:
    """On most days the vehicle comes from the `usual` site, and those days go together."""
    length, minutes = layout.distance[usual, site], layout.duration[usual, site] / speed
    at, going, driven, clock = van.at, van.going, van.driven, van.clock
    factors = van.factors[:count]
    fill_leg_factors(traffic, usual, site, factors)
    others, alike = 0, usual != site
    for day in range(count):
        together = going[day] & (at[day] == usual) & alike
        factors[day] = factors[day] if together else 0.0
        others += going[day] & (not together)
        at[day] = site if together else at[day]
    usual_minutes = minutes if layout.pace.steady else 0.0
    for day in range(count):
        driven[day] += billed(traffic, factors[day]) * length
        clock[day] += factors[day] * usual_minutes
    for day in range(0 if layout.pace.steady else count):
        if factors[day] > 0:
            clock[day] += driving_minutes(layout.pace, clock[day], factors[day] * minutes)
    for day in range(count if others else 0):
        if going[day] and at[day] != site:
            drive_leg(layout, traffic, speed, site, van, day)
