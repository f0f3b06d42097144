"""What a vehicle loads. The engines share that rule, so it is checked against a slow one."""

import numpy as np
import pytest

from scenarios.tours import Tour, loads_of
from tests.builders import make
from tests.event_logs import drive, figures, in_both, on_a_line, story


def slow_load(demands, pickups, capacity):
    """Walk the stops with just their demands on board, and see how full the vehicle gets."""
    if not sum(pickups):
        return capacity
    on_board = peak = sum(demands)
    for demand, pickup in zip(demands, pickups, strict=True):
        on_board += pickup - demand
        peak = max(peak, on_board)
    if peak > capacity:
        return sum(demands) * capacity / peak
    return sum(demands) + (capacity - peak) * sum(demands) / (sum(demands) + sum(pickups))


@pytest.mark.parametrize("seed", range(20))
def test_the_loading_plan_is_that_of_a_plain_walk(seed):
    random = np.random.default_rng(seed)
    demands, pickups = random.uniform(0, 9, (2, 6)) * (random.random((2, 6)) < 0.6)
    demands[0], capacity = 3, random.uniform(9, 30)
    points = random.uniform(0, 9, (7, 2))
    scenario = make(points, [0, *demands], {"fleet.capacity": capacity}, pickup=[0, *pickups])
    slow = [slow_load(demands[place:], pickups[place:], capacity) for place in range(7)]
    assert loads_of(scenario, Tour(np.arange(1, 7))) == pytest.approx(slow)


@pytest.mark.parametrize(
    ("keys", "cost"),
    [({}, 102), ({"policy.repair": False}, 102), ({"cancellations.notice": "door"}, 204)],
)
def test_nothing_is_loaded_for_a_customer_known_to_have_cancelled(keys, cost):
    scenario = on_a_line([50, 51], [10, 0], keys, pickup=[0, 10], cancel_probability=[1, 0])
    assert figures(in_both(scenario, "12"), "cost") == [cost]


@pytest.mark.parametrize("recourse", ["simple", "preventive"])
def test_nor_at_a_refill(recourse):
    """With 3's order on board after the refill, 4's pickup would not fit."""
    keys = {"policy.recourse": recourse}
    columns = {"pickup": [0, 0, 0, 7], "cancel_probability": [0, 0, 1, 0]}
    outcome = in_both(on_a_line([1, 2, 3, 4], [10, 2, 8, 0], keys, **columns), "1234")
    assert figures(outcome, "restocks") == [1]
    assert not outcome.sites["failures"][4]


def test_a_call_on_the_way_to_the_depot_counts():
    """2 calls at minute 30. Its pickup no longer needs room, so the refill is a full load."""
    keys = {"cancellations.notice": "en-route", "calls": {"start": 30, "end": 30}}
    scenario = on_a_line([20, 21], [12, 0], keys, pickup=[0, 12], cancel_probability=[0, 1])
    assert "40 load 0 10" in story(drive(scenario, "12"))
