"""The true price of a route: by formula where one is exact and cheap, otherwise by replay."""

from typing import NamedTuple

from scenarios.compiled import Floats, Ints, inner, lean
from scenarios.days import Days
from scenarios.layout import Layout
from scenarios.timetable import schedule
from solvers.pricing.repair import repaired_length
from solvers.pricing.rules import Rules, cost_on
from solvers.pricing.thresholds import Thresholds, length_on_grid
from solvers.replay.driving import drive_route
from solvers.replay.van import Tally, Van
from solvers.stochastic.exposure import Exposure, fill_exposures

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
    exposure: Exposure
    exposures: Floats  # Room for those of one route.
    thresholds: Thresholds
    training: Training


@inner
def chance_driven(absence: Floats, stops: Ints) -> float:
    nobody = 1.0
    for site in stops:
        nobody *= absence[site]
    return 1.0 - nobody


@lean
def price_route(pricing: Pricing, stops: Ints, kind: int) -> float:
    """The expected cost of a day on this route, with this type of vehicle."""
    layout, rules = pricing.layout, pricing.rules
    if pricing.method == REPLAYED:
        return _replayed(layout, rules, pricing.thresholds, pricing.training, stops, kind)
    distance, depot = layout.distance, layout.vehicles.depot[kind]
    planned = distance[depot, stops[0]] + distance[stops[-1], depot]
    for place in range(1, len(stops)):
        planned += distance[stops[place - 1], stops[place]]
    length, cost = planned, layout.vehicles.fixed_cost[kind]
    if rules.skips:
        length = repaired_length(distance, depot, stops, rules.absence)
        cost *= chance_driven(rules.absence, stops)
    if pricing.method == RESTOCKED:
        route, grids = pricing.thresholds.route, pricing.thresholds.grids
        for place, site in enumerate(stops):
            route.stops[place], route.chance[place] = site, 1.0 - rules.absence[site]
        length += length_on_grid(distance, depot, grids, 2 * kind, route, len(stops)) - planned
    elif pricing.method == EXPOSED:
        exposures, before = pricing.exposures, 0.0
        fill_exposures(pricing.exposure, stops, kind, layout.vehicles.capacity[kind], exposures)
        for place, site in enumerate(stops):
            added, before = exposures[place] - before, exposures[place]
            if pricing.exposure.counts_trips:
                length += added * (distance[site, depot] + distance[depot, site])
            else:
                cost += added * rules.unmet_price[site]
    return cost + length * pricing.travel_factor * layout.vehicles.distance_cost[kind]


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
