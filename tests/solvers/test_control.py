"""Locks, the names of routes, and why customers are left out."""

from itertools import permutations

import numpy as np
import pytest

import twin
from scenarios.tours import plan_violations
from solvers.improve.left_out import reasons_left_out
from solvers.names import changed_routes, named_after
from tests.builders import make, plan, scattered
from twin import Plan, Route

SOLVERS = ["deterministic", "buffer", "stochastic"]
POINTS = [(0, 0), (30, 0), (30, 40)]


def routes_of(found):
    return {name: set(x.customers) for name, x in zip(found.names, found.routes, strict=True)}


@pytest.mark.parametrize("solver", SOLVERS)
def test_customers_locked_to_two_routes_are_not_merged(solver):
    columns = {"route": [None, "North", "South"], "locked": [False, True, True]}
    scenario = make(POINTS, [0, 4, 4], {"fleet.capacity": 10}, **columns)
    found = twin.solve(scenario, solver, iterations=20)
    assert routes_of(found) == {"North": {"1"}, "South": {"2"}}
    assert found.method["planned_cost"] == 160


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_starting_plan_gives_the_locks_their_routes(solver):
    locked = np.isin(np.arange(17), [5, 6, 9, 16])
    keys = {"fleet.capacity": 40, "fleet.count": 4, "demand.cv": 0.2}
    scenario = scattered(1, 16, keys, locked=locked)
    stops = np.arange(1, 17).reshape(4, 4)
    today = Plan(tuple(Route(x, name="ABCD"[at], locked=at == 0) for at, x in enumerate(stops)))
    found = twin.solve(scenario, solver, start=today, iterations=50)
    assert found.routes[0] == Route(stops[0], "vehicle", name="A", locked=True)
    routes = routes_of(found)
    assert ({"5", "6"} <= routes["B"], "9" in routes["C"], "16" in routes["D"]) == (True,) * 3
    assert changed_routes(found, today)
    assert not plan_violations(scenario, found)


def test_a_lock_needs_a_route_and_a_solver_that_can_keep_it():
    scenario = make(POINTS, [0, 4, 4], {"fleet.capacity": 10}, locked=[False, True, False])
    with pytest.raises(twin.InputError, match="1 is locked, but on no route"):
        twin.solve(scenario)
    with pytest.raises(twin.InputError, match="glnpso cannot keep locked customers"):
        twin.solve(scenario, "glnpso", start=plan([1], [2]))


@pytest.mark.parametrize("seed", range(10))
def test_as_many_customers_as_possible_keep_their_route(seed):
    random = np.random.default_rng(seed)
    old, new = (np.split(random.permutation(12), cuts) for cuts in ([2, 7], [3, 5, 9]))
    most = max(
        sum(len(set(x) & set(y)) for x, y in zip(old, chosen, strict=True))
        for chosen in permutations(new, 3)
    )
    today = Plan(tuple(Route(x, name=name) for x, name in zip(old, "ABC", strict=True)))
    named = named_after(plan(*new), today)
    assert named.names == ["A", "B", "C", "4"]
    assert sum(len(routes_of(named)[x] & routes_of(today)[x]) for x in "ABC") == most
    assert len(changed_routes(plan(*new), today)) == 12 - most


def test_numbered_routes_keep_their_numbers_when_one_closes():
    today = plan([1], [2], [3, 4])
    assert named_after(plan([3, 4], [2], [1]), today) == today
    assert named_after(plan([4, 3, 2], [1]), today).names == ["1", "3"]


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"fleet.capacity": 5}, "No vehicle has room for it."),
        ({"fleet.shift": 100}, "No shift has the time for it."),
        ({"fleet.max_stops": 1}, "No vehicle has a stop to spare."),
        ({"prices.unmet": 2}, "Serving it would cost 60, and leaving it out costs 8."),
    ],
)
def test_why_a_customer_is_left_out(keys, reason):
    keys = {"fleet.capacity": 10, "fleet.count": 1, "planning.optional": True} | keys
    assert reasons_left_out(make(POINTS, [0, 4, 4], keys), plan([1])) == {"2": reason}
