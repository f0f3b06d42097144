from collections import Counter

import pytest

from scenarios.load.edits import edited, split_changes
from scenarios.plan import Plan, Route
from scenarios.tours import tours_of
from solvers.mending import mended
from tests.builders import anything, make, plan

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
