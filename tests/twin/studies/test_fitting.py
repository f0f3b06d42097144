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
from scenarios.load.scenario_file import from_tables, load_scenario
from tests.builders import SHARED, needs_shared, plan
from tests.spreadsheets import refused
from twin.cli import build_app

LAWS = {
    "normal": lambda mean, cv: stats.norm(mean, mean * cv),
    "gamma": lambda mean, cv: stats.gamma(cv**-2, scale=mean * cv**2),
    "lognormal": lambda mean, cv: stats.lognorm(
        np.log1p(cv**2) ** 0.5, scale=mean / np.hypot(1, cv)
    ),
    "uniform": lambda mean, cv: stats.uniform(mean * (1 - cv * 3**0.5), 2 * mean * cv * 3**0.5),
    "poisson": lambda mean, _: stats.poisson(mean),
}


def generated(days, means, cv=0.25, chance=1.0, correlation=0.0, family="normal", seed=0):
    random = np.random.default_rng(seed)
    own, common = random.normal(size=(days, len(means))), random.normal(size=(days, 1))
    ranks = stats.norm.cdf(own * (1 - correlation) ** 0.5 + common * correlation**0.5)
    return LAWS[family](means, cv).ppf(ranks).clip(0) * (random.random(own.shape) < chance)


def with_history(amounts, **sections):
    """Customer k is k from the depot, on a line. The first day is a Monday."""
    ids = [f"C{number + 1}" for number in range(amounts.shape[1])]
    sites = pd.DataFrame({"id": ["depot", *ids], "x": range(len(ids) + 1), "y": 0})
    past = pd.DataFrame(amounts, pd.date_range("2025-01-06", periods=len(amounts)), ids)
    return from_tables(sites, history=past, **({"fleet": {"capacity": 500}} | sections))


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
