"""Sharing out the stops of a vehicle that has broken down, on nominal amounts and times."""

import math
from collections.abc import Sequence

from scenarios.layout import TOLERANCE
from scenarios.timetable import loading_minutes
from twin.engines.events.driver import Driver


def share_out(
    stops: list[int], broken: Driver, on_duty: Sequence[Driver]
) -> tuple[dict[Driver, list[int]], list[int]]:
    """Each helper's share, and the stops that nobody may take.

    Whoever can be there soonest takes stops in order, as far as its load and shift allow. What
    fits nobody goes to the first that may take it.
    """
    duration = broken.world.scenario.duration
    free_at = {each: max(_free_at(each), broken.clock) for each in on_duty if not each.stranded}
    helpers = sorted(
        free_at, key=lambda each: free_at[each] + duration[each.depot, stops[0]] / each.speed
    )
    shares: dict[Driver, list[int]] = {helper: [] for helper in helpers}
    for helper, share in shares.items():
        for site in stops:
            if _may_take(helper, [*share, site]):
                if not _fits(helper, free_at[helper], [*share, site]):
                    break
                share.append(site)
        stops = [site for site in stops if site not in share]
    rest: list[int] = []
    for site in stops:
        able = (share for helper, share in shares.items() if _may_take(helper, [*share, site]))
        next(able, rest).append(site)
    return {helper: share for helper, share in shares.items() if share}, rest


def _free_at(driver: Driver) -> float:
    """When it could be at its depot. Its clock may be ahead by the leg or stop it is busy with."""
    now, heard = driver.world.time, driver.day.cancelled.get
    clock = min(driver.clock, now) if driver.started else driver.clock
    due = [site for site in driver.ahead if heard(site, math.inf) > now]
    return driver.look_ahead([*due, *driver.later_path(), driver.depot], driver.here, clock)[1]


def _may_take(helper: Driver, stops: list[int]) -> bool:
    """Whether it may serve the last of these too, and keep its limits on stops and distance."""
    terms, depot = helper.terms, helper.depot
    if not helper.world.scenario.allowed[stops[-1], helper.kind]:
        return False
    if terms["max_stops"] == terms["max_distance"] == math.inf:
        return True
    trips = [[site for site in trip.stops if not helper.skips(site)] for trip in helper.assigned]
    path = [site for trip in (*trips, stops) for site in (depot, *trip)]
    length = helper.look_ahead(path, depot, 0.0)[0].length
    few_enough = len(path) - path.count(depot) <= terms["max_stops"]
    return few_enough and length <= terms["max_distance"] * (1 + TOLERANCE)


def _fits(helper: Driver, clock: float, stops: list[int]) -> bool:
    """Whether they make one load, and can be done within its shift from `clock` on."""
    scenario, layout = helper.world.scenario, helper.layout
    sizes = scenario.amounts[:, :, stops].max(axis=0).sum(axis=1)
    if (sizes / helper.hold.capacities > 1 + TOLERANCE).any():
        return False
    clock = max(clock, *scenario.release[stops]) + loading_minutes(
        layout.pace, helper.hold.capacity
    )
    return helper.look_ahead(stops, helper.depot, clock)[0].home <= helper.shift_end
