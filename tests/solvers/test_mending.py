from collections import Counter

import pytest

from scenarios.errors import NoPlanError
from scenarios.load.edits import edited, split_changes
from scenarios.plan import Plan, Route
from scenarios.tours import days_of, tours_of
from solvers.mending import mended
from tests.builders import anything, make, plan
from tests.rich_scenarios import rich

POINTS = [(0, 0), (10, 0), (20, 0), (0, 10), (0, 20), (15, 1)]
TODAY = plan(["1", "2"], ["3", "4"], ["5"])


def scenario(demand=(0, 3, 3, 3, 3, 2), **keys):
    return make(POINTS, demand, {"fleet": {"capacity": 10} | keys})


def mend(before, changes, today=TODAY):
    keys, edits = split_changes(changes)
    after = edited(before.changed(keys), edits)
    return after, mended(today, before, after)


def routes(result):
    return ["".join(route.customers) for route in result.routes]


def test_routes_that_can_be_driven_stay_even_if_overloaded():
    _, result = mend(scenario(), {"demand.scale": 3, "move.0.x": 50})
    assert routes(result) == ["12", "34", "5"]
    assert result.method["mended"] == []


def test_removed_customers_are_left_out():
    assert routes(mend(scenario(), {"remove": ["1", "5"]})[1]) == ["2", "34"]


def test_a_lost_van_gives_up_the_lightest_route():
    assert routes(mend(scenario(), {"fleet.count": 2})[1]) == ["125", "34"]


def test_room_counts_before_distance():
    first, second = routes(mend(scenario((0, 5, 4, 3, 3, 2)), {"fleet.count": 2})[1])
    assert (first, sorted(second)) == ("12", ["3", "4", "5"])


@pytest.mark.parametrize(("demand", "count", "expected"), [(1, 4, 3), (9, 4, 4), (9, 3, 3)])
def test_a_spare_van_goes_out_only_if_a_new_customer_fits_nowhere(demand, count, expected):
    new = {"id": "N", "x": 0, "y": 15, "demand": demand}
    _, result = mend(scenario(count=count), {"add": new})
    assert len(result.routes) == expected
    assert demand > 1 or routes(result)[1] == "3N4"


def test_renamed_types_keep_their_routes_and_a_lost_one_is_replaced():
    fleet = [{"name": "van", "capacity": 10}, {"name": "lorry", "capacity": 20}]
    before = make(POINTS, [0, 3, 3, 3, 3, 2], {"fleet": fleet})
    today = Plan((Route("12", "van"), Route("34", "lorry"), Route("5", "van")))
    for changes, expected in (
        ({"fleet.lorry.name": "truck"}, ["van", "truck", "van"]),
        ({"fleet.van.count": 1}, ["van", "lorry", "lorry"]),
        ({"fleet": fleet[::-1]}, ["van", "lorry", "van"]),
    ):
        _, result = mend(before, changes, today)
        assert routes(result) == ["12", "34", "5"]
        assert [route.vehicle for route in result.routes] == expected


@pytest.mark.parametrize("seed", range(25))
def test_any_plan_becomes_drivable_and_keeps_its_order(seed):
    before, today = anything(seed)
    new = {"id": "N", "x": 5, "y": 5, "demand": 2}
    after, result = mend(before, {"fleet.count": 1, "remove": before.ids[-1], "add": new}, today)
    assert max(Counter(tour.vehicle for tour in tours_of(after, result)).values()) == 1
    olds = [[c for c in route.customers if c in after.ids] for route in today.routes]
    whole = sum(
        [c for c in new.customers if c in old] == old for new in result.routes for old in olds
    )
    assert whole >= min(len(olds), len(after.fleet))


def test_with_a_trip_to_spare_a_lost_route_is_driven_whole_after_a_reload():
    _, result = mend(scenario(trips=2), {"fleet.count": 2})
    assert [(route.customers, route.reloads) for route in result.routes] == [
        (("1", "2", "5"), (2,)),
        (("3", "4"), ()),
    ]


def test_a_further_trip_must_fit_the_shift():
    """The first route takes 60 minutes, the second 20, and the trip to 5 about 30."""
    before = scenario(trips=2, shift=65)
    _, result = mend(before, {"fleet.count": 2}, plan(["2", "1", "4"], ["3"], ["5"]))
    assert routes(result) == ["214", "35"]


@pytest.mark.parametrize(("count", "expected"), [(3, ["12", "34", "5"]), (2, ["125", "34"])])
def test_a_trip_too_many_takes_a_spare_van_or_loses_its_reload(count, expected):
    today = Plan((Route("125", reloads=(2,)), Route("34")))
    _, result = mend(scenario(trips=2, count=count), {"fleet.trips": 1}, today)
    assert routes(result) == expected
    assert not any(route.reloads for route in result.routes)


def test_a_trip_that_loses_its_customers_loses_its_reload():
    today = Plan((Route("12534", reloads=(2, 3)),))
    (route,) = mend(scenario(trips=3), {"remove": ["5"]}, today)[1].routes
    assert (route.customers, route.reloads) == (tuple("1234"), (2,))


def test_room_is_needed_in_each_measure():
    keys = {"fleet.capacity": {"kg": 10, "m3": 4}}
    before = make(POINTS, None, keys, demand_kg=[0, 3, 3, 3, 3, 2], demand_m3=[0, 2, 2, 1, 1, 1])
    assert routes(mend(before, {"fleet.count": 2})[1])[0] == "12"


@pytest.mark.parametrize("limit", [{"max_stops": 3}, {"max_distance": 60}])
def test_the_other_limits_count_before_distance(limit):
    """Next to 1 and 2, customer 5 would be a fourth stop, and make the route 68.4 long."""
    before = scenario((0, 1, 1, 1, 1, 1), **limit)
    _, result = mend(before, {"fleet.count": 2}, plan(["1", "2", "4"], ["3"], ["5"]))
    assert [sorted(each) for each in routes(result)] == [["1", "2", "4"], ["3", "5"]]


def test_an_open_route_pays_for_no_way_home():
    new = {"id": "N", "x": 0, "y": 25, "demand": 1}
    assert routes(mend(scenario(end="open"), {"add": new})[1])[1] == "34N"


def skilled():
    fleet = [{"name": name, "capacity": 10, "skills": ["cold"], "count": 2} for name in "ab"]
    needs = [None, ("cold",), None, None, None, None]
    return make(POINTS, [0, 3, 3, 3, 3, 2], {"fleet": fleet}, needs=needs)


def test_a_customer_leaves_a_vehicle_that_may_no_longer_serve_it():
    today = Plan((Route("12", "a"), Route("34", "a"), Route("5", "b")))
    assert routes(mend(skilled(), {"fleet.a.skills": []}, today)[1]) == ["2", "34", "15"]


def test_routes_keep_their_names_and_a_new_one_gets_its_own():
    today = Plan((Route("12", name="East"), Route("5", name="1"), Route("34", name="North")))
    assert mend(scenario(), {"fleet.count": 2}, today)[1].names == ["East", "North"]
    new = {"id": "N", "x": 0, "y": 15, "demand": 9}
    assert mend(scenario(), {"add": new}, today)[1].names == ["East", "1", "North", "4"]
    assert mend(scenario(), {"fleet.count": 2}, plan("12", "5", "34"))[1].names == ["1", "3"]


def test_a_locked_route_gains_no_customer_and_keeps_its_vehicle():
    today = Plan((Route("12"), Route("34"), Route("5", locked=True)))
    _, result = mend(scenario(), {"fleet.count": 2}, today)
    assert [sorted(each) for each in routes(result)] == [["1", "2", "3", "4"], ["5"]]
    assert [route.locked for route in result.routes] == [False, True]


def test_locked_customers_stay_on_their_routes_or_there_is_no_plan():
    locked = [False, True, False, False, False, True]
    before = make(POINTS, [0, 3, 3, 3, 3, 2], {"fleet.capacity": 10}, locked=locked)
    first, second = routes(mend(before, {"fleet.count": 2})[1])
    assert "1" in first and "5" in second
    with pytest.raises(NoPlanError, match="route 3 has no vehicle, and a lock"):
        mend(before, {"fleet.count": 1})


def test_too_small_a_fleet_leaves_out_the_optional_orders_that_are_worth_least():
    keys = {"fleet.capacity": 10, "planning.optional": True}
    before = make(POINTS, [0, 3, 3, 3, 3, 2], keys, unmet_price=[0, 99, 99, 20, 50, 10])
    _, result = mend(before, {"fleet.count": 1})
    assert (sorted(routes(result)[0]), result.left_out) == (["1", "2", "4"], ("3", "5"))
    assert mend(before, {"demand.scale": 0.5}, result)[1].left_out == ("3", "5")
    assert not mend(before, {"planning.optional": False}, result)[1].left_out


def test_a_weekly_plan_is_mended_day_by_day():
    monday, both = ("monday",), ("monday", "friday")
    weekdays = [None, both, both, monday, monday, ("friday",)]
    before = make(POINTS, [0, 3, 3, 3, 3, 2], {"fleet.capacity": 12}, weekdays=weekdays)
    days = {"12": "monday", "34": "monday", "125": "friday"}
    today = Plan(tuple(Route(stops, weekday=day) for stops, day in days.items()))
    _, result = mend(before, {"fleet.count": 1}, today)
    assert [sorted(routes(result.on(day))[0]) for day in both] == [list("1234"), list("125")]
    assert [said.split(":")[0] for said in result.method["mended"]] == ["Monday"]
    _, result = mend(before, {"add": {"id": "N", "like": "5"}}, today)
    assert [route.weekday for route in result.routes if "N" in route.customers] == ["friday"]


def test_a_route_keeps_its_own_start_until_it_gains_a_customer():
    today = Plan(tuple(Route(stops, start=60) for stops in ("12", "34", "5")))
    _, result = mend(scenario(), {"fleet.count": 2, "remove": ["4"]}, today)
    assert [route.start for route in result.routes] == [None, 60]


@pytest.mark.parametrize("seed", range(30))
def test_with_all_features_together_a_mended_plan_can_be_driven(seed):
    before, today = rich(seed, never=["access"])
    changes = {"fleet.count": 1, "fleet.trips": 1 + seed % 2, "remove": before.ids[-1]}
    after, result = mend(before, changes | {"add": {"id": "N", "like": before.ids[-2]}}, today)
    for day, own in days_of(after, result):
        tours = tours_of(day, own)  # Refuses a plan that misses a customer.
        assert max(Counter(tour.vehicle for tour in tours).values(), default=0) <= 1
        assert all(len(route.reloads) <= seed % 2 for route in own.routes)
    assert mended(result, after, after) == result
