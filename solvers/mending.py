"""Making today's plan drivable in a changed scenario, with as few changes as possible.

Only what cannot be driven at all is changed. A route that has become too full or too long stays as
it is, since what then happens is the very question.
"""

from collections import Counter

import numpy as np

from scenarios.compiled import Floats
from scenarios.errors import listing
from scenarios.layout import TOLERANCE, layout_of
from scenarios.loads import peak_load
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.timetable import schedule
from scenarios.tours import Tour, plan_of, planned_cost, tours_of

_HOUR = 60.0  # An hour late or over the shift weighs as much as a whole load too many.
_NO_STOPS = np.empty(0, dtype=np.int64)


def mended(plan: Plan, before: Scenario, after: Scenario) -> Plan:
    """`plan`, made for `before`, for `after`. Its `method["mended"]` says what was done."""
    done: list[str] = []
    customers = set(after.ids[after.depot_count :])
    visited = [site for route in plan.routes for site in route.customers]
    if gone := [site for site in visited if site not in customers]:
        done.append(f"{listing(gone)} left out.")
    tours = {
        number: carried
        for number, tour in enumerate(tours_of(before, plan), start=1)
        if len((carried := _carried_over(tour, before, after)).stops)
    }
    homeless = _fit_fleet(after, tours, done)
    new = sorted(after.number_of[site] for site in customers.difference(visited))
    routes = list(tours.values())
    for site in sorted([*homeless, *new], key=lambda at: -after.demand[at] - after.pickup[at]):
        _insert(after, routes, site)
    if new:
        done.append(f"{listing(after.ids[site] for site in new)} added.")
    if len(routes) > len(tours):
        done.append(f"{len(routes) - len(tours)} more of the vehicles went out.")
    method = {key: plan.method[key] for key in ("solver", "options") if key in plan.method}
    return plan_of(after, routes, method | {"mended": done})


def _carried_over(tour: Tour, before: Scenario, after: Scenario) -> Tour:
    """The tour in the new numbering. Its vehicle is -1 if that type is no more."""
    numbers = [after.number_of.get(before.ids[stop], -1) for stop in tour.stops]
    stops = np.array([at for at in numbers if at >= after.depot_count], dtype=np.int64)
    was, names = before.fleet[tour.vehicle], [each.name for each in after.fleet]
    if was.name in names:
        vehicle = names.index(was.name)
    else:
        same_place = len(names) == len(before.fleet)
        renamed = same_place and all(each.name != names[tour.vehicle] for each in before.fleet)
        vehicle = tour.vehicle if renamed else -1
    same_load = (
        vehicle >= 0
        and after.fleet[vehicle].capacity == was.capacity
        and np.array_equal(before.demand[tour.stops], after.demand[stops])
        and np.array_equal(before.pickup[tour.stops], after.pickup[stops])
    )
    return Tour(stops, vehicle, tour.load if same_load else None)


def _fit_fleet(scenario: Scenario, tours: dict[int, Tour], done: list[str]) -> list[int]:
    """Find each route a vehicle, or else give it up. Returns the customers then without one.

    Where a type has too few, its lightest routes make way; and a route is given up only if no
    vehicle at all is free.
    """

    def weight(number: int) -> tuple[float, int]:
        stops = tours[number].stops
        return peak_load(layout_of(scenario), stops), len(stops)

    placed: list[Tour] = []
    waiting, homeless = [], []
    for number in sorted(tours, key=weight, reverse=True):
        if tours[number].vehicle in _free_types(scenario, placed):
            placed.append(tours[number])
        else:
            waiting.append(number)
    for number in waiting:
        stops = tours[number].stops
        if choices := [Tour(stops, kind) for kind in _free_types(scenario, placed)]:
            tours[number] = min(choices, key=lambda tour: _rank(scenario, tour))
            placed.append(tours[number])
            done.append(f"Route {number} takes a '{scenario.fleet[placed[-1].vehicle].name}'.")
        else:
            homeless += tours.pop(number).stops.tolist()
            done.append(f"Route {number} has no vehicle, and its customers join the others.")
    return homeless


def _free_types(scenario: Scenario, tours: list[Tour]) -> list[int]:
    used = Counter(tour.vehicle for tour in tours)
    fleet = enumerate(scenario.fleet)
    return [kind for kind, each in fleet if each.count is None or used[kind] < each.count]


def _rank(scenario: Scenario, tour: Tour) -> tuple[float, float]:
    return _excess(scenario, tour), planned_cost(scenario, [tour])


def _excess(scenario: Scenario, tour: Tour) -> float:
    """How far the tour is beyond its limits on a nominal day; 0 if it is within them."""
    if not len(tour.stops):
        return 0.0
    layout, capacity = layout_of(scenario), scenario.fleet[tour.vehicle].capacity
    overload = (peak_load(layout, tour.stops) - scenario.planning_room[tour.vehicle]) / capacity
    _, late, over = schedule(layout, tour.stops, tour.vehicle)
    return (overload if overload > TOLERANCE else 0.0) + (late + over) / _HOUR


def _insert(scenario: Scenario, tours: list[Tour], site: int) -> None:
    """Put the customer where it breaks the limits least, and then where it adds least.

    A spare vehicle goes out only if that breaks them less.
    """
    hosts = tours + [Tour(_NO_STOPS, kind) for kind in _free_types(scenario, tours)]
    places = sorted(
        (number >= len(tours), cost, number, place)
        for number, host in enumerate(hosts)
        for place, cost in enumerate(_added_costs(scenario, host, site).tolist())
    )
    excesses = [_excess(scenario, host) for host in hosts]
    least, best = np.inf, (0, hosts[0])
    for _, _, number, place in places:
        tour = Tour(np.insert(hosts[number].stops, place, site), hosts[number].vehicle)
        if (added := _excess(scenario, tour) - excesses[number]) < least - TOLERANCE:
            least, best = added, (number, tour)
        if least <= TOLERANCE:
            break
    tours[best[0] : best[0] + 1] = [best[1]]


def _added_costs(scenario: Scenario, tour: Tour, site: int) -> Floats:
    """For each place in the tour."""
    vehicle, distance = scenario.fleet[tour.vehicle], scenario.distance
    path = np.concatenate([[vehicle.depot], tour.stops, [vehicle.depot]])
    detours = distance[path[:-1], site] + distance[site, path[1:]] - distance[path[:-1], path[1:]]
    return detours * vehicle.distance_cost + (0.0 if len(tour.stops) else vehicle.fixed_cost)
