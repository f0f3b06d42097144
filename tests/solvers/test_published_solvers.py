"""The papers' methods as solvers: their answers, the protocol, and what they refuse."""

import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest

from scenarios.days import Sampler
from scenarios.errors import InputError, NoPlanError, UnsupportedError
from scenarios.load.scenario_file import from_tables
from scenarios.tours import tours_of, violations
from solvers.formulas.table import expected_cost
from solvers.protocol import Clock, Effort
from solvers.registry import make_plan
from solvers.replay.blocks import Replay
from tests.builders import make, plan, scattered

FLEETS = ["pso-m1", "pso-m1-robust", "glnpso", "mapm"]
ONE_TOUR = ["ga", "pso", "hpso", "ils"]
SEARCHES = FLEETS + ONE_TOUR
TOUR = {"fleet.capacity": 15, "fleet.count": 1, "planning.max_fill": math.inf}
UNSPLIT = TOUR | {"demand.distribution": "normal", "demand.cv": 0.2, "policy.recourse": "unsplit"}
RESTOCKING = TOUR | {"demand.distribution": "poisson", "policy.recourse": "preventive"}
RISKY = {"fleet.capacity": 20, "demand.cv": 0.3, "policy.recourse": "none", "prices.unmet": 20}


def suited(solver, customers=12, keys=None, **columns):
    base = UNSPLIT if solver == "ils" else RESTOCKING if solver in ONE_TOUR else RISKY
    return scattered(0, customers, base | (keys or {}), **columns)


def solve(scenario, solver, iterations=None, seed=0, **options):
    return make_plan(scenario, solver, Effort(iterations=iterations, seed=seed), options)


def table_3():
    points = [(82, 50), (82, 90), (99, 51), (70, 85), (80, 20), (58, 60), (93, 60), (62, 45)]
    return make(points, [0, 46, 46, 44, 32, 10, 34, 45], {"fleet.capacity": 100, "fleet.count": 3})


def groups(found):
    return sorted("".join(sorted(route.customers)) for route in found.routes)


@pytest.mark.parametrize("solver", ["pso-m1", "glnpso", "mapm", "milp"])
def test_the_optimum_of_moghaddams_table_3(solver):
    found = solve(table_3(), solver, None if solver == "milp" else 20)
    assert groups(found) == ["135", "26", "47"]
    assert found.method["objective"] == pytest.approx(230.93, abs=0.005)


def test_the_robust_plan_of_moghaddams_table_3():
    found = solve(table_3(), "pso-m1-robust", 20)
    assert groups(found) == ["13", "26", "457"]
    assert found.method["planned_cost"] == pytest.approx(235.11, abs=0.005)


@pytest.mark.parametrize("solver", SEARCHES)
def test_iterations_repeat_and_convergence_is_recorded(solver):
    scenario = suited(solver)
    first, again = solve(scenario, solver, 6, seed=3), solve(scenario, solver, 6, seed=3)
    assert json.dumps(first.method, allow_nan=False) == json.dumps(again.method)
    assert first == again
    assert not violations(scenario, tours_of(scenario, first))
    steps, objectives = zip(*first.method["convergence"], strict=True)
    assert list(steps) == sorted(set(steps)) and steps[-1] == 6
    assert list(objectives) == sorted(objectives, reverse=True)


@pytest.mark.parametrize("solver", [*SEARCHES, "milp"])
@pytest.mark.parametrize("customers", [1, 2, 3])
def test_the_smallest_scenarios(solver, customers):
    scenario = suited(solver, customers)
    assert not violations(scenario, tours_of(scenario, solve(scenario, solver, 3)))


@pytest.mark.parametrize("solver", SEARCHES)
def test_ctrl_c_keeps_the_best_so_far(solver, monkeypatch):
    def spent(clock, iterations):
        if iterations == 2:
            raise KeyboardInterrupt
        return 0.0

    monkeypatch.setattr(Clock, "spent", spent)
    scenario = suited(solver)
    found = solve(scenario, solver)
    assert found.method["interrupted"]
    assert not violations(scenario, tours_of(scenario, found))


@pytest.mark.parametrize("solver", [*SEARCHES, "milp"])
def test_the_shortest_time_limit_still_gives_a_plan(solver):
    scenario = suited(solver)
    found = make_plan(scenario, solver, Effort(time_limit=1e-9))
    assert not violations(scenario, tours_of(scenario, found))


@pytest.mark.parametrize("solver", [*SEARCHES, "milp"])
def test_windows_and_mixed_fleets_are_refused(solver):
    with pytest.raises(UnsupportedError, match="time windows"):
        solve(suited(solver, latest=[9000] * 13), solver)
    fleet = [{"name": "van", "capacity": 20}, {"name": "lorry", "capacity": 90}]
    with pytest.raises(UnsupportedError, match="several vehicle types"):
        solve(scattered(0, 5, {"fleet": fleet}), solver)


@pytest.mark.parametrize(
    ("solver", "keys", "columns", "said"),
    [
        ("pso-m1", {"fleet.shift": 900}, {}, "shifts"),
        ("pso-m1-robust", {}, {"pickup": [0] + [1] * 12}, "pickups"),
        ("mapm", {}, {"pickup": [0] + [1] * 12}, "pickups"),
        ("ga", {"cancellations.probability": 0.1}, {}, "cancellations"),
        ("pso", {"demand.correlation": 0.5}, {}, "correlated"),
        ("hpso", {"planning.max_fill": 1, "fleet.count": 12}, {}, "max_fill=inf"),
        ("ils", {"demand.distribution": "gamma"}, {}, "not normal"),
        ("ils", {"fleet.capacity": 5}, {}, "each order to fit"),
    ],
)
def test_each_refuses_what_its_model_lacks(solver, keys, columns, said):
    with pytest.raises(UnsupportedError, match=said):
        solve(suited(solver, keys=keys, **columns), solver)


def test_what_is_left_out_of_the_objective_is_noted():
    scenario = suited("ga", 3, {"policy.recourse": "simple", "planning.risk": "worst"})
    notes = " ".join(make_plan(scenario, "ga", Effort(), start=plan("123")).method["notes"])
    assert "plans for preventive" in notes and "not the worst" in notes and "unused" in notes


@pytest.mark.parametrize("solver", [*FLEETS, "milp"])
def test_a_fleet_that_cannot_be_packed_gives_no_plan(solver):
    points, keys = [(0, 0), (1, 0), (0, 1), (1, 1)], {"fleet.capacity": 10, "fleet.count": 2}
    with pytest.raises(NoPlanError):
        solve(make(points, [0, 6, 6, 6], keys), solver, 3)


def with_pickups(seed, keys):
    pickup = [0, *np.random.default_rng(seed).integers(0, 10, 6)]
    keys = {"fleet.capacity": 18, "fleet.fixed_cost": 30, "travel.speed": 60} | keys
    return scattered(seed, 6, keys, pickup=pickup, service=[12] * 7)


@pytest.mark.parametrize(("seed", "keys"), [(0, {}), (1, {"fleet.shift": 260})])
def test_milp_and_glnpso_equal_exact_with_pickups_and_shifts(seed, keys):
    scenario = with_pickups(seed, keys)
    optimum = solve(scenario, "exact").method["planned_cost"]
    proven = solve(scenario, "milp").method
    assert (proven["model"], proven["optimal"], proven["notes"]) == ("ai", True, [])
    assert [proven["planned_cost"], proven["bound"]] == pytest.approx([optimum] * 2, rel=2e-6)
    for insertion in ("cheapest", "feasible"):
        found = solve(scenario, "glnpso", 40, insertion=insertion).method
        assert (found["planned_cost"], found["notes"]) == (pytest.approx(optimum), [])


def test_milp_allows_no_subtour_among_customers_at_one_address():
    keys = {"fleet.capacity": 9, "fleet.shift": 900}
    scenario = make([(0, 0), (1, 0)] + [(50, 0)] * 3, [0, 1, 0, 0, 0], keys)
    assert solve(scenario, "milp").method["planned_cost"] == pytest.approx(100)


def test_the_fleet_search_drops_vehicles_that_do_not_pay():
    scenario = scattered(0, 30, {"fleet.capacity": 90, "fleet.count": 15, "fleet.fixed_cost": 100})
    assert len(solve(scenario, "glnpso", 1).routes) <= 3
    assert len(solve(scenario, "glnpso", 1, fleet_search=False).routes) > 5


def equal_demands(seed, customers):
    points = np.random.default_rng(seed).uniform(0, 100, (customers + 1, 2))
    return make(points, [0] + [5] * customers, UNSPLIT)


@pytest.mark.parametrize("seed", range(2))
def test_milp_and_ils_equal_exact_on_the_published_recursion(seed):
    scenario = equal_demands(seed, 6)
    optimal = solve(scenario, "exact", formula="published")
    proven = solve(scenario, "milp")
    assert (proven.method["model"], proven.method["optimal"]) == ("isleyen", True)
    assert proven.method["gap"] <= 1e-6
    assert proven == optimal == solve(scenario, "ils", 50)


def test_milp_improves_on_a_poor_start():
    found = make_plan(table_3(), "milp", Effort(), start=plan("12", "34", "567"))
    assert groups(found) == ["135", "26", "47"]
    assert found.method["optimal"]


def test_ctrl_c_stops_milp_with_a_plan_and_a_bound():
    def stop(done):
        raise KeyboardInterrupt

    found = make_plan(equal_demands(0, 14), "milp", Effort(report=stop)).method
    assert found["interrupted"] and not found["optimal"]
    assert 0 <= found["bound"] < found["objective"]


def test_milp_reports_the_gap_that_it_leaves():
    found = solve(equal_demands(0, 9), "milp", gap=0.5).method
    assert 0 < found["bound"] < found["objective"] and not found["optimal"]
    assert found["gap"] == pytest.approx(1 - found["bound"] / found["objective"])
    assert "Not proven optimal" in found["notes"][0]


def test_milp_refuses_unequal_demands_and_large_scenarios():
    with pytest.raises(UnsupportedError, match="same demand"):
        solve(suited("ils"), "milp")
    with pytest.raises(UnsupportedError, match="too many"):
        solve(suited("milp", 80), "milp")


def test_ils_on_unequal_demands_against_every_tour():
    scenario = suited("ils", 5)
    mean, distance = scenario.demand, scenario.distance

    def fits(stops):
        score = (15 - mean[stops].sum()) / (0.2 * np.linalg.norm(mean[stops]))
        return 1.0 if len(stops) == 1 else 0.5 * math.erfc(-score / math.sqrt(2))

    def length(tour):  # Equation (3.1).
        chances = [1.0]
        for i in range(1, 5):
            chances += [
                sum((fits(tour[j:i]) - fits(tour[j : i + 1])) * chances[j] for j in range(i))
            ]
        return distance[[0, *tour], [*tour, 0]].sum() + 2 * distance[0, tour[1:]] @ chances[1:]

    optimum = min(length(list(tour)) for tour in itertools.permutations(range(1, 6)))
    assert solve(scenario, "ils", 30).method["objective"] == pytest.approx(optimum)


@pytest.mark.parametrize("solver", ["ga", "pso", "hpso"])
def test_shanmugams_methods_against_exact(solver):
    gaps = []
    for customers in (5, 6, 7, 8):
        scenario = scattered(customers, customers, RESTOCKING)
        found = solve(scenario, solver, 100)
        cost = expected_cost(scenario, tours_of(scenario, found))
        assert found.method["objective"] == pytest.approx(cost)
        gaps.append(
            cost / expected_cost(scenario, tours_of(scenario, solve(scenario, "exact"))) - 1
        )
    assert min(gaps) == pytest.approx(0, abs=1e-9)
    assert np.mean(gaps) < 0.05


def test_mapm_measures_its_plan_on_the_training_days():
    scenario = suited("mapm")
    found = solve(scenario, "mapm", 10, training_days=300, threshold=700)
    sampler = Sampler(scenario, 0, training=True)
    costs = Replay(scenario).daily_costs(tours_of(scenario, found), sampler, 300)
    mean, std, measures = costs.mean(), costs.std(ddof=1), found.method["measures"]
    expected = {"mean": mean, "std": std, "worst": costs.max(), "mean+std": mean + std}
    expected |= {"chance": (costs > 700).mean(), "high": mean + 1.96 * std / math.sqrt(300)}
    assert {name: measures[name] for name in expected} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("criterion", ["mean", "std", "worst", "chance"])
def test_mapm_keeps_the_non_dominated_plans_and_returns_the_best_by_its_criterion(criterion):
    scenario, options = suited("mapm"), {"criterion": criterion, "threshold": 700, "reserve": 0.3}
    found = solve(scenario, "mapm", 10, **options).method
    front = found["non_dominated"]
    assert len(front) > 1
    assert found["objective"] == pytest.approx(min(each[criterion] for each in front))
    for one, other in itertools.permutations(front, 2):
        assert any(one[name] > other[name] for name in ("mean", "std", "worst", "chance"))
    assert not any(
        violations(scenario, tours_of(scenario, plan(*each["routes"]))) for each in front
    )


def test_mapm_takes_a_given_list_of_days():
    sites = pd.DataFrame({"id": ["depot", "a", "b"], "x": [0, 3, 3], "y": [0, 0, 4]})
    history = pd.DataFrame(
        {"date": ["2025-01-06", "2025-01-07", "2025-01-08"], "a": 4, "b": [5, 0, 5]}
    )
    keys = {"fleet.capacity": 20, "history.order": "replay"}
    measures = solve(from_tables(sites, history=history, set=keys), "mapm", 2).method["measures"]
    assert (measures["mean"], measures["worst"]) == pytest.approx(((12 + 6 + 12) / 3, 12))


def test_a_chance_needs_its_threshold():
    with pytest.raises(InputError, match="threshold=COST"):
        solve(suited("mapm"), "mapm", criterion="chance")
