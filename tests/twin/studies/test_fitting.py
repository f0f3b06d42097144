"""Fitting recovers what generated a history, and the back-test sees only the earlier days."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from typer.testing import CliRunner

import twin
from scenarios.days import Sampler
from scenarios.examples import example_path
from scenarios.load.scenario_file import load_scenario
from tests.builders import SHARED, needs_shared, plan
from tests.histories import LAWS, generated, with_history
from tests.spreadsheets import refused
from twin.cli import build_app


def fitted(amounts, **sections):
    return twin.fit(with_history(amounts, **sections), backtest=False)


def test_known_parameters_are_recovered():
    means, cvs = np.geomspace(5, 80, 30), np.tile([0.1, 0.2, 0.3], 10)
    chances = np.tile([1, 0.9, 0.7, 0.5, 0.3], 6)
    fit = fitted(generated(1000, means, cvs, chances, correlation=0.3))
    assert fit.distribution == "normal"
    assert fit.customers["mean"].to_numpy() == pytest.approx(means, rel=0.06)
    assert fit.customers["cv"].to_numpy() == pytest.approx(cvs, rel=0.13)
    assert fit.customers["chance"].to_numpy() == pytest.approx(chances, abs=0.05)
    assert fit.correlation == pytest.approx(0.3, abs=0.04)
    assert fit.quality["orders_within_90"] == pytest.approx(0.9, abs=0.01)
    assert fit.quality["total_std_fitted"] == pytest.approx(fit.quality["total_std"], rel=0.07)
    assert not any("differ" in note or "certain weekdays" in note for note in fit.notes)


@pytest.mark.parametrize("family", LAWS)
def test_the_family_is_recovered_and_the_scenario_draws_like_the_history(family):
    past = generated(400, np.geomspace(2, 30, 20), 0.35, 0.8, family=family)
    fit = fitted(past)
    assert fit.distribution == family
    assert fit.correlation < 0.02
    drawn = Sampler(fit.scenario, 0).draw(0, 10_000).demand[1:]
    assert drawn.mean(axis=1) == pytest.approx(past.mean(axis=0), rel=0.07)
    assert drawn.std(axis=1) == pytest.approx(past.std(axis=0), rel=0.12)
    assert (drawn > 0).mean() == pytest.approx((past > 0).mean(), abs=0.01)


def test_whole_pallets_stay_whole():
    past = generated(500, np.full(6, 8.0)).round()
    scenario = fitted(past).scenario
    drawn = Sampler(scenario, 0).draw(0, 20_000).demand[1:]
    assert not (drawn % 1).any()
    assert (drawn > 9).mean() == pytest.approx(stats.norm(8, 2).sf(9.5), abs=0.02)
    halves = scenario.changed({"demand.step": 0.5}).demand_laws[1]
    assert set(np.diff(halves.atoms()[0])) == {0.5}


def test_shrinking_beats_each_customer_s_own_figures_on_a_thin_history():
    random = np.random.default_rng(1)
    means, chances = random.lognormal(2.5, 0.25, 300), random.beta(6, 6, 300)
    past = generated(6, means, 0.4, chances, family="gamma")
    customers, seen = fitted(past).customers, past.any(axis=0)
    own = pd.DataFrame(past).where(past > 0)

    def error(estimates, truth):
        return np.nanmean((np.asarray(estimates) - truth)[seen] ** 2)

    assert error(customers["mean"], means) < 0.6 * error(own.mean(), means)
    assert error(customers["chance"], chances) < 0.6 * error(own.count() / 6, chances)
    assert error(customers["cv"], 0.4) < 0.3 * error(own.std() / own.mean(), 0.4)


def test_weekday_patterns_are_found():
    factors = np.array([1, 1, 1, 1, 1.4, 0.6, 0])
    past = generated(280, np.full(12, 20.0)) * np.tile(factors, 40)[:, None]
    past[np.arange(280) % 7 != 0, 0] = 0
    fit = fitted(past)
    assert fit.weekdays["size_factor"].to_numpy() == pytest.approx(factors[:6], abs=0.05)
    assert any("Weekdays differ" in note for note in fit.notes)
    assert any("certain weekdays: C1." in note for note in fit.notes)
    saturdays = twin.fit(fit.source, set={"history.weekdays": "sat"}, backtest=False)
    assert saturdays.customers["mean"][1:].to_numpy() == pytest.approx(12, rel=0.08)


def test_a_standing_order_stays_fixed_and_a_misfit_is_named():
    past = generated(200, np.full(8, 20.0))
    past[:, 0], past[:, 1] = 12, np.tile([5, 50], 100)
    fit = fitted(past)
    assert fit.customers.loc["C1", ["mean", "cv", "chance"]].tolist() == [pytest.approx(12), 0, 1]
    assert fit.scenario.demand_laws[1].variance == 0
    assert fit.customers.index[~fit.customers["fits"]].tolist() == ["C2"]


@pytest.mark.parametrize(
    "past",
    [[[3], [3]], [[1, 0], [0, 1]], [[1, 1, 0], [2, 0, 0]], [[0.1, 9e9], [0.1, 1]], [[1], [1], [2]]],
)
def test_tiny_histories_give_sound_results(past):
    fit = twin.fit(with_history(np.array(past, dtype=float)))
    assert np.isfinite(fit.scenario.demand).all()
    assert json.loads(json.dumps(fit.to_json(), allow_nan=False))["backtest"] is None
    assert any("no back-test" in note for note in fit.notes)


def test_the_back_test_by_hand():
    """Orders of 4 and 4 fit a van of 10. Then 4 and 8 need a refill, and later C2 stays away."""
    scenario = with_history(np.array([[4, 4]] * 6 + [[4, 8], [4, 0.0]]), fleet={"capacity": 10})
    today = {"name": "today", "plan": plan(["C1", "C2"])}
    tested = twin.fit(scenario, [today], days=50, workers=1).backtest
    assert tested.tested_on == ("2025-01-12", "2025-01-13")
    assert tested.days["cost"].tolist() == [8, 2]
    assert tested.table.loc["today", "cost"].tolist() == [4, 4, 4, 5, 0]
    lost = twin.fit(scenario, [today | {"recourse": "none"}], days=50, workers=1).backtest
    assert lost.table.loc["today", "unmet"].tolist() == [0, 0, 0, 1, 0.5]
    assert lost.days["cost"].tolist() == [4 + 2 * 4 / 4, 2]  # At the price of the earlier orders.


def test_the_interval_holds_as_often_as_it_says():
    past = generated(800, np.linspace(8, 16, 12), 0.3, 0.8, correlation=0.2)
    keys = {"policy": {"recourse": "none"}, "fleet": {"capacity": 45}}
    routes = plan(*np.array_split([f"C{number}" for number in range(1, 13)], 3))
    fit = twin.fit(with_history(past, **keys), [routes], holdout=0.5, days=5000, workers=1)
    cost = fit.backtest.table.xs("cost", level="metric").iloc[0]
    assert cost["held"] == pytest.approx(0.9, abs=0.05)
    assert cost["realised"] == pytest.approx(cost["predicted"], rel=0.04)


def test_the_command_writes_a_scenario_that_stands_alone(tmp_path):
    arguments = ["fit", str(example_path("supermarkets")), "--out", str(tmp_path / "fit")]
    arguments += ["--strategy", "today", "--days", "200", "--workers", "1"]
    assert "Back-test" in CliRunner().invoke(build_app(), arguments).stdout
    report = json.loads(CliRunner().invoke(build_app(), [*arguments, "--json"]).stdout)
    assert report["backtest"]["tested_on"]["days"] == 15
    scenario = load_scenario(tmp_path / "fit", within=tmp_path)
    means = [customer["mean"] for customer in report["customers"]]
    assert scenario.demand[1:] == pytest.approx(means, rel=1e-5)
    assert scenario.history is None and len(scenario.sources.plans) == 1


def test_what_cannot_be_fitted():
    with refused("no history"):
        twin.fit(example_path())
    with refused("holdout"):
        twin.fit(example_path("supermarkets"), holdout=1)


@needs_shared
def test_the_auckland_files_untouched():
    folder = SHARED / "real" / "woolworths_auckland"
    keys = {
        "sites.service_per_unit": 7.5,
        "travel": {"distance_unit": "m", "duration_unit": "s"},
        "travel.distances": "WoolworthsDistances.csv",
        "travel.durations": "WoolworthsTravelDurations.csv",
        "history": {"file": "WoolworthsDemands.csv", "weekdays": "mon-fri"},
        "fleet": {"capacity": 26, "shift": 240},
    }
    scenario = load_scenario(folder / "WoolworthsLocations.csv", keys)
    assert (scenario.ids[0], scenario.history.shape) == ("Distribution Centre Auckland", (66, 20))
    assert (scenario.distance[1, 2], scenario.duration[2, 1]) == pytest.approx(
        (27.3767, 2012.12 / 60)
    )
    fit = twin.fit(scenario, ["deterministic"], iterations=50, days=500, workers=1)
    cost = fit.backtest.table.loc["deterministic", "cost"]
    assert cost["low"] < cost["realised"] < cost["high"]


def test_not_ordering_is_not_cancelling_and_pickups_stay():
    past = generated(80, np.full(3, 10.0), chance=np.array([0.5, 1, 0]))
    sites = {"pickup": [0, 10, 0, 20], "cancel_probability": [0, 0, 0.01, 0]}
    fit = twin.fit(with_history(past, sites), backtest=False)
    assert fit.scenario.cancel_probability.tolist() == [0, 0, 0.01, 0]
    assert fit.scenario.order_probability[1:] == pytest.approx((past > 0).mean(axis=0), abs=0.02)
    days = Sampler(fit.scenario, 0).draw(0, 500)
    assert (days.pickup[[1, 3]] == [[10], [20]]).all() and not days.demand[3].any()


def test_a_day_without_an_order_is_known_even_if_cancellations_are_not():
    """C2 orders on one day in ten, and is otherwise not driven to: 0.1 * 4 + 0.9 * 2."""
    past = np.column_stack([np.full(100, 5.0), 5.0 * (np.arange(100) % 10 == 0)])
    sites = {"cancel_probability": [0, 0.01, 0]}
    scenario = with_history(past, sites, cancellations={"notice": "door"})
    run = twin.simulate(twin.fit(scenario, backtest=False).scenario, plan(["C1", "C2"]), workers=1)
    assert run.daily("cost").mean() == pytest.approx(2.2, abs=0.03)


def test_delivery_days_and_other_measures_carry_over():
    past = generated(28, np.full(3, 100.0), chance=0.9)
    past[np.arange(28) % 7 > 0, 0] = 0
    sites = {"weekdays": ["", "Mon", "", ""], "demand_m3": [0, 2, 2, 2]}
    source = with_history(past, sites, fleet={"capacity": {"kg": 500, "m3": 9}})
    scenario = twin.fit(source, backtest=False).scenario
    assert scenario.week.allowed[1].tolist() == [True] + [False] * 6
    assert scenario.week.chance[1, 0] == pytest.approx(0.9, abs=0.1)
    assert scenario.usage[1:] == pytest.approx(source.usage[1:])


def test_a_saved_fit_draws_the_same_days_and_scales(tmp_path):
    week = np.tile([1.3, 1, 1, 1, 0.6, 0, 0], 30)[:, None]
    chance = 0.5 * week * np.where(np.arange(210) == 50, 0.02, 1)[:, None]
    parts = [generated(210, np.full(15, 6.0), 0.3, chance, seed=x, together=0.4) for x in range(4)]
    past = (np.hstack(parts) * week).round()
    fit = twin.fit(with_history(past), backtest=False, out=tmp_path)
    saved = load_scenario(tmp_path)
    assert {"chance_mon", "size_fri", "order_group"} <= set(saved.sources.sites)
    assert not saved.notes
    demand = Sampler(saved, 0).draw(0, 5000).demand
    assert (demand == Sampler(fit.scenario, 0).draw(0, 5000).demand).all()
    totals, real = demand.sum(axis=0), past.sum(axis=1).reshape(30, 7)[:, :5]
    assert totals.reshape(-1, 5).mean(axis=0) == pytest.approx(real.mean(axis=0), rel=0.08)
    assert totals.std() == pytest.approx(real.std(), rel=0.1)
    assert totals.std() == pytest.approx(fit.quality["total_std_fitted"], rel=0.07)
    more = Sampler(saved.changed({"demand.scale": 1.5}), 0).draw(0, 5000).demand
    assert more.sum() == pytest.approx(1.5 * demand.sum(), rel=0.01)
    assert "Fitted and real daily totals" in (tmp_path / "fit-report.html").read_text("utf-8")
