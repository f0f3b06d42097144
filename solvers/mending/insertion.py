"""How far a route is beyond its limits, and where one more customer or trip adds least to that."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints
from scenarios.errors import NoPlanError
from scenarios.fleet import NOWHERE
from scenarios.layout import TOLERANCE, layout_of
from scenarios.loads import fill_of
from scenarios.overruns import overruns_of
from scenarios.scenario import Scenario
from scenarios.tours import Tour, path_of

_HOUR = 60.0  # An hour late or over the shift weighs as much as a whole load too many.


class Placement(NamedTuple):
    host: int  # The key of the route that changes.
    tour: Tour
    excess: float  # What this adds to the route's.


def trips_of(scenario: Scenario, tour: Tour) -> list[Ints]:
    """The customers of each trip that has any."""
    parts = np.split(tour.stops, np.flatnonzero(tour.stops < scenario.depot_count))
    return [trip for part in parts if len(trip := part[part >= scenario.depot_count])]


def tour_of(scenario: Scenario, trips: Iterable[Ints], vehicle: int) -> Tour:
    """With a planned reload between each trip and the next."""
    depot = scenario.fleet[vehicle].depot
    stops = [site for trip in trips if len(trip) for site in (depot, *trip)]
    return Tour(np.array(stops[1:], dtype=np.int64), vehicle)


def free_types(scenario: Scenario, tours: Iterable[Tour]) -> list[int]:
    """Those of which a vehicle is still in the yard."""
    used = Counter(tour.vehicle for tour in tours)
    fleet = enumerate(scenario.fleet)
    return [kind for kind, each in fleet if each.count is None or used[kind] < each.count]


def spares_of(scenario: Scenario, tours: Iterable[Tour]) -> dict[int, Tour]:
    """As hosts: a tour without stops for each free type, under keys below 0."""
    free = free_types(scenario, tours)
    return {kind - len(scenario.fleet): tour_of(scenario, [], kind) for kind in free}


def insert(scenario: Scenario, tours: list[Tour], site: int) -> None:
    """Put the customer at its best place in `tours`, which may gain a route."""
    hosts = dict(enumerate(tours)) | spares_of(scenario, tours)
    if (place := best_place(scenario, hosts, np.array([site]))) is None:
        raise no_place(scenario, site)
    if place.host < 0:
        tours.append(place.tour)
    else:
        tours[place.host] = place.tour


def no_place(scenario: Scenario, site: int) -> NoPlanError:
    return NoPlanError(
        f"{scenario.origin}: the routes have no place for {scenario.ids[site]}: each vehicle is "
        "locked, or may not serve it. Add a vehicle, or make the customer optional."
    )


def excess_of(scenario: Scenario, tour: Tour) -> float:
    """How far the tour is beyond its limits on a nominal day, in loads; 0 if it is within them."""
    if not len(tour.stops):
        return 0.0
    layout, terms = layout_of(scenario), scenario.fleet[tour.vehicle].terms
    past = overruns_of(layout, tour.stops, tour.vehicle)
    load = past.load
    if load and terms.trips > 1:  # Each trip counts, and not just the fullest.
        fills = (fill_of(layout, trip, tour.vehicle)[0] for trip in trips_of(scenario, tour))
        load = sum(max(0.0, fill - layout.basics.max_fill) for fill in fills)
    hours = (past.late + past.over) / _HOUR
    return load + past.barred + past.stops / terms.max_stops + past.distance + hours


def best_place(
    scenario: Scenario, hosts: Mapping[int, Tour], stops: Ints, own_trip: bool = False
) -> Placement | None:
    """Where these customers in a row break the limits least, and then add the least distance.

    A host without stops is a spare vehicle, which goes out only if that breaks them less. With
    `own_trip` they join no other trip. None if no host may serve them.
    """
    places = sorted(
        (not len(host.stops), cost, key, at, reload)
        for key, host in hosts.items()
        if scenario.allowed[stops, host.vehicle].all()
        for cost, at, reload in _places(scenario, host, stops, own_trip)
    )
    best, before = None, dict[int, float]()
    for _, _, key, at, reload in places:
        host = hosts[key]
        if key not in before:
            before[key] = excess_of(scenario, host)
        tour = Tour(np.insert(host.stops, at, stops), host.vehicle)
        if reload:
            trips = trips_of(scenario, host)
            tour = tour_of(scenario, [*trips[:at], stops, *trips[at:]], host.vehicle)
        added = excess_of(scenario, tour) - before[key]
        if best is None or added < best.excess - TOLERANCE:
            best = Placement(key, tour, added)
        if best.excess <= TOLERANCE:
            break
    return best


def _places(
    scenario: Scenario, host: Tour, stops: Ints, own_trip: bool
) -> Iterator[tuple[float, int, bool]]:
    """The added cost of each place among the stops, and of each among the trips if one is left."""
    vehicle, path = scenario.fleet[host.vehicle], path_of(scenario, host)
    if vehicle.terms.end == NOWHERE:
        path = np.append(path, NOWHERE)

    def legs(origins: Ints | int, ends: Ints | int) -> Floats:
        lengths = np.where(np.equal(ends, NOWHERE), 0.0, scenario.distance[origins, ends])
        return lengths * vehicle.distance_cost

    ahead = legs(stops[-1], path[1:])
    if not len(host.stops):
        yield float(vehicle.fixed_cost + legs(vehicle.depot, stops[0]) + ahead[0]), 0, False
        return
    costs = legs(path[:-1], stops[0]) + ahead - legs(path[:-1], path[1:])
    starts = np.flatnonzero(path[:-1] < scenario.depot_count)  # Of each trip.
    if not own_trip:
        places = np.arange(len(costs))
        if not (scenario.is_timed or scenario.has_pickups):  # All of a trip's places weigh alike.
            places = np.array([x[costs[x].argmin()] for x in np.split(places, starts[1:])])
        yield from ((float(costs[at]), int(at), False) for at in places)
    if len(starts) < vehicle.terms.trips:
        out = legs(vehicle.depot, stops[0])
        round_trip = float(out + legs(stops[-1], vehicle.depot))
        last = legs(path[-2], vehicle.depot) + out + ahead[-1] - legs(path[-2], path[-1])
        # Of equals the last comes first, which leaves the times of today's customers alone.
        yield float(last) * (1 - TOLERANCE), len(starts), True
        yield from ((round_trip, at, True) for at in range(len(starts)))
