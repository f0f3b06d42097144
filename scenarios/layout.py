"""A scenario as arrays for kernels, and what a vehicle carries on a nominal day."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scenarios.compiled import Floats, Ints, lean, portable
from scenarios.scenario import Scenario

TOLERANCE = 1e-9  # Of a capacity: so that 0.1 + 0.2 fits in 0.3.
TIME_TOLERANCE = 1e-6  # Minutes.
DAY = 1440.0


class Vehicles(NamedTuple):
    """The fields of `VehicleType`, with an entry for each type."""

    depot: Ints
    capacity: Floats
    fixed_cost: Floats
    distance_cost: Floats
    start: Floats
    shift: Floats
    max_overtime: Floats


class Pace(NamedTuple):
    """Speeds by time of day, which repeat every 24 hours, and the minutes that loading takes."""

    steady: bool  # The speed is the usual one all day.
    starts: Floats  # Of each step, from midnight on.
    factors: Floats
    covered: Floats  # The nominal minutes that a vehicle covers from midnight to each step,
    daily: float  # and in a whole day.
    loading: float
    loading_per_unit: float


class Layout(NamedTuple):
    """The scenario's nominal arrays, under the same names."""

    distance: Floats
    duration: Floats
    demand: Floats
    pickup: Floats
    service: Floats
    service_per_unit: Floats
    nominal_service: Floats
    earliest: Floats
    latest: Floats
    vehicles: Vehicles
    pace: Pace


ARRAYS = Layout._fields[:-2]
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
        sites = {name: getattr(scenario, name) for name in ARRAYS}
        _LAYOUTS[scenario] = Layout(**sites, vehicles=Vehicles(**columns), pace=_pace(scenario))
    return _LAYOUTS[scenario]


def _pace(scenario: Scenario) -> Pace:
    docks, (starts, factors) = scenario.settings.docks, np.array(scenario.settings.speeds.steps).T
    covered = np.cumsum([0.0, *(np.diff(starts, append=DAY) * factors)])
    steps = starts.copy(), factors.copy(), covered[:-1], float(covered[-1])
    return Pace(bool((factors == 1).all()), *steps, docks.loading, docks.loading_per_unit)


def as_lists(part: Any) -> Any:
    """A layout for Python, which reads lists several times as fast as arrays."""
    if isinstance(part, tuple):
        return type(part)(*map(as_lists, part))
    if isinstance(part, np.ndarray):
        return part.tolist() if part.ndim == 1 else memoryview(part)  # type: ignore[arg-type]
    return part


@lean
def peak_load(layout: Layout, stops: Ints) -> float:
    """The most on board on any leg, if the vehicle loads only the nominal demands."""
    demand = gain = peak_gain = 0.0
    for site in stops:
        demand += layout.demand[site]
        gain += layout.pickup[site] - layout.demand[site]
        peak_gain = max(peak_gain, gain)
    return demand + peak_gain


@portable
def shared_load(capacity: float, demand: float, pickup: float, room: float) -> float:
    """What to load for stops with these totals, whose pickups need `room` beside the demands.

    That is a full load, unless there are pickups. Then it takes the demands and keeps the room,
    and the spare capacity is shared in proportion to demands and pickups.
    """
    if pickup == 0:
        return capacity
    spare = capacity - demand - room
    if spare >= 0:
        return demand + spare * demand / (demand + pickup)
    return capacity * demand / (demand + room)


@portable
def loading_plan(layout: Layout, stops: Ints, vehicle: int, loads: Floats | None) -> float:
    """What the vehicle leaves with. `loads[k]` gets what it loads when `stops[k:]` remain."""
    demand = pickup = room = 0.0
    load = capacity = layout.vehicles.capacity[vehicle]
    for place in range(len(stops), -1, -1):
        if place < len(stops):
            site = stops[place]
            demand += layout.demand[site]
            pickup += layout.pickup[site]
            room = max(0.0, room + layout.pickup[site] - layout.demand[site])
        load = shared_load(capacity, demand, pickup, room)
        if loads is not None:
            loads[place] = load
    return load
