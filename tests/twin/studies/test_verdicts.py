"""Verdicts and intervals, on cases whose true costs are known."""

import json
import math
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import twin
from benchmarks.verdicts import against_safety, pairs_case, trial
from solvers.nominal import search
from tests.builders import make, plan, scattered
from tests.twin.studies.test_compare import run
from twin.results.comparison import Comparison
from twin.results.hazards import hazards_of
from twin.results.money import in_a_year
from twin.results.samples import RareEvent, Sample
from twin.results.statistics import Estimate

PAIR = [(0, 0), (10, 0), (10, 1)]
TOGETHER, APART = 11 + math.hypot(10, 1), 20 + 2 * math.hypot(10, 1)
BOTH = [{"name": "together", "plan": plan("12")}, {"name": "apart", "plan": plan("1", "2")}]
LOSING = {"fleet.capacity": 10, "policy.recourse": "none"}
RARE = against_safety(pairs_case("rare", [0.001], 10_000, 0.2))


def with_costs(**costs):
    """A comparison whose strategies have these daily costs."""
    scenario = make(PAIR, [0, 1, 1], {"fleet.capacity": 10})
    first = twin.simulate(scenario, plan("12"), days=len(costs["a"]), engine="fast")
    runs = [replace(first, name=x, days=first.days.assign(cost=costs[x])) for x in costs]
    return Comparison(scenario, tuple(runs))


def swinging(mean, error, days=400):
    """Daily costs with that mean and that standard error."""
    return mean + error * math.sqrt(days - 1) * (-1.0) ** np.arange(days)


def test_decisive_means_ahead_of_every_rival():
    result = with_costs(a=swinging(100, 0), b=swinging(101, 0), c=swinging(102, 2))
    assert (result.recommended, result.decisive, result.contenders) == ("a", False, ["a", "c"])
    # (2.40 + 0.84) standard errors must fit in the lead of one.
    assert result.to_json()["days_to_settle"] == pytest.approx(400 * 3.24**2, rel=0.02)
    clear = with_costs(a=swinging(100, 0), b=swinging(101, 0), c=swinging(110, 2))
    assert (clear.decisive, clear.contenders) == (True, [])


def test_more_rivals_take_a_larger_lead():
    near = {"a": swinging(100, 0), "b": swinging(102.4, 1)}
    assert with_costs(**near).decisive
    assert not with_costs(**near, **{name: swinging(200, 0) for name in "cdefgh"}).decisive


@pytest.mark.parametrize("length", [{"days": 1000}, {"precision": 0.2}])
def test_a_rare_dear_failure_never_makes_a_wrong_verdict(length):
    found = np.array([trial(RARE, seed, **length) for seed in range(12)], dtype=float)
    assert not found[:, 1].any()
    assert found[:, 2].mean() > 0.8


def test_precision_goes_on_past_a_pilot_without_a_failure():
    given = RARE.plans["pair 0"]
    pilot = twin.simulate(RARE.scenario, given, days=1000, seed=0, engine="fast")
    assert not pilot.daily("failures").any()
    assert pilot.metrics["cost"].high > TOGETHER + 40
    assert pilot.metrics["unmet"].high > 0.004
    cost = twin.simulate(RARE.scenario, given, precision=0.05, seed=0).metrics["cost"]
    assert cost.low < TOGETHER + 40 < cost.high < cost.mean * 1.05


@pytest.mark.parametrize(
    ("keys", "columns"),
    [
        ({"demand.cv": 0.1, "prices.unmet": 1e5, "fleet.capacity": 10}, {}),
        ({"demand": {"distribution": "lognormal", "cv": 0.1}, "policy.recourse": "simple"}, {}),
        ({"cancellations.probability": 1e-4}, {}),
        ({"breakdowns.probability": 1e-4, "prices.unmet": 100}, {}),
        ({"service.cv": 0.1, "sites.service": 30, "fleet.shift": 100, "prices.overtime": 99}, {}),
        ({"service.cv": 0.1, "sites.service": 30, "prices.late": 99}, {"latest": [999, 999, 55]}),
    ],
)
def test_other_events_that_have_not_shown_widen_the_interval(keys, columns):
    scenario = make(PAIR, [0, 4, 4], LOSING | keys, **columns)
    result = twin.simulate(scenario, plan("12"), days=50)
    assert np.ptp(result.daily()) < 1e-9
    assert result.metrics["cost"].margin > 1e-3


@pytest.mark.parametrize(
    "keys",
    [
        {"demand.spread": 0.25},
        {"demand.factors": [0.5, 1.25]},
        {"demand.cv": 0.02},
        {"cancellations": {"probability": 0.01, "notice": "door"}},
        {"service.cv": 0.1, "sites.service": 30, "fleet.shift": 100},
    ],
)
def test_a_certain_cost_reads_as_certain(keys):
    result = twin.compare(make(PAIR, [0, 4, 4], LOSING | keys), BOTH, days=50)
    assert result["together"].metrics["cost"].margin < 1e-9
    assert (result.recommended, result.decisive) == ("together", True)


def test_a_true_tie_reads_as_one_though_both_may_fail():
    result = twin.compare(RARE.scenario, [plan(["A0", "B0"]), plan(["B0", "A0"])], days=100)
    assert result.runs[0].metrics["cost"].margin > 1
    assert "come to the same" in result.verdict
    assert result.contenders == ["plan", "plan (2)"]


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_the_chance_of_an_overflow_is_that_of_the_normal_sum(correlation):
    scenario = make(PAIR, [0, 4, 4], LOSING | {"demand": {"cv": 0.1, "correlation": correlation}})
    (hazard,) = hazards_of(scenario, plan("12"), np.zeros(3), 100, real=False).values()
    score = 2 / (0.4 * math.sqrt(2 + 2 * correlation))
    assert hazard.chance == pytest.approx(math.erfc(score / math.sqrt(2)) / 2, rel=0.2)


def test_margins_by_hand():
    flat = np.zeros(100)
    assert Sample(flat, rare={"x": RareEvent(0.5, 10)}).estimate().high == pytest.approx(
        0.38415, 1e-4
    )
    assert Sample(flat, repeats=np.array([1.0, 2, 3])).estimate().high == pytest.approx(2.484, 1e-3)
    real = np.repeat(np.arange(3), 500)  # Three real days, which cost 1, 2 and 3.
    assert Sample(real + 1.0, groupings=(real,)).estimate().margin == pytest.approx(2.484, 1e-3)


def test_the_verdict_names_a_default_price_and_where_the_ranking_turns():
    scenario = make(PAIR, [0, 6, 6], LOSING)
    result = twin.compare(scenario, BOTH, days=5)
    assert result.recommended == "together"
    assert "prices.unmet: together leaves 2.00 units a day unmet" in result.verdict
    assert f"turns to apart above {(APART - TOGETHER) / 2:.2f} a unit" in result.verdict
    for stated in (
        scenario.changed({"prices.unmet": 3}),
        make(PAIR, [0, 6, 6], LOSING, unmet_price=3),
    ):
        assert "prices.unmet" not in twin.compare(stated, BOTH, days=5).verdict


def test_a_lead_that_rests_on_a_high_default_price_is_named_too():
    result = twin.compare(make(PAIR, [0, 10, 10], LOSING), BOTH, days=5)
    assert result.recommended == "apart"
    assert f"turns to together below {(APART - TOGETHER) / 10:.2f} a unit" in result.verdict


@pytest.mark.parametrize("risk", ["mean", "cvar"])
@pytest.mark.parametrize(
    ("key", "keys", "columns", "minutes"),
    [
        ("prices.overtime", {"fleet.shift": 60}, {}, TOGETHER),
        ("prices.late", {}, {"latest": [999, 20, 20]}, 21),
    ],
)
def test_the_verdict_names_free_time(key, keys, columns, minutes, risk):
    keys = LOSING | keys | {"sites.service": 30, "planning.risk": risk}
    scenario = make(PAIR, [0, 1, 1], keys, **columns)
    verdict = twin.compare(scenario, BOTH, days=5).verdict
    assert f"not set {key}" in verdict and f"has {minutes:.1f} minutes" in verdict
    assert f"above {(APART - TOGETHER) / minutes:.2f} a minute" in verdict
    assert key not in twin.compare(scenario, BOTH, set={key: 0}, days=5).verdict


def test_a_strategy_without_a_plan_leaves_the_others_running():
    scenario = make(PAIR, [0, 5, 5], LOSING | {"fleet.count": 1, "demand.spread": 0.2})
    result = twin.compare(scenario, ["robust", "deterministic"], iterations=20, days=20)
    assert [each.name for each in result.runs] == ["deterministic"]
    assert list(result.to_json()["without_plan"]) == ["robust"]
    assert any(note.startswith("Warning: robust is left out") for note in result.notes)
    with pytest.raises(twin.InputError):
        twin.compare(scenario, ["robust"], iterations=20, days=20)


def test_repeats_are_the_solves_of_the_next_seeds_on_the_same_days(tmp_path):
    scenario = scattered(3, 40, {"fleet.capacity": 30, "demand.cv": 0.3})
    solvers, effort = ["deterministic", "buffer"], {"iterations": 2, "days": 600, "seed": 5}
    once = twin.compare(scenario, solvers, **effort)
    result = twin.compare(scenario, solvers, repeats=3, out=tmp_path, **effort)
    plans = [twin.solve(scenario, solvers[0], iterations=2, seed=seed) for seed in (5, 6, 7)]
    costs = [twin.simulate(scenario, each, days=600, seed=5).daily().mean() for each in plans]
    assert result.runs[0].to_json()["cost_by_seed"] == pytest.approx(costs)
    assert result.runs[0].metrics["cost"].margin > 4.303 * np.std(costs, ddof=1) / 3**0.5 > 0
    assert "these plans" in once.verdict and "these plans" not in result.verdict
    assert twin.open_run(tmp_path).to_json() == result.to_json()


def test_a_note_says_what_lifting_the_fill_limit_would_save(tmp_path):
    keys = {"fleet": {"capacity": 10, "fixed_cost": 100}, "demand.spread": 0.1}
    scenario, effort = make(PAIR, [0, 6, 6], keys), {"iterations": 50, "days": 50}
    result = twin.compare(scenario, ["stochastic"], out=tmp_path, **effort)
    (lifted,) = result.to_json()["lifted_limits"]
    # One van fewer, which drives one more kilometre and at best goes back from the nearer stop.
    assert lifted["saving"]["mean"] == pytest.approx(100 + APART - TOGETHER - 20, abs=0.2)
    assert "--set planning.max_fill=inf" in result.notes[-1]
    assert twin.open_run(tmp_path).notes == result.notes
    cheap_vans = twin.compare(scenario, ["stochastic"], set={"fleet.fixed_cost": 0}, **effort)
    assert cheap_vans.to_json()["lifted_limits"] == []


def test_the_demo_fits_a_screen_and_has_no_row_of_zeros():
    flags = ["--iterations", 20, "--days", 300]
    lines = run("demo", *flags).stdout.splitlines()
    assert sum(max(1, math.ceil(len(line) / 80)) for line in lines) <= 32
    assert not any(line.startswith("Unmet share") for line in lines)
    result = json.loads(run("demo", *flags, "--json").stdout)
    best = pd.DataFrame(result["strategies"]).set_index("name").loc[result["recommended"]]
    policies = {each["name"]: each["metrics"] for each in result["policies"]}
    assert policies["no recourse"]["unmet_share"]["mean"] == best["uncovered_share"] > 0
    assert policies["simple"]["cost"] == best["metrics"]["cost"]
    assert policies["no repair"]["cost"]["mean"] > policies["simple"]["cost"]["mean"]


def test_new_routes_take_todays_names_and_the_changes_are_counted(tmp_path):
    points = [(0, 0), (10, 0), (11, 0), (-10, 0), (-11, 0)]
    scenario = make(points, [0, 1, 1, 1, 1], {"fleet": {"capacity": 3, "shift": 600}})
    today = twin.Plan([twin.Route("3", name="West"), twin.Route("124", name="East")])
    result = twin.compare(scenario, [today, "deterministic"], iterations=20, days=2, out=tmp_path)
    made = twin.open_run(tmp_path).to_json()["strategies"][1]
    assert made["changed_customers"] == 1 and result.changed_customers("deterministic") == ["4"]
    assert made["route_hours"] == [
        {"route": x, "hours": pytest.approx(22 / 60)} for x in ("West", "East")
    ]


@pytest.mark.parametrize(
    ("money", "said"),
    [
        ({"currency": "€"}, "about €4,800 a year, over 250 days"),  # 19.05 a day.
        ({"currency": "NZD", "days_a_year": 300}, "about NZD 5,700 a year, over 300 days"),
        ({"days_a_year": 2}, "about 38 a year"),
    ],
)
def test_the_saving_is_put_in_a_years_money(money, said):
    scenario = make(PAIR, [0, 4, 4], LOSING)
    assert "a year" not in twin.compare(scenario, BOTH, days=2).verdict
    verdict = twin.compare(scenario, BOTH, set={"money": money}, days=2).verdict
    assert f"Against apart, together saves {said}" in verdict


def test_a_years_money_has_its_interval_and_its_days():
    scenario = make(PAIR, [0, 4, 4], LOSING | {"money.currency": "$"})
    said = in_a_year(scenario, "That is", Estimate(56, 48, 64), real_days=60)
    assert "about $14,000 a year ($12,000 to $16,000), over 250 days like the 60 real ones" in said
    assert "$200 a year (-$800 to $1,200)" in in_a_year(scenario, "", Estimate(0.8, -3.2, 4.8))


def test_a_saving_that_may_be_none_is_not_promised():
    """Together costs 40 and, on the half of days that overflow, 40 more. Apart costs 60."""
    keys = {"fleet.capacity": 10, "demand.cv": 0.2, "money.currency": "$"}
    scenario = make([(0, 0), (10, 0), (20, 0)], [0, 5, 5], keys)
    plans = [plan("12"), plan("1", "2")]
    said = [twin.compare(scenario, x, days=21, workers=1).verdict for x in (plans, plans[::-1])]
    assert any("may save about" in each for each in said)
    assert not any("saves about" in each for each in said)


def test_solving_side_by_side_changes_no_result():
    scenario = scattered(1, 20, {"fleet.capacity": 30, "demand.cv": 0.3})
    effort = {"iterations": 20, "days": 100, "repeats": 2, "advice": False}
    alone, together = (twin.compare(scenario, workers=count, **effort) for count in (1, 3))
    assert together.to_json() == alone.to_json()


def test_searches_side_by_side_share_no_perturbation_manager(monkeypatch):
    """A shared one changes plans only now and then, so comparing results would seldom show it."""
    managers, local_search = [], search.LocalSearch

    def recorded(*arguments):
        managers.append(arguments[3])
        return local_search(*arguments)

    monkeypatch.setattr(search, "LocalSearch", recorded)
    scenario = scattered(1, 20, {"fleet.capacity": 30, "demand.cv": 0.3})
    twin.compare(scenario, ["deterministic", "buffer"], iterations=5, days=10, workers=2)
    assert len(set(map(id, managers))) == len(managers) > 1


def test_cancelling_stops_solves_that_run_side_by_side():
    calls = []

    def progress(task, done):
        calls.append(threading.current_thread())
        if len(calls) > 2:
            raise KeyboardInterrupt

    scenario = scattered(1, 20, {"fleet.capacity": 30, "demand.cv": 0.3})
    with pytest.raises(KeyboardInterrupt):
        twin.compare(scenario, time_limit=600, workers=2, progress=progress)
    assert set(calls) == {threading.current_thread()}
