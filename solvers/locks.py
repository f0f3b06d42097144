"""Locks, for any solver.

A locked route leaves the scenario, with its vehicle. Locked customers get a type of vehicle of
their own, of which there is one, and no other may serve them.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenarios.compiled import Ints
from scenarios.errors import InputError, listing
from scenarios.plan import Plan, Route
from scenarios.scenario import Scenario
from scenarios.tours import Tour, breaches, route_cost


def todays_routes(scenario: Scenario) -> Plan | None:
    """Who is on which route by the sites' column `route`. The order of the stops is unknown."""
    if "route" not in (sites := scenario.sources.sites):
        return None
    rows = sites[sites["id"].isin(scenario.ids[scenario.depot_count :])]
    groups = rows.groupby("route", sort=False)["id"]
    return Plan(tuple(Route(tuple(ids), name=str(name)) for name, ids in groups))


class Locks(NamedTuple):
    """Each route here has a name and a vehicle."""

    routes: tuple[Route, ...] = ()  # Those that stay as they are.
    groups: tuple[Route, ...] = ()  # For each other route, the customers who stay on it.

    def __bool__(self) -> bool:
        return bool(self.routes or self.groups)

    def free_part(self, scenario: Scenario) -> Scenario:
        """What is left to plan, in terms that need no locks."""
        gone = [scenario.number_of[each] for route in self.routes for each in route.customers]
        return scenario.derived(self._tied).subset(np.delete(np.arange(len(scenario.ids)), gone))

    def _tied(self, scenario: Scenario) -> Scenario:
        names = [vehicle.name for vehicle in scenario.fleet]
        taken = Counter(route.vehicle for route in (*self.routes, *self.groups))
        fleet = [
            each._replace(count=each.count and max(0, each.count - taken[each.name]))
            for each in scenario.fleet
        ]
        kinds = [names.index(str(group.vehicle)) for group in self.groups]
        allowed = scenario.allowed[:, [*range(len(names)), *kinds]]
        optional = scenario.optional.copy()
        for kind, group in zip(kinds, self.groups, strict=True):
            sites = [scenario.number_of[each] for each in group.customers]
            allowed[sites] &= np.arange(allowed.shape[1]) == len(fleet)
            optional[sites] = False
            fleet.append(scenario.fleet[kind]._replace(name=_own_vehicle(group), count=1))
        unlocked = np.zeros_like(scenario.locked)
        return replace(
            scenario, fleet=tuple(fleet), allowed=allowed, optional=optional, locked=unlocked
        )

    def free_start(self, start: Plan, scenario: Scenario) -> Plan:
        """A starting plan for the `free_part`."""
        own = {group.name: _own_vehicle(group) for group in self.groups}
        routes = (x for x in _named(start, scenario) if not x.locked)
        return Plan(tuple(replace(x, vehicle=own.get(x.name, x.vehicle)) for x in routes))

    def whole(self, part: Plan) -> Plan:
        """The whole plan, from one for the `free_part`."""
        groups = {_own_vehicle(group): group for group in self.groups}
        routes = [
            replace(route, vehicle=group.vehicle, name=group.name)
            if (group := groups.get(str(route.vehicle)))
            else route
            for route in part.routes
        ]
        return replace(part, routes=(*self.routes, *routes))


def locks_of(scenario: Scenario, start: Plan | None) -> Locks:
    """Going by `start`, or else the column `route`, or else the scenario's first given plan."""
    locked = {scenario.ids[site] for site in np.flatnonzero(scenario.locked)}
    if not (locked or (start and any(route.locked for route in start.routes))):
        return Locks()
    source = start or todays_routes(scenario) or next(iter(scenario.sources.plans.values()), None)
    routes = _named(source, scenario) if source else []
    if homeless := sorted(locked.difference(*(route.customers for route in routes))):
        raise InputError(
            f"{scenario.origin}: {listing(homeless)} is locked, but on no route. Fill in the "
            "column route, or give today's routes with --start."
        )
    groups = [
        Route(staying, route.vehicle, name=route.name)
        for route in routes
        if not route.locked and (staying := tuple(x for x in route.customers if x in locked))
    ]
    return Locks(tuple(route for route in routes if route.locked), tuple(groups))


def _own_vehicle(group: Route) -> str:
    return f"{group.vehicle} of route {group.name}"


def _named(plan: Plan, scenario: Scenario) -> list[Route]:
    """Each route with a name, and with the cheapest vehicle that suits it if it names none."""
    names, taken = [vehicle.name for vehicle in scenario.fleet], Counter[int]()
    routes = []
    for route, name in zip(plan.routes, plan.names, strict=True):
        known = [scenario.number_of[x] for x in route.customers if x in scenario.number_of]
        if route.vehicle in names:
            kind = names.index(str(route.vehicle))
        else:
            kind = _suitable(scenario, np.array(known, dtype=np.int64), taken)
        taken[kind] += 1
        routes.append(replace(route, name=name, vehicle=names[kind]))
    return routes


def _suitable(scenario: Scenario, stops: Ints, taken: Counter[int]) -> int:
    def drawbacks(kind: int) -> tuple[bool, bool, int, float]:
        tour, count = Tour(stops, kind), scenario.fleet[kind].count
        barred = not scenario.may_serve[stops[scenario.locked[stops]], kind].all()
        used_up = count is not None and taken[kind] >= count
        return barred, used_up, len(list(breaches(scenario, tour))), route_cost(scenario, tour)

    return min(range(len(scenario.fleet)), key=drawbacks)
