"""The compiled replay of sampled days: the `fast` engine, and solvers' sampled objective."""

from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.compiled import Floats
from scenarios.days import Days, Sampler
from scenarios.features import AIMS, CHANCE, LIMITS, Support
from scenarios.layout import layout_of
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.pricing.rules import ROWS, cost_of, rules_of
from solvers.pricing.thresholds import thresholds_space
from solvers.replay.driving import drive_route
from solvers.replay.van import Tally, Van

REPLAY = Support(LIMITS | CHANCE | AIMS)


def van_space(most_stops: int, days: int) -> Van:
    return Van(
        at=np.zeros(days, dtype=np.int64),
        load=np.zeros(days),
        held=np.zeros(days),
        clock=np.zeros(days),
        arrived=np.zeros(days),
        driven=np.zeros(days),
        factors=np.zeros(days),
        going=np.zeros(days, dtype=bool),
        lacking=np.zeros(days, dtype=bool),
        failed=np.zeros(days, dtype=bool),
        fetched=np.zeros(days, dtype=bool),
        loads=np.zeros(most_stops + 1),
    )


def empty_tally(sites: int, days: int) -> Tally:
    return Tally(np.zeros((len(ROWS), days)), np.zeros(sites), np.zeros(sites))


class Replay:
    """Drives tours through blocks of up to `block` days. Use one for each thread."""

    def __init__(self, scenario: Scenario, block: int | None = None) -> None:
        self.scenario = scenario
        self.rules = rules_of(scenario)
        self.block = block or self._usual_block()
        self.van = van_space(len(scenario.customers), self.block)
        self.thresholds = thresholds_space(scenario, len(scenario.customers), self.block)

    def tally(self, tours: Sequence[Tour], days: Days) -> Tally:
        """The sum over `tours`, for each day and for each site."""
        sites, count = days.demand.shape
        if count > self.block:
            raise ValueError(f"{count} days do not fit in a block of {self.block}")
        tally, model = empty_tally(sites, count), (layout_of(self.scenario), self.rules, days)
        for stops, vehicle, load in tours:
            load = -1.0 if load is None else float(load)
            drive_route(*model, stops, vehicle, load, self.van, self.thresholds, tally)
        return tally

    def blocks(self, sampler: Sampler, first: int, count: int) -> Iterator[Days]:
        for start in range(first, first + count, self.block):
            yield sampler.draw(start, min(self.block, first + count - start))

    def daily_costs(self, tours: Sequence[Tour], sampler: Sampler, count: int) -> Floats:
        """The cost of each of the sampler's first `count` days."""
        tallies = (self.tally(tours, days) for days in self.blocks(sampler, 0, count))
        return np.concatenate([cost_of(tally.days, self.rules) for tally in tallies])

    def _usual_block(self) -> int:
        """Enough days to hide the cost of a call, and few enough to return within about 100 ms."""
        daily_recursion = self.rules.forewarned and self.scenario.settings.policy.recourse == (
            "preventive"
        )
        stops = 20_000 if daily_recursion else 250_000
        return int(np.clip(stops // len(self.scenario.ids), 16 if daily_recursion else 256, 4096))
