"""The nominal day: worked by hand on a line, and against a slow and obvious twin."""

import math
from itertools import product

import numpy as np
import pytest

from scenarios.errors import InputError
from scenarios.layout import layout_of
from scenarios.plan import Plan, Route
from scenarios.timetable import nominal_day, schedule
from scenarios.tours import Tour, breaches, plan_cost, plan_of, timetable, tours_of
from tests.builders import anything, make
from tests.event_logs import on_a_line

LUNCH = {"minutes": 30, "earliest": 100, "latest": 140}


def tour(*stops):
    return Tour(np.array(stops))


def day(scenario, *stops):
    return nominal_day(layout_of(scenario), np.array(stops), 0)


def slow_schedule(scenario, route):
    """Start later in small steps, while that does no harm and saves waiting that counts."""
    vehicle = scenario.fleet[route.vehicle]

    def drive(start):
        clock, here, late, arrivals = start, vehicle.depot, 0.0, []
        for site in [*route.stops, vehicle.depot]:
            clock += scenario.duration[here, site]
            arrivals.append(clock)
            late += max(0, clock - scenario.latest[site])
            amount = scenario.demand[site] + scenario.pickup[site]
            clock = max(clock, scenario.earliest[site])
            clock, here = (
                clock + scenario.service[site] + scenario.service_per_unit[site] * amount,
                site,
            )
        return late, clock, arrivals[0]

    start = vehicle.start
    late, home, _ = drive(start)
    while math.isfinite(vehicle.shift):
        waits = drive(start)[2] < scenario.earliest[route.stops[0]]
        harmless = drive(start + 0.05)[:2] == pytest.approx((late, home), abs=1e-9)
        if not (harmless and (waits or home - start > vehicle.shift)):
            break
        start += 0.05
    return start, late, max(0, home - start - vehicle.shift)


@pytest.mark.parametrize("seed", range(30))
def test_the_schedule_is_that_of_trying_every_start(seed):
    scenario, plan = anything(seed, {"policy.recourse": "none"})
    for route in tours_of(scenario, plan):
        found = schedule(layout_of(scenario), route.stops, route.vehicle)
        assert found == pytest.approx(slow_schedule(scenario, route), abs=0.051)


def test_loading_and_the_rush_hour_count():
    keys = {"docks.loading": 5, "docks.loading_per_unit": 1, "speeds.by_hour": {"00:25": 0.5}}
    scenario = on_a_line([30], [4], keys, latest=[60])
    # It leaves at 15, covers 10 by minute 25, and takes 40 for the other 20.
    assert timetable(scenario, tour(1)).arrive.tolist() == [0, 65, 125]
    assert list(breaches(scenario, tour(1))) == ["be 5 minutes late in all"]


def test_a_later_start_that_meets_the_rush_hour_is_not_taken():
    keys = {"fleet.shift": 500, "speeds.by_hour": {"01:00": 0.1}}
    scenario = on_a_line([30], [4], keys, earliest=[100], latest=[110])
    assert day(scenario, 1).late == 0


@pytest.mark.parametrize(
    ("recourse", "sites", "length"),
    [
        ("none", [0, 1, 2, 0], 120),
        ("simple", [0, 1, 2, 0, 2, 0], 200),
        ("unsplit", [0, 1, 2, 0, 2, 0], 200),
        ("preventive", [0, 1, 0, 2, 0], 140),
    ],
)
def test_refills_that_are_certain_are_driven(recourse, sites, length):
    keys = {"fleet.capacity": 10, "planning.max_fill": 2, "policy.recourse": recourse}
    scenario = make([(0, 0), (30, 0), (0, 40)], [0, 8, 8], keys | {"fleet.shift": 130})
    assert timetable(scenario, tour(1, 2)).sites.tolist() == sites
    assert day(scenario, 1, 2)[1:] == (length, 0, max(0, length - 130), length)


def test_an_order_that_takes_a_refill_is_late_by_its_last_arrival():
    scenario = on_a_line([10], [25], {"planning.max_fill": 3}, latest=[20], service=[4])
    times = timetable(scenario, tour(1))
    assert times.delivered == pytest.approx([0, 10, 0, 10, 0, 5, 0])
    assert times.leave.tolist() == [0, 10, 20, 30, 40, 54, 64]
    assert day(scenario, 1).late == 30


@pytest.mark.parametrize("seed", range(25))
def test_preventive_refills_are_the_shortest_of_all_choices(seed):
    random = np.random.default_rng(seed)
    demand = [0, *random.integers(1, 14, 6)]
    keys = {"fleet.capacity": 10, "planning.max_fill": 99, "policy.recourse": "preventive"}
    scenario = make(random.uniform(0, 50, (7, 2)), demand, keys)
    distance, lengths = scenario.distance, []
    for choices in product([False, True], repeat=6):
        length, here, load = 0, 0, 10
        for site, refills in enumerate(choices, start=1):
            if refills:
                length, here, load = length + distance[here, 0], 0, 10
            length, here, load = length + distance[here, site], site, load - demand[site]
            while load < 0:
                length, load = length + 2 * distance[site, 0], load + 10
        lengths.append(length + distance[here, 0])
    assert day(scenario, *range(1, 7)).length == pytest.approx(min(lengths))


def test_a_reload_takes_loading_and_waits_for_the_release():
    keys = {"fleet.trips": 2, "docks.loading": 5, "fleet.fixed_cost": 100, "fleet.time_cost": 0.5}
    scenario = on_a_line([10, 20], [8, 8], keys, release=[3, 40])
    times = timetable(scenario, tour(1, 0, 2))
    assert times.arrive.tolist() == [3, 18, 28, 65, 85]
    assert times.on_board.tolist() == [10, 2, 10, 2, 2]
    plan = plan_of(scenario, [tour(1, 0, 2)])
    assert plan.routes == (Route(["1", "2"], "vehicle", reloads=[1]),)
    assert plan_cost(scenario, plan) == 100 + 60 + 0.5 * 82
    assert not any(breaches(scenario, tours_of(scenario, plan)[0]))


@pytest.mark.parametrize(
    ("columns", "break_start", "end", "late"),
    [
        ({}, 120, 270, 0),  # On arrival at the second stop.
        ({"service": [45, 0]}, 105, 315, 0),  # After the first.
        ({"earliest": [140, None]}, 100, 320, 0),  # While waiting.
        ({"earliest": [110, None]}, 100, 310, 0),  # Partly so.
        ({"latest": [None, 125], "service": [0, 25]}, 145, 295, 5),  # The window goes first.
    ],
)
def test_the_break_is_taken_at_the_first_chance(columns, break_start, end, late):
    scenario = on_a_line([60, 120], [1, 1], {"fleet.break": LUNCH}, **columns)
    assert timetable(scenario, tour(1, 2)).break_start == break_start
    assert day(scenario, 1, 2)[1:3] == (end, late)


@pytest.mark.parametrize(("start", "place"), [(0, 60), (141, 60)])
def test_a_route_with_no_chance_or_a_late_start_takes_no_break(start, place):
    scenario = on_a_line([place], [1], {"fleet.break": LUNCH, "fleet.start": start})
    assert day(scenario, 1).end == start + 2 * place


@pytest.mark.parametrize(("place", "end", "late"), [(15, 30, 0), (25, 65, 0), (55, 110, 5)])
def test_it_waits_for_the_next_window_and_is_late_only_after_the_last(place, end, late):
    windows = [((10, 20), (40, 50))]
    scenario = on_a_line([place], [1], earliest=[10], latest=[50], windows=windows)
    assert day(scenario, 1)[1:3] == (end, late)


@pytest.mark.parametrize(("end", "length"), [("open", 70), ("3", 100), ("0", 120)])
def test_a_route_ends_where_its_vehicle_does(end, length):
    points = [(0, 0), (30, 0), (30, 40), (0, 40)][: 3 + (end == "3")]
    keys = {"fleet": {"capacity": 10, "end": end, "speed_factor": 0.5, "finish": 150}}
    scenario = make(points, [0, 4, 4, 0][: len(points)], keys)
    plan = Plan((["1", "2"],))
    assert plan_cost(scenario, plan) == length
    assert day(scenario, *tours_of(scenario, plan)[0].stops).over == max(0, 2 * length - 150)


def test_each_limit_is_named():
    fleet = {"capacity": {"kg": 10, "m3": 2}, "max_stops": 1, "max_distance": 30}
    keys = {"fleet.capacity": None, "fleet": fleet, "policy.recourse": "none"}
    scenario = on_a_line([10, 20], [1, 1], keys, demand_m3=[1, 2], needs=[("fridge",), None])
    assert list(breaches(scenario, tour(1, 2))) == [
        "carry 3 m3, above the 2 allowed",
        "serve 1, whom 'vehicle' may not",
        "make 2 stops, above the 1 allowed",
        "drive 40, above the 30 allowed",
    ]
    assert "make 2 trips, above the 1 allowed" in breaches(scenario, tour(1, 0, 2))


def test_limits_count_a_customer_by_its_chance_of_ordering():
    keys = {"demand.order_probability": 0.25, "sites.service": 8, "policy.recourse": "none"}
    scenario = on_a_line([10] * 4, [10] * 4, keys)
    assert scenario.nominal_total == 10
    assert day(scenario, 1, 2, 3, 4).end == 20 + 8
    assert not any(breaches(scenario, tour(1, 2, 3, 4)))
    in_full = scenario.changed({"planning.count_in_full": True})
    assert list(breaches(in_full, tour(1, 2, 3, 4))) == ["carry 40, above the 10 allowed"]
    larger = scenario.changed({"demand.scale": 1.1})
    assert list(breaches(larger, tour(1))) == ["serve 1, whose order does not fit"]


def test_rounding_in_a_break_is_no_waiting():
    keys = {"fleet.break": LUNCH | {"earliest": 0}, "fleet.shift": 10}
    for place in np.linspace(1, 99, 50):
        assert day(on_a_line([place], [1], keys), 1)[:2] == (0, pytest.approx(2 * place + 30))


def test_a_shift_and_its_break_may_pass_midnight():
    rest = {"minutes": 30, "earliest": "01:00", "latest": "02:00"}
    night = {"fleet.start": "22:00", "fleet.finish": "06:00", "fleet.break": rest}
    assert day(on_a_line([235], [1], night), 1)[1:4] == (22 * 60 + 500, 0, 20)
    with pytest.raises(InputError, match="finish of 21:00, which is not after its start at 22:00"):
        on_a_line([1], [1], night | {"fleet.finish": "21:00"})


def test_a_plan_may_choose_a_later_start():
    scenario = on_a_line([10], [1], {"fleet.shift": 20}, latest=[35])
    plan = Plan((Route(["1"], "vehicle", start=30),))
    [timed] = tours_of(scenario, plan)
    assert timetable(scenario, timed).arrive.tolist() == [30, 40, 50]
    assert list(breaches(scenario, timed)) == ["be 5 minutes late in all"]
    assert plan_of(scenario, [timed]) == plan
