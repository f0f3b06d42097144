"""VRPLIB's .sol, whose customer i is the scenario's site number i, and TSPLIB's .tour."""

import re
from pathlib import Path

from scenarios.errors import InputError, UnsupportedError
from scenarios.files.benchmarks.instance import Line
from scenarios.files.benchmarks.keywords import KeywordFile
from scenarios.files.text import shown
from scenarios.plan import Plan, Route
from scenarios.scenario import Scenario
from scenarios.tours import planned_cost, tours_of


def read_solution(text: str, path: Path, scenario: Scenario) -> Plan:
    routes, method = [], {}
    for number, content in enumerate(text.split("\n"), start=1):
        if route := re.match(r"\s*route\s*#?\s*\d*\s*:(.*)", content, re.IGNORECASE):
            line = Line(path, number, route[1].replace(",", " ").split())
            routes.append(Route(_customers(line, scenario)))
        elif cost := re.fullmatch(r"cost[\s:=]*(\d{1,30}(\.\d*)?)", content.strip().lower()):
            method["stated_cost"] = float(cost[1])
    if not routes:
        raise InputError(f"{path}: there are no routes. Write each as 'Route #1: 3 1 2'.")
    return Plan(tuple(route for route in routes if route.customers), method)


def _customers(line: Line, scenario: Scenario) -> tuple[str, ...]:
    stops = line.values()
    stops = stops[stops[:1] == [0] : len(stops) - (stops[-1:] == [0])]
    for stop in stops:
        if stop % 1 or int(stop) not in scenario.customers:
            raise line.error(
                f"{scenario.origin} has no customer {stop:g}. In a .sol file they count from "
                f"{scenario.customers[0]} to {scenario.customers[-1]}, in the scenario's order."
            )
    return tuple(scenario.ids[int(stop)] for stop in stops)


def solution_text(plan: Plan, path: Path, scenario: Scenario) -> str:
    if len(scenario.fleet) > 1:
        raise UnsupportedError(f"{path}: .sol cannot say which vehicle drives. Use .json or .csv.")
    tours = [tour for tour in tours_of(scenario, plan) if len(tour.stops)]
    lines = [
        f"Route #{number}: {' '.join(map(str, tour.stops))}\n"
        for number, tour in enumerate(tours, start=1)
    ]
    return "".join(lines) + f"Cost {planned_cost(scenario, tours):.12g}\n"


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
