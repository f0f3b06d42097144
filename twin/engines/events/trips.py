"""Stops that one vehicle takes on with one planned load."""

import numpy as np

from scenarios.compiled import Ints
from scenarios.layout import layout_of
from scenarios.loads import fill_of, loading_plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour, path_of
from solvers.replay.blocks import shift_start


class Trip:
    """A part of a route of the plan, or stops that were handed over."""

    def __init__(
        self, scenario: Scenario, stops: Ints, kind: int, later: bool, load: float | None = None
    ) -> None:
        """A `later` trip follows a planned reload. `load` is in the first measure."""
        layout, capacities = layout_of(scenario), scenario.fleet[kind].capacities
        self.stops: tuple[int, ...] = tuple(stops.tolist())
        self.later = later
        self.has_pickups = bool(scenario.pickup[stops].any())
        self.only_pickups = self.has_pickups and not scenario.demand[stops].any()
        # The measure that thresholds follow.
        self.binding = fill_of(layout, stops, kind)[1] if len(capacities) > 1 else 0
        self.usual_load = list(capacities)
        for measure in range(len(capacities) if self.has_pickups else 0):
            self.usual_load[measure] = float(loading_plan(layout, stops, kind, None, measure))
        if load is not None:
            self.usual_load[0] = min(load, capacities[0])


class Duty:
    """A vehicle's planned day."""

    def __init__(self, scenario: Scenario, tour: Tour) -> None:
        self.kind = tour.vehicle
        self.start = shift_start(scenario, tour)
        path, speed = path_of(scenario, tour), scenario.fleet[tour.vehicle].terms.speed_factor
        self.driving = float(scenario.duration[path[:-1], path[1:]].sum()) / speed  # Minutes.
        self.trips: list[Trip] = []
        for part in np.split(tour.stops, np.flatnonzero(tour.stops < scenario.depot_count)):
            if len(stops := part[part >= scenario.depot_count]):
                load = None if self.trips else tour.load
                self.trips.append(Trip(scenario, stops, tour.vehicle, bool(self.trips), load))
