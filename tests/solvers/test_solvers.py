"""The nominal solvers and `exact`, against brute force."""

from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

import twin
from scenarios.errors import NoPlanError, UnsupportedError
from scenarios.tours import Tour, planned_cost, tours_of, violations
from solvers.formulas.table import expected_cost
from tests.builders import anything, make, scattered

CERTAIN = {
    "demand": {"distribution": "fixed", "correlation": 0},
    "travel": {},
    "cancellations.probability": 0,
}


def brute_force(scenario, price, allowed=lambda tour: True):
    """The least total price over all ways to split and order the customers."""

    @cache
    def best_route(group, kind):
        tours = (Tour(np.array(order), kind) for order in permutations(group))
        within = (tour for tour in tours if allowed(tour) and not violations(scenario, [tour]))
        return min((price(scenario, [tour]) for tour in within), default=np.inf)

    @cache
    def best_plan(left, vehicles):
        if not left:
            return 0.0
        return (
            min(
                best_route((left[0], *others), kind)
                + best_plan(
                    tuple(sorted(set(left[1:]) - set(others))),
                    tuple(count - (place == kind) for place, count in enumerate(vehicles)),
                )
                for size in range(len(left))
                for others in combinations(left[1:], size)
                for kind in range(len(vehicles))
                if vehicles[kind]
            )
            if any(vehicles)
            else np.inf
        )

    counts = tuple(99 if each.count is None else each.count for each in scenario.fleet)
    return best_plan(tuple(scenario.customers), counts)


def small(seed, recourse, customers=5):
    """Discrete demands, lopsided distances, and a limited mixed fleet or one long tour."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 50, (customers + 1, 2))
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    fleets = [
        {"fleet": [{"capacity": 16, "count": 1, "fixed_cost": 9}, {"capacity": 10}]},
        {"fleet": {"capacity": 11, "count": 1}, "planning.max_fill": np.inf},
        {"fleet": {"capacity": 12, "shift": 170}, "planning.max_fill": 1.5},
    ]
    keys = {
        "demand": {"factors": [0, 1, 2], "probabilities": [0.25, 0.5, 0.25]},
        "policy.recourse": recourse,
        "cancellations.probability": 0.3 * (seed % 2),
        "cancellations.notice": "door" if recourse == "preventive" else "morning",
    }
    demand = [0, *random.integers(2, 6, customers)]
    distances = straight * random.uniform(1, 1.3, straight.shape)
    return make(points, demand, keys | fleets[seed % 3], distances=distances)


@pytest.mark.parametrize("seed", range(12))
def test_nominal_solvers_find_the_optimum_of_the_whole_model(seed):
    scenario, _ = anything(seed, CERTAIN, customers=5)
    optimum = brute_force(scenario, planned_cost)
    for solver in ("deterministic", "stochastic", "exact"):
        if optimum == np.inf:
            with pytest.raises(NoPlanError):
                twin.solve(scenario, solver, iterations=100)
            continue
        tours = tours_of(scenario, twin.solve(scenario, solver, iterations=300))
        assert not violations(scenario, tours)
        assert planned_cost(scenario, tours) == pytest.approx(optimum, rel=1e-5), solver


@pytest.mark.parametrize("recourse", ["none", "simple", "unsplit", "preventive"])
@pytest.mark.parametrize("seed", range(6))
def test_exact_equals_brute_force(seed, recourse):
    scenario = small(seed, recourse)
    made = twin.solve(scenario, "exact")
    optimum = brute_force(scenario, expected_cost)
    assert expected_cost(scenario, tours_of(scenario, made)) == pytest.approx(optimum)
    assert made.method["objective"] == pytest.approx(optimum)


@pytest.mark.parametrize("recourse", ["none", "simple", "unsplit", "preventive"])
@pytest.mark.parametrize("seed", range(6))
def test_stochastic_equals_exact(seed, recourse):
    scenario = small(seed, recourse, customers=7)
    exact, found = (twin.solve(scenario, name, iterations=300) for name in ("exact", "stochastic"))
    costs = [expected_cost(scenario, tours_of(scenario, each)) for each in (exact, found)]
    assert costs[1] == pytest.approx(costs[0])


def test_exact_states_its_limits():
    with pytest.raises(UnsupportedError, match="at most 20 customers"):
        twin.solve(scattered(0, 21, {"fleet.capacity": 20}), "exact")
    keys = {"fleet.capacity": 20, "demand": {"spread": 0.2, "correlation": 0.5}}
    with pytest.raises(UnsupportedError, match="no exact formula"):
        twin.solve(scattered(0, 4, keys), "exact")


@pytest.mark.parametrize("gamma", [0, 1, 2, None])
def test_robust_is_the_cheapest_plan_with_its_guarantee(gamma):
    scenario = scattered(3, 6, {"fleet.capacity": 17, "demand.spread": 0.4})

    def holds(tour):
        demands = np.sort(scenario.demand[tour.stops])[::-1]
        return demands.sum() + 0.4 * demands[:gamma].sum() <= 17 + 1e-9

    tours = tours_of(
        scenario, twin.solve(scenario, "robust", options={"gamma": gamma}, iterations=200)
    )
    assert all(map(holds, tours))
    assert planned_cost(scenario, tours) == pytest.approx(
        brute_force(scenario, planned_cost, holds)
    )


def test_robust_needs_a_maximum():
    scenario = scattered(0, 5, {"fleet.capacity": 20, "demand.cv": 0.2})
    with pytest.raises(UnsupportedError, match="--option spread"):
        twin.solve(scenario, "robust")
    with pytest.raises(NoPlanError, match="may order"):
        twin.solve(scenario, "robust", options={"spread": 9})


def test_fractional_amounts_that_just_fit_share_a_vehicle():
    scenario = make([(0, 0), (9, 0), (9, 1)], [0, 0.1, 0.2], {"fleet.capacity": 0.3})
    for solver in ("deterministic", "stochastic", "exact"):
        assert len(twin.solve(scenario, solver, iterations=20).routes) == 1


def test_buffer_holds_back_more_when_failing_is_dear():
    keys = {"fleet.capacity": 30, "demand.cv": 0.2, "policy.recourse": "none"}
    free, dear = (
        twin.solve(scattered(1, 20, keys | {"prices.unmet": price}), "buffer", iterations=100)
        for price in (0, 1000)
    )
    assert free.method["share"] == 0
    assert dear.method["share"] >= 0.1
