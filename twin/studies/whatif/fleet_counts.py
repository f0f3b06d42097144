"""The cases that fleet sizing tries for each count of one type of vehicle.

A solver that minimises cost leaves a spare vehicle in the yard, so more vehicles alone would never
raise the service. Each size is therefore also tried with the loads spread over the whole fleet.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from functools import cached_property

import numpy as np

from scenarios.checks.proofs import impossibilities
from scenarios.errors import InputError, suggestion
from scenarios.scenario import Scenario
from twin.results.whatif.figures import Json
from twin.results.whatif.values import name_of
from twin.studies.whatif.cases import Case

FILL = "planning.max_fill"
_SLACKS = (1.02, 1.08, 1.2)  # Over the fill at which the orders would only just fit.
_LEAST_WITH_TRIPS = 0.55  # Vehicles run out of hours long before their trips are all this empty.


class FleetCounts:
    """`key` sets the count of the type `name`, which need not go above `most`."""

    def __init__(self, scenario: Scenario, vehicle: str | None) -> None:
        names, tables = [each.name for each in scenario.fleet], scenario.settings.fleet
        if len(names) != len(tables):
            raise InputError(
                f"{scenario.origin}: a type of vehicle stands at several depots. Give each depot "
                "its own [[fleet]], and name the one to size with --vehicle."
            )
        if vehicle not in names and (vehicle is not None or len(names) > 1):
            said = f"there is no vehicle '{vehicle}'" if vehicle else "name a type with --vehicle"
            raise InputError(f"{scenario.origin}: {said}. {suggestion(vehicle or '', names)}")
        self._scenario, self._kind = scenario, names.index(vehicle) if vehicle else 0
        self.name, self.most = names[self._kind], len(scenario.customers)
        table = "fleet" if len(names) == 1 else f"fleet.{tables[self._kind].name or self._kind}"
        self.key = f"{table}.count"

    @cached_property
    def fewest(self) -> int:
        """With fewer, it is proven that no plan keeps the limits."""
        others = (each for kind, each in enumerate(self._scenario.fleet) if kind != self._kind)
        counts = range(all(each.count == 0 for each in others), self.most)
        return counts.start + bisect_left(counts, True, key=lambda count: not self.why_not(count))

    def why_not(self, count: int) -> list[str]:
        """The proofs that this many are too few, each with its remedy."""
        return impossibilities(self._with(count))

    def cases(self, count: int) -> list[Case]:
        """The count alone; then with lighter loads, and with every customer served."""
        planning = self._scenario.settings.planning
        everybody = {"planning.optional": False} if planning.optional else {}
        changes: list[Json] = [{}, *([everybody] if everybody else [])]
        changes += [{FILL: fill} | everybody for fill in self._fills(count)]
        return [self.case({self.key: count} | each) for each in changes]

    @staticmethod
    def case(changes: Json) -> Case:
        return Case(name_of(changes), changes)

    def _with(self, count: int) -> Scenario:
        fleet = list(self._scenario.fleet)
        fleet[self._kind] = fleet[self._kind]._replace(count=count)
        return replace(self._scenario, fleet=tuple(fleet))

    def _fills(self, count: int) -> list[float]:
        scenario = self._with(count)
        usual, even = scenario.settings.planning.max_fill, _even_fill(scenario)
        fills = [even * slack for slack in _SLACKS]
        if any(each.terms.trips > 1 for each in scenario.fleet):
            lowest = max(fills[0], _LEAST_WITH_TRIPS)
            fills = np.linspace(lowest, max(lowest, min(usual, 1.0)), 3, endpoint=False).tolist()
        least = _least_fill(scenario)
        rounded = {math.ceil(1000 * max(fill, least)) / 1000 for fill in fills if fill}
        return sorted(fill for fill in rounded if fill < usual)


def _even_fill(scenario: Scenario) -> float:
    """With the orders of the busiest day spread over every trip, in the measure that binds."""
    days = [scenario]
    if scenario.week is not None and scenario.settings.planning.by_weekday:
        days = [scenario.on(day) for day in scenario.week.days]
    loads = np.max([day.counted.sum(axis=2) for day in days], axis=(0, 1))
    room = sum(
        np.array(each.capacities) * each.terms.trips * (each.count or math.inf)
        for each in scenario.fleet
        if each.count != 0
    )
    return float((loads / room).max())


def _least_fill(scenario: Scenario) -> float:
    """At which each whole order still fits a vehicle that may serve it."""
    capacities = np.array([each.capacities for each in scenario.fleet])
    fills = (scenario.amounts.max(axis=0).T[:, None] / capacities).max(axis=2)
    able = scenario.allowed & np.array([each.count != 0 for each in scenario.fleet])
    needs = np.where(able, fills, np.inf).min(axis=1)
    return float(needs[np.isfinite(needs)].max(initial=0.0))
