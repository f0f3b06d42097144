"""A plan's routes in a scenario's terms: site numbers, loads, departure times and planned cost."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import Floats, Ints
from scenarios.errors import InputError, listing, suggestion
from scenarios.layout import TOLERANCE, layout_of, loading_plan, peak_load
from scenarios.plan import Plan, Route
from scenarios.scenario import Scenario
from scenarios.timetable import loading_minutes, schedule, walk


class Tour(NamedTuple):
    """A route as solvers and engines see it."""

    stops: Ints  # Site numbers, without the depot.
    vehicle: int = 0  # A place in `scenario.fleet`.
    load: float | None = None  # At departure, if the plan says.


def tours_of(scenario: Scenario, plan: Plan) -> list[Tour]:
    """One tour for each route. The plan must visit each customer exactly once."""
    where = str(plan.method.get("file", "plan"))
    visits = Counter(customer for route in plan.routes for customer in route.customers)
    customers = scenario.ids[scenario.depot_count :]
    if strangers := sorted(set(visits) - set(customers)):
        raise InputError(
            f"{where}: {listing(strangers)} is not a customer of {scenario.origin}. "
            f"{suggestion(strangers[0], customers)}"
        )
    if repeated := [customer for customer, count in visits.items() if count > 1]:
        raise InputError(f"{where}: {listing(repeated)} is visited twice or more. Keep one visit.")
    if missed := [customer for customer in customers if customer not in visits]:
        raise InputError(f"{where}: no route visits {listing(missed)}. Add each to a route.")
    return [
        _tour(scenario, route, f"{where}, route {number}")
        for number, route in enumerate(plan.routes, start=1)
    ]


def _tour(scenario: Scenario, route: Route, where: str) -> Tour:
    names = [vehicle.name for vehicle in scenario.fleet]
    if route.vehicle not in names and len(names) > 1:
        said = f"'{route.vehicle}' is not in the fleet" if route.vehicle else "it names no vehicle"
        raise InputError(f"{where}: {said}. {suggestion(route.vehicle or '', names)}")
    stops = np.array([scenario.number_of[each] for each in route.customers], dtype=np.int64)
    return Tour(stops, names.index(route.vehicle) if route.vehicle in names else 0, route.load)


def plan_of(
    scenario: Scenario, tours: Iterable[Tour], method: Mapping[str, Any] | None = None
) -> Plan:
    """The plan that drives `tours`, less the empty ones."""
    routes = [
        Route(
            customers=tuple(scenario.ids[stop] for stop in tour.stops),
            vehicle=scenario.fleet[tour.vehicle].name,
            load=float(loads_of(scenario, tour)[0]) if scenario.pickup[tour.stops].any() else None,
        )
        for tour in tours
        if len(tour.stops)
    ]
    return Plan(tuple(routes), dict(method or {}))


def loads_of(scenario: Scenario, tour: Tour) -> Floats:
    """What to load at the depot when each stop is next; one more entry for when none is left."""
    capacity = scenario.fleet[tour.vehicle].capacity
    loads = np.empty(len(tour.stops) + 1)
    loading_plan(layout_of(scenario), tour.stops, tour.vehicle, loads)
    if tour.load is not None:
        loads[0] = min(tour.load, capacity)
    return loads


def departure_of(scenario: Scenario, tour: Tour) -> float:
    """The minute of the day at which its shift starts, with loading."""
    return schedule(layout_of(scenario), tour.stops, tour.vehicle)[0]


def timetable(scenario: Scenario, tour: Tour) -> Floats:
    """Arrival, departure and load on leaving: a row for the depot, each stop, and home again."""
    layout, depot = layout_of(scenario), scenario.fleet[tour.vehicle].depot
    start, load = departure_of(scenario, tour), loads_of(scenario, tour)[0]
    rows = np.empty((len(tour.stops) + 2, 3))
    rows[0, :2] = start, start + loading_minutes(layout.pace, load)
    walk(layout, tour.stops, depot, depot, rows[0, 1], rows[1:])
    rows[:, 2] = np.cumsum([load, *(scenario.pickup - scenario.demand)[tour.stops], 0.0])
    return rows


def length_of(scenario: Scenario, tour: Tour) -> float:
    depot = scenario.fleet[tour.vehicle].depot
    path = np.concatenate([[depot], tour.stops, [depot]]).astype(np.int64)
    return float(scenario.distance[path[:-1], path[1:]].sum())


def planned_cost(scenario: Scenario, tours: Iterable[Tour]) -> float:
    """Fixed and distance costs, if the day goes as planned."""
    driven = [(scenario.fleet[tour.vehicle], tour) for tour in tours if len(tour.stops)]
    return float(
        sum(
            each.fixed_cost + each.distance_cost * length_of(scenario, tour)
            for each, tour in driven
        )
    )


def violations(scenario: Scenario, tours: Sequence[Tour]) -> list[str]:
    """The ways in which the tours break the scenario's limits on a nominal day, in words."""
    layout, found = layout_of(scenario), []
    for number, tour in enumerate(tours, start=1):
        most = scenario.planning_room[tour.vehicle]
        if (peak := peak_load(layout, tour.stops)) > most * (1 + TOLERANCE):
            found.append(
                f"Route {number} is planned to carry {peak:g}, above the {most:g} allowed."
            )
        _, late, over = schedule(layout, tour.stops, tour.vehicle)
        if late > 0:
            found.append(f"Route {number} is planned to be {late:.4g} minutes late in all.")
        if over > 0:
            found.append(f"Route {number} is planned to pass its shift by {over:.4g} minutes.")
    used = Counter(tour.vehicle for tour in tours if len(tour.stops))
    for kind, vehicle in enumerate(scenario.fleet):
        if vehicle.count is not None and used[kind] > vehicle.count:
            found.append(f"The plan takes {used[kind]} of '{vehicle.name}', of {vehicle.count}.")
    return found
