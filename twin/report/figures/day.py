"""One day of a run, driven again with its event log, and laid out for drawing."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from scenarios.errors import InputError
from scenarios.tours import tours_of
from solvers.nominal.replanning import replanning_of
from twin.engines.events.engine import run_days
from twin.report.parts.panels import Headline, Tile
from twin.report.parts.words import clock, counted, number, percent, site_name
from twin.results.run import Run

_HAPPENINGS = {
    "start": "Starts",
    "queue": "Queues for a bay",
    "load": "Loads",
    "depart": "Leaves",
    "arrive": "Arrives",
    "late": "Is late",
    "wait": "Waits for opening",
    "deliver": "Delivers",
    "collect": "Collects",
    "short": "Runs short",
    "unmet": "Leaves an order unmet",
    "restock": "Refills",
    "return": "Is home",
    "overtime": "Ends in overtime",
    "cancel": "Customer cancels",
    "skip": "Skips a cancelled stop",
    "absent": "Finds it cancelled",
    "leave_out": "Leaves a stop out",
    "breakdown": "Breaks down",
    "stranded": "Is out for the day",
    "hand_over": "Hands a stop over",
    "stand_in": "Stands in",
    "carry": "Carried to the next day",
    "lost": "Written off",
}
_ROUTINE = ("start", "load", "depart", "arrive", "deliver", "collect", "return", "wait")
_TIMED = ("queue", "load", "wait", "breakdown")  # Events that say how long they last.
_OTHER_POLICY = (
    "The replay comes to another cost than the run did. If the run had a policy written in Python, "
    "that is why: the replay follows the scenario's."
)


class Activity(NamedTuple):
    """A stretch of a vehicle's day: "drive", "refill", "serve", "load", or a hold-up.

    A leg goes from `origin` to `site`, and this span covers its `shares`.
    """

    route: int
    kind: str
    start: float
    end: float
    origin: int
    site: int
    shares: tuple[float, float] = (0.0, 1.0)


def notable_days(run: Run) -> dict[str, int]:
    """The dearest day, the one in the middle and the cheapest."""
    costs = run.daily()
    middle = int(np.argpartition(costs, len(costs) // 2)[len(costs) // 2])
    return {"worst": int(costs.argmax()), "typical": middle, "best": int(costs.argmin())}


def replay_day(run: Run, day: int) -> "DrivenDay":
    if not 0 <= day < len(run.days):
        raise InputError(f"There is no day {day}. Choose from 0 to {len(run.days) - 1:,}.")
    tours, replan = tours_of(run.scenario, run.plan), replanning_of(run.plan)
    outcome = run_days(
        run.scenario,
        tours,
        seed=run.seed,
        first=day,
        count=1,
        log=True,
        replan=replan,
        plan=run.plan,
    )
    assert outcome.events is not None
    sites = outcome.events["site"].map(run.scenario.number_of)
    return DrivenDay(run, day, outcome.events.assign(site=sites))


@dataclass(frozen=True, eq=False)
class DrivenDay:
    run: Run
    number: int
    events: pd.DataFrame  # The log, with site numbers for ids.

    def of(self, *kinds: str) -> pd.DataFrame:
        return self.events[self.events["event"].isin(kinds)]

    @cached_property
    def spans(self) -> list[Activity]:
        by_route: dict[int, list[pd.Series]] = {}
        for record in self.events.itertuples():
            by_route.setdefault(record.route, []).append(record)
        return [span for route in sorted(by_route) if route for span in _spans(by_route[route])]

    @cached_property
    def routes(self) -> list[int]:
        """Those that set out."""
        return sorted({span.route for span in self.spans})

    def eventful_routes(self, most: int) -> list[int]:
        """Those on which most went wrong."""
        troubles = self.of("short", "restock", "breakdown", "late")["route"].value_counts()
        return sorted(sorted(self.routes, key=lambda route: -troubles.get(route, 0))[:most])

    def summary(self, colour: str) -> Headline:
        costs, figures = self.run.daily(), self.run.days.iloc[self.number]
        cost = costs[self.number]
        dearer = int((costs > cost).sum())
        rank = (
            f"{percent(dearer / len(costs))} of days cost more" if dearer else "no day costs more"
        )
        home = self.of("return")["time"].max()
        return Headline(
            f"With {self.run.name}, day {self.number} costs {number(cost)} against a mean of "
            f"{number(costs.mean())}; {rank}.",
            [
                Tile(
                    "Ordered",
                    number(figures["ordered"]),
                    f"usually {number(self.run.days['ordered'].mean())}",
                ),
                Tile(
                    "Stops that ran short",
                    number(figures["failures"]),
                    f"{number(figures['unmet'])} units unmet",
                ),
                Tile(
                    "Refill trips",
                    number(figures["restocks"]),
                    counted(len(self.routes), "vehicle") + " out",
                ),
                Tile(
                    "Cancellations",
                    str(self.of("cancel", "absent")["site"].nunique()),
                    f"of {len(self.run.customers):,} customers",
                ),
                *self._breakdowns(),
                Tile(
                    "Last vehicle home",
                    clock(home) or "–",
                    f"{number(figures['overtime'])} minutes of overtime",
                ),
            ],
            [] if np.isclose(self.events["cost"].sum(), cost) else [_OTHER_POLICY],
            colour,
        )

    def _breakdowns(self) -> list[Tile]:
        count, passed_on = len(self.of("breakdown")), self.of("hand_over")["site"].nunique()
        tile = Tile("Breakdowns", str(count), f"{counted(passed_on, 'stop')} handed over")
        return [tile] if count else []

    def log(self, routine: bool = True) -> pd.DataFrame:
        """The events in words; without `routine`, only what was not in the plan."""
        events = self.events if routine else self.events[~self.events["event"].isin(_ROUTINE)]
        figures = {"amount": "Amount", "minutes": "Minutes", "cost": "Cost"}
        columns = {
            "Time": [clock(time) for time in events["time"]],
            "Vehicle": [str(route or "office") for route in events["route"]],
            "What happens": [
                _HAPPENINGS.get(kind, kind.replace("_", " ")) for kind in events["event"]
            ],
            "Where": [site_name(self.run.scenario, site) for site in events["site"]],
            **{
                title: events[key].round(2).replace(0, np.nan).array
                for key, title in figures.items()
            },
            "On board": (events["load"] + events["collected"]).round(2).array,
        }
        return pd.DataFrame(columns)


def _spans(records: list[pd.Series]) -> list[Activity]:
    """From one vehicle's events. A leg to a refill, and the next one, are a refill trip."""
    spans: list[Activity] = []
    since, here, share, refilling, serving = 0.0, 0, 0.0, False, False
    for record in records:
        route, event, time, site = record.route, record.event, record.time, record.site
        if event in ("arrive", "breakdown"):
            reached = record.amount if event == "breakdown" else 1.0
            kind = "refill" if refilling else "drive"
            spans.append(Activity(route, kind, since, time, here, site, (share, reached)))
            since, share, serving = time, reached % 1, event == "arrive"
            refilling &= event == "breakdown"
        elif event == "depart":
            if serving and time > since:
                spans.append(Activity(route, "serve", since, time, site, site))
            since, here, share = time, site, 0.0
        elif event == "restock":
            if spans:
                spans[-1] = spans[-1]._replace(kind="refill")
            refilling = True
        if event in ("restock", "return", "start"):
            serving = False
        if event in _TIMED and record.minutes > 0:
            since = time + record.minutes
            spans.append(Activity(route, event, time, since, site, site))
    return spans
