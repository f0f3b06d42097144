"""The engine `events`: drive a plan through some days in the SimPy model."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from scenarios.days import Sampler
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.nominal.replanning import Replan
from twin.engines.events.dispatcher import Dispatcher
from twin.engines.events.driver import Choice, Driver, Rule, by_hauls
from twin.engines.events.loading import Hauls
from twin.engines.events.log import Log, Records, table_of
from twin.engines.events.metrics import Figures
from twin.engines.events.mornings import MorningPlanner
from twin.engines.events.policy import Consulting, Policy
from twin.engines.events.preventive import Preventive
from twin.engines.events.reoptimize import Reoptimize
from twin.engines.events.spans import blocks_of, spans_of, stretches_of
from twin.engines.events.world import World
from twin.engines.outcome import Columns, Outcome
from twin.engines.processes import Team
from twin.engines.rosters import Roster, rosters_of

_RULES: dict[str, Callable[[Scenario], Rule]] = {"preventive": Preventive, "reoptimize": Reoptimize}
_MOST_BYTES_COPIED = 2**30  # Of distances and times, to all further processes together.
_Part = tuple[Columns, Columns, pd.DataFrame, Records | None]  # A block's figures and log.
_PROGRESS_EVERY = 0.05  # Seconds.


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
    workers: int = 1,
) -> Outcome:
    """Days `first` to `first + count - 1`. `progress` is told how many of them are finished.

    With `replan`, routes are made anew each morning, and the rosters are the drivers' usual ones.
    A long run uses up to `workers` processes, unless it has a `policy`.
    """
    model, spans = (
        _Model(scenario, rosters, seed, log, policy, replan),
        spans_of(scenario, first, count, bool(replan)),
    )
    copies = _MOST_BYTES_COPIED // (2 * scenario.distance.nbytes)
    team = Team(model, spans, 0 if policy else min(workers - 1, copies))
    reported = time.monotonic()

    def report(in_hand: int = 0) -> None:
        nonlocal reported
        if progress and time.monotonic() > reported + _PROGRESS_EVERY:
            progress(min(count, in_hand + len(team.results) * len(spans[0])))
            reported = time.monotonic()

    parts = [part for span in team.run(partial(model, report=report), report) for part in span]
    if progress:
        progress(count)
    days, sites, routes, records = zip(*parts, strict=True)
    return Outcome(
        days={name: np.concatenate([each[name] for each in days]) for name in days[0]},
        sites={name: np.sum([each[name] for each in sites], axis=0) for name in sites[0]},
        events=table_of(scenario, np.concatenate(records)) if log else None,
        routes=pd.concat(routes).groupby("route").sum(),
    )


class _Model:
    """Drives a span of days, each time in a new world. So it does not matter who drives which."""

    def __init__(
        self,
        scenario: Scenario,
        rosters: Sequence[Roster],
        seed: int,
        log: bool,
        policy: Policy | None,
        replan: Replan | None,
    ) -> None:
        self._scenario, self._rosters, self._seed, self._log = scenario, rosters, seed, log
        self._replan, self._sampler = replan, Sampler(scenario, seed)
        self._planner = MorningPlanner(scenario, replan, seed) if replan else None
        self._rule, self._hauls = _rule(scenario, policy, replan)

    def __reduce__(self) -> tuple[Any, ...]:
        """For another process, without the streets and the means to change the scenario."""
        bare: dict[str, Any] = {"streets": None, "rebuild": None}
        rosters = [each._replace(scenario=replace(each.scenario, **bare)) for each in self._rosters]
        return _Model, (
            replace(self._scenario, **bare),
            rosters,
            self._seed,
            self._log,
            None,
            self._replan,
        )

    def __call__(self, span: range, report: Callable[[int], None] | None = None) -> list[_Part]:
        scenario, parts, done = self._scenario, [], 0
        world = World(scenario, self._sampler, Log(detailed=self._log))
        dispatcher = Dispatcher(world, self._rosters, self._rule, self._hauls, self._planner)
        for stretch in stretches_of(scenario, self._sampler, self._seed, span.start, span.stop):
            if stretch.afresh and world.ledger:
                world.ledger.clear()
            for block in blocks_of(scenario, stretch):
                for day in block:
                    dispatcher.run(day)
                    done += stretch.counts
                    if report:
                        report(done)
                records = world.log.take()
                if stretch.counts:
                    figures = Figures(scenario, records, block, self._replan is not None)
                    kept = records if self._log else None
                    parts.append((figures.by_day(), figures.by_site(), figures.by_route(), kept))
        return parts


def _rule(
    scenario: Scenario, policy: Policy | None, replan: Replan | None
) -> tuple[Rule | None, Hauls | None]:
    """What drivers decide by, and what cuts their trips if the amounts are known."""
    recourse = scenario.settings.policy.recourse
    if policy is not None:
        return Consulting(policy), None
    if recourse == "none":
        return None, None
    if scenario.settings.demand.known == "before-loading":
        return by_hauls, Hauls(scenario)
    usual = _RULES[recourse](scenario) if recourse in _RULES else None
    if not (replan and replan.foresees):
        return usual, None

    def foreseeing(driver: Driver) -> Choice:
        """On a morning without a plan, drivers go out as they always do."""
        rule = by_hauls if driver.world.knows_amounts else usual
        return rule(driver) if rule else Choice.DRIVE_ON

    return foreseeing, Hauls(scenario)
