"""A scenario's nominal model in the whole numbers that PyVRP takes.

Loads and times are rounded up and limits down, so whatever PyVRP finds feasible is feasible.
"""

from typing import Any

import numpy as np
import pyvrp

from scenarios.compiled import Floats, Ints
from scenarios.scenario import Scenario
from scenarios.tours import Tour

# PyVRP's penalties per unit of load or time lie within fixed bounds. These magnitudes keep the
# useful penalties within them, whatever units the scenario has.
_TYPICAL_LEG_COST = 1e6
_UNLIMITED = np.iinfo(np.int64).max


class IntegerModel:
    """`room` is how much each vehicle type may be planned to carry."""

    def __init__(self, scenario: Scenario, room: Floats) -> None:
        self._scenario = scenario
        self._kinds = [kind for kind, vehicle in enumerate(scenario.fleet) if vehicle.count != 0]
        room = np.minimum(room, scenario.nominal_total)
        self._load_scale = _decimal_scale(room.max())
        service = scenario.nominal_service
        timed = scenario.has_windows or scenario.has_shifts
        self._time_scale = _decimal_scale(10 * (scenario.duration.mean() + service.mean()))
        rates = sorted({scenario.fleet[kind].distance_cost for kind in self._kinds})
        fixed = max(vehicle.fixed_cost for vehicle in scenario.fleet)
        typical = max(scenario.distance.mean() * rates[-1], fixed / 100)
        self._cost_scale = _TYPICAL_LEG_COST / typical if typical > 0 else 1.0
        costs: list[Any] = [
            np.rint(scenario.distance * (rate * self._cost_scale)).astype(np.int64)
            for rate in rates
        ]
        durations: Any = _up(scenario.duration * (self._time_scale if timed else 0))
        self.data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in scenario.ids],
            clients=[self._client(site, service[site] * timed) for site in scenario.customers],
            depots=[pyvrp.Depot(site) for site in range(scenario.depot_count)],
            vehicle_types=[self._vehicle(kind, room[kind], rates) for kind in self._kinds],
            distance_matrices=costs,
            duration_matrices=[durations] * len(rates),
        )

    def tours(self, solution: pyvrp.Solution) -> list[Tour]:
        first = self._scenario.depot_count
        return [
            Tour(
                np.array([first + each.idx for each in route if each.is_client()], dtype=np.int64),
                self._kinds[route.vehicle_type()],
            )
            for route in solution.routes()
        ]

    def solution(self, tours: list[Tour]) -> pyvrp.Solution | None:
        """None if the tours take vehicles that there are not."""
        try:
            routes = [
                pyvrp.Route(
                    self.data,
                    (tour.stops - self._scenario.depot_count).tolist(),
                    self._kinds.index(tour.vehicle),
                )
                for tour in tours
                if len(tour.stops)
            ]
            return pyvrp.Solution(self.data, routes)
        except (ValueError, RuntimeError):
            return None

    def _client(self, site: int, service: float) -> pyvrp.Client:
        scenario = self._scenario
        opens = int(_up(scenario.earliest[site] * self._time_scale))
        closes = self._time_limit(scenario.latest[site])
        return pyvrp.Client(
            site,
            delivery=[int(_up(scenario.demand[site] * self._load_scale))],
            pickup=[int(_up(scenario.pickup[site] * self._load_scale))],
            service_duration=int(_up(service * self._time_scale)),
            tw_early=min(opens, closes),
            tw_late=closes,
        )

    def _vehicle(self, kind: int, room: float, rates: list[float]) -> pyvrp.VehicleType:
        scenario = self._scenario
        vehicle, customers = scenario.fleet[kind], len(scenario.customers)
        rounded_total = _up(np.append(scenario.demand, scenario.pickup) * self._load_scale).sum()
        holds_all = room >= scenario.nominal_total
        closes = self._time_limit(scenario.latest[vehicle.depot])
        return pyvrp.VehicleType(
            num_available=min(vehicle.count or customers, customers),
            capacity=[int(rounded_total if holds_all else _down(room * self._load_scale))],
            start_depot=vehicle.depot,
            end_depot=vehicle.depot,
            fixed_cost=round(vehicle.fixed_cost * self._cost_scale),
            tw_early=min(int(_up(vehicle.start * self._time_scale)), closes),
            tw_late=closes,
            shift_duration=self._time_limit(vehicle.shift),
            profile=rates.index(vehicle.distance_cost),
        )

    def _time_limit(self, minutes: float) -> int:
        scaled = minutes * self._time_scale
        return int(_down(scaled)) if scaled < 1e18 else _UNLIMITED


def _decimal_scale(size: float) -> float:
    """The power of ten that gives `size` seven digits, so that decimal inputs stay exact."""
    return 10.0 ** (6 - np.floor(np.log10(size))) if size > 0 else 1.0


def _up(values: Floats | float) -> Ints:
    return np.ceil(np.asarray(values) - 1e-6).astype(np.int64)


def _down(values: Floats | float) -> Ints:
    return np.floor(np.asarray(values) + 1e-6).astype(np.int64)
