"""The rules of docs/model.md, on days worked by hand, and the two engines against each other."""

import numpy as np
import pytest

from scenarios.tours import tours_of
from tests.builders import anything
from tests.event_logs import assert_alike, drive, figures, on_a_line, story
from twin.engines.events.engine import run_days
from twin.engines.fast import replay_days

RECOURSES = ["none", "simple", "unsplit", "preventive"]
OPENING = ["0 start 0", "0 load 0 10", "10 arrive 1", "10 deliver 1 6"]


def two_sixes(recourse, **keys):
    keys = {"policy.recourse": recourse, "prices.unmet": 7} | keys
    return drive(on_a_line([10, 20], [6, 6], keys), "12")


def test_none_leaves_the_rest_unmet():
    outcome = two_sixes("none")
    assert story(outcome) == [
        *OPENING, "20 arrive 2", "20 short 2 2", "20 deliver 2 4", "20 unmet 2 2",
        "40 arrive 0", "40 return 0 40min",
    ]  # fmt: skip
    assert figures(outcome, "cost", "travel_cost", "unmet", "failures") == [54, 40, 2, 1]


def test_simple_delivers_what_it_has_and_comes_back():
    outcome = two_sixes("simple")
    assert story(outcome, without=()) == [
        "0 start 0", "0 load 0 10", "0 depart 0", "10 arrive 1", "10 deliver 1 6", "10 depart 1",
        "20 arrive 2", "20 short 2 2", "20 deliver 2 4", "20 depart 2",
        "40 arrive 0", "40 restock 0", "40 load 0 10", "40 depart 0",
        "60 arrive 2", "60 deliver 2 2", "60 depart 2", "80 arrive 0", "80 return 0 80min",
    ]  # fmt: skip
    assert outcome.events.query("event == 'depart'").load.tolist() == [10, 4, 0, 10, 8]
    assert figures(outcome, "cost", "short", "restocks", "unmet") == [80, 2, 1, 0]


def test_unsplit_delivers_all_at_once():
    assert story(two_sixes("unsplit")) == [
        *OPENING, "20 arrive 2", "20 short 2 2", "40 arrive 0", "40 restock 0", "40 load 0 6",
        "60 arrive 2", "60 deliver 2 6", "80 arrive 0", "80 return 0 80min",
    ]  # fmt: skip


def test_preventive_refills_on_the_way():
    outcome = two_sixes("preventive")
    assert story(outcome) == [
        *OPENING, "20 arrive 0", "20 restock 0", "20 load 0 6",
        "40 arrive 2", "40 deliver 2 6", "60 arrive 0", "60 return 0 60min",
    ]  # fmt: skip
    assert figures(outcome, "cost", "failures", "restocks") == [60, 0, 1]


@pytest.mark.parametrize(("recourse", "unmet"), [("simple", 2), ("unsplit", 6), ("preventive", 2)])
def test_no_trip_is_started_that_would_end_too_late(recourse, unmet):
    outcome = two_sixes(recourse, **{"fleet.shift": 35, "fleet.max_overtime": 10})
    assert figures(outcome, "unmet", "restocks", "overtime") == [unmet, 0, 5]


def test_running_exactly_empty_triggers_nothing():
    outcome = drive(on_a_line([10, 20], [0.1, 0.2], {"fleet.capacity": 0.3}), "12")
    assert figures(outcome, "cost", "failures") == [40, 0]


def test_a_pickup_that_does_not_fit_is_the_mirror_image():
    assert story(drive(on_a_line([10, 20], [0, 0], pickup=[6, 6]), "12")) == [
        "0 start 0", "0 load 0", "10 arrive 1", "10 deliver 1", "10 collect 1 6",
        "20 arrive 2", "20 deliver 2", "20 short 2 2", "20 collect 2 4",
        "40 arrive 0", "40 restock 0", "40 load 0", "60 arrive 2", "60 collect 2 2",
        "80 arrive 0", "80 return 0 80min",
    ]  # fmt: skip


def test_waiting_service_and_lateness():
    keys = {"prices.late": 2, "sites.service": 5, "sites.service_per_unit": 1}
    outcome = drive(on_a_line([10, 20], [3, 4], keys, earliest=[25, 0], latest=[99, 40]), "12")
    assert story(outcome) == [
        "0 start 0", "0 load 0 10", "10 arrive 1", "10 wait 1 15min", "25 deliver 1 3",
        "43 arrive 2", "43 late 2 3min", "43 deliver 2 4", "72 arrive 0", "72 return 0 72min",
    ]  # fmt: skip
    assert figures(outcome, "cost", "on_time_share") == [46, 0.5]
    assert outcome.days["utilisation"] == pytest.approx([57 / 72])
    assert outcome.sites["let_down"].tolist() == [0, 0, 1]


def test_an_emptied_route_costs_nothing():
    scenario = on_a_line([10, 20], [3, 4], {"fleet.fixed_cost": 9}, cancel_probability=[0, 1])
    outcome = drive(scenario, "1", "2")
    assert story(outcome, route=2) == ["0 skip 2"]
    assert figures(outcome, "cost") == [29]


def test_a_route_may_outlast_the_day():
    outcome = drive(on_a_line([1000], [1]), "1", days=3)
    assert story(outcome, day=2)[-1] == "2000 return 0 2000min"


@pytest.mark.parametrize("recourse", RECOURSES)
def test_both_engines_give_the_same_days(recourse):
    for seed in range(25):
        scenario, plan = anything(seed, {"policy.recourse": recourse})
        tours, span = tours_of(scenario, plan), {"seed": seed, "first": 5, "count": 25}
        events = run_days(scenario, tours, **span, log=True)
        assert_alike(events, replay_days(scenario, tours, **span), seed)
        log = events.events
        accounted = log.amount.where(log.event.isin(["deliver", "collect", "unmet"]), 0)
        np.testing.assert_allclose(accounted.groupby(log.day).sum(), events.days["ordered"])


def test_progress_can_stop_a_run():
    def stop(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        drive(on_a_line([10], [1]), "1", days=10**9, progress=stop)
