"""A day as PyVRP's data, and its routes as ours."""

from typing import Any

import numpy as np
import pyvrp

from scenarios.layout import layout_of
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.nominal import units
from solvers.nominal.reserves import Day, is_timed


class IntegerModel:
    """`data` is for PyVRP. Each type of vehicle has a depot of its own there, for its loading."""

    def __init__(self, scenario: Scenario, day: Day) -> None:
        self._scenario, self._day = scenario, day
        self._kinds = [kind for kind, vehicle in enumerate(scenario.fleet) if vehicle.count != 0]
        self._room = np.minimum(day.room, scenario.nominal_total)
        self._load_scale = units.decimal_scale(self._room.max())
        self._time_scale = 0.0
        if is_timed(scenario):
            stop = units.typical_leg(scenario.duration) + scenario.nominal_service.mean()
            self._time_scale = units.decimal_scale(10 * stop)
        rates = sorted({scenario.fleet[kind].distance_cost for kind in self._kinds})
        fixed = layout_of(scenario).vehicles.fixed_cost
        scale = units.cost_scale(units.typical_leg(scenario.distance) * rates[-1], fixed.max())
        self._fixed = units.whole_prices(fixed * scale)
        costs: list[Any] = [units.nearest(scenario.distance * (rate * scale)) for rate in rates]
        minutes = scenario.duration * (day.stretch * self._time_scale)
        durations: Any = units.up(np.minimum(minutes, units.LONGEST_DRIVE))
        self.data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in scenario.ids],
            clients=[self._client(site) for site in scenario.customers],
            depots=[self._depot(kind) for kind in self._kinds],
            vehicle_types=[self._vehicle(kind, rates) for kind in self._kinds],
            distance_matrices=costs,
            duration_matrices=[durations] * len(rates),
        )

    def tour(self, route: pyvrp.Route) -> Tour:
        first = self._scenario.depot_count
        stops = np.array([first + each.idx for each in route if each.is_client()], dtype=np.int64)
        return Tour(stops, self._kinds[route.vehicle_type()])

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

    def _client(self, site: int) -> pyvrp.Client:
        scenario, day = self._scenario, self._day
        closes = self._time_limit(day.latest[site])
        return pyvrp.Client(
            site,
            delivery=[int(units.up(scenario.demand[site] * self._load_scale))],
            pickup=[int(units.up(scenario.pickup[site] * self._load_scale))],
            service_duration=self._time(day.service[site]),
            tw_early=min(self._time(day.earliest[site]), closes),
            tw_late=closes,
        )

    def _depot(self, kind: int) -> pyvrp.Depot:
        loading = self._time(self._day.loading[kind])
        return pyvrp.Depot(self._scenario.fleet[kind].depot, service_duration=loading)

    def _vehicle(self, kind: int, rates: list[float]) -> pyvrp.VehicleType:
        scenario, day, room = self._scenario, self._day, self._room[kind]
        vehicle, customers = scenario.fleet[kind], len(scenario.customers)
        holds_all = room >= scenario.nominal_total
        closes = self._time_limit(day.finish[kind])
        return pyvrp.VehicleType(
            num_available=min(vehicle.count or customers, customers),
            capacity=[int(units.down(np.inf if holds_all else room * self._load_scale))],
            start_depot=self._kinds.index(kind),
            end_depot=self._kinds.index(kind),
            fixed_cost=int(self._fixed[kind]),
            tw_early=min(self._time(day.start[kind]), closes),
            tw_late=closes,
            shift_duration=self._time_limit(day.shift[kind]),
            profile=rates.index(vehicle.distance_cost),
        )

    def _time(self, minutes: float) -> int:
        return int(units.up(minutes * self._time_scale))

    def _time_limit(self, minutes: float) -> int:
        return units.limit(minutes * self._time_scale) if minutes < np.inf else units.UNLIMITED
