"""The engine `fast`: the compiled replay, on all cores."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from scenarios.compiled import Flags, Floats, Ints
from scenarios.days import Days, Sampler
from scenarios.features import features
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.pricing.rules import IDLE, RESTOCKS, ROWS
from solvers.replay.blocks import Replay, empty_tally
from solvers.replay.van import Tally
from twin.engines.outcome import ROUTE_TOTALS, Outcome
from twin.engines.rosters import Roster, rosters_of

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
    plan: Plan | None = None,
) -> Outcome:
    """The `fast` engine. Only a block of sampled days for each worker is in memory at a time.

    `plan` is the one that the tours come from. It is needed if its routes have weekdays.
    """
    sampler, threads = Sampler(scenario, seed), threading.local()
    rosters = rosters_of(scenario, tours, plan)
    threads.replay = Replay(scenario)
    stride = threads.replay.block * _BLOCKS_A_TASK
    # Memory that is never written to is never taken, so figures that stay at zero are free.
    days = {name: np.zeros(count) for name in ROWS}
    stopping = threading.Event()

    def work(start: int) -> _Totals:
        if not hasattr(threads, "replay"):
            threads.replay = Replay(scenario)
        totals = _Totals(sampler, len(scenario.ids), len(tours))
        for block in threads.replay.blocks(sampler, first + start, min(stride, count - start)):
            if stopping.is_set():
                break
            figures = totals.add(threads.replay, rosters, block)
            for row in np.flatnonzero(figures.any(axis=1)):
                days[ROWS[row]][start : start + figures.shape[1]] = figures[row]
            start += figures.shape[1]
        return totals

    whole, starts = _Totals(sampler, len(scenario.ids), len(tours)), range(0, count, stride)
    with ThreadPoolExecutor(workers) as pool:
        try:
            results = map(work, starts) if workers == 1 else pool.map(work, starts)
            for start, totals in zip(starts, results, strict=True):
                whole.sites += totals.sites
                whole.routes += totals.routes
                if progress:
                    progress(min(count, start + stride))
        finally:
            stopping.set()
    days["first_time"] = np.maximum(days["ordered"] - days.pop("missed"), 0.0)
    time_cost, _ = days.pop("time_cost"), days.pop("idle")
    if features(scenario, ["time_cost"]):
        days["time_cost"] = time_cost
    if scenario.settings.planning.balance:
        prices = np.array([roster.balance_cost for roster in rosters])
        days["balance_cost"] = prices[sampler.weekdays(first, count) % len(rosters)]
    routes = pd.DataFrame(whole.routes, columns=ROUTE_TOTALS).rename_axis("route").iloc[1:]
    return Outcome(days, {"failures": whole.sites[0], "unmet": whole.sites[1]}, None, routes)


class _Totals:
    """Sums over blocks of days, for each site and for each route by its number."""

    def __init__(self, sampler: Sampler, sites: int, routes: int) -> None:
        self._sampler = sampler
        self.sites = np.zeros((2, sites))
        self.routes = np.zeros((routes + 1, len(ROUTE_TOTALS)))

    def add(self, replay: Replay, rosters: Sequence[Roster], days: Days) -> Floats:
        """Drive these days, and return their figures."""
        if len(rosters) == 1:
            return self._drive(replay, rosters[0], days, slice(len(days.weekday)))
        figures = np.zeros((len(ROWS), len(days.weekday)))
        for weekday, roster in enumerate(rosters):
            if (chosen := days.weekday == weekday).any():
                places = np.flatnonzero(chosen)
                figures[:, places] = self._drive(replay, roster, only_on(days, chosen), places)
        return figures

    def _drive(self, replay: Replay, roster: Roster, days: Days, chosen: slice | Ints) -> Floats:
        tally, before = empty_tally(*days.demand.shape), np.zeros(IDLE + 1 - RESTOCKS)
        rows = len(before) if replay.rules.timed else 1  # The others are minutes.
        for route, tour in roster.tours.items():
            if len(days.delays.loading_keys):
                keys = self._sampler.loading_keys(route)
                days = days._replace(delays=days.delays._replace(loading_keys=keys))
            start = replay.drive(tour, days, tally, roster.scenario)
            after = np.zeros_like(before)
            after[:rows] = tally.days[RESTOCKS : RESTOCKS + rows, chosen].sum(axis=1)
            self.routes[route] += _route_totals(replay, tour, start, chosen, after - before, tally)
            before = after
        if len(roster.unvisited):
            replay.leave_out(roster.unvisited, days, tally)
        self.sites += (tally.site_failures, tally.site_unmet)
        return tally.days[:, chosen]


def _route_totals(
    replay: Replay, tour: Tour, start: float, chosen: slice | Ints, added: Floats, tally: Tally
) -> list[float]:
    """The `ROUTE_TOTALS` of the tour that was just driven."""
    vehicle, minutes = replay.scenario.fleet[tour.vehicle], replay.van.minutes[chosen]
    restocks, overtime, lateness, idle = added
    used, out = np.count_nonzero(replay.van.going[chosen]), minutes.sum()
    shift = min(vehicle.shift, max(0.0, vehicle.terms.finish - start))
    paid, long_days = out, 0
    if math.isfinite(shift):
        paid, long_days = used * shift + overtime, np.count_nonzero(minutes > shift + 1e-9)
    unmet = tally.site_unmet[tour.stops].sum()
    return [used, out - idle, paid, 0.0, overtime, long_days, lateness, restocks, unmet, out]


def only_on(days: Days, chosen: Flags) -> Days:
    """The same block, in which nobody orders on the other days."""
    names = ("demand", "pickup", "present", "ordering", "expected", "booked", "booked_pickup")
    return days._replace(**{name: getattr(days, name) * chosen for name in names})
