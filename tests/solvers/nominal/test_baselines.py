"""The baselines get their best shot: any units, the better direction, and enough held back."""

import numpy as np
import pytest

import twin
from scenarios.checks.proofs import impossibilities
from scenarios.days import Sampler
from scenarios.tours import planned_cost, tours_of, violations
from solvers.nominal.units import typical_leg
from solvers.protocol import Effort
from solvers.registry import make_plan
from solvers.replay.blocks import Replay
from tests.builders import anything, make, scattered

BASELINES = ["deterministic", "buffer"]


def cost(scenario, solver="deterministic", iterations=100):
    tours = tours_of(scenario, twin.solve(scenario, solver, iterations=iterations))
    assert not violations(scenario, tours)
    return planned_cost(scenario, tours)


@pytest.mark.parametrize("fixed", [0, 200, 1e6, 1e12])
@pytest.mark.parametrize("second", [501, 500.01])
def test_two_customers_just_over_one_load_take_two_vehicles(fixed, second):
    keys = {"fleet.capacity": 1000, "fleet.fixed_cost": fixed}
    scenario = make([(0, 0), (1, 2), (2, 1)], [0, 500, second], keys)
    assert cost(scenario, iterations=1) - 2 * fixed == pytest.approx(4 * 5**0.5, abs=1e-3)


def test_a_route_just_over_the_shift_takes_two_dear_vehicles():
    keys = {"fleet": {"capacity": 9, "fixed_cost": 1e5, "shift": 119.99}}
    scenario = make([(0, 0), (30, 0), (30, 40)], [0, 4, 4], keys)
    assert cost(scenario, iterations=1) == pytest.approx(2e5 + 60 + 100)


@pytest.mark.parametrize("fixed", [1e4, 1e9, 1e13])
def test_huge_fixed_costs_leave_the_driving_as_short(fixed):
    """On a line, one vehicle drives out and back."""
    points = [(x, 0) for x in np.random.default_rng(0).permutation(12) + 1]
    scenario = make([(0, 0), *points], [0] + [1] * 12, {"fleet.capacity": 12})
    assert cost(scenario.changed({"fleet.fixed_cost": fixed})) - fixed == pytest.approx(24)


@pytest.mark.parametrize("huge", [999_999, 2**31 - 1, 1e15])
def test_cells_that_mean_no_road_change_nothing(huge):
    distances = np.abs(np.subtract.outer(np.arange(6.0), np.arange(6.0)))
    distances[1, 4] = huge
    keys = {"fleet.capacity": 10, "fleet.shift": 50}
    scenario = make([(0, 0)] * 6, [0, 1, 1, 1, 1, 1], keys, distances=distances)
    assert cost(scenario) == pytest.approx(10)
    ring = np.where(np.roll(np.eye(6), 1, axis=1), 2.0, huge) * (1 - np.eye(6))
    assert typical_leg(ring) == pytest.approx(1)  # Six legs of 2, and the diagonal.


@pytest.mark.parametrize("solver", BASELINES)
@pytest.mark.parametrize("seed", range(2))
def test_planned_cost_is_in_proportion_in_any_units(solver, seed):
    random = np.random.default_rng(seed)
    points, demand = random.uniform(0, 100, (13, 2)), np.array([0, *random.integers(1, 10, 12)])

    def in_units(amount=1, distance=1, price=1):
        fleet = {"capacity": 20 * amount, "distance_cost": price, "shift": 300 * distance}
        keys = {
            "fleet": fleet | {"fixed_cost": 30 * price * distance},
            "demand.cv": 0.2,
            "prices.unmet": 50 * price * distance / amount,
        }
        return cost(make(points * distance, demand * amount, keys), solver) / price / distance

    usual = in_units()
    for unit in ("amount", "distance", "price"):
        assert [in_units(**{unit: 1000}), in_units(**{unit: 0.001})] == pytest.approx([usual] * 2)


@pytest.mark.parametrize("solver", BASELINES)
@pytest.mark.parametrize("seed", range(8))
def test_no_route_is_cheaper_reversed(solver, seed):
    scenario, _ = anything(seed, {"demand": {"cv": 0.3}, "fleet": {"capacity": 25}})
    if impossibilities(scenario):
        scenario = scattered(seed, 15, {"fleet.capacity": 25, "demand.cv": 0.3})
    replay, sampler = Replay(scenario), Sampler(scenario, 0, training=True)
    for tour in tours_of(scenario, twin.solve(scenario, solver, iterations=30)):
        ways = [tour._replace(stops=tour.stops[::step].copy(), load=None) for step in (1, -1)]
        planned = [planned_cost(scenario, [way]) for way in ways]
        if violations(scenario, ways[1:]) or (
            solver != "buffer" and planned[1] > planned[0] + 1e-6
        ):
            continue
        ahead, back = (replay.daily_costs([way], sampler, 2000).mean() for way in ways)
        assert ahead <= back + 1e-5


@pytest.mark.parametrize("solver", BASELINES)
def test_ctrl_c_gives_the_best_plan_so_far(solver):
    def report(done):
        if done > 0:
            raise KeyboardInterrupt

    scenario = scattered(0, 30, {"fleet.capacity": 25, "demand.cv": 0.3})
    plan = make_plan(scenario, solver, Effort(time_limit=600, report=report))
    assert plan.method["interrupted"]
    assert not violations(scenario, tours_of(scenario, plan))


def test_turning_leaves_the_planned_cost_and_lowers_the_true_one():
    scenario = scattered(2, 40, {"fleet.capacity": 30, "demand.cv": 0.3})
    turned, left = (
        twin.solve(scenario, "deterministic", iterations=50, options={"training_days": days})
        for days in (2000, 0)
    )
    assert turned.method["planned_cost"] == pytest.approx(left.method["planned_cost"])
    costs = [twin.simulate(scenario, plan).metrics["cost"].mean for plan in (turned, left)]
    assert costs[0] < costs[1]


def test_buffer_goes_on_while_that_helps():
    keys = {"fleet.capacity": 60, "demand.cv": 0.5, "policy.recourse": "none", "prices.unmet": 500}
    scenario = scattered(1, 30, keys)
    free = twin.solve(scenario, "buffer", iterations=30).method
    assert 0.25 <= free["share"] < free["tried"][-1]["share"]
    told = twin.solve(scenario, "buffer", iterations=30, options={"shares": [0, 0.1]}).method
    assert told["share"] == 0.1
    assert "largest of the shares" in told["notes"][0]


def test_buffer_holds_back_time_where_it_has_a_price():
    """One route takes 120 of 121 minutes; two take 60 and 100, and cost 40 more."""
    keys = {"fleet.capacity": 99, "fleet.shift": 121, "travel.spread": 0.2}
    scenario = make([(0, 0), (30, 0), (30, 40)], [0, 4, 4], keys)
    free, dear = (
        twin.solve(scenario.changed({"prices.overtime": price}), "buffer", iterations=20)
        for price in (0, 100)
    )
    assert (len(free.routes), free.method["time_share"]) == (1, 0)
    assert (len(dear.routes), dear.method["time_share"]) == (2, 0.05)


def test_time_held_back_never_shuts_out_a_far_customer():
    keys = {"fleet.capacity": 99, "fleet.shift": 101}
    scenario = make([(0, 0), (30, 0), (30, 40)], [0, 4, 4], keys, latest=[101, 30, 50])
    options = {"share": 0, "time_share": 0.3}
    assert len(twin.solve(scenario, "buffer", iterations=20, options=options).routes) == 2


@pytest.mark.parametrize(
    "keys",
    [
        {"docks.loading": 11},
        {"docks.loading_per_unit": 1.1},
        {"speeds.by_hour": {"01:00": 0.5, "01:30": 1}},
    ],
)
def test_loading_and_slow_hours_count_against_the_shift(keys):
    """One route drives for 120 minutes; two drive for 60 and 100."""
    fleet = {"fleet.capacity": 10, "fleet.shift": 130}
    scenario = make([(0, 0), (30, 0), (30, 40)], [0, 4, 4], fleet)
    assert cost(scenario) == pytest.approx(120)
    assert cost(scenario.changed(keys)) == pytest.approx(160)
