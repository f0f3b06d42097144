"""Why no plan can exist. Each reason is a proof; finding none does not prove that one does."""

import math
from collections.abc import Iterator

import numpy as np

from scenarios.checks.packing import crowded
from scenarios.compiled import Floats
from scenarios.errors import listing
from scenarios.layout import TIME_TOLERANCE, TOLERANCE, layout_of
from scenarios.scenario import Scenario, VehicleType
from scenarios.timetable import done_at, driving_minutes, loading_minutes
from scenarios.tours import Tour, violations

_MOST_FOR_PAIRS = 400  # Sites. Comparing all pairs needs all shortest paths.


def impossibilities(scenario: Scenario) -> list[str]:
    """Reasons why no plan keeps the limits on a nominal day, each with its remedy."""
    fleet = [vehicle for vehicle in scenario.fleet if vehicle.count != 0]
    if found := list(_unservable(scenario, fleet)):
        return found
    if any(vehicle.count is None for vehicle in fleet):
        return []
    most = len(scenario.customers)
    vehicles = [vehicle for vehicle in fleet for _ in range(min(vehicle.count or 0, most))]
    reasons = (
        _overloaded(scenario, vehicles, scenario.demand, "orders"),
        _overloaded(scenario, vehicles, scenario.pickup, "pickups"),
        _overworked(scenario, vehicles),
        _clashing(scenario, vehicles),
    )
    return [reason for reason in reasons if reason]


def servable_alone(scenario: Scenario) -> bool:
    """Whether a vehicle for each customer is a plan, which proves that there is one."""
    plenty = len(scenario.customers)
    fleet = enumerate(scenario.fleet)
    kinds = [kind for kind, each in fleet if each.count is None or each.count >= plenty]
    return not any(
        all(violations(scenario, [Tour(np.array([site]), kind)]) for kind in kinds)
        for site in scenario.customers
    )


def _room(scenario: Scenario, vehicle: VehicleType) -> float:
    return scenario.planning_room[scenario.fleet.index(vehicle)]


def _time(scenario: Scenario, minutes: float) -> str:
    if scenario.geographic:
        return "{:02}:{:02}".format(*divmod(round(minutes), 60))
    return f"{minutes:.6g}"


def _unservable(scenario: Scenario, fleet: list[VehicleType]) -> Iterator[str]:
    """The customers whom no vehicle can serve, even on a trip of their own."""
    duration = scenario.duration
    legs = {each.depot: (duration[each.depot], duration[:, each.depot]) for each in fleet}
    fleet = sorted(fleet, key=lambda vehicle: -vehicle.capacity)
    exact = False

    def obstacles(site: int) -> Iterator[str | None]:
        for vehicle in fleet:
            out, back = legs[vehicle.depot]
            yield _obstacle(scenario, vehicle, site, out[site], back[site])

    for site in scenario.customers:
        if not exact and all(obstacles(site)):
            # A matrix may make a detour quicker than the direct leg.
            legs = {at: (_quickest(duration, at), _quickest(duration.T, at)) for at in legs}
            exact = True
        if all(obstacles(site)):
            label, name = scenario.labels[site], scenario.ids[site]
            others = " No other type of vehicle can serve it either." * (len(fleet) > 1)
            who = name if label == name else f"{name} ({label})"
            yield f"Customer {who} {next(obstacles(site))}{others}"


def _obstacle(
    scenario: Scenario, vehicle: VehicleType, site: int, out: float, back: float
) -> str | None:
    room, latest = _room(scenario, vehicle), scenario.latest[site]
    for verb, amount in (("orders", scenario.demand[site]), ("returns", scenario.pickup[site])):
        if amount > room * (1 + TOLERANCE):
            limit = "capacity" if room == vehicle.capacity else "capacity times planning.max_fill"
            return (
                f"{verb} {amount:.12g}, above the largest {limit}, {room:.12g}. Split the order, "
                "raise fleet.capacity, or raise planning.max_fill to plan on refills."
            )
    layout = layout_of(scenario)
    least_load = 0.0 if scenario.has_pickups else vehicle.capacity
    loading = loading_minutes(layout.pace, least_load)
    leaving = vehicle.start + loading
    if (arrival := leaving + driving_minutes(layout.pace, leaving, out)) > latest + TIME_TOLERANCE:
        return (
            f"has a window that closes at {_time(scenario, latest)}, but cannot be reached before "
            f"{_time(scenario, arrival)}. Widen the window, or start earlier."
        )
    done = done_at(layout, site, arrival)
    if (home := done + driving_minutes(layout.pace, done, back)) > scenario.latest[
        vehicle.depot
    ] + TIME_TOLERANCE:
        return (
            f"keeps a vehicle out until {_time(scenario, home)}, but the depot's window closes at "
            f"{_time(scenario, scenario.latest[vehicle.depot])}. Widen one of the two windows."
        )
    needed = home - vehicle.start
    if scenario.has_windows:  # The shift may then start later, when the roads are at their best.
        needed = loading + (out + back) / _top_speed(scenario) + scenario.nominal_service[site]
    if needed > vehicle.shift + TIME_TOLERANCE:
        return (
            f"takes {needed:.5g} minutes to reach, serve and return from, but the "
            f"shift is {vehicle.shift:g}. Raise fleet.shift, or check where the customer is."
        )
    return None


def _top_speed(scenario: Scenario) -> float:
    return float(layout_of(scenario).pace.factors.max())


def _quickest(duration: Floats, origin: int) -> Floats:
    """Dijkstra's method on a full matrix, in which 0 is a leg like any other."""
    times, waiting = duration[origin].copy(), np.ones(len(duration), dtype=bool)
    for _ in range(len(duration)):
        nearest = np.where(waiting, times, np.inf).argmin()
        waiting[nearest] = False
        np.minimum(times, times[nearest] + duration[nearest], out=times)
    return times


def _count(vehicles: list[VehicleType]) -> str:
    return "1 vehicle" if len(vehicles) == 1 else f"{len(vehicles)} vehicles"


def _overloaded(
    scenario: Scenario, vehicles: list[VehicleType], amounts: Floats, what: str
) -> str | None:
    rooms = np.array([_room(scenario, vehicle) for vehicle in vehicles])
    remedy = "Raise fleet.count or fleet.capacity, or planning.max_fill to plan on refills."
    if not amounts.any() or np.isinf(rooms).any():
        return None
    if amounts.sum() > rooms.sum() * (1 + TOLERANCE):
        return (
            f"The fleet is too small: the {what} add up to {amounts.sum():.12g}, and the capacity "
            f"of {_count(vehicles)} to {rooms.sum():.12g}. {remedy}"
        )
    largest = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts)]
    if count := crowded(amounts[largest], rooms * (1 + TOLERANCE)):
        names = listing((f"{scenario.ids[at]} ({amounts[at]:g})" for at in largest[:count]), most=8)
        sizes = " or ".join(f"{room:g}" for room in np.unique(rooms))
        return (
            f"The fleet is too small: the {what} of {names} cannot be shared among "
            f"{_count(vehicles)} of capacity {sizes} without splitting one. {remedy}"
        )
    return None


def _overworked(scenario: Scenario, vehicles: list[VehicleType]) -> str | None:
    """Each customer takes its service and at least the shortest leg that leads to it."""
    available = sum(
        max(0.0, min(each.shift, scenario.latest[each.depot] - each.start)) for each in vehicles
    )
    if math.isinf(available):
        return None
    approaches = [np.partition(scenario.duration[:, site], 1)[1] for site in scenario.customers]
    needed = scenario.nominal_service.sum() + sum(approaches) / _top_speed(scenario)
    if needed > available + TIME_TOLERANCE * len(vehicles):
        return (
            f"The fleet is too small: service and driving take at least {needed:,.0f} minutes, and "
            f"the working day of {_count(vehicles)} has {available:,.0f}. "
            "Raise fleet.count or fleet.shift."
        )
    return None


def _clashing(scenario: Scenario, vehicles: list[VehicleType]) -> str | None:
    """More customers than vehicles, no two of whom can share a route in either order."""
    if not np.isfinite(scenario.latest).any() or len(scenario.ids) > _MOST_FOR_PAIRS:
        return None
    quickest = scenario.duration / _top_speed(scenario)
    for via in range(len(quickest)):
        np.minimum(quickest, quickest[:, [via]] + quickest[via], out=quickest)
    arrival = np.min([each.start + quickest[each.depot] for each in set(vehicles)], axis=0)
    done = np.maximum(arrival, scenario.earliest) + scenario.nominal_service
    late = done[:, None] + quickest > scenario.latest + TIME_TOLERANCE
    apart = (late & late.T)[scenario.depot_count :, scenario.depot_count :]
    np.fill_diagonal(apart, False)
    group, left = [], np.ones(len(apart), dtype=bool)
    while left.any():
        group.append(int(np.where(left, apart[:, left].sum(axis=1), -1).argmax()))
        left &= apart[group[-1]]
    if len(group) > len(vehicles):
        names = listing((scenario.ids[scenario.customers[at]] for at in sorted(group)), most=8)
        return (
            f"The fleet is too small: the windows of {names} need a vehicle each, and it has "
            f"{_count(vehicles)}. Raise fleet.count, or widen the windows."
        )
    return None
