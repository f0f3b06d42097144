"""Routes for one morning: within the locks, and counting the refills that are certain."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from scenarios.errors import NoPlanError
from scenarios.layout import TOLERANCE, layout_of
from scenarios.loads import fill_of
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.timetable import nominal_day
from scenarios.tours import Tour, length_of, plan_of, planned_cost, tours_of, violations
from solvers.locks import locks_of
from solvers.nominal.deterministic import route_nominally
from solvers.nominal.replanning import Replan
from solvers.protocol import Effort


def routes_for(
    today: Scenario,
    replan: Replan,
    effort: Effort,
    start: list[Tour],
    locked: Sequence[bool],
    known: bool,
) -> list[Tour] | None:
    """The best tours found from `start`, of which the `locked` stay. None if nothing fits."""
    if not (any(locked) or today.locked.any()):
        return _search(today, replan, effort, start, known)
    flags = [flag for tour, flag in zip(start, locked, strict=True) if len(tour.stops)]
    routes = zip(plan_of(today, start).routes, flags, strict=True)
    usual = Plan(tuple(replace(route, locked=flag) for route, flag in routes))
    routed = np.isin(today.ids, [each for route in usual.routes for each in route.customers])
    today = replace(today, locked=today.locked & routed, optional=today.optional & ~today.locked)
    locks = locks_of(today, usual)
    free, found = locks.free_part(today), list[Tour]()
    if free.customers:
        lenient = replace(free, optional=np.ones_like(free.optional))
        begun = tours_of(lenient, locks.free_start(usual, today))
        if (searched := _search(free, replan, effort, begun, known)) is None:
            return None
        found = searched
    return tours_of(today, locks.whole(plan_of(free, found)))


def _search(
    today: Scenario, replan: Replan, effort: Effort, start: list[Tour], known: bool
) -> list[Tour] | None:
    """PyVRP takes the room that `max_fill` gives as free, though filling it means a refill."""
    found = _solved(today, replan, effort, start)
    if not known or today.settings.planning.max_fill <= 1:
        return found
    today = _with_keys(today, "demand", known="before-loading")
    others = [start, *_within_loads(today, replan, effort)]
    served = {site for tour in start for site in tour.stops.tolist()}
    others = others[not served.issuperset(np.flatnonzero(today.needs_route)) :]
    plans = [each for each in others if not violations(today, each)]
    plans += [] if found is None else [found]
    return min(plans, key=lambda tours: _true_cost(today, tours), default=None)


def _within_loads(today: Scenario, replan: Replan, effort: Effort) -> Iterator[list[Tour]]:
    """Plans that fit one load, and plans whose refills PyVRP has weighed as planned reloads."""
    fill, exact = today.settings.planning.max_fill, _with_keys(today, "planning", max_fill=1.0)
    rooms = np.array([each.capacities for each in today.fleet]).max(axis=0)
    scale = np.maximum(
        1.0, (today.amounts / rooms[:, None]).max(axis=1)
    )  # For orders above a load.
    exact = replace(exact, demand=today.demand / scale[0], pickup=today.pickup / scale[1])
    most = math.ceil(min(fill, len(today.customers)))
    for loads in {1, most if today.settings.policy.recourse != "none" else 1}:
        fleet = tuple(
            each._replace(terms=each.terms._replace(trips=loads)) if each.terms.trips == 1 else each
            for each in today.fleet
        )
        if (tours := _solved(replace(exact, fleet=fleet), replan, effort, None)) is not None:
            one_trip = [today.fleet[tour.vehicle].terms.trips == 1 for tour in tours]
            yield [
                tour._replace(stops=tour.stops[tour.stops >= today.depot_count]) if flat else tour
                for tour, flat in zip(tours, one_trip, strict=True)
            ]


def _solved(
    today: Scenario, replan: Replan, effort: Effort, start: list[Tour] | None
) -> list[Tour] | None:
    try:
        found = route_nominally(today, replan.room(today), effort, start)
    except NoPlanError:
        return None
    if found.findings.get("interrupted"):
        raise KeyboardInterrupt
    return found.tours


def _true_cost(today: Scenario, tours: list[Tour]) -> float:
    """With the refills, or under the recourse `none` with about what is left unmet."""
    layout, cost = layout_of(today), planned_cost(today, tours)
    for tour in tours:
        if (fill := fill_of(layout, tour.stops, tour.vehicle)[0]) > 1 + TOLERANCE:
            further = nominal_day(layout, tour.stops, tour.vehicle).length - length_of(today, tour)
            unmet = today.left_out_price[tour.stops].sum() * (1 - 1 / fill)
            rate = today.fleet[tour.vehicle].distance_cost
            cost += rate * further if layout.basics.refills else unmet
    return cost


def _with_keys(scenario: Scenario, section: str, **keys: object) -> Scenario:
    """Just the settings change. `changed` would build it anew, without today's figures."""
    changed = getattr(scenario.settings, section).model_copy(update=keys)
    return replace(scenario, settings=scenario.settings.model_copy(update={section: changed}))
