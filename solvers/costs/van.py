"""A vehicle on many days at once, and its driving from site to site."""

from typing import NamedTuple

from scenarios.compiled import Flags, Floats, Ints, inline, lean
from scenarios.nominal import (
    Layout,
)
from scenarios.sampling import UNIFORM, Traffic, leg_factor, uniform_leg_factor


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


class Stop(NamedTuple):
    place: int
    site: int
    depot: int
    capacity: float
    deadline: float


@lean
def lone_factor(traffic: Traffic, origin: int, destination: int, day: int) -> float:
    """`leg_factor` as a call, which keeps the rare paths small."""
    return leg_factor(traffic, origin, destination, day)


@inline
def drive_leg(layout: Layout, factor: float, site: int, van: Van, day: int) -> None:
    van.driven[day] += factor * layout.distance[van.at[day], site]
    van.clock[day] += factor * layout.duration[van.at[day], site]
    van.at[day] = site


@inline
def drive_on(layout: Layout, traffic: Traffic, site: int, van: Van, count: int) -> None:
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
            drive_leg(layout, leg_factor(traffic, van.at[day], site, day), site, van, day)
