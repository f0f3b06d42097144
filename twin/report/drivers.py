"""Driver sheets: each route's stops and times, and the load below which to refill first."""

from itertools import pairwise

import numpy as np
import pandas as pd

from scenarios.compiled import Floats
from scenarios.nominal import layout_of, nominal_service
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import Tour, departure_of, loads_of, tours_of
from solvers.costs.restocking import restocking_length, restocking_space
from twin.operations.preventive import Grids, order_chances
from twin.operations.speeds import SpeedProfile
from twin.report.maps import window
from twin.report.panels import Cell, Panel, Table
from twin.report.words import clock, counted, number, site_name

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
    speeds = SpeedProfile(scenario.settings.speeds.steps)
    load, docks = float(loads_of(scenario, tour)[0]), scenario.settings.docks
    arrival = departure_of(scenario, tour)
    time = arrival + docks.loading + docks.loading_per_unit * load

    def row(stop: int | None, site: int, leave: float, below: float = 0.0) -> dict[str, object]:
        return {
            "stop": stop,
            "id": scenario.ids[site],
            "name": scenario.labels[site],
            "arrive": arrival,
            "leave": leave,
            "window": window(scenario, site),
            "deliver": scenario.demand[site],
            "collect": scenario.pickup[site],
            "on_board": max(0.0, load),
            "refill_below": below if below > 0 else np.nan,
            "refill_by": "free room" if collects else "load",
        }

    rows = [row(None, depot, time)]
    for stop, (here, site) in enumerate(pairwise([depot, *stops, depot]), start=1):
        arrival = time + speeds.minutes(time, float(scenario.duration[here, site]))
        time = max(arrival, scenario.earliest[site]) + nominal_service(layout_of(scenario), site)
        load += scenario.pickup[site] - scenario.demand[site]
        if site == depot:
            rows.append(row(None, depot, np.nan))
        else:
            rows.append(row(stop, site, time, thresholds[stop - 1]))
    return rows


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


def _sheet(scenario: Scenario, stops: pd.DataFrame) -> Table:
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
    return Table(list(columns), list(zip(*columns.values(), strict=True)), text_columns=2)


def _short(value: float) -> str:
    """An amount without zeros after the point."""
    return number(value).rstrip("0").rstrip(".") if "." in number(value) else number(value)
