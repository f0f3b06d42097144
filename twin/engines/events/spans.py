"""Which days are driven together: spans for a process, stretches with a backlog, and blocks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from scenarios.days import Sampler
from scenarios.scenario import Scenario
from twin.engines.events.conditions import Block

_STOPS_A_BLOCK = 25_000
_REPLANNED_A_SPAN, _MOST_SPANS = 10, 10_000
_FIRST_WARM_UP_DAY = 2**40  # Far from any day that is counted or trained on.


def replication_length(scenario: Scenario) -> int:
    """How many consecutive days depend on each other."""
    backlog = scenario.settings.backlog
    return backlog.replication if backlog.carry else 1


def spans_of(scenario: Scenario, first: int, count: int, replans: bool) -> Sequence[range]:
    """Runs of days that do not depend on each other, the same for any number of workers."""
    if scenario.settings.backlog.carry and scenario.replays_history:
        return [range(first, first + count)]
    size = max(_REPLANNED_A_SPAN if replans else _block_size(scenario), count // _MOST_SPANS)
    unit = replication_length(scenario)
    size = max(1, size // unit) * unit
    edges = [first, *range(first - first % unit + size, first + count, size), first + count]
    return [range(*ends) for ends in pairwise(edges)]


class Stretch(NamedTuple):
    sampler: Sampler
    days: range
    counts: bool
    afresh: bool = False  # Whether it begins without backlog.


def stretches_of(
    scenario: Scenario, sampler: Sampler, seed: int, first: int, end: int
) -> Iterator[Stretch]:
    """The days to count, and before them those that the backlog on those days comes from."""
    backlog = scenario.settings.backlog
    if backlog.carry and not scenario.replays_history:
        warming = Sampler(scenario, seed, training=True)
        for start in range(first - first % backlog.replication, end, backlog.replication):
            unseen = _FIRST_WARM_UP_DAY + start // backlog.replication * backlog.warm_up
            yield Stretch(warming, range(unseen, unseen + backlog.warm_up), False, afresh=True)
            yield Stretch(sampler, range(start, first), False)
            stop = min(end, start + backlog.replication)
            yield Stretch(sampler, range(max(start, first), stop), True)
        return
    if backlog.carry:  # Recorded days follow each other as they did.
        yield Stretch(sampler, range(first), False)
    yield Stretch(sampler, range(first, end), True)


def _block_size(scenario: Scenario) -> int:
    return max(32, _STOPS_A_BLOCK // len(scenario.ids))


def blocks_of(scenario: Scenario, stretch: Stretch) -> Iterator[Block]:
    size = _block_size(scenario)
    for start in stretch.days[::size]:
        yield Block(scenario, stretch.sampler, start, min(size, stretch.days.stop - start))
