"""Customers who do not order every day, in the solvers and the formulas."""

import numpy as np
import pytest

import twin
from scenarios.days import Sampler
from scenarios.errors import UnsupportedError
from scenarios.tours import Tour, tours_of, violations
from solvers.formulas.table import expected_cost
from solvers.replay.blocks import Replay
from tests.builders import make, scattered
from tests.solvers.test_solvers import brute_force

RING = [(0, 0), (50, 0), (50, 1), (51, 1), (51, 0)]
THIRDS = {"fleet": {"capacity": 12, "fixed_cost": 500}, "demand.order_probability": 1 / 3}


@pytest.mark.parametrize("solver", ["stochastic", "exact", "pso-m1", "glnpso", "mapm", "milp"])
def test_limits_count_a_customer_by_its_chance_of_ordering(solver):
    scenario = make(RING, [0, 9, 9, 9, 9], THIRDS)
    assert len(twin.solve(scenario, solver, iterations=20).routes) == 1
    in_full = twin.solve(scenario, solver, set={"planning.count_in_full": True}, iterations=20)
    assert len(in_full.routes) == 4


def test_robust_has_room_for_everybody_to_order():
    plan = twin.solve(make(RING, [0, 5, 5, 5, 5], THIRDS), "robust", iterations=20)
    assert [len(route.customers) for route in plan.routes] == [2, 2]


@pytest.mark.parametrize("solver", ["stochastic", "exact"])
def test_each_single_order_fits_its_vehicle(solver):
    fleet = [{"name": "bike", "capacity": 4}, {"name": "van", "capacity": 9, "fixed_cost": 900}]
    scenario = make(RING[:3], [0, 9, 3], THIRDS | {"fleet": fleet})
    plan = twin.solve(scenario, solver, iterations=20)
    assert not violations(scenario, tours_of(scenario, plan))


def test_a_day_without_an_order_is_known_whatever_the_notice():
    keys = {"fleet.capacity": 20, "cancellations": {"probability": 0.5, "notice": "door"}}
    scenario = make([(0, 0), (10, 0), (100, 0)], [0, 5, 5], keys, order_probability=[1, 1, 0.1])
    right = 0.1 * 200 + 0.9 * 20
    assert expected_cost(scenario, [Tour(np.array([1, 2]))]) == pytest.approx(right)
    assert twin.solve(scenario, iterations=10).method["objective"] == pytest.approx(right)


@pytest.mark.parametrize("recourse", ["none", "simple", "unsplit", "preventive"])
@pytest.mark.parametrize("notice", ["morning", "door"])
@pytest.mark.parametrize("weekly", [False, True])
def test_formulas_equal_the_replay(weekly, notice, recourse):
    keys = {
        "fleet": {"capacity": 18, "fixed_cost": 40},
        "demand": {"factors": [1, 2], "order_probability": 0.7},
        "cancellations": {"probability": 0.2, "notice": notice},
        "policy.recourse": recourse,
    }
    days = [(), ("monday",), ("monday",), ("friday",), (), ("monday",), ("friday",)]
    scenario = scattered(0, 6, keys, **({"weekdays": days} if weekly else {}))
    tours = [Tour(np.arange(1, 7))]
    costs = Replay(scenario).daily_costs(tours, Sampler(scenario, 0), 40_000)
    assert expected_cost(scenario, tours) == pytest.approx(costs.mean(), abs=4 * costs.std() / 200)


@pytest.mark.parametrize("recourse", ["none", "simple", "unsplit"])
def test_exact_and_stochastic_equal_brute_force(recourse):
    keys = {"fleet.capacity": 12, "policy.recourse": recourse}
    scenario = scattered(2, 5, keys, order_probability=[1, 0.3, 0.9, 0.5, 1, 0.6])
    optimum = brute_force(scenario, expected_cost)
    for solver in ("exact", "stochastic"):
        tours = tours_of(scenario, twin.solve(scenario, solver, iterations=100))
        assert expected_cost(scenario, tours) == pytest.approx(optimum)


@pytest.mark.parametrize("keys", [{"demand.order_correlation": 0.5}, {"fleet.trips": 2}])
def test_exact_and_the_formulas_refuse_what_they_do_not_model(keys):
    scenario = make(RING, [0, 9, 9, 9, 9], THIRDS | keys)
    assert expected_cost(scenario, [Tour(np.arange(1, 5))]) is None
    with pytest.raises(UnsupportedError):
        twin.solve(scenario, "exact")
