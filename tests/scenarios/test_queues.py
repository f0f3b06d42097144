"""The nominal day with a queue at the docks, by hand and against the SimPy model."""

import numpy as np
import pytest

import twin
from scenarios.plan import Plan, Route
from scenarios.queues import queued
from scenarios.tours import tours_of
from tests.builders import make, scattered


def test_a_reload_queues_behind_the_morning():
    """One bay and 8 minutes a load: the first van is back at 12, and its turn comes at 24."""
    keys = {"fleet": {"capacity": 5, "trips": 2}, "docks": {"bays": 1, "loading": 8}}
    scenario = make([(0, 0), (2, 0), (3, 0), (0, 4), (0, 5)], [0, 5, 5, 5, 5], keys)
    routes = Plan((Route("12", reloads=(1,)), Route("3"), Route("4")))
    first, second, third = queued(scenario, tours_of(scenario, routes))
    assert first.times.arrive.tolist() == [0, 10, 12, 35, 38]
    assert first.waits.tolist() == [0, 0, 12, 0, 0]
    assert (second.times.leave.tolist(), third.times.leave.tolist()) == ([16, 20, 24], [24, 29, 34])


@pytest.mark.parametrize("seed", range(12))
def test_times_are_those_of_the_simulated_day(seed):
    random = np.random.default_rng(seed)
    rest = {"minutes": 30, "earliest": int(random.integers(100, 300))}
    keys = {
        "fleet": {"capacity": 14, "trips": 2} | ({"break": rest} if seed % 2 else {}),
        "docks": {"bays": 1 + seed % 3 // 2, "loading": 25, "loading_per_unit": seed % 4 / 4},
        "sites.service": 5,
        "planning.max_fill": 3,
    }
    times = {name: np.r_[0, random.uniform(0, 200, 16)] for name in ("earliest", "release")}
    scenario = scattered(seed, 16, keys, **times)
    routes = Plan(tuple(Route(x, reloads=(2,)) for x in np.arange(1, 17).reshape(4, 4)))
    log = twin.simulate(scenario, routes, days=1, engine="events", events=True).events
    days = queued(scenario, tours_of(scenario, routes))
    assert any(day.waits.any() for day in days) or scenario.settings.docks.bays > 1
    for route, day in enumerate(days, start=1):
        arrivals = log[(log["route"] == route) & (log["event"] == "arrive")]["time"]
        assert day.times.arrive[1:] == pytest.approx(arrivals.tolist())
