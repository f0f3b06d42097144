"""`reoptimize`, policies of the user's own, and daily re-planning."""

from dataclasses import fields
from functools import cache

import numpy as np
import pytest

from scenarios.errors import InputError, UnsupportedError
from scenarios.plan import Plan
from solvers.pricing.grid import grid_of
from solvers.pricing.rollout import place_in, roll_out
from tests.builders import make, plan, scattered
from tests.event_logs import drive, figures, on_a_line, story
from twin.engines.events.policy import GoHome, Visit
from twin.results.statistics import estimate
from twin.studies.compare import compare
from twin.studies.simulate import simulate

REOPTIMIZE = {"policy.recourse": "reoptimize"}


def test_the_orders_that_rollout_tries():
    orders = ["".join("abcd"[place_in(order, 4, at)] for at in range(4)) for order in range(8)]
    assert orders == ["abcd", "bcda", "cdab", "dabc", "dcba", "bacd", "cabd", "dabc"]


def test_rollout_against_a_plain_recursion():
    amounts = [1, 3, 6]
    scenario = scattered(3, 6, {"fleet.capacity": 8, "demand.values": amounts})
    distance, stops = scenario.distance, (2, 3, 4, 5, 6)

    @cache
    def options(here, rest, load):
        def on_arrival(load):
            trip = 2 * distance[rest[0], 0]
            return np.mean(
                [
                    trip * (order > load)
                    + to_go(rest[0], rest[1:], load - order + 8 * (order > load))
                    for order in amounts
                ]
            )

        by_depot = distance[here, 0] + distance[0, rest[0]] + on_arrival(8)
        return distance[here, rest[0]] + on_arrival(load), by_depot

    def to_go(here, rest, load):
        return min(options(here, rest, load)) if rest else distance[here, 0]

    grid = grid_of(scenario.demand_laws, 8, 250)
    found = roll_out(distance, 0, 0, 1, grid, np.array(stops), np.ones(5), True)
    orders = [tuple(stops[place_in(order, 5, at)] for at in range(5)) for order in range(10)]
    for load in range(9):
        chosen = options(1, orders[found.order[load]], load)[int(found.refill[load])]
        assert chosen == pytest.approx(min(to_go(1, order, load) for order in orders))


def test_reoptimize_serves_the_order_that_fits():
    """As planned: 20 + 20 to refill, 10 + 11 + 21 = 82. With 3 before 2: 21 + 21, 10 + 10 = 62."""
    scenario = on_a_line([20, 10, 21], [6, 9, 4], REOPTIMIZE)
    outcome = drive(scenario, "123")
    log = outcome.events.query("event == 'deliver'")
    assert set(log.site[:2]) == {"1", "3"} or set(log.site[1:]) == {"1", "3"}
    assert figures(outcome, "cost", "failures", "restocks") == [62, 0, 1]
    assert figures(drive(scenario.changed({"policy.recourse": "preventive"}), "123"), "cost") == [
        82
    ]


def test_reoptimize_reorders_and_goes_past_a_cancellation():
    """1 has to come first; 4 lies on the way from there to 3, which is nearer home."""
    keys = {
        "cancellations.notice": "en-route",
        "calls": {"start": 5, "end": 5},
        "fleet.capacity": 9,
    }
    points = [(0, 0), (0, 30), (0, 60), (40, 0), (40, 30)]
    scenario = make(
        points, [0, 1, 1, 1, 1], keys | REOPTIMIZE, cancel_probability=[0, 0, 1, 0, 0],
        latest=[None, 30, None, None, None],
    )  # fmt: skip
    assert story(drive(scenario, "1234"), without=("depart", "deliver", "load")) == [
        "0 start 0", "30 arrive 1", "30 skip 2", "70 arrive 4", "100 arrive 3", "140 arrive 0",
        "140 return 0 140min",
    ]  # fmt: skip


def test_reoptimize_keeps_an_order_that_the_windows_need():
    scenario = on_a_line(
        [30, 10, 20], [1, 1, 1], REOPTIMIZE, latest=[30, 50, 99], service=[0, 0, 1]
    )
    assert figures(drive(scenario, "123"), "cost", "lateness") == [80, 0]


@pytest.mark.parametrize("demand", [{"distribution": "poisson"}, {"cv": 0.4}])
@pytest.mark.parametrize("notice", ["morning", "door"])
def test_reoptimize_costs_no_more_than_preventive(demand, notice):
    keys = {"fleet": {"capacity": 25, "count": 1}, "planning.max_fill": float("inf")}
    keys |= {"demand": demand, "cancellations": {"probability": 0.1, "notice": notice}}
    strategies = ["deterministic:preventive", "deterministic:reoptimize"]
    result = compare(
        scattered(1, 14, keys | {"policy.grid": 50}), strategies, days=300, iterations=100
    )
    assert result.difference("deterministic:reoptimize").high < 0


class Farthest:
    """Goes to the last customer first, refills when nearly empty, and stops at minute 70."""

    def __init__(self):
        self.seen = []

    def decide(self, state):
        self.seen.append(state)
        return GoHome() if state.time >= 70 else Visit(state.remaining[-1], refill=state.load < 3)


def test_a_policy_of_ones_own_is_obeyed():
    policy = Farthest()
    outcome = drive(on_a_line([10, 20, 30], [1, 2, 8]), "123", policy=policy)
    assert story(outcome)[2:] == [
        "30 arrive 3", "30 deliver 3 8", "60 arrive 0", "60 restock 0", "60 load 0 8",
        "80 arrive 2", "80 deliver 2 2", "80 leave_out 1", "80 unmet 1 1",
        "100 arrive 0", "100 return 0 100min",
    ]  # fmt: skip
    seen = [(state.time, state.location, state.load, state.remaining) for state in policy.seen]
    assert seen == [(0, "0", 10, ("1", "2", "3")), (30, "3", 2, ("1", "2")), (80, "2", 8, ("1",))]


def test_a_policy_cannot_see_the_future():
    keys = {"demand.cv": 0.5, "travel.cv": 0.3, "cancellations.probability": 0.5}
    keys |= {"cancellations.notice": "door", "breakdowns": {"probability": 0.5, "duration": 9}}
    policy = Farthest()
    drive(on_a_line([10, 20, 30], [1, 2, 8], keys), "123", days=30, policy=policy)
    mornings = [state for state in policy.seen if state.location == "0"]
    assert len(mornings) == 30 and all(state == mornings[0] for state in mornings)
    plain = (bool, int, float, str, tuple, frozenset, dict)
    assert all(type(getattr(mornings[0], each.name)) in plain for each in fields(mornings[0]))


def test_a_policy_in_simulate_and_compare():
    scenario = on_a_line([10, 20, 30], [1, 2, 8])
    assert simulate(scenario, plan("123"), policy=Farthest(), days=2).metrics["unmet"].mean == 1
    result = compare(scenario, [plan("123"), {"plan": plan("123"), "policy": Farthest()}], days=2)
    assert result["plan:Farthest"].metrics["unmet"].mean == 1
    with pytest.raises(UnsupportedError, match="a policy of your own"):
        simulate(scenario, plan("123"), policy=Farthest(), engine="fast")
    with pytest.raises(InputError, match="decide"):
        simulate(scenario, plan("123"), policy="preventive")


def test_a_policy_that_names_a_stranger_is_told():
    class Lost:
        def decide(self, state):
            return Visit("9")

    with pytest.raises(InputError, match=r"Lost.decide returned Visit\(customer='9'"):
        drive(on_a_line([10], [1]), "1", policy=Lost())


def replanned(solver, *routes):
    return Plan(plan(*routes).routes, {"solver": solver})


def test_replanning_merges_routes_after_a_cancellation():
    scenario = on_a_line([10, 20, 30, 40], [5, 5, 2, 3], cancel_probability=[1, 0, 0, 0])
    run = simulate(scenario, replanned("replan", "12", "34"), days=1, events=True)
    assert story(run, route=1) == []
    assert [line.split(" ", 1)[1] for line in story(run, 2) if "stand_in" in line] == ["stand_in 2"]
    assert run.days.loc[0, ["cost", "driver_change_share"]].tolist() == pytest.approx([80, 1 / 3])
    assert simulate(scenario, plan("12", "34"), days=1).days["cost"][0] == 120


def test_replanning_does_not_know_what_is_learnt_at_the_door():
    keys = {"fleet.capacity": 20, "demand.cv": 0.3, "cancellations.probability": 0.3}
    scenario = scattered(2, 8, keys | {"cancellations.notice": "door"})
    result = compare(scenario, ["deterministic", "replan"], days=20, iterations=50)
    np.testing.assert_array_equal(result["replan"].daily(), result["deterministic"].daily())


def test_foresight_never_fails_and_is_never_recommended():
    keys = {"fleet.capacity": 20, "demand.spread": 0.8, "travel.spread": 0.2}
    scenario = scattered(2, 12, keys | {"policy.recourse": "preventive"})
    result = compare(
        scenario, ["deterministic", "foresight"], days=25, iterations=100,
        options={"daily_iterations": 20},
    )  # fmt: skip
    ideal = result["foresight"]
    assert ideal.metrics["failures"].worst == ideal.metrics["restocks"].worst == 0
    assert estimate(ideal.daily() - result["deterministic"].daily()).high < 0
    changes = result.table["driver_change_share"]
    assert changes["deterministic"] == 0 < changes["foresight"] < 0.6
    assert result.recommended == "deterministic"
    assert "Knowing each day in advance would save" in result.verdict


def test_the_usual_routes_are_driven_when_no_plan_fits():
    scenario = on_a_line([10, 20], [5, 5], {"fleet.count": 1, "demand.factors": [1.5]})
    run = simulate(scenario, replanned("foresight", "12"), days=1)
    assert run.days.loc[0, ["fallbacks", "cost", "unmet"]].tolist() == [1, 80, 0]
