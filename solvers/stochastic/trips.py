"""Recombining single trips. Good plans share trips far more often than whole days."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scenarios.layout import layout_of
from scenarios.scenario import Scenario
from scenarios.timetable import NominalDay, nominal_day
from scenarios.tours import Tour
from solvers.partition import Column


def trips_of(scenario: Scenario, columns: Iterable[Column]) -> list[Column]:
    """Their trips in turn, less repeats. A trip's price is its share of its route's, by length."""
    found: dict[tuple[int, frozenset[int]], Column] = {}
    for (stops, kind, _), price, _ in columns:
        depot = scenario.fleet[kind].depot
        path = np.concatenate([[depot], stops, [depot]])
        driven = np.append(0.0, scenario.distance[path[:-1], path[1:]].cumsum())
        reloads = np.flatnonzero(path == depot).tolist()
        for first, end in pairwise(reloads):
            share = (driven[end] - driven[first]) / (driven[-1] or 1.0)
            trip = Column(Tour(path[first + 1 : end], kind), float(price * share))
            key = kind, frozenset(trip.tour.stops.tolist())
            if key not in found or trip.price < found[key].price:
                found[key] = trip
    return list(found.values())


def with_a_vehicle_a_trip(scenario: Scenario) -> Scenario:
    """Each type of vehicle counts as often as it may drive."""
    fleet = []
    for each in scenario.fleet:
        trips = int(min(each.terms.trips, len(scenario.customers)))
        fleet.append(each._replace(count=each.count and each.count * trips))
    return replace(scenario, fleet=tuple(fleet))


def packed(scenario: Scenario, trips: list[Tour]) -> list[Tour]:
    """Vehicles' days from these trips. They may break limits on time.

    Each trip in turn follows the day that it fits best after, and has a vehicle to itself only if
    it fits none.
    """
    layout, days = layout_of(scenario), list[tuple[Tour, NominalDay]]()

    def timed(tour: Tour) -> tuple[Tour, NominalDay]:
        return tour, nominal_day(layout, tour.stops, tour.vehicle)

    for trip, alone in sorted(map(timed, trips), key=lambda each: each[1].end):
        vehicle = scenario.fleet[trip.vehicle]
        hosts = [number for number, (tour, _) in enumerate(days) if tour.vehicle == trip.vehicle]
        choices = []
        for number in hosts:
            stops, before = days[number][0].stops, days[number][1]
            if np.count_nonzero(stops == vehicle.depot) + 1 < vehicle.terms.trips:
                tour, day = timed(trip._replace(stops=np.r_[stops, vehicle.depot, trip.stops]))
                late = day.late + day.over - before.late - before.over
                choices.append((late, day.end - before.end, number, tour, day))
        best = min(choices, key=lambda choice: choice[:3], default=None)
        if best is None or (best[0] > 0 and len(hosts) != vehicle.count):
            days.append((trip, alone))
        else:
            days[best[2]] = best[3:]
    return [tour for tour, _ in days]
