"""Sensitivity, break-even and fleet sizing, on cases that can be worked out by hand."""

import pytest
from scipy import stats

import twin
from scenarios.errors import InputError
from tests.builders import make, plan
from twin.studies.whatif.fleet_size import _least

QUICK = {"iterations": 20, "workers": 1, "engine": "fast"}
TOGETHER = {"name": "together", "plan": plan(["1", "2"])}
APART = {"name": "apart", "plan": plan(["1"], ["2"])}


def pair(keys):
    """Two orders of 6, both 10 away, and vans of 10."""
    keys = {"fleet.capacity": 10, "policy.recourse": "none"} | keys
    return make([(0, 0), (10, 0), (10, 0)], [0, 6, 6], keys)


def test_inputs_are_ranked_by_their_swing():
    scenario = pair({"prices.unmet": 30, "fleet.fixed_cost": 5})
    study = twin.sensitivity(scenario, None, [TOGETHER], replan=False, days=5, **QUICK)
    swings = dict(zip(study.answer["key"], study.answer["swing"], strict=True))
    expected = {
        "demand.scale": 4.4 * 30,
        "fleet.capacity": 4 * 30,
        "prices.unmet": 2 * 12,
        "travel.scale": 8,
        "fleet.distance_cost": 8,
        "fleet.fixed_cost": 2,
    }
    assert swings == pytest.approx(expected)
    assert study.finding["ranking"][:3] == list(expected)[:3]
    assert study.answer.loc[0, ["at_low", "at_high"]].tolist() == pytest.approx([-60, 72])


def test_a_key_without_a_number_needs_its_values():
    with pytest.raises(InputError, match="Give its values"):
        twin.sensitivity(pair({}), ["fleet.count"], **QUICK)


def test_the_price_at_which_a_second_van_pays():
    """It costs 20 more, and saves 2 units."""
    study = twin.break_even(pair({}), "prices.unmet", 0, 93, [TOGETHER, APART], days=5, **QUICK)
    assert study.finding["value"] == pytest.approx(10)
    assert (study.finding["below"], study.finding["above"]) == ("together", "apart")


def test_the_interval_of_a_break_even_covers_the_true_value():
    """Together they order N(12, 0.6² × 2), of which all above 10 is unmet."""
    std = 0.6 * 2**0.5
    unmet = 2 * stats.norm.cdf(2 / std) + std * stats.norm.pdf(2 / std)
    scenario = pair({"demand.cv": 0.1})
    found = twin.break_even(scenario, "prices.unmet", 1, 50, [TOGETHER, APART], **QUICK).finding
    assert found["low"] < 20 / unmet < found["high"] < found["low"] + 0.25


def test_a_bent_curve_is_followed_to_its_crossing():
    """From a scale of 5/6 the one van loses 12 × scale - 10, which at 100 is worth 20 at 0.85."""
    scenario = pair({"prices.unmet": 100})
    study = twin.break_even(scenario, "demand.scale", 0.1, 1.5, [TOGETHER, APART], days=5, **QUICK)
    assert study.finding["value"] == pytest.approx(0.85, rel=0.005)


def test_no_crossing_is_said_so():
    study = twin.break_even(pair({}), "prices.unmet", 0, 9, [TOGETHER, APART], days=5, **QUICK)
    assert study.finding["value"] is None
    assert "together is never behind" in study.verdict


def test_the_fleet_grows_until_the_service_is_met():
    """Twelve orders of 3 to 7. Five vans must put three on one route, and six need not."""
    keys = {"fleet.capacity": 15, "demand.spread": 0.4, "policy.recourse": "none"}
    scenario = make([(0, 0), *[(10, at) for at in range(12)]], [0] + [5] * 12, keys)
    study = twin.size_fleet(scenario, 1.0, ["deterministic"], days=300, **QUICK)
    assert study.finding["vehicles"] == 6
    assert study.answer["meets"].tolist() == [False, False, True]
    run = twin.simulate(scenario, study.plan(study.finding["case"], mode="replan"), engine="fast")
    assert not run.daily("short").any()
    assert twin.size_fleet(scenario, 0.5, ["deterministic"], **QUICK).finding["vehicles"] == 4


@pytest.mark.parametrize("answer", range(3, 24))
def test_the_search_finds_the_least_count(answer):
    assert _least(lambda count: count >= answer, 3, 21) == (answer if answer <= 21 else None)
