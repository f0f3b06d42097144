"""The expected cost of whole plans, by hand. Customers lie 10 and 20 from the depot."""

import pytest

from scenarios.plan import Plan, Route
from solvers.formulas.plans import expected_plan_cost
from tests.builders import make, plan

LINE = [(0, 0), (10, 0), (20, 0)]
HALF = {"fleet.capacity": 10, "demand.order_probability": 0.5}


def test_a_customer_left_out_costs_what_it_orders_and_does_not_cancel():
    keys = {"planning.optional": True, "prices.unmet": 3, "cancellations.probability": 0.2}
    scenario = make(LINE, [0, 4, 5], HALF | keys)
    routes = Plan((Route("1"),), left_out=("2",))
    assert expected_plan_cost(scenario, routes) == pytest.approx(0.4 * 20 + 0.4 * 5 * 3)


def test_uneven_days_are_priced():
    scenario = make(LINE, [0, 4, 5], HALF | {"planning.balance": 2})
    assert expected_plan_cost(scenario, plan("1", "2")) == pytest.approx(10 + 20 + 2 * 20)


def test_a_weekly_plan_costs_the_mean_of_its_days():
    weekdays = [None, ("monday", "friday"), ("tuesday",)]
    scenario = make(LINE, [0, 4, 5], HALF, weekdays=weekdays)
    days = {"monday": "1", "tuesday": "2", "friday": "1"}
    routes = Plan(tuple(Route(stops, weekday=day) for day, stops in days.items()))
    assert expected_plan_cost(scenario, routes) == pytest.approx((10 + 20 + 10) / 3)
