"""Stops that one vehicle takes on, from its depot and back."""

from collections.abc import Container, Sequence

from scenarios.loads import shared_load
from scenarios.scenario import Scenario
from scenarios.tours import Tour, departure_of, loads_of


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
        self._capacity = scenario.fleet[tour.vehicle].capacity
        self._amounts = {
            site: (scenario.demand.item(site), scenario.pickup.item(site)) for site in self.stops
        }

    def load_for(
        self, remaining: Sequence[int], needless: Container[int], orderless: Container[int]
    ) -> float:
        """What to load when these stops remain, of which some need nothing, or only a pickup."""
        as_planned = len(remaining) == len(self.stops)
        if not self.has_pickups:
            return self.first_load if as_planned else self._capacity
        demand = pickup = room = 0.0
        for site in reversed(remaining):
            brought, taken = self._amounts[site]
            if site in needless:
                brought = taken = 0.0
            elif site in orderless:
                brought = 0.0
            as_planned &= (brought, taken) == self._amounts[site]
            demand, pickup, room = (
                demand + brought,
                pickup + taken,
                max(0.0, room + taken - brought),
            )
        if as_planned and tuple(remaining) == self.stops:
            return self.first_load
        return shared_load(self._capacity, demand, pickup, room) if remaining else 0.0
