"""Keys, their defaults and their errors; plans against a scenario."""

import numpy as np
import pytest

from scenarios.errors import InputError
from scenarios.overrides import overridden, parse_assignments
from scenarios.tours import Tour, departure_of, loads_of, tours_of, violations
from tests.builders import make, plan

LINE = [(0, 0), (10, 0), (20, 0), (30, 0)]
EVERYBODY = Tour(np.array([1, 2, 3]))


def line(keys=None, **columns):
    return make(LINE, [0, 4, 2, 2], {"fleet.capacity": 10} | (keys or {}), **columns)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("demand.sprad", 0.1, "unknown key 'demand.sprad'. Did you mean 'spread'"),
        ("demnd.cv", 0.1, "unknown key 'demnd'. Did you mean 'demand'"),
        ("fleet.capacty", 1, "Did you mean 'capacity'"),
        ("policy.recourse", "simpel", "Did you mean 'simple'"),
        ("demand.cv", -1, "demand.cv = -1"),
        ("demand.cv", float("nan"), "demand.cv = nan"),
        ("demand.spread", 1.5, "demand.spread = 1.5"),
        ("fleet.capacity", True, "should be a number"),
        ("cancellations.probability", 5, "cancellations.probability = 5"),
        ("demand.distribution", "normal", "Add demand.cv"),
        ("fleet.max_overtime", 30, "no shift"),
        ("fleet.depot", "9", "not a depot"),
        ("format", 2, "later release"),
    ],
)
def test_a_bad_key_is_named_with_a_remedy(key, value, message):
    with pytest.raises(InputError, match=message):
        line({key: value})


def test_set_takes_toml_or_a_bare_word():
    texts = ["a=0.3", "b=[0, 0.1]", "c=none", "d=inf", "e=false", "f=08:30x"]
    expected = {"a": 0.3, "b": [0, 0.1], "c": "none", "d": np.inf, "e": False, "f": "08:30x"}
    assert parse_assignments(texts) == expected
    with pytest.raises(InputError, match="KEY=VALUE"):
        parse_assignments(["demand.cv"])


def test_a_list_of_tables_is_changed_as_a_whole_or_by_name():
    given = {"fleet": [{"name": "van", "count": 1}, {"name": "truck", "count": 2}]}
    changed = overridden(given, {"fleet.capacity": 5, "fleet.truck.count": 3})
    assert [(each["capacity"], each["count"]) for each in changed["fleet"]] == [(5, 1), (5, 3)]
    assert given["fleet"][1] == {"name": "truck", "count": 2}


def test_a_width_implies_its_distribution_and_a_column_overrides_it():
    scenario = line({"demand.cv": 0.25}, cv=[None, None, 0.0, 0.1])
    deviations = [law.variance**0.5 for law in scenario.demand_laws]
    assert deviations == pytest.approx([0, 1, 0, 0.2], abs=1e-3)


def test_a_key_without_effect_is_noted():
    assert any(
        "cv" in note for note in line({"demand": {"distribution": "poisson", "cv": 1}}).notes
    )


def test_by_default_a_lost_order_costs_a_round_trip():
    scenario = line({"fleet.distance_cost": 2})
    assert (scenario.unmet_price * scenario.demand).tolist() == [0, 40, 80, 120]


def test_spare_capacity_is_shared_between_demands_and_pickups():
    # Demand 8, pickups 8, and 2 of room needed at the peak: of the 10 spare, half is loaded.
    scenario = line({"fleet.capacity": 20}, pickup=[0, 6, 2, 0])
    assert loads_of(scenario, EVERYBODY).tolist() == pytest.approx([13, 4 + 16 * 4 / 6, 20, 20])


@pytest.mark.parametrize(("shift", "departure"), [(np.inf, 0), (500, 90), (150, 110)])
def test_departure_suits_the_windows_and_the_shift(shift, departure):
    # Leaving at 0, the vehicle waits until 100 and until 230, and is back at 260.
    scenario = line({"fleet.shift": shift}, earliest=[0, 100, 0, 230])
    assert departure_of(scenario, EVERYBODY) == departure
    assert not violations(scenario, [EVERYBODY])


def test_each_broken_limit_is_reported():
    scenario = line({"fleet": {"capacity": 5, "shift": 50, "count": 1}}, latest=[None, 5, 99, 99])
    said = " ".join(violations(scenario, tours_of(scenario, plan("12", "3"))))
    for words in ("carry 6", "5 minutes late", "shift by 10", "takes 2"):
        assert words in said


@pytest.mark.parametrize(
    ("routes", "message"),
    [(["12"], "no route visits 3"), (["123", "2"], "2 is visited twice"), (["1234"], "4 is not")],
)
def test_a_plan_must_visit_everybody_once(routes, message):
    with pytest.raises(InputError, match=message):
        tours_of(line(), plan(*routes))
