"""Stops that one vehicle takes on, from its depot and back."""

import numpy as np

from scenarios.scenario import Scenario
from scenarios.tours import Tour, departure_of, loads_of

_MOST_REMEMBERED = 10_000


class Trip:
    """A route of the plan, or stops that were handed over."""

    def __init__(self, scenario: Scenario, tour: Tour) -> None:
        self.stops: tuple[int, ...] = tuple(tour.stops.tolist())
        self.vehicle = tour.vehicle
        self.departure = float(departure_of(scenario, tour))
        depot = scenario.fleet[tour.vehicle].depot
        path = [depot, *self.stops, depot]
        self.driving = float(scenario.duration[path[:-1], path[1:]].sum())  # Nominal minutes.
        self.has_pickups = bool(scenario.pickup[tour.stops].any())
        self.only_pickups = self.has_pickups and not scenario.demand[tour.stops].any()
        self.first_load = float(loads_of(scenario, tour)[0])
        self._scenario = scenario
        self._loads = {self.stops: self.first_load, (): 0.0}

    def load_for(self, remaining: tuple[int, ...]) -> float:
        """What to load at the depot when these stops remain."""
        if remaining in self._loads:
            return self._loads[remaining]
        if not self.has_pickups:
            return self._scenario.fleet[self.vehicle].capacity
        rest = Tour(np.array(remaining, dtype=np.int64), self.vehicle)
        load = float(loads_of(self._scenario, rest)[0])
        if len(self._loads) < _MOST_REMEMBERED:
            self._loads[remaining] = load
        return load
