"""What the vehicles share: the clock, the roads, the docks, the books and the log."""

import math
import sys

import numpy as np
import simpy
from scipy.special import gammaincinv

from scenarios.days import Sampler
from scenarios.errors import InputError, suggestion
from scenarios.generator import uniform
from scenarios.scenario import Scenario
from twin.operations.backlog import Ledger
from twin.operations.conditions import Day
from twin.operations.log import Log
from twin.operations.speeds import DAY, SpeedProfile


class World:
    """One SimPy clock runs through all the days. Each begins at a midnight, with everyone home."""

    day: Day

    def __init__(self, scenario: Scenario, sampler: Sampler, log: Log) -> None:
        settings = scenario.settings
        self.scenario = scenario
        self.log = log
        self.env = simpy.Environment()
        self.midnight = 0.0
        self.earliest: list[float] = scenario.earliest.tolist()
        self.latest: list[float] = scenario.latest.tolist()
        self.service: list[float] = scenario.service.tolist()
        self.service_per_unit: list[float] = scenario.service_per_unit.tolist()
        amounts = scenario.demand + scenario.pickup
        self.nominal_service = (scenario.service + scenario.service_per_unit * amounts).tolist()
        varying = "speeds.by_hour" in settings.in_use()
        self.speeds = SpeedProfile(settings.speeds.steps) if varying else None
        bays = [simpy.Resource(self.env, count) for count in bays_of(scenario)]
        self.bays = bays if settings.docks.take_time else None
        self.ledger = Ledger(scenario, log) if settings.backlog.carry else None
        self._sampler = sampler
        self._keys: dict[tuple[str, int, int], np.uint64] = {}

    @property
    def time(self) -> float:
        """Minutes since the day began."""
        return self.env.now - self.midnight

    def begin(self, day: Day) -> None:
        self.day = day
        self.midnight = math.ceil(self.env.now / DAY) * DAY
        if self.midnight > self.env.now:
            self.env.run(until=self.midnight)

    def chance(self, source: str, route: int, occasion: int = 0) -> float:
        """A vehicle's uniform draw for today, the same under every plan."""
        name = source, route, occasion
        if name not in self._keys:
            self._keys[name] = self._sampler.keys(source, (f"{route} {occasion}",))[0]
        return uniform(self._keys[name], self.day.number)

    def loading_time(self, route: int, occasion: int, amount: float) -> float:
        """Minutes in the bay to move `amount`: gamma, so exponential at a cv of 1."""
        docks = self.scenario.settings.docks
        mean = docks.loading + docks.loading_per_unit * amount
        if docks.cv < 1e-6:
            return mean
        shape = docks.cv**-2
        return mean * float(gammaincinv(shape, self.chance("loading", route, occasion))) / shape


def bays_of(scenario: Scenario) -> list[int]:
    """The number of bays at each depot."""
    docks, depots = scenario.settings.docks, scenario.ids[: scenario.depot_count]
    for name in docks.bays_at:
        if name not in depots:
            raise InputError(
                f"{scenario.origin}: docks.bays_at names '{name}', which is not a depot. "
                f"{suggestion(name, depots)}"
            )
    return [docks.bays_at.get(depot, docks.bays or sys.maxsize) for depot in depots]
