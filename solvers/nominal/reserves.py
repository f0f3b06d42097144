"""The day as PyVRP is told it: with room and time held back, and time reserved for what it lacks.

PyVRP knows nothing of hourly speeds, of loading that depends on the load, or of refills that are
certain. `caution` says how much is reserved for those: at 0 no more than any route needs, at 0.5
what a typical one needs, and at 1 enough for the worst.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats
from scenarios.layout import DAY, layout_of
from scenarios.scenario import Scenario
from scenarios.timetable import driving_minutes

_USUAL_DAY = 600.0  # Minutes, where nothing else says how long vehicles are out.


class Held(NamedTuple):
    """What the planner asks for."""

    room: Floats  # What each type of vehicle may be planned to carry.
    time: float = 0.0  # The share of time held back: drives and stops are planned to take longer.


@dataclass
class Day:
    """Limits and minutes, in the scenario's units."""

    stretch: float  # The factor on driving times.
    service: Floats  # By site,
    earliest: Floats
    latest: Floats
    room: Floats  # and by type of vehicle.
    loading: Floats
    start: Floats
    finish: Floats
    shift: Floats


def is_timed(scenario: Scenario) -> bool:
    return scenario.has_windows or scenario.has_shifts


def needs_caution(scenario: Scenario, held: Held) -> bool:
    """Whether the timetable counts anything that PyVRP cannot be told exactly."""
    pace = layout_of(scenario).pace
    loads_vary = pace.loading_per_unit > 0 and scenario.has_pickups
    return is_timed(scenario) and (not pace.steady or loads_vary or _refills(scenario, held))


def day_with(scenario: Scenario, held: Held, caution: float) -> Day:
    layout, padding = layout_of(scenario), 1 / (1 - held.time)
    fleet, pace = layout.vehicles, layout.pace
    loaded = fleet.capacity * (caution if scenario.has_pickups else 1.0)
    day = Day(
        stretch=padding,
        service=scenario.nominal_service * padding,
        earliest=scenario.earliest,
        latest=scenario.latest,
        room=held.room,
        loading=pace.loading + pace.loading_per_unit * loaded,
        start=fleet.start,
        finish=scenario.latest[fleet.depot],
        shift=fleet.shift,
    )
    if not pace.steady:
        day.stretch *= float(np.interp(caution, (0, 0.5, 1), _slowness(scenario, day)))
    if _refills(scenario, held):
        _reserve_refills(scenario, day, caution)
    if held.time or caution:
        _let_each_fit_alone(scenario, day)
    return day


def _slowness(scenario: Scenario, day: Day) -> tuple[float, float, float]:
    """Minutes for a usual minute's drive: at the best hour, in the working day, at the worst."""
    pace, first = layout_of(scenario).pace, day.start.min()
    last = np.minimum(day.finish, day.start + day.shift).max()
    minutes = np.clip(last - first, 1, DAY) if np.isfinite(last) else _USUAL_DAY
    usual = driving_minutes(pace, first, minutes) / minutes
    return 1 / pace.factors.max(), usual, 1 / pace.factors.min()


def _refills(scenario: Scenario, held: Held) -> bool:
    overfull = (held.room > layout_of(scenario).vehicles.capacity).any()
    return bool(overfull) and scenario.settings.policy.recourse != "none"


def _reserve_refills(scenario: Scenario, day: Day, caution: float) -> None:
    """Each customer takes its share of a trip to the depot; or, to be sure, nobody refills."""
    fleet = layout_of(scenario).vehicles
    amounts = np.maximum(scenario.demand, scenario.pickup)
    counts = np.array([np.inf if each.count is None else each.count for each in scenario.fleet])
    if caution == 1 and counts @ fleet.capacity >= amounts.sum():
        day.room = np.minimum(day.room, np.maximum(fleet.capacity, amounts.max()))
        return
    there_and_back = scenario.duration[fleet.depot] + scenario.duration[:, fleet.depot].T
    trips = (there_and_back * day.stretch + day.loading[:, None]) / fleet.capacity[:, None]
    day.service = day.service + 2 * caution * amounts * trips.min(axis=0)


def _let_each_fit_alone(scenario: Scenario, day: Day) -> None:
    """Give back the reserved time that would leave a customer with no vehicle at all."""
    depots = layout_of(scenario).vehicles.depot
    out = day.loading[:, None] + scenario.duration[depots] * day.stretch
    back = day.service + scenario.duration[:, depots].T * day.stretch
    arrival = day.start[:, None] + out
    busy, home = out + back, np.maximum(arrival, day.earliest) + back
    excess = np.maximum.reduce(
        [arrival - day.latest, busy - day.shift[:, None], home - day.finish[:, None]]
    )
    excess[[each.count == 0 for each in scenario.fleet]] = np.inf
    sites = np.array(scenario.customers)
    kinds = excess.argmin(axis=0)[sites]
    day.latest, day.shift, day.finish = day.latest.copy(), day.shift.copy(), day.finish.copy()
    spare = 1 + 1e-5  # For rounding.
    np.maximum.at(day.latest, sites, arrival[kinds, sites] * spare)
    np.maximum.at(day.shift, kinds, busy[kinds, sites] * spare)
    np.maximum.at(day.finish, kinds, home[kinds, sites] * spare)
