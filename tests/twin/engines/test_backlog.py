"""Orders carried to the next day, and the statistics of days that depend on each other."""

import numpy as np
import pytest

from tests.builders import plan
from tests.event_logs import drive, figures, on_a_line, story
from twin.results.statistics import chance_above, estimate
from twin.studies.simulate import simulate

NO_REFILLS = {"policy.recourse": "none", "prices.unmet": 100}


def test_the_oldest_is_delivered_first_and_each_day_late_is_priced():
    backlog = {"price": 2, "max_age": 2, "warm_up": 0}
    outcome = drive(on_a_line([10], [25], NO_REFILLS | {"backlog": backlog}), "1", days=5)
    assert story(outcome, day=1)[3:6] == ["10 short 1 30", "10 deliver 1 10", "10 unmet 1 25"]
    office = outcome.events.query("route == 0")
    lots = [
        list(zip(day.event, day.amount, day.age, strict=True)) for _, day in office.groupby("day")
    ]
    assert lots == [
        [("carry", 15, 1)],
        [("carry", 25, 1), ("carry", 5, 2)],
        [("carry", 25, 1), ("carry", 20, 2)],
        [("carry", 25, 1), ("carry", 25, 2), ("lost", 10, 3)],
        [("carry", 25, 1), ("carry", 25, 2), ("lost", 15, 3)],
    ]
    names = "backlog", "backlog_age", "backlog_cost", "lost", "unmet_cost", "cost"
    assert figures(outcome, *names, day=3) == [50, 1.5, 100, 10, 1000, 1120]


def test_the_backlog_follows_lindleys_recursion():
    keys = {"demand.cv": 0.4, "backlog": {"warm_up": 0, "replication": 40}}
    days = drive(on_a_line([10], [9], NO_REFILLS | keys), "1", days=120).days
    expected = []
    for day, order in enumerate(days["ordered"]):
        expected.append(max(0, (expected[-1] if day % 40 else 0) + order - 10))
    np.testing.assert_allclose(days["backlog"], expected, atol=1e-9)


def test_a_customer_who_cancels_still_gets_the_backlog():
    keys = NO_REFILLS | {"cancellations.probability": 0.5, "backlog.warm_up": 0}
    days = drive(on_a_line([10], [12], keys), "1", days=50).days
    cancelled_but_owed = (days["ordered"][1:] == 0) & (days["backlog"][:-1] > 0)
    assert cancelled_but_owed.any()
    assert (days["travel_cost"][1:][cancelled_but_owed] == 20).all()


def test_intervals_cover_the_true_mean():
    """Orders of 9 or 11 against 10 on board make a random walk, whose mean is p / (1 - 2p)."""
    demand = {"values": [9, 11], "probabilities": [0.6, 0.4]}
    backlog = {"warm_up": 60, "replication": 40}
    scenario = on_a_line([10], [10], NO_REFILLS | {"demand": demand, "backlog": backlog})
    samples = drive(scenario, "1", days=12_000).days["backlog"].reshape(30, 400)

    def coverage(batch):
        found = [estimate(sample, batch=batch) for sample in samples]
        return np.mean([each.low <= 2 <= each.high for each in found])

    assert coverage(batch=40) >= 0.8
    assert coverage(batch=1) <= 0.5


def test_batches_give_students_interval_of_their_means():
    found = estimate(np.array([1.0, 3, 4, 6, 7, 9]), batch=2)
    assert (found.mean, found.margin) == pytest.approx((5, 4.302653 * 3 / 3**0.5))
    assert estimate(np.arange(5.0), batch=5).margin == np.inf
    repeated = np.repeat([0.0, 1, 0, 0, 1, 0, 0, 0], 25)
    assert chance_above(repeated, 0.5, batch=25).margin > 3 * chance_above(repeated, 0.5).margin


@pytest.mark.parametrize(("mean", "grows"), [(8, False), (11, True)])
def test_a_backlog_that_grows_without_bound_is_reported(mean, grows):
    scenario = on_a_line([10], [mean], NO_REFILLS | {"demand.cv": 0.3, "backlog.carry": True})
    run = simulate(scenario, plan("1"))
    assert any("grows without bound" in note for note in run.notes) == grows
    assert (run.engine, run.to_json()["replications"]) == ("events", 20)
    assert run.metrics["cost"].margin == estimate(run.daily(), batch=50).margin


def test_too_few_replications_are_reported():
    run = simulate(on_a_line([10], [12], NO_REFILLS | {"backlog.carry": True}), plan("1"), days=30)
    assert run.to_json()["metrics"]["cost"]["low"] is None
    assert any("30 days hold 0" in note for note in run.notes)
    assert any("by about 2 a day" in note for note in run.notes)
