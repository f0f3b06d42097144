"""The formulas against the papers' figures, hand calculations and a full enumeration."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import stats

import twin
from scenarios.errors import UnsupportedError
from scenarios.plan import Plan, Route
from scenarios.tours import tours_of
from solvers.formulas.routes import published_moments
from solvers.formulas.table import FORMULAS, expected_cost
from solvers.formulas.unsplit import published_length
from solvers.pricing.grid import grid_of
from solvers.pricing.restocking import restocking_length, restocking_space
from tests.builders import SHARED, make, needs_shared, plan, scattered
from twin.studies.validation.examples import worked_examples

LINE = [(0, 0), (10, 0), (20, 0), (30, 0)]


def predict(name, scenario, routes):
    return FORMULAS[name].predict(scenario, tours_of(scenario, routes))


def in_order(scenario):
    return plan(scenario.ids[1:])


@pytest.mark.parametrize(
    ("example", "published", "exact"),
    [(0, 912.176, 909.153), (1, 904.331, 899.085), (2, 724.916, 724.971)],
)
def test_isleyens_examples(example, published, exact):
    scenario, routes = worked_examples()[example]
    assert predict("unsplit-published", scenario, routes).value == pytest.approx(
        published, abs=1e-3
    )
    prediction = predict("unsplit", scenario, routes)
    assert abs(prediction.value - exact) <= prediction.grid_error < 0.01
    [tour] = tours_of(scenario, routes)
    assert expected_cost(scenario, [tour]) == prediction.value
    moments = published_moments(scenario)
    length = published_length(scenario.distance, 0, *moments, tour.stops, 150.0, np.zeros(8))
    assert length == pytest.approx(published, abs=1e-3)


def test_the_published_failure_chances_are_those_of_table_3():
    failures = predict("unsplit-published", *worked_examples()[0]).failures
    printed = [0, 1e-4, 0.00815, 0.41488, 0.565, 0.0119, 0.1613, 0.579]
    assert list(failures.values()) == pytest.approx(printed, abs=3e-4)


@needs_shared
def test_florios_route_costs():
    keys = {"demand.distribution": "poisson", "travel.rounding": "none"}
    scenario = twin.load_scenario(
        SHARED / "cvrplib/A/A-n32-k5.vrp", keys | {"policy.recourse": "preventive"}
    )
    costs = {
        (12, 1, 16, 30): 73.510,
        (21, 31, 19, 17, 13, 26): 157.826,
        (20, 5, 25, 10, 15, 29, 27): 203.364,
        (22, 9, 11, 4, 28, 8, 18, 14): 238.678,
        (7, 2, 3, 23, 6, 24): 182.978,
    }
    tours = tours_of(scenario, plan(*([scenario.ids[site] for site in each] for each in costs)))
    found = [expected_cost(scenario, [tour]) for tour in tours]
    assert found == pytest.approx(list(costs.values()), abs=1e-3)


def tiny(seed, recourse, fractional=False, metric=True):
    """Four customers with up to three possible orders, some above the capacity; one-way roads."""
    random = np.random.default_rng(seed)
    distance = random.uniform(1, 50, (5, 5)) * (1 - np.eye(5))
    for via in range(5 * metric):
        distance = np.minimum(distance, distance[:, [via]] + distance[via])
    capacity = int(random.integers(3, 9))
    amounts = [*range(capacity + 1), *range(capacity), capacity + 1, 2 * capacity, 19]
    values = [random.choice(amounts, random.integers(1, 4)) for _ in range(5)]
    values = [each * random.uniform(0.7, 1, len(each)) if fractional else each for each in values]
    keys = {
        "fleet": {"capacity": capacity, "fixed_cost": 7, "distance_cost": 1.5},
        "travel": {"spread": [0, 0.4]},
        "policy": {"recourse": recourse, "repair": bool(random.random() < 0.7)},
        "cancellations.notice": str(random.choice(["morning", "morning", "door"])),
    }
    return make(
        np.zeros((5, 2)),
        np.ones(5),
        keys,
        distances=distance,
        values=[tuple(each.tolist()) for each in values],
        probabilities=[tuple(random.dirichlet(np.ones(len(each)))) for each in values],
        cancel_probability=random.choice([0, 0, 0.2, 0.5, 0.5, 1], 5) * (seed % 4 > 0),
    )


def serve(load, order, capacity, recourse):
    """The load afterwards, the trips to the depot, and what is unmet."""
    if recourse == "none":
        return max(0, load - order), 0, max(0, order - load)
    if recourse == "unsplit" and load < order <= capacity:
        return capacity - order, 1, 0
    trips = 0
    while load + trips * capacity < order:
        trips += 1
    return load + trips * capacity - order, trips, 0


def enumerated(scenario):
    """Means over every possible day. A preventive driver looks at every future before choosing."""
    distance, capacity = scenario.distance, scenario.fleet[0].capacity
    recourse, repair = scenario.settings.policy.recourse, scenario.settings.policy.repair
    forewarned = scenario.settings.cancellations.notice == "morning"

    @cache
    def rest(here, load, stops, absence):
        """Expected length, unmet, its price, and each site's failures, from here on."""
        if not stops:
            return np.array([distance[here, 0], *np.zeros(7)])
        site, choices = stops[0], []
        ways = [(distance[here, site], load), (distance[here, 0] + distance[0, site], capacity)]
        for length, arriving in ways[: 2 if recourse == "preventive" and here else 1]:
            total = np.array([length, *np.zeros(7)])
            values, chances = scenario.demand_laws[site].atoms()
            chances = [absence[site], *chances * (1 - absence[site])]
            for order, chance in zip([0, *values], chances, strict=True):
                left, trips, unmet = serve(arriving, order, capacity, recourse)
                driven = trips * (distance[site, 0] + distance[0, site])
                failed = np.eye(5)[site] * (order > arriving)
                own = [driven, unmet, unmet * scenario.unmet_price[site], *failed]
                total += chance * (own + rest(site, left, stops[1:], absence))
            choices.append(total)
        return choices[0] if choices[0][0] <= choices[-1][0] + 1e-9 else choices[-1]

    total, driving, absence = np.zeros(8), 0.0, scenario.cancel_probability
    for absent in product([0], *[(0, 1)] * 4):
        chance = np.where(absent, absence, 1 - absence).prod()
        stops = tuple(s for s in range(1, 5) if not (absent[s] and forewarned and repair))
        total += chance * rest(0, capacity, stops, absent if forewarned else tuple(absence))
        driving += chance * bool(stops)
    travel = 1.5 * 1.2 * total[0]
    cost = travel + 7 * driving + total[2]
    return {"travel_cost": travel, "unmet": total[1], "cost": cost, "failures": total[4:]}


@pytest.mark.parametrize(
    ("name", "recourse"),
    [
        ("simple", "simple"),
        ("unsplit", "unsplit"),
        ("preventive", "preventive"),
        ("repair", "none"),
        ("no-recourse", "none"),
        ("unmet", "none"),
    ],
)
def test_exact_formulas_equal_a_full_enumeration(name, recourse):
    for seed in range(20):
        scenario = tiny(seed, recourse, metric=recourse == "preventive")
        prediction, truth = predict(name, scenario, in_order(scenario)), enumerated(scenario)
        assert prediction.value == pytest.approx(truth[prediction.metric], abs=1e-9), seed
        assert prediction.grid_error == 0
        if name != "repair":
            assert list(prediction.failures.values()) == pytest.approx(truth["failures"]), seed


@pytest.mark.parametrize(
    ("name", "recourse"), [("simple", "simple"), ("unsplit", "unsplit"), ("unmet", "none")]
)
def test_amounts_off_the_grid_are_within_the_stated_error(name, recourse):
    for seed in range(8):
        scenario = tiny(seed, recourse, fractional=True)
        prediction = predict(name, scenario, in_order(scenario))
        error = abs(prediction.value - enumerated(scenario)[prediction.metric])
        assert error <= prediction.grid_error + 1e-9 < 0.01, seed


@pytest.mark.parametrize("capacity", [3, 12, 20.5, 60])
def test_the_poisson_closed_form_equals_the_enumeration(capacity):
    keys = {"demand.distribution": "poisson", "travel.spread": [0, 0.4]}
    keys["fleet"] = {"capacity": capacity, "fixed_cost": 7, "distance_cost": 1.5}
    distance = np.random.default_rng(0).uniform(1, 50, (5, 5)) * (1 - np.eye(5))
    scenario = make(np.zeros((5, 2)), [0, 2.5, 0, 4, 3], keys, distances=distance)
    truth = enumerated(scenario)
    for name in ("simple-poisson", "simple"):
        prediction = predict(name, scenario, in_order(scenario))
        assert prediction.value == pytest.approx(truth["cost"], rel=1e-10)
        assert list(prediction.failures.values()) == pytest.approx(truth["failures"], abs=1e-10)


@pytest.mark.parametrize("metric", [True, False])
def test_preventive_never_costs_more_than_simple(metric):
    for seed in range(25):
        scenarios = [tiny(seed, recourse, metric=metric) for recourse in ("preventive", "simple")]
        preventive, simple = (expected_cost(s, tours_of(s, in_order(s))) for s in scenarios)
        assert preventive <= simple + 1e-9, seed


def test_thresholds_by_hand():
    """The detour before the second stop is 20, and a failure there 40: refill if 4 may not fit."""
    keys = {"fleet.capacity": 5, "policy.recourse": "preventive", "demand.values": [1, 4]}
    scenario = make(LINE[:3], [0, 1, 1], keys | {"demand.probabilities": [0.25, 0.75]})
    prediction = predict("preventive", scenario, in_order(scenario))
    assert prediction.thresholds == {"1": 0, "2": 3.5}
    assert prediction.value == pytest.approx(40 + 0.75 * 20)


def test_a_route_that_just_fits_is_never_refilled():
    demand = [0, 6543.21, 7777.77, 5679.02]
    keys = {"fleet.capacity": 20_000}
    for recourse in ("preventive", "simple"):
        scenario = make([(0, 0), (1, 0), (40, 0), (50, 0)], demand, keys).changed(
            {"policy.recourse": recourse}
        )
        assert predict(recourse, scenario, in_order(scenario)).value == pytest.approx(100)


@pytest.mark.parametrize("family", ["normal", "lognormal", "gamma"])
def test_the_restocking_recursion_agrees_with_the_forward_one_on_continuous_demand(family):
    keys = {"demand": {"distribution": family, "cv": 0.5}, "policy.recourse": "preventive"}
    scenario = scattered(3, 9, keys | {"fleet.capacity": 17})
    route = restocking_space(9, 250)
    route.stops[:] = scenario.customers
    length = restocking_length(
        scenario.distance, 0, grid_of(scenario.demand_laws, 17, 250), route, 9
    )
    forwards = predict("preventive", scenario, in_order(scenario)).value
    assert length == pytest.approx(forwards, rel=1e-4)


def test_a_20_tonne_load_is_priced_within_the_stated_error():
    """Running totals of normal orders are normal, so simple recourse has a closed form."""
    random = np.random.default_rng(1)
    demand = np.append(0, random.uniform(800, 2000, 15).round(2))
    keys = {"fleet.capacity": 20_000, "demand.cv": 0.15}
    scenario = make(random.uniform(0, 100, (16, 2)), demand, keys)
    over = stats.norm.sf(20_000, np.cumsum(demand[1:]), 0.15 * np.sqrt(np.cumsum(demand[1:] ** 2)))
    failures, distance = np.diff(over, prepend=0), scenario.distance
    truth = distance.diagonal(1).sum() + distance[15, 0] + failures @ (2 * distance[0, 1:])
    prediction = predict("simple", scenario, in_order(scenario))
    assert abs(prediction.value - truth) <= prediction.grid_error < 1e-4 * truth
    found = list(prediction.failures.values())
    assert found == pytest.approx(failures, abs=prediction.failure_error)


def test_a_fixed_order_after_a_continuous_one():
    """The first is uniform from 2 to 6, so a second of 7 does not fit in 10 three times in four."""
    keys = {"fleet.capacity": 10, "demand.distribution": "uniform"}
    scenario = make(LINE[:3], [0, 4, 7], keys, spread=[0, 0.5, 0])
    failures = predict("simple", scenario, in_order(scenario)).failures
    assert failures == pytest.approx({"1": 0, "2": 0.75}, abs=1e-6)


def test_the_normal_approximation_by_hand():
    """A total of mean 100 and deviation 10 passes 100 by 10 / sqrt(2 pi) on average."""
    keys = {"fleet.capacity": 100, "policy.recourse": "none"}
    scenario = make(LINE[:3], [0, 60, 40], keys, cv=[0, 0.1, 0.2])
    for name in ("unmet-normal", "unmet"):
        prediction = predict(name, scenario, in_order(scenario))
        assert prediction.value == pytest.approx(3.98942, abs=1e-3)
        assert prediction.failures == pytest.approx({"1": 0, "2": 0.5}, abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "columns", "words"),
    [
        ({"policy.recourse": "reoptimize"}, {}, "reoptimize"),
        ({"demand.correlation": 0.3}, {}, "correlation"),
        ({}, {"pickup": [0, 1, 0, 0]}, "pickups"),
        ({"fleet.shift": 60, "prices.overtime": 1}, {}, "prices.overtime"),
        ({"prices.late": 1}, {"latest": [np.inf, 5, 9, 9]}, "prices.late"),
        ({"fleet.shift": 60, "fleet.max_overtime": 5}, {}, "max_overtime"),
        ({"cancellations": {"probability": 0.1, "notice": "en-route"}}, {}, "en-route"),
        ({"breakdowns.probability": 0.1}, {}, "breakdowns"),
        ({"fleet.capacity": 0.001}, {}, "1000 loads"),
    ],
)
def test_a_formula_says_why_it_does_not_apply(keys, columns, words):
    scenario = make(LINE, [0, 4, 4, 4], {"fleet.capacity": 10, "demand.cv": 0.2} | keys, **columns)
    assert expected_cost(scenario, tours_of(scenario, in_order(scenario))) is None
    with pytest.raises(UnsupportedError, match=words):
        predict("simple", scenario, in_order(scenario))


def test_part_loads_and_long_lists_of_mornings_are_refused():
    scenario = scattered(0, 11, {"fleet.capacity": 30, "cancellations.probability": 0.1})
    with pytest.raises(UnsupportedError, match="not full"):
        predict("simple", scenario, Plan((Route(scenario.ids[1:], load=5),)))
    preventive = scenario.changed({"policy.recourse": "preventive"})
    with pytest.raises(UnsupportedError, match="too many mornings"):
        predict("preventive", preventive, in_order(scenario))


@pytest.mark.parametrize("name", ["simple", "unsplit", "preventive"])
def test_an_order_of_many_loads_takes_many_trips(name):
    """Orders of 1, 12 and 47 take 0, 2 and 9 trips, and leave 4, 3 and 3 for an order of 3."""
    values = [(0,), (1, 12, 47), (3,)]
    scenario = make(LINE[:3], [0, 1, 1], {"fleet.capacity": 5}, values=values)
    scenario = scenario.changed({"policy.recourse": name})
    assert predict(name, scenario, in_order(scenario)).value == pytest.approx(40 + 20 * 11 / 3)


def test_fixed_amounts_off_the_grid_leave_just_their_excess_unmet():
    keys = {"fleet.capacity": 20_000, "policy.recourse": "none"}
    scenario = make(LINE, [0, 9000.37, 8000.59, 7000.73], keys)
    assert predict("unmet", scenario, in_order(scenario)).value == pytest.approx(4001.69)
