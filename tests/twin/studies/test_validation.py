"""The validator: it passes what is right, fails what is wrong, and says which."""

import json

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import twin
from scenarios.errors import InputError, UnsupportedError
from scenarios.tours import tours_of
from solvers.formulas.table import FORMULAS, expected_cost
from tests.builders import anything, make, plan, scattered
from twin.cli import build_app
from twin.results.agreement import allowance, counts_agree
from twin.studies.validation.examples import worked_examples

FAST = {"engine": "fast", "workers": 1}
TABLE_1 = worked_examples()[0]


def check_of(validation, formula):
    return next(check for check in validation.checks if check.formula == formula)


def invoke(*arguments):
    return CliRunner().invoke(build_app(), ["validate", "--workers", "1", *map(str, arguments)])


def test_the_worked_examples_tell_the_published_recursion_from_the_exact_one():
    published, exact, *others = json.loads(invoke("--json").stdout)["checks"]
    assert (published["exact"], published["agrees"]) == (False, False)
    assert (exact["exact"], exact["agrees"]) == (True, True)
    assert published["value"] == pytest.approx(912.176, abs=1e-3)
    assert exact["simulated"]["low"] < 909.153 < exact["simulated"]["high"]
    assert exact["detectable_bias"] < 912.176 - 909.153
    assert [check["verdict"] for check in others[2:]] == ["stops disagree", "agrees"]


@pytest.mark.parametrize(("engine", "days"), [("fast", 20_000), ("events", 400)])
@pytest.mark.parametrize("recourse", ["none", "simple", "unsplit", "preventive"])
@pytest.mark.parametrize(
    "keys",
    [
        {"demand.distribution": "poisson", "travel.spread": [0, 0.3]},
        {"demand": {"distribution": "gamma", "cv": 0.6}, "cancellations.probability": 0.2},
        {"demand.spread": 0.5, "cancellations": {"probability": 0.2, "notice": "door"}},
    ],
)
def test_exact_formulas_agree_with_both_engines(keys, recourse, engine, days):
    fleet = {"capacity": 14, "fixed_cost": 30, "distance_cost": 2}
    scenario = scattered(5, 7, keys | {"fleet": fleet, "policy.recourse": recourse})
    found = twin.validate(scenario, plan("1234", "567"), days=days, engine=engine, workers=1)
    exact = [check for check in found.checks if check.exact]
    assert any(check.metric == "cost" and len(check.stops) == 7 for check in exact)
    assert all(check.agrees for check in exact)
    assert {*found.table["formula"], *found.skipped["formula"]} == set(FORMULAS)


def test_a_formula_that_applies_is_right_whatever_else_the_scenario_has():
    checks = []
    for seed in range(40):
        keys = {"policy.recourse": ("none", "simple", "unsplit", "none")[seed % 4]}
        keys |= {"prices.overtime": 0, "prices.late": 0} if seed % 3 else {}
        checks += twin.validate(*anything(seed, keys), days=10_000, **FAST).checks
    assert len(checks) > 15
    assert [check.formula for check in checks if check.exact and not check.agrees] == []


def test_a_formula_that_is_one_percent_out_is_caught():
    def exact(scenario, routes):
        return expected_cost(scenario, tours_of(scenario, routes))

    own = {"high": lambda *both: 1.01 * exact(*both), "low": 0.99 * 909.153, "right": exact}
    table = twin.validate(*TABLE_1, formulas=own, days=10_000, **FAST).table.set_index("formula")
    assert table["agrees"][["high", "low", "right"]].tolist() == [False, False, True]
    assert table["detectable_bias"]["right"] < 0.01 * 909.153


def test_the_right_total_does_not_hide_a_wrong_stop():
    def mine(scenario, routes):
        return {"value": 909.153, "failures": {"2": 0.02, 1: 0}}

    check = check_of(twin.validate(*TABLE_1, formulas=mine, days=5000, **FAST), "mine")
    assert (check.mean_agrees, check.agrees, check.exact) == (True, False, None)
    assert check.stops["agrees"].tolist() == [True, False]


def test_intervals_cover_the_exact_value_95_times_in_100():
    runs = [twin.simulate(*TABLE_1, days=500, seed=seed, **FAST) for seed in range(300)]
    costs = [run.metrics["cost"] for run in runs]
    assert 0.91 <= np.mean([cost.low <= 909.153 <= cost.high for cost in costs]) <= 0.985


def test_a_detectable_bias_is_found_nine_times_in_ten():
    samples = np.random.default_rng(0).normal(100, 10, (1000, 500))
    limits = np.array([allowance(daily, 1e-4, 0.0, 0.0) for daily in samples])
    found = np.abs(100 + limits[:, 1].mean() - samples.mean(axis=1)) > limits[:, 0]
    assert found.mean() == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize("expected", [0.1, 2, 6, 30])
def test_rare_failures_raise_no_more_false_alarms_than_allowed(expected):
    """Each possible count of failures in 1,000 days, weighted by its chance."""
    counts, chance = np.arange(100), expected / 1000
    weights = stats.binom.pmf(counts, 1000, chance)
    days = [50.0 * (np.arange(1000) < count) for count in counts]
    alarms = [abs(d.mean() - 50 * chance) > allowance(d, 0.001, 50, 0).tolerance for d in days]
    assert weights @ alarms <= 0.001
    assert weights @ ~counts_agree(counts, 1000, np.full(100, chance), 0, 0.001) <= 0.001


def test_a_failure_that_never_shows_up_is_no_disagreement():
    keys = {"fleet.capacity": 10, "demand": {"values": [5, 6], "probabilities": [1 - 1e-5, 1e-5]}}
    scenario = make([(0, 0), (10, 0), (20, 0)], [0, 5, 5], keys)
    found = twin.validate(scenario, plan("12"), formulas={"wrong": 44}, days=1000, **FAST)
    check = check_of(found, "simple")
    assert check.simulated.margin == 0 < check.difference
    assert check.agrees
    assert not check_of(found, "wrong").agrees


def test_without_uncertainty_a_formula_has_to_be_spot_on():
    scenario = make([(0, 0), (10, 0), (20, 0)], [0, 6, 6], {"fleet.capacity": 10})
    found = twin.validate(scenario, plan("12"), formulas={"a": 80, "b": 80.001}, days=5)
    assert found.table["agrees"].tolist() == [True, True, False]


def test_more_checks_widen_the_tolerance():
    many = {f"copy {number}": 909.153 for number in range(50)}
    few, more = (twin.validate(*TABLE_1, formulas=own, days=2000, **FAST) for own in (None, many))
    assert check_of(more, "unsplit").tolerance > 1.1 * check_of(few, "unsplit").tolerance


def test_a_sweep_shows_where_the_normal_approximation_breaks_down():
    keys = {"fleet.capacity": 36, "policy.recourse": "none", "demand.distribution": "lognormal"}
    scenario = make(np.eye(5, 2), [0, 9, 9, 9, 9], keys | {"demand.cv": 0.1})
    found = twin.validate(scenario, plan("1234"), vary={"cv": [0.01, 1]}, days=50_000, **FAST)
    assert found.sweep.groupby("formula")["agrees"].agg(list).to_dict() == {
        "repair": [True, True],
        "no-recourse": [True, True],
        "unmet": [True, True],
        "unmet-normal": [True, False],
    }
    filled = twin.validate(scenario, plan("1234"), vary={"fill": np.array([0.5, 2])}, days=10)
    assert [case.scenario.demand.sum() for case in filled.cases] == pytest.approx([18, 72])
    assert json.loads(json.dumps(filled.to_json()))["cases"][1]["setting"] == 2


def test_nothing_is_simulated_when_no_formula_applies():
    def refusing(scenario, routes):
        raise UnsupportedError("not today")

    found = twin.validate(*TABLE_1, set={"demand.correlation": 0.5}, formulas=refusing)
    assert found.cases[0].days == 0
    assert found.table.empty and found.stops.empty and found.sweep.empty
    assert found.skipped.set_index("formula")["reason"]["refusing"] == "not today"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"formulas": {"mine": lambda *_: float("nan")}}, "finite number"),
        ({"formulas": {"mine": lambda *_: None}}, "finite number"),
        ({"formulas": {"simple": 1}}, "another name"),
        ({"formulas": lambda *_: {"valeu": 1}}, "Did you mean 'value'"),
        ({"formulas": lambda *_: {"value": 1, "failures": {"x": 0.1}}}, "customers' ids"),
        ({"formulas": lambda *_: {"value": 1, "failures": {"1": 2}}}, "from 0 to 1"),
        ({"formulas": lambda *_: {"value": 1, "metric": "costs"}}, "Did you mean 'cost'"),
        ({"vary": {"cv": []}}, "no values"),
        ({"vary": {"cv": [1], "fill": [1]}}, "one key"),
        ({"vary": {"fill": ["full"]}}, "fill cannot be"),
        ({"vary": {"cv": [1, 2]}, "set": {"demand.distribution": "poisson"}}, "changes nothing"),
        ({"days": 1}, "days cannot be"),
    ],
)
def test_bad_arguments_get_a_clear_message(arguments, words):
    with pytest.raises(InputError, match=words):
        twin.validate(*TABLE_1, **{"days": 10} | arguments)


def test_the_command_prints_and_saves(tmp_path):
    result = invoke("--days", 20_000, "--vary", "cv=0.2,1", "--stops", "--out", tmp_path / "out")
    assert result.exit_code == 0, result.output
    for words in ("912.176", "Detectable", "Chance of a failure", 'not "simple"', "at cv = 0.2"):
        assert words in result.stdout
    saved = json.loads((tmp_path / "out/result.json").read_text(encoding="utf-8"))
    assert [case["setting"] for case in saved["cases"]] == [0.2, 1]
    assert {"checks.csv", "stops.csv", "report.html"} <= {p.name for p in tmp_path.glob("out/*")}


@pytest.mark.parametrize("arguments", [["only.toml"], ["--vary", "cv"], ["--engine", "slow"]])
def test_the_command_refuses_bad_input(arguments):
    result = invoke(*arguments)
    assert result.exit_code == 2
    assert "Error:" in result.stderr
