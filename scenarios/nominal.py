"""A scenario as arrays for kernels, and what a route looks like on a nominal day."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scenarios.compiled import Floats, Ints, inline, lean
from scenarios.scenario import Scenario

TOLERANCE = 1e-9  # Of a capacity: so that 0.1 + 0.2 fits in 0.3.
TIME_TOLERANCE = 1e-6  # Minutes.


class Vehicles(NamedTuple):
    """The fields of `VehicleType`, with an entry for each type."""

    depot: Ints
    capacity: Floats
    fixed_cost: Floats
    distance_cost: Floats
    start: Floats
    shift: Floats
    max_overtime: Floats


class Layout(NamedTuple):
    """The scenario's nominal arrays, under the same names."""

    distance: Floats
    duration: Floats
    demand: Floats
    pickup: Floats
    service: Floats
    service_per_unit: Floats
    earliest: Floats
    latest: Floats
    vehicles: Vehicles


_LAYOUTS: WeakKeyDictionary[Scenario, Layout] = WeakKeyDictionary()


def layout_of(scenario: Scenario) -> Layout:
    if scenario not in _LAYOUTS:
        columns = {
            name: np.array(
                [getattr(vehicle, name) for vehicle in scenario.fleet],
                dtype=np.int64 if name == "depot" else float,
            )
            for name in Vehicles._fields
        }
        sites = {name: getattr(scenario, name) for name in Layout._fields if name != "vehicles"}
        _LAYOUTS[scenario] = Layout(**sites, vehicles=Vehicles(**columns))
    return _LAYOUTS[scenario]


@inline
def nominal_service(layout: Layout, site: int) -> float:
    amount = layout.demand[site] + layout.pickup[site]
    return layout.service[site] + layout.service_per_unit[site] * amount


@lean
def peak_load(layout: Layout, stops: Ints) -> float:
    """The most on board on any leg, if the vehicle loads only the nominal demands."""
    demand = gain = peak_gain = 0.0
    for site in stops:
        demand += layout.demand[site]
        gain += layout.pickup[site] - layout.demand[site]
        peak_gain = max(peak_gain, gain)
    return demand + peak_gain


@lean
def fill_loads(layout: Layout, stops: Ints, capacity: float, loads: Floats) -> None:
    """Set `loads[k]` to what a vehicle loads at the depot when `stops[k:]` remain.

    That is a full load, unless pickups remain. Then it takes the nominal demands and keeps the
    nominal room, and the spare capacity is shared in proportion to demands and pickups.
    """
    demand = pickup = room = 0.0
    loads[len(stops)] = capacity
    for place in range(len(stops) - 1, -1, -1):
        site = stops[place]
        demand += layout.demand[site]
        pickup += layout.pickup[site]
        room = max(0.0, room + layout.pickup[site] - layout.demand[site])
        spare = capacity - demand - room
        if pickup == 0:
            loads[place] = capacity
        elif spare >= 0:
            loads[place] = demand + spare * demand / (demand + pickup)
        else:
            loads[place] = capacity * demand / (demand + room)


@lean
def schedule(layout: Layout, stops: Ints, vehicle: int) -> tuple[float, float, float]:
    """The departure time, and the minutes late and over the shift, on nominal times.

    Without a shift the vehicle leaves as early as it may, since waiting is free. With one, it
    leaves in time for the first window, or later if the shift needs that and the windows allow it.
    """
    depot, opening = layout.vehicles.depot[vehicle], layout.vehicles.start[vehicle]
    clock, here = opening, depot
    waited = first_wait = late = 0.0
    slack = np.inf  # How much later it could leave without being later anywhere.
    for place in range(len(stops) + 1):
        site = stops[place] if place < len(stops) else depot
        clock += layout.duration[here, site]
        late += max(0.0, clock - layout.latest[site])
        slack = min(slack, waited + max(0.0, layout.latest[site] - clock))
        wait = max(0.0, layout.earliest[site] - clock)
        if place == 0:
            first_wait = wait
        waited += wait
        clock += wait + nominal_service(layout, site)
        here = site
    over = clock - opening - layout.vehicles.shift[vehicle]
    delay = min(max(first_wait, over), waited, slack) if np.isfinite(over) else 0.0
    over -= delay
    return opening + delay, late * (late > TIME_TOLERANCE), over if over > TIME_TOLERANCE else 0.0
