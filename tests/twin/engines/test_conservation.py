"""Properties of random scenarios with every operation switched on."""

import numpy as np
import pytest

from scenarios.tours import tours_of
from solvers.nominal.replanning import Foresight, Replan
from tests.rich_scenarios import rich
from twin.engines.events.engine import run_days


def everything(seed):
    random = np.random.default_rng(seed)
    recourse = ["none", "simple", "unsplit", "preventive", "reoptimize"][seed % 5]
    return rich(
        seed,
        {
            "policy.recourse": recourse,
            "policy.grid": 40,
            "cancellations.notice": str(random.choice(["morning", "en-route", "door"])),
            "calls.end": 150,
            "docks": {"bays": 1, "loading": 5, "loading_per_unit": 0.2, "cv": 0.5},
            "speeds.by_hour": {"1": 0.5, "2": 1.2},
            "service.cv": 0.3,
            "breakdowns": {
                "probability": 0.5,
                "duration": 20,
                "for_the_day": 0.7,
                "spares": seed % 2,
            },
            "backlog": {"carry": seed % 3 > 0, "max_age": 3, "warm_up": 0, "replication": 15},
        },
    )


@pytest.mark.parametrize("seed", range(30))
def test_goods_are_conserved_across_days_and_hand_overs(seed):
    scenario, plan = everything(seed)
    outcome = run_days(
        scenario, tours_of(scenario, plan), seed=seed, first=0, count=15, log=True, plan=plan
    )
    log, ids = outcome.events, list(scenario.ids)

    def by_site(rows):
        return rows.groupby("site").amount.sum().reindex(ids, fill_value=0).to_numpy()

    lost = (log.event == "lost") | ((log.event == "unmet") & (log.cost > 0))
    settled = by_site(log[log.event.isin(["deliver", "collect"]) | lost])
    owed = by_site(log[(log.event == "carry") & (log.day == 14)])
    np.testing.assert_allclose(settled + owed, outcome.sites["ordered"], atol=1e-6)
    np.testing.assert_allclose(np.bincount(log.day, log.cost, 15), outcome.days["cost"])

    driven = log[log.route > 0]
    taken = scenario.usage[driven.site.map(scenario.number_of), 0]  # Of the first measure.
    change = driven.amount * ((driven.event == "load") - taken * (driven.event == "deliver"))
    on_board = change.groupby([driven.day, driven.route]).cumsum()
    np.testing.assert_allclose(driven.load, on_board, atol=1e-6)
    most = max(vehicle.capacity for vehicle in scenario.fleet)
    assert (driven.load >= 0).all() and (driven.load + driven.collected <= most + 1e-6).all()

    served = log[log.event == "deliver"]
    kinds = {number: tour.vehicle for number, tour in enumerate(tours_of(scenario, plan), start=1)}
    own = served[served.route.isin(kinds)]
    assert scenario.allowed[own.site.map(scenario.number_of), own.route.map(kinds)].all()

    for _, bay in log[log.event == "load"].groupby(["day", "site"]):
        assert (bay.time.to_numpy()[1:] >= (bay.time + bay.minutes).to_numpy()[:-1] - 1e-6).all()


@pytest.mark.parametrize("seed", range(10))
def test_a_day_does_not_depend_on_where_the_run_starts(seed):
    scenario, plan = everything(seed)
    scenario = scenario.changed({"backlog.warm_up": 4, "backlog.replication": 6})
    tours = tours_of(scenario, plan)
    whole = run_days(scenario, tours, seed=1, first=0, count=20, plan=plan).days
    for name, values in run_days(scenario, tours, seed=1, first=8, count=9, plan=plan).days.items():
        np.testing.assert_allclose(values, whole[name][8:17], atol=1e-6, err_msg=name)


@pytest.mark.parametrize("seed", range(12))
def test_replanning_forgets_nobody(seed):
    scenario, plan = everything(seed)
    scenario = scenario.changed({"backlog.carry": False, "planning.max_fill": 1 + seed % 3 / 2})
    replan = (Foresight if seed % 2 else Replan)(daily_iterations=5)
    tours = tours_of(scenario, plan)
    outcome = run_days(
        scenario, tours, seed=seed, first=0, count=5, log=True, replan=replan, plan=plan
    )
    rows = outcome.events[outcome.events.event.isin(["deliver", "collect", "unmet"])]
    settled = rows.groupby("site").amount.sum().reindex(list(scenario.ids), fill_value=0)
    np.testing.assert_allclose(settled, outcome.sites["ordered"], atol=1e-6)
