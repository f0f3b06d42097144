"""The engine `fast`: the compiled replay, on all cores."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from scenarios.compiled import Floats
from scenarios.days import Sampler
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.pricing.rules import ROWS
from solvers.replay.blocks import Replay
from twin.engines.events.engine import Outcome

_BLOCKS_A_TASK = 8


def replay_days(
    scenario: Scenario,
    tours: Sequence[Tour],
    *,
    seed: int,
    first: int,
    count: int,
    workers: int = 1,
    progress: Callable[[int], None] | None = None,
) -> Outcome:
    """The `fast` engine. Only a block of sampled days for each worker is in memory at a time."""
    sampler, replays = Sampler(scenario, seed), threading.local()
    replays.own = Replay(scenario)
    stride = replays.own.block * _BLOCKS_A_TASK
    # Memory that is never written to is never taken, so figures that stay at zero are free.
    days = {name: np.zeros(count) for name in ROWS}
    stopping = threading.Event()

    def work(start: int) -> Floats:
        if not hasattr(replays, "own"):
            replays.own = Replay(scenario)
        sites = np.zeros((2, len(scenario.ids)))
        for block in replays.own.blocks(sampler, first + start, min(stride, count - start)):
            if stopping.is_set():
                break
            tally = replays.own.tally(tours, block)
            sites += (tally.site_failures, tally.site_unmet)
            for row in np.flatnonzero(tally.days.any(axis=1)):
                days[ROWS[row]][start : start + tally.days.shape[1]] = tally.days[row]
            start += tally.days.shape[1]
        return sites

    totals, starts = np.zeros((2, len(scenario.ids))), range(0, count, stride)
    with ThreadPoolExecutor(workers) as pool:
        try:
            results = map(work, starts) if workers == 1 else pool.map(work, starts)
            for start, sites in zip(starts, results, strict=True):
                totals += sites
                if progress:
                    progress(min(count, start + stride))
        finally:
            stopping.set()
    days["first_time"] = np.maximum(days["ordered"] - days.pop("missed"), 0.0)
    return Outcome(days=days, sites={"failures": totals[0], "unmet": totals[1]}, events=None)
