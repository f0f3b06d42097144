"""Driver sheets: each route's stops and times, and the load below which to refill first."""

import numpy as np
import pandas as pd

from scenarios.compiled import Floats
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour, timetable, tours_of
from solvers.pricing.restocking import restocking_length, restocking_space
from twin.engines.events.preventive import Grids, order_chances
from twin.report.figures.maps import window
from twin.report.parts.panels import Cell, Panel, TextTable
from twin.report.parts.words import clock, counted, number, site_name

_WHEN_SHORT = {
    "none": "If an order is more than is on board, deliver what you have and drive on.",
    "unsplit": "If an order is more than is on board, refill first and then deliver it whole.",
}
_USUALLY = "If an order is more than is on board, deliver what you have, refill and come back."
_THRESHOLD = {
    "preventive": "Before driving to a stop, go by the depot if you are below its refill figure.",
    "reoptimize": "The refill figures hold while the stops stay in this order.",
}
_ADVICE = "The refill figures are advice: this strategy was costed without them."


def stops_table(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """A row for each stop and for both ends of each route, on a day that goes as planned."""
    grids = Grids(scenario)
    rows = [
        {"route": route, "vehicle": scenario.fleet[tour.vehicle].name} | row
        for route, tour in enumerate(tours_of(scenario, plan), start=1)
        if len(tour.stops)
        for row in _rows(scenario, tour, grids)
    ]
    return pd.DataFrame(rows)


def _thresholds(scenario: Scenario, tour: Tour, grids: Grids, collects: bool) -> Floats:
    """Those of the `preventive` policy when nobody is known to have cancelled."""
    vehicle, count = scenario.fleet[tour.vehicle], len(tour.stops)
    grid = grids[vehicle.capacity, collects]
    route = restocking_space(count, grid.steps)
    route.stops[:], route.chance[:] = tour.stops, np.take(order_chances(scenario), tour.stops)
    restocking_length(scenario.distance, vehicle.depot, grid, route, count)
    # Where loads come in whole steps, "below 5" says the same as "below 4.5".
    return np.ceil(route.thresholds / grid.step) * grid.step if grid.exact else route.thresholds


def _rows(scenario: Scenario, tour: Tour, grids: Grids) -> list[dict[str, object]]:
    depot, stops = scenario.fleet[tour.vehicle].depot, tuple(tour.stops.tolist())
    collects = bool(scenario.pickup[tour.stops].any() and not scenario.demand[tour.stops].any())
    thresholds = _thresholds(scenario, tour, grids, collects)
    below = dict(zip(stops, np.where(thresholds > 0, thresholds, np.nan), strict=True))
    times = timetable(scenario, tour)
    times.leave[-1] = np.nan
    return [
        {
            "stop": None if site == depot else stops.index(site) + 1,
            "id": scenario.ids[site],
            "name": scenario.labels[site],
            "arrive": times.arrive[place],
            "leave": times.leave[place],
            "window": window(scenario, site),
            "deliver": scenario.demand[site],
            "collect": scenario.pickup[site],
            "on_board": times.on_board[place],
            "refill_below": below.get(site, np.nan),
            "refill_by": "free room" if collects else "load",
        }
        for place, site in enumerate(times.sites.tolist())
    ]


def sheets(scenario: Scenario, plan: Plan) -> list[Panel]:
    """A table for each route."""
    recourse, panels = scenario.settings.policy.recourse, []
    for route, stops in stops_table(scenario, plan).groupby("route"):
        first, last = stops.iloc[0], stops.iloc[-1]
        advised = bool(stops["refill_below"].notna().any())
        caption = (
            f"{counted(len(stops) - 2, 'stop')}. Leave at {clock(first['leave'])} with "
            f"{number(first['on_board'])} on board; home at about {clock(last['arrive'])}. "
            f"{_WHEN_SHORT.get(recourse, _USUALLY)} {_THRESHOLD.get(recourse, _ADVICE) * advised}"
        )
        title = f"Route {route}" + (
            f": {first['vehicle']}" if first["vehicle"] != "vehicle" else ""
        )
        panels.append(Panel(title, caption, _sheet(scenario, stops), wide=True))
    return panels


def _sheet(scenario: Scenario, stops: pd.DataFrame) -> TextTable:
    def figures(column: str) -> list[str]:
        return [_short(value) if value > 0 else "" for value in stops[column]]

    columns = {
        Cell("Stop"): ["Depot" if pd.isna(stop) else f"{stop:.0f}" for stop in stops["stop"]],
        Cell("Where"): [site_name(scenario, scenario.number_of[key]) for key in stops["id"]],
        Cell("Refill first", f"if {stops['refill_by'].iloc[0]} is below"): figures("refill_below"),
        Cell("Arrive"): [clock(time) for time in stops["arrive"]],
        Cell("Leave"): [clock(time) for time in stops["leave"]],
        Cell("Open"): list(stops["window"]),
        Cell("Deliver", "usual order"): figures("deliver"),
        Cell("Collect", "usual pickup"): figures("collect"),
        Cell("On board", "on leaving"): [*map(_short, stops["on_board"].iloc[:-1].round(6)), ""],
    }
    columns = {
        title: cells for title, cells in columns.items() if any(cells) or "Refill" in title.text
    }
    return TextTable(list(columns), list(zip(*columns.values(), strict=True)), text_columns=2)


def _short(value: float) -> str:
    """An amount without zeros after the point."""
    return number(value).rstrip("0").rstrip(".") if "." in number(value) else number(value)
