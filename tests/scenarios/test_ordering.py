"""Who orders when in sampled days: chances, the week, busy days, holidays and replays."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios.days import Sampler
from tests.builders import make

DAYS = 60_000
TIED = {
    "demand.cv": 0.3,
    "demand.correlation": 0.5,
    "demand.order_correlation": 0.3,
    "demand.group_correlation": 0.6,
    "demand.size_link": 0.8,
    "demand.holiday_share": 0.1,
    "demand.holiday_ordering": 0.2,
}


def four(keys, demand=10, **columns):
    columns = {name: [None, *each] for name, each in columns.items()}
    points = [(number, 0) for number in range(5)]
    return make(points, [0] + [demand] * 4, {"fleet.capacity": 100} | keys, **columns)


def drawn(scenario):
    return Sampler(scenario, 0).draw(0, DAYS)


@pytest.mark.parametrize("keys", [{"demand.cv": 0.3}, TIED])
def test_each_customer_keeps_its_own_chance_and_mean(keys):
    chances = [0.1, 0.5, 0.9, 0]
    days = drawn(four(keys, order_probability=chances, order_group=["a", "a", None, "b"]))
    assert days.ordering[1:].mean(axis=1) == pytest.approx(chances, abs=0.007)
    assert days.demand[1:4].sum(axis=1) / days.ordering[1:4].sum(axis=1) == pytest.approx(10, 0.015)
    assert not days.demand[~days.ordering].any()


def test_two_customers_order_together_as_a_bivariate_normal_says():
    keys = {"demand.order_correlation": 0.3, "demand.group_correlation": 0.7}
    scenario = four(keys | {"demand.order_probability": 0.3}, order_group=["a", "a", "b", None])
    ordering = drawn(scenario).ordering
    for other, correlation in ((2, 0.7), (3, 0.3), (4, 0.3)):
        law = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]])
        both = law.cdf([stats.norm.ppf(0.3)] * 2)
        assert (ordering[1] & ordering[other]).mean() == pytest.approx(both, abs=0.005)


@pytest.mark.parametrize("link", [-0.8, 0.8])
def test_the_link_makes_busy_days_those_of_large_or_small_orders(link):
    keys = TIED | {"demand.size_link": link, "demand.holiday_share": 0}
    days = drawn(four(keys, order_probability=[1, 0.5, 0.5, 0.5]))
    assert np.corrcoef(days.demand[1], days.ordering.sum(axis=0))[0, 1] * np.sign(link) > 0.2


def test_on_a_holiday_without_orders_nobody_comes():
    scenario = four({"demand.holiday_share": 0.1})
    orders = drawn(scenario).ordering[1:].sum(axis=0)
    assert set(orders) == {0, 4} and (orders == 0).mean() == pytest.approx(0.1, abs=0.005)
    assert scenario.order_probability[1:] == pytest.approx(0.9)


def test_not_ordering_leaves_pickups_alone():
    keys = {"demand.cv": 0.3, "demand.fixed_pickups": True, "demand.order_probability": 0.2}
    days = drawn(four(keys, pickup=[7, 0, 0, 0]))
    assert (days.pickup[1] == 7).all() and days.present[1].all()
    assert (days.present[2] == days.ordering[2]).all()


def test_days_run_through_the_week():
    scenario = four(
        {"demand.open_days": "mon-wed", "demand.scale": 2},
        weekdays=[("monday", "wednesday"), None, None, None],
        chance_tue=[None, 0, None, None],
        size_wed=[None, None, 1.5, None],
    )
    days = Sampler(scenario, 0).draw(2, 4)
    assert days.weekday.tolist() == [2, 0, 1, 2]
    assert days.demand[1:].tolist() == [[20, 20, 0, 20]] * 2 + [[30, 20, 20, 30], [20] * 4]
    assert scenario.week.allowed[1:, 1].tolist() == [False, False, True, True]


def test_a_day_is_the_same_in_any_batch_part_or_weekday():
    columns = {"chance_mon": [0.3] * 4, "chance_tue": [0.7] * 4, "size_tue": [1.3] * 4}
    scenario = four(TIED | {"demand.step": 1}, order_group=["a", "b", "b", None], **columns)
    whole = Sampler(scenario, 3).draw(0, 200).demand
    assert (Sampler(scenario, 3).draw(77, 50).demand == whole[:, 77:127]).all()
    part = scenario.subset(np.array([0, 3, 4])).on("tuesday")
    assert (Sampler(part, 3).draw(0, 200).demand[:, 1::2] == whole[[0, 3, 4], 1::2]).all()


def test_a_higher_chance_only_adds_orders():
    fewer, more = (drawn(four(TIED | {"demand.order_probability": each})) for each in (0.3, 0.4))
    assert not (fewer.ordering & ~more.ordering).any()


@pytest.mark.parametrize(
    "keys", [{"distribution": "poisson"}, {"distribution": "gamma", "cv": 0.6}]
)
def test_small_whole_orders_are_never_zero_and_keep_their_mean(keys):
    keys = {"demand": keys | {"step": 1, "never_zero": True}}
    demand = drawn(four(keys, 1.8, size_mon=[1, 1.3, 1, 1])).demand[1:3]
    assert demand.min() == 1 and not (demand % 1).any()
    assert demand.mean(axis=1) == pytest.approx([1.8, 1.8 * 1.3], rel=0.015)


def test_real_days_are_replayed_on_their_own_weekdays():
    scenario = four({"demand.open_days": "mon-wed"}, chance_mon=[0.5] * 4)
    dates = pd.to_datetime(["2026-03-04", "2026-03-07", "2026-03-09", "2026-03-11"])
    real = pd.DataFrame({"1": [4, 7, 9, 11]}, dates)
    replay = scenario.replaying(real, scenario.cancel_probability).changed({"demand.scale": 2})
    days = Sampler(replay, 0).draw(0, 4)
    assert [replay.week.days[day][:3] for day in days.weekday] == ["wed", "sat", "mon", "wed"]
    assert Sampler(replay.on("wednesday"), 0).draw(0, 2).demand[1].tolist() == [8, 22]
    assert replay.mean_demand == pytest.approx(2 * scenario.mean_demand)


def test_keys_that_do_nothing_are_named():
    assert "order_correlation has no effect" in four({"demand.order_correlation": 0.2}).notes[0]
    edited = four(
        {}, order_probability=[0.5, 0.9, 0.5, 0.5], chance_mon=[1] * 4, chance_tue=[0] * 4
    )
    assert edited.notes[0].startswith("2 has a chance for each weekday")
