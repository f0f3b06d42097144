"""The engine `events`: drive a plan through some days in the SimPy model."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from scenarios.days import Sampler
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.nominal.replanning import Replan
from twin.engines.events.conditions import Block
from twin.engines.events.dispatcher import Dispatcher
from twin.engines.events.driver import Choice, Driver, Rule, by_hauls
from twin.engines.events.loading import Hauls
from twin.engines.events.log import Log, table_of
from twin.engines.events.metrics import Figures
from twin.engines.events.mornings import MorningPlanner
from twin.engines.events.policy import Consulting, Policy
from twin.engines.events.preventive import Preventive
from twin.engines.events.reoptimize import Reoptimize
from twin.engines.events.world import World
from twin.engines.outcome import Outcome
from twin.engines.rosters import Roster, rosters_of

_RULES: dict[str, Callable[[Scenario], Rule]] = {"preventive": Preventive, "reoptimize": Reoptimize}
_STOPS_A_BLOCK = 25_000
_PROGRESS_EVERY = 0.05  # Seconds.
_FIRST_WARM_UP_DAY = 2**40  # Far from any day that is counted or trained on.


def run_days(
    scenario: Scenario, tours: Sequence[Tour], *, plan: Plan | None = None, **how: Any
) -> Outcome:
    """`run_rosters` for the tours of a `plan`, which is needed if it has weekdays or locks."""
    return run_rosters(scenario, rosters_of(scenario, tours, plan), **how)


def run_rosters(
    scenario: Scenario,
    rosters: Sequence[Roster],
    *,
    seed: int,
    first: int,
    count: int,
    log: bool = False,
    progress: Callable[[int], None] | None = None,
    policy: Policy | None = None,
    replan: Replan | None = None,
) -> Outcome:
    """Days `first` to `first + count - 1`. `progress` is told how many of them are finished.

    With `replan`, routes are made anew each morning, and the rosters are the drivers' usual ones.
    """
    sampler = Sampler(scenario, seed)
    world = World(scenario, sampler, Log(detailed=log))
    planner = MorningPlanner(scenario, replan, seed) if replan else None
    dispatcher = Dispatcher(world, rosters, *_rule(world, policy, replan), planner)
    days, sites, routes, kept = [], [], [], []
    done, reported = 0, time.monotonic()
    for stretch in _stretches(scenario, sampler, seed, first, first + count):
        if stretch.afresh and world.ledger:
            world.ledger.clear()
        for block in _blocks(scenario, stretch):
            for day in block:
                dispatcher.run(day)
                done += stretch.counts
                if progress and time.monotonic() > reported + _PROGRESS_EVERY:
                    progress(done)
                    reported = time.monotonic()
            records = world.log.take()
            if stretch.counts:
                figures = Figures(scenario, records, block, replan is not None)
                days.append(figures.by_day())
                sites.append(figures.by_site())
                routes.append(figures.by_route())
                kept += [records] if log else []
    if progress:
        progress(count)
    return Outcome(
        days={name: np.concatenate([each[name] for each in days]) for name in days[0]},
        sites={name: np.sum([each[name] for each in sites], axis=0) for name in sites[0]},
        events=table_of(scenario, np.concatenate(kept)) if log else None,
        routes=pd.concat(routes).groupby("route").sum(),
    )


def replication_length(scenario: Scenario) -> int:
    """How many consecutive days depend on each other."""
    backlog = scenario.settings.backlog
    return backlog.replication if backlog.carry else 1


def _rule(
    world: World, policy: Policy | None, replan: Replan | None
) -> tuple[Rule | None, Hauls | None]:
    """What drivers decide by, and what cuts their trips if the amounts are known."""
    scenario, recourse = world.scenario, world.scenario.settings.policy.recourse
    if policy is not None:
        return Consulting(policy), None
    if recourse == "none":
        return None, None
    if world.knows_amounts:
        return by_hauls, Hauls(scenario)
    usual = _RULES[recourse](scenario) if recourse in _RULES else None
    if not (replan and replan.foresees):
        return usual, None

    def foreseeing(driver: Driver) -> Choice:
        """On a morning without a plan, drivers go out as they always do."""
        rule = by_hauls if world.knows_amounts else usual
        return rule(driver) if rule else Choice.DRIVE_ON

    return foreseeing, Hauls(scenario)


class _Stretch(NamedTuple):
    sampler: Sampler
    days: range
    counts: bool
    afresh: bool = False  # Whether it begins without backlog.


def _stretches(
    scenario: Scenario, sampler: Sampler, seed: int, first: int, end: int
) -> Iterator[_Stretch]:
    """The days to count, and before them those that the backlog on those days comes from."""
    backlog = scenario.settings.backlog
    if backlog.carry and not scenario.replays_history:
        warming = Sampler(scenario, seed, training=True)
        for start in range(first - first % backlog.replication, end, backlog.replication):
            unseen = _FIRST_WARM_UP_DAY + start // backlog.replication * backlog.warm_up
            yield _Stretch(warming, range(unseen, unseen + backlog.warm_up), False, afresh=True)
            yield _Stretch(sampler, range(start, first), False)
            stop = min(end, start + backlog.replication)
            yield _Stretch(sampler, range(max(start, first), stop), True)
        return
    if backlog.carry:  # Recorded days follow each other as they did.
        yield _Stretch(sampler, range(first), False)
    yield _Stretch(sampler, range(first, end), True)


def _blocks(scenario: Scenario, stretch: _Stretch) -> Iterator[Block]:
    size = max(32, _STOPS_A_BLOCK // len(scenario.ids))
    for start in stretch.days[::size]:
        yield Block(scenario, stretch.sampler, start, min(size, stretch.days.stop - start))
