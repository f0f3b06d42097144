"""The model of days recovers what generated a history, and sees nothing in mere chance."""

import numpy as np
import pytest

from scenarios.history.model import fit_model
from scenarios.history.weekdays import weekdays_differ
from tests.histories import generated, with_history

MEANS = np.linspace(8, 24, 40)


def model_of(amounts, recent=True, **sections):
    scenario = with_history(amounts, **sections)
    return fit_model(scenario, scenario.past_orders, recent)


def by_weekday(values, days):
    return np.asarray(values, dtype=float)[np.arange(days) % 7]


def test_each_customer_s_week_is_recovered():
    random = np.random.default_rng(0)
    chances, factors = random.choice([0, 0.5, 0.95], (7, 40)), random.uniform(0.6, 1.4, (7, 40))
    model = model_of(
        generated(700, MEANS, 0.2, by_weekday(chances, 700)) * by_weekday(factors, 700)
    )
    assert np.abs(model.weekday_chances.to_numpy().T - chances).mean() < 0.025
    assert not model.weekday_chances.to_numpy().T[chances == 0].any()
    sizes = model.weekday_sizes.mul(model.customers["mean"], axis=0).to_numpy().T
    assert sizes[chances > 0] == pytest.approx((factors * MEANS)[chances > 0], rel=0.1)
    assert model.customers["cv"].median() == pytest.approx(0.2, abs=0.01)
    assert model.order_correlation < 0.02 and model.correlation < 0.02


def test_three_weeks_of_a_shared_pattern_are_pooled():
    chances = np.array([0.9, 0.5, 0.5, 0.5, 0.8, 0.3, 0.2])[:, None]
    past = generated(21, np.full(100, 10.0), chance=by_weekday(chances, 21))
    own = (past > 0).reshape(3, 7, -1).mean(axis=0)
    fitted = model_of(past).weekday_chances.to_numpy().T
    assert ((fitted - chances) ** 2).mean() < 0.1 * ((own - chances) ** 2).mean()


@pytest.mark.parametrize("together", [0.1, 0.4])
def test_busy_and_quiet_days_are_recovered(together):
    model = model_of(generated(600, MEANS, chance=0.5, correlation=0.2, together=together))
    assert model.order_correlation == pytest.approx(together, rel=0.2)
    assert model.correlation == pytest.approx(0.2, abs=0.04)
    assert not model.holidays and not model.group_correlation
    assert model.quality["totals_within_90"] == pytest.approx(0.9, abs=0.04)


def test_groups_are_recovered():
    parts = [generated(300, MEANS[:10], chance=0.5, together=0.5, seed=seed) for seed in range(4)]
    model = model_of(np.hstack(parts))
    groups = model.customers["group"].to_numpy().reshape(4, 10)
    assert (groups == groups[:, :1]).all() and len(set(groups[:, 0])) == 4
    assert model.group_correlation == pytest.approx(0.5, abs=0.07)
    assert model.order_correlation < 0.05


@pytest.mark.parametrize("since", [100, 180])
@pytest.mark.parametrize("factor", [0.7, 1.3])
def test_a_shift_in_size_is_followed(since, factor):
    past = generated(200, MEANS, chance=0.8, correlation=0.05)
    past[since:] *= factor
    assert model_of(past).customers["mean"].sum() == pytest.approx(factor * MEANS.sum(), rel=0.04)
    alike = model_of(past, recent=False).quality
    assert alike["total_mean_fitted"] == pytest.approx(alike["total_mean"], rel=0.01)


def test_a_shift_in_ordering_is_followed():
    chance = np.where(np.arange(200) < 160, 0.4, 0.6)[:, None]
    model = model_of(generated(200, MEANS, chance=chance))
    assert model.customers["chance"].mean() == pytest.approx(0.6, abs=0.03)
    assert any("above the history's average" in note for note in model.notes)


def test_joiners_and_leavers():
    past = generated(120, MEANS, chance=0.85)
    past[:80, :6], past[90:, 6:9] = 0, 0
    customers = model_of(past).customers
    assert customers["chance"][:6].to_numpy() == pytest.approx(0.85, abs=0.05)
    assert customers["chance"][6:9].max() < 0.02
    assert np.flatnonzero(customers["joined"] != "").tolist() == list(range(6))
    assert np.flatnonzero(customers["left"] != "").tolist() == [6, 7, 8]


def test_a_pause_is_not_leaving_where_others_came_back():
    past = generated(300, MEANS, chance=0.9)
    for customer in range(1, 21):
        past[12 * customer : 12 * customer + 21, customer] = 0
    past[-14:, 0] = 0
    assert model_of(past).customers["chance"]["C1"] > 0.75


def test_holidays_are_told_from_quiet_days():
    chance = np.full((200, 1), 0.8)
    chance[[20, 75, 76, 150]] = 0.08
    model = model_of(generated(200, MEANS, chance=chance))
    assert model.holidays == ("2025-01-26", "2025-03-22", "2025-03-23", "2025-06-05")
    assert model.holiday_ordering == pytest.approx(0.1, abs=0.06)
    assert model.order_correlation < 0.02
    assert model.customers["chance"].mean() == pytest.approx(chance.mean(), abs=0.01)


def test_a_standing_order_for_each_weekday_stays_fixed():
    past = generated(70, MEANS[:5])
    past[:, 0] = by_weekday([10, 0, 0, 25, 0, 0, 0], 70)
    model = model_of(past)
    assert model.customers["cv"]["C1"] == 0
    sizes = model.weekday_sizes.loc["C1", ["monday", "thursday"]] * model.customers["mean"]["C1"]
    assert sizes.tolist() == pytest.approx([10, 25])


@pytest.mark.parametrize("days", [20, 120])
def test_chance_alone_makes_no_pattern(days):
    found = 0
    for seed in range(6):
        past = generated(days, MEANS, 0.3, 0.4, 0.1, seed=seed, together=0.1)
        model = model_of(past)
        changed = (model.customers[["joined", "left", "group"]] != "").to_numpy().any()
        found += weekdays_differ(with_history(past).past_orders) + bool(model.holidays) + changed
        assert model.quality["total_mean_fitted"] == pytest.approx(past.sum() / days, rel=0.08)
    assert found <= 1


@pytest.mark.parametrize("days", [14, 21])
def test_one_quiet_weekday_shows_in_a_few_weeks(days):
    past = generated(days, MEANS, 0.3) * by_weekday([1, 1, 1, 1, 1, 0.5, 1], days)[:, None]
    sizes = model_of(past).weekday_sizes.mean()
    assert sizes["saturday"] / sizes["monday"] == pytest.approx(0.5, abs=0.12)


@pytest.mark.parametrize("differing", ["sizes", "ordering", "one customer"])
def test_weekdays_that_differ_are_noticed(differing):
    past, friday = generated(56, MEANS, chance=0.7), np.arange(56) % 7 == 4
    if differing == "sizes":
        past[friday] *= 1.3
    elif differing == "ordering":
        past[friday, ::2] = 0
    else:
        past[:, 0] = 9 * friday
    assert weekdays_differ(with_history(past).past_orders)
