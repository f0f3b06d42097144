"""What a day would save without each customer."""

from dataclasses import replace

import numpy as np
import pytest

from scenarios.plan import Plan, Route
from tests.event_logs import on_a_line, plan
from tests.rich_scenarios import rich
from twin.engines.cost_to_serve import cost_to_serve

ENGINES = ["events", "fast"]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_customer_on_the_way_bears_the_refill_and_lateness_it_causes(engine):
    """With both, 80 and 30 minutes late at 2 each. Without 1, 40. Without 2, 20."""
    keys = {"prices.late": 2, "fleet.fixed_cost": 9}
    columns = {"latest": [None, 30, None, None], "optional": [False, False, False, True]}
    scenario = on_a_line([10, 20, 5, 7], [6, 6, 1, 1], keys, **columns)
    found = cost_to_serve(scenario, plan("12", "3"), 0, 3, engine)
    np.testing.assert_allclose(found, [100, 120, 19, np.nan])
    assert found.attrs == {"days": 3, "ignored": []}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_weekly_plan_gives_the_mean_of_its_days(engine):
    scenario = on_a_line([10, 20], [1, 1], weekdays=[("monday", "tuesday"), ("monday",)])
    week = plan(Route("12", weekday="monday"), Route("1", weekday="tuesday"))
    assert cost_to_serve(scenario, week, 0, 4, engine).tolist() == [10, 10]


def test_a_customer_bears_the_queue_that_its_route_causes():
    """Route 2 waits 10 minutes for the bay, which makes it 5 late."""
    keys = {"docks": {"loading": 10, "bays": 1}, "prices.late": 3}
    scenario = on_a_line([10, 20], [1, 1], keys, latest=[None, 35])
    assert cost_to_serve(scenario, plan("1", "2"), 0, 2).tolist() == [35, 55]


def test_routes_that_change_every_day_have_none():
    daily = replace(Plan((["1"],)), method={"solver": "replan"})
    assert cost_to_serve(on_a_line([10], [1]), daily, 0, 5).isna().all()


@pytest.mark.parametrize("seed", range(6))
def test_both_engines_agree(seed):
    scenario, routes = rich(seed, {"policy.recourse": ["simple", "preventive"][seed % 2]}, 6)
    events, fast = (cost_to_serve(scenario, routes, seed, 9, engine) for engine in ENGINES)
    np.testing.assert_allclose(events, fast, atol=1e-6)
