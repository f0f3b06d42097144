"""What the depot loads, on what it knows; and with known amounts, where to come back for more."""

from collections.abc import Sequence
from itertools import accumulate

from scenarios.loads import shared_load
from scenarios.scenario import Scenario
from solvers.pricing.split import manifest_space, plan_haul, split
from twin.engines.events.hold import Load
from twin.engines.events.vehicle import Vehicle


def booked(vehicle: Vehicle, site: int) -> tuple[float, float]:
    """The order and the pickup that the depot counts on by now."""
    day, layout = vehicle.day, vehicle.layout
    if vehicle.knows_cancelled(site):
        return 0.0, 0.0
    if vehicle.world.knows_amounts:
        return day.withdrawn.get(site) or (day.demand[site], day.pickup[site])
    return 0.0 if site in day.orderless else layout.demand[site], layout.pickup[site]


def usual_load(vehicle: Vehicle, stops: Sequence[int]) -> Load:
    """By the rule for leaving, when these stops of its trip remain."""
    trip, hold, layout = vehicle.trip, vehicle.hold, vehicle.layout
    as_planned = not vehicle.world.knows_amounts and len(stops) == len(trip.stops)
    if not trip.has_pickups:
        return trip.usual_load if as_planned else hold.capacities
    if as_planned and not (vehicle.day.cancelled or vehicle.day.orderless):
        return trip.usual_load
    amounts = [booked(vehicle, site) for site in stops]
    if as_planned and amounts == [(layout.demand[site], layout.pickup[site]) for site in stops]:
        return trip.usual_load
    sizes = [
        (hold.takes(site, demand, False), hold.takes(site, pickup, True))
        for site, (demand, pickup) in zip(stops, amounts, strict=True)
    ]
    load = []
    for measure, capacity in enumerate(hold.capacities):
        demand = pickup = room = 0.0
        for brought, taken in reversed(sizes):
            demand, pickup = demand + brought[measure], pickup + taken[measure]
            room = max(0.0, room + taken[measure] - brought[measure])
        load.append(shared_load(capacity, demand, pickup, room) if stops else 0.0)
    return load


class Hauls:
    """Cuts a trip whose amounts are known at the cheapest points, and loads for each part."""

    def __init__(self, scenario: Scenario) -> None:
        self._distance = scenario.distance
        self._unsplit = scenario.settings.policy.recourse == "unsplit"
        self._manifest = manifest_space(len(scenario.customers), scenario.usage.shape[1])

    def cut(self, vehicle: Vehicle) -> dict[int, int]:
        """For each stop ahead, how many refills are to come before it."""
        stops = self._list(vehicle)
        split(self._distance, vehicle.depot, self._manifest, len(stops), self._unsplit)
        refills = self._manifest.refills[: len(stops)].tolist()
        return dict(zip(stops, accumulate(map(int, refills)), strict=True))

    def load(self, vehicle: Vehicle, hauls: dict[int, int]) -> Load:
        """Without pickups a full load; with them, just what it delivers until the next refill."""
        if not vehicle.trip.has_pickups:
            return vehicle.hold.capacities
        stops = self._list(vehicle)
        numbers = [hauls.get(site, 0) for site in stops]
        self._manifest.refills[: len(stops)] = [number > numbers[0] for number in numbers]
        plan_haul(self._manifest, len(stops), self._unsplit)
        return self._manifest.load.tolist()

    def _list(self, vehicle: Vehicle) -> list[int]:
        manifest, takes = self._manifest, vehicle.hold.takes
        stops = [site for site in vehicle.ahead if not vehicle.skips(site)]
        manifest.capacity[:], manifest.stops[: len(stops)] = vehicle.hold.capacities, stops
        for place, site in enumerate(stops):
            demand, pickup = booked(vehicle, site)
            manifest.amounts[place] = takes(site, demand, False), takes(site, pickup, True)
        return stops
