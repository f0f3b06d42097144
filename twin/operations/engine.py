"""The engine `events`: drive a plan through some days in the SimPy model."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scenarios.days import Sampler
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from twin.operations.conditions import Block
from twin.operations.dispatcher import Dispatcher
from twin.operations.log import Log, table_of
from twin.operations.metrics import Columns, measure
from twin.operations.rules import Preventive
from twin.operations.world import World

_STOPS_A_BLOCK = 25_000
_PROGRESS_EVERY = 0.05  # Seconds.


@dataclass(frozen=True)
class Outcome:
    """A value for each day, totals over the days for each site, and on request the event log."""

    days: Columns
    sites: Columns
    events: pd.DataFrame | None


def run_days(
    scenario: Scenario,
    tours: Sequence[Tour],
    *,
    seed: int,
    first: int,
    count: int,
    log: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Outcome:
    """Days `first` to `first + count - 1`. `progress` is told how many of them are finished."""
    sampler, book = Sampler(scenario, seed), Log(detailed=log)
    rule = Preventive(scenario) if scenario.settings.policy.recourse == "preventive" else None
    dispatcher = Dispatcher(World(scenario, sampler, book), tours, rule, None)
    days, sites, kept, reported = [], [], [], time.monotonic()
    for block in _blocks(scenario, sampler, first, count):
        for day in block:
            dispatcher.run(day)
            if progress and time.monotonic() > reported + _PROGRESS_EVERY:
                progress(day.number + 1 - first)
                reported = time.monotonic()
        records = book.take()
        by_day, by_site = measure(scenario, records, block.first, block.ordered, False)
        days.append(by_day)
        sites.append(by_site)
        if log:
            kept.append(records)
    if progress:
        progress(count)
    return Outcome(
        days={name: np.concatenate([each[name] for each in days]) for name in days[0]},
        sites={name: np.sum([each[name] for each in sites], axis=0) for name in sites[0]},
        events=table_of(scenario, np.concatenate(kept)) if log else None,
    )


def _blocks(scenario: Scenario, sampler: Sampler, first: int, count: int) -> Iterator[Block]:
    size = max(32, _STOPS_A_BLOCK // len(scenario.ids))
    for start in range(first, first + count, size):
        yield Block(scenario, sampler, start, min(size, first + count - start))
