"""The true price of a route: by formula where one is exact and cheap, otherwise by replay."""

from typing import NamedTuple

from scenarios.compiled import Floats, Ints, inner, lean
from scenarios.days import Days
from scenarios.layout import Layout
from scenarios.loads import trip_end
from scenarios.timetable import nominal_day, schedule
from solvers.pricing.repair import repaired_length
from solvers.pricing.rules import Rules, cost_on
from solvers.pricing.thresholds import Thresholds, length_on_grid
from solvers.replay.driving import drive_route
from solvers.replay.van import Tally, Van
from solvers.stochastic.exposure import Exposure, fill_exposures
from solvers.stochastic.skipping import added_by_end, chance_driven

# Nothing can fail; the sum of orders decides; the restocking recursion; sampled days.
LENGTH, EXPOSED, RESTOCKED, REPLAYED = range(4)


class Training(NamedTuple):
    """Days to replay a route on."""

    days: Days
    van: Van
    tally: Tally
    daily: Floats  # Out: the route's cost on each day.
    weights: Floats  # Of the days, in its price.


class Pricing(NamedTuple):
    method: int
    travel_factor: float  # Its mean.
    layout: Layout
    rules: Rules
    skipped: Floats  # Each site's chance of being driven past.
    exposure: Exposure
    exposures: Floats  # Room for those of one route.
    thresholds: Thresholds
    training: Training


@lean
def price_route(pricing: Pricing, stops: Ints, kind: int) -> float:
    """The expected cost of a day on this route, with this type of vehicle."""
    layout, rules = pricing.layout, pricing.rules
    if pricing.method == REPLAYED:
        return _replayed(layout, rules, pricing.thresholds, pricing.training, stops, kind)
    distance, depot, terms = layout.distance, layout.vehicles.depot[kind], layout.terms[kind]
    length, cost = _round_trip(distance, depot, stops), layout.vehicles.fixed_cost[kind]
    if rules.skips:
        length = repaired_length(distance, depot, stops, pricing.skipped)
        cost *= chance_driven(pricing.skipped, stops, layout.basics.first_customer)
    length += added_by_end(distance, depot, terms["end"], stops, pricing.skipped)
    first = 0
    while first < len(stops) and pricing.method != LENGTH:
        trip = stops[first : trip_end(layout, stops, first)]
        length, cost = _with_recourse(pricing, trip, kind, length, cost)
        first += len(trip) + 1
    if terms["time_cost"] > 0:
        day = nominal_day(layout, stops, kind)
        cost += terms["time_cost"] * (day.end - day.start)
    return cost + length * pricing.travel_factor * layout.vehicles.distance_cost[kind]


@inner
def _round_trip(distance: Floats, depot: int, stops: Ints) -> float:
    length = distance[depot, stops[0]] + distance[stops[-1], depot]
    for place in range(1, len(stops)):
        length += distance[stops[place - 1], stops[place]]
    return length


@inner
def _with_recourse(
    pricing: Pricing, trip: Ints, kind: int, length: float, cost: float
) -> tuple[float, float]:
    """The route's length and other costs so far, with what running out adds on this trip."""
    layout, rules = pricing.layout, pricing.rules
    distance, depot = layout.distance, layout.vehicles.depot[kind]
    if pricing.method == RESTOCKED:
        route, grids = pricing.thresholds.route, pricing.thresholds.grids
        for place, site in enumerate(trip):
            route.stops[place], route.chance[place] = site, 1.0 - rules.absence[site]
        restocked = length_on_grid(distance, depot, grids, 2 * kind, route, len(trip))
        return length + (restocked - _round_trip(distance, depot, trip)), cost
    exposures, before = pricing.exposures, 0.0
    fill_exposures(pricing.exposure, trip, kind, layout.vehicles.capacity[kind], exposures)
    for place, site in enumerate(trip):
        added, before = exposures[place] - before, exposures[place]
        if pricing.exposure.counts_trips:
            length += added * (distance[site, depot] + distance[depot, site])
        else:
            cost += added * rules.unmet_price[site]
    return length, cost


@inner
def _replayed(
    layout: Layout, rules: Rules, thresholds: Thresholds, training: Training, stops: Ints, kind: int
) -> float:
    tally, daily = training.tally.days, training.daily
    for row in range(len(tally)):
        for day in range(len(daily)):
            tally[row, day] = 0.0
    start, van = schedule(layout, stops, kind)[0], training.van
    drive_route(
        layout, rules, training.days, stops, kind, -1.0, start, van, thresholds, training.tally
    )
    price = 0.0
    for day in range(len(daily)):
        daily[day] = cost_on(tally, rules, day)
        price += training.weights[day] * daily[day]
    return price
