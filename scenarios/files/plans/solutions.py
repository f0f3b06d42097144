"""VRPLIB's .sol, and TSPLIB's .tour.

In a .sol file a number is a site's number, a depot's in mid-route is a reload, and if the fleet has
several types, route k is driven by the k-th vehicle.
"""

import re
from itertools import accumulate
from pathlib import Path

import numpy as np

from scenarios.errors import InputError, UnsupportedError
from scenarios.files.benchmarks.instance import Line
from scenarios.files.benchmarks.keywords import KeywordFile
from scenarios.files.text import shown
from scenarios.plan import Plan, Route
from scenarios.scenario import Scenario
from scenarios.tours import Tour, planned_cost, tours_of


def read_solution(text: str, path: Path, scenario: Scenario) -> Plan:
    routes: list[Route] = []
    method = {}
    for number, content in enumerate(text.split("\n"), start=1):
        if route := re.match(r"\s*route\s*#?\s*(\d{0,9})\s*:(.*)", content, re.IGNORECASE):
            line = Line(path, number, route[2].replace(",", " ").split())
            routes.append(_route(line, int(route[1] or len(routes) + 1), scenario))
        elif cost := re.fullmatch(r"cost[\s:=]*(\d{1,30}(\.\d*)?)", content.strip().lower()):
            method["stated_cost"] = float(cost[1])
    if not routes:
        raise InputError(f"{path}: there are no routes. Write each as 'Route #1: 3 1 2'.")
    return Plan(tuple(route for route in routes if route.customers), method)


def _route(line: Line, number: int, scenario: Scenario) -> Route:
    customers: list[str] = []
    reloads = set()
    for stop in line.values():
        if stop % 1 or stop >= len(scenario.ids):
            raise line.error(
                f"{scenario.origin} has no customer {stop:g}. In a .sol file they count from "
                f"{scenario.customers[0]} to {scenario.customers[-1]}, in the scenario's order."
            )
        if stop < scenario.depot_count:
            reloads.add(len(customers))
        else:
            customers.append(scenario.ids[int(stop)])
    vehicle = None
    if customers and len(scenario.fleet) > 1:
        lasts = _last_vehicles(scenario, line.path)
        if not 1 <= number <= lasts[-1]:
            raise line.error(
                f"route {number} is for vehicle {number}, and the fleet has vehicles 1 to "
                f"{lasts[-1]}. Renumber it."
            )
        vehicle = scenario.fleet[int(np.searchsorted(lasts, number))].name
    between = tuple(sorted(reloads - {0, len(customers)}))
    return Route(tuple(customers), vehicle, reloads=between)


def _last_vehicles(scenario: Scenario, path: Path) -> list[int]:
    """The number of each type's last vehicle, counting through the fleet from 1."""
    if any(vehicle.count is None for vehicle in scenario.fleet):
        raise UnsupportedError(
            f"{path}: .sol cannot say which vehicle drives unless every type has a count. "
            "Use .json or .csv."
        )
    return list(accumulate(vehicle.count or 0 for vehicle in scenario.fleet))


def solution_text(plan: Plan, path: Path, scenario: Scenario) -> str:
    if plan.is_weekly:
        raise UnsupportedError(f"{path}: .sol has no weekdays. Use .json or .csv.")
    tours = [tour for tour in tours_of(scenario, plan) if len(tour.stops)]
    lines = [
        " ".join([f"Route #{number}:", *map(str, stops)]) + "\n"
        for number, stops in enumerate(_by_vehicle(tours, path, scenario) or [[]], start=1)
    ]
    return "".join(lines) + f"Cost {planned_cost(scenario, tours):.12g}\n"


def _by_vehicle(tours: list[Tour], path: Path, scenario: Scenario) -> list[list[int]]:
    """The stops of each vehicle, with none for those that stay at home."""
    if len(scenario.fleet) == 1:
        return [tour.stops.tolist() for tour in tours]
    routes: list[list[int]] = []
    for kind, last in enumerate(_last_vehicles(scenario, path)):
        routes += [tour.stops.tolist() for tour in tours if tour.vehicle == kind]
        if len(routes) > last:
            raise UnsupportedError(
                f"{path}: the plan takes more of '{scenario.fleet[kind].name}' than there are, "
                "so .sol cannot say which vehicle drives. Use .json or .csv."
            )
        routes += [[]] * (last - len(routes))
    return routes


def read_tour(text: str, path: Path, scenario: Scenario) -> Plan:
    """One route: the round, turned to start at the depot."""
    document = KeywordFile(text, path)
    if "TOUR_SECTION" not in document.sections:
        raise InputError(f"{path}: there is no TOUR_SECTION. Add it before the nodes.")
    nodes = [f"{node:.12g}" for node in document.stream("TOUR_SECTION") if node != -1]
    if len(nodes) > 1 and nodes[0] == nodes[-1]:
        nodes.pop()
    if (depot := scenario.ids[0]) not in nodes:
        raise InputError(f"{path}: the tour does not pass the depot, {shown(depot)}. Add it.")
    start = nodes.index(depot)
    return Plan((Route((*nodes[start + 1 :], *nodes[:start])),))
