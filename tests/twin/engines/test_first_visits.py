"""What is handed over at the first arrival, and which arrival counts for lateness."""

import pandas as pd
import pytest

import twin
from tests.builders import plan
from tests.event_logs import drive, figures, in_both, on_a_line, story


@pytest.mark.parametrize(
    ("keys", "amount"),
    [
        ({"policy.recourse": "none"}, 10),
        ({"policy.recourse": "simple"}, 10),
        ({"policy.recourse": "unsplit"}, 6),
        ({"policy.recourse": "preventive"}, 12),
        ({"fleet.shift": 25, "fleet.max_overtime": 0}, 6),
    ],
)
def test_the_amount_at_the_first_arrival(keys, amount):
    assert figures(in_both(on_a_line([10, 20], [6, 6], keys), "12"), "first_time") == [amount]


def test_a_shortage_and_a_customer_left_out_add_up():
    keys = {"fleet.shift": 85, "fleet.max_overtime": 0}
    outcome = in_both(on_a_line([10, 20, 30], [6, 6, 5], keys), "123")
    assert figures(outcome, "short", "unmet", "first_time") == [2, 5, 10]


def test_a_pickup_after_a_refill_is_not_at_the_first_arrival():
    outcome = in_both(on_a_line([10], [13], pickup=[4]), "1")
    assert figures(outcome, "ordered", "first_time") == [17, 10]


def test_backlog_that_is_made_good_does_not_count():
    keys = {"policy.recourse": "none", "backlog": {"carry": True, "warm_up": 0}}
    outcome = drive(on_a_line([10], [12], keys), "1", days=3)
    assert outcome.days["first_time"].tolist() == [10, 8, 6]


@pytest.mark.parametrize(
    ("recourse", "late"), [("simple", 113), ("unsplit", 113), ("preventive", 111), ("none", 0)]
)
def test_lateness_is_taken_at_the_last_arrival(recourse, late):
    keys = {"policy.recourse": recourse, "prices.late": 5}
    outcome = in_both(on_a_line([60, 61], [10, 10], keys, latest=[None, 70]), "12")
    assert figures(outcome, "lateness", "on_time_share") == [late, 0.5 if late else 1]


def test_two_late_arrivals_count_once():
    outcome = in_both(on_a_line([10], [15], latest=[5]), "1")
    assert [line for line in story(outcome) if "late" in line] == ["30 late 1 25min"]


def test_a_late_arrival_counts_though_the_vehicle_never_comes_back():
    keys = {"breakdowns": {"probability": 1, "after": 15}}
    assert figures(drive(on_a_line([10], [15], keys, latest=[4]), "1"), "lateness") == [6]


@pytest.mark.parametrize("engine", ["events", "fast"])
def test_a_day_without_an_order_is_known_whatever_the_notice(engine):
    sites = pd.DataFrame({"id": ["depot", "A", "B"], "x": [0, 10, 100], "y": 0})
    sites["cancel_probability"] = [None, 0.5, 0]
    orders = pd.DataFrame(
        {"date": pd.date_range("2026-01-05", periods=4), "A": 5, "B": [5, 0, 0, 0]}
    )
    keys = {"fleet": {"capacity": 20}, "cancellations": {"notice": "door"}}
    scenario = twin.from_tables(sites, history=orders, **keys).changed({"history.order": "replay"})
    run = twin.simulate(scenario, plan("AB"), days=4, engine=engine, events=engine == "events")
    assert run.daily().tolist() == [200, 20, 20, 20]
    assert run.events is None or "cancel" not in set(run.events.event)
