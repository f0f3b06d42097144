"""Routes in a table: a row for each stop, or a row for each route."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from scenarios.errors import WARNING, InputError, listing
from scenarios.files.cells import lists, times
from scenarios.files.cells.columns import IDS, NAMES, Fields, count_known, recognise, tiers
from scenarios.files.cells.ids import Directory, refuse_repeats
from scenarios.files.cells.table import Table, text_of
from scenarios.files.plans.trips import Listed, Visit, distinct_names, plan_from
from scenarios.files.tables.reader import read_table
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.settings.inputs import TableKeys
from scenarios.spelling import clock, folded

ROUTE_FIELDS: Fields = {
    "route": tiers("route route+id route+number"),
    "route_name": tiers("route+name"),
    "trip": tiers("trip trip+id trip+number", "run round"),
    "vehicle": tiers("vehicle+type", "vehicle", "vehicle+id vehicle+number vehicle+name", "driver"),
    "stop": tiers(
        "sequence seq stop+sequence stop+number stop+order", "stop", "position visit", "order"
    ),
    "customer": tiers(*IDS[1:3], NAMES[2], IDS[0], IDS[3], NAMES[1], *NAMES[3:], NAMES[0]),
    "customers": tiers("customers stops stores sites clients visits"),
    "load": tiers("load"),
    "weekday": tiers("weekday dayofweek", "day"),
    "shift_start": tiers("shift+start route+start"),
    "locked": tiers("locked"),
    "strategy": tiers("strategy"),
}
_OF_CUSTOMERS = ("weekdays", "days")  # The days on which one may order are not its route's.


def routes_table(plan: Plan, scenario: Scenario) -> pd.DataFrame:
    """The plan as it is saved: `Plan.table`, with each route under its name."""
    table = plan.table.drop(columns="name", errors="ignore")
    if table.empty:
        table.loc[0, ["route", "customer"]] = [1, scenario.ids[0]]
    else:
        names = distinct_names(plan.names, [route.weekday for route in plan.routes])
        if any(route.start for route in plan.routes):
            table["shift_start"] = [_time(plan.routes[at - 1].start) for at in table["route"]]
        table["route"] = [names[number - 1] for number in table["route"]]
    return table


def _time(minutes: float | None) -> str:
    return "" if not minutes else repr(float(minutes)) if minutes % 1 else clock(minutes)


def read_routes(path: Path, scenario: Scenario, notes: list[str]) -> Plan:
    keys = TableKeys(encoding=scenario.settings.sites.encoding)
    table = read_table(path, lambda row: count_known(row, ROUTE_FIELDS, {}), "sites", keys, notes)
    columns = _columns(table, scenario)
    if "strategy" in columns:
        table = _first_strategy(table, columns)
    directory = Directory(scenario.ids, scenario.labels)
    across = [at for at, each in enumerate(table.headers) if re.fullmatch(r"\D*\d+", folded(each))]
    if "customer" in columns:
        table = table.without(table.totals() & (directory.places(table, columns["customer"]) < 0))
        sites = [[int(site)] for site in directory.require(table, columns["customer"])]
    elif across or "customers" in columns:
        table, across = table.without(table.totals()), across or [columns["customers"]]
        sites = [_sites_in(table, row, across, directory) for row in range(len(table))]
    else:
        raise InputError(f"{table.where}: no column names the customers. Call one 'customer'.")
    routes = _listed(table, columns, sites, _weekdays(table, columns, scenario))
    if "customer" in columns:
        _refuse_second_visits(table, columns["customer"], routes, scenario.depot_count)
        if "stop" in columns:
            _put_in_order(table, columns["stop"], routes, scenario.depot_count)
    return plan_from(table, columns, routes, scenario)


def _columns(table: Table, scenario: Scenario) -> dict[str, int]:
    columns = recognise(table, ROUTE_FIELDS, settable=False)
    if table.headers[:6] == ["route", "vehicle", "stop", "customer", "load", "name"]:
        columns["route_name"] = 5  # `Plan.table`, saved as it is.
    if table.name == Path(scenario.settings.sites.file or "").name:
        columns = {key: at for key, at in columns.items() if key not in ("locked", "weekday")}
    if "weekday" in columns and folded(table.headers[columns["weekday"]]) in _OF_CUSTOMERS:
        del columns["weekday"]
    for missing, stand_in in (("customer", "stop"), ("route", "route_name")):
        if missing not in columns and stand_in in columns:
            columns[missing] = columns.pop(stand_in)
    if "route" not in columns and "vehicle" not in columns:
        if "trip" not in columns:
            raise InputError(
                f"{table.where}: no column says which route a row is on; the headers are "
                f"{listing(filter(None, table.headers), most=12)}. Use route, stop and customer."
            )
        columns["route"] = columns.pop("trip")
    return columns


def _first_strategy(table: Table, columns: dict[str, int]) -> Table:
    """Of our own workbook, the first plan's numbered stops: a refill is no part of the plan."""
    names = table.texts(columns["strategy"])
    if len(set(names) - {""}) > 1:
        table.notes.append(
            f"{table.name}: read the routes of '{names[0]}'. For another strategy's, delete the "
            "rows above them."
        )
    kept = (names == names[0]) | (names == "")
    return table.only(kept & table.filled(columns["stop"]) if "stop" in columns else kept)


def _weekdays(table: Table, columns: dict[str, int], scenario: Scenario) -> list[tuple[str, ...]]:
    """The days of each row's route; none for every day. A day given once holds down to the next."""
    if "weekday" not in columns:
        return [()] * len(table)
    column = columns["weekday"]
    cells = [cell for cell in table.distinct(column)[1] if cell != ""]
    if (scenario.week is None and len(cells) < 2) or not any(map(lists.is_weekdays, cells)):
        if len(cells) > 1:
            table.notes.append(
                f"{WARNING}{table.name}: '{table.headers[column]}' names no days of the week, so "
                "every route is driven every day. Write them as Mon, Tue."
            )
        return [()] * len(table)
    days = pd.Series(lists.weekdays(table, column))
    names = pd.Series(table.texts(columns.get("route", columns.get("vehicle", 0))))
    if (days.isna() & days.shift().notna() & ((names == "") | (names == names.shift()))).any():
        days = days.ffill()
    return [each if isinstance(each, tuple) else () for each in days]


def _listed(
    table: Table, columns: dict[str, int], sites: list[list[int]], days: list[tuple[str, ...]]
) -> list[Listed]:
    """The rows by route. An empty cell for the route, vehicle or trip continues the one above."""
    column = columns.get("route", columns.get("vehicle", 0))
    by_stop = "customer" in columns
    names, blank = table.texts(column), np.full(len(table), "", dtype=object)
    vehicles, trips = (
        table.texts(columns[x]) if x in columns else blank for x in ("vehicle", "trip")
    )
    if by_stop:
        first = np.arange(len(table)) == 0
        table.refuse((names == "") & first, column, "is empty. Name the route.")
    found: dict[tuple[object, ...], Listed] = {}
    latest: dict[tuple[object, ...], Listed] = {}
    name = vehicle = trip = ""
    for row in range(len(table)):
        goes_on = (by_stop or bool(trips[row])) and names[row].casefold() in ("", name.casefold())
        vehicle = vehicles[row] or vehicle * goes_on
        name, trip = name if goes_on else names[row], trips[row] or trip * goes_on
        for day in days[row] or [None]:
            key = (day, name.casefold(), None if by_stop or trip else row)
            route = latest.get(key) if not vehicle else None
            route = route or Listed(name, vehicle, day, [])
            latest[key] = route = found.setdefault((*key, route.vehicle.casefold()), route)
            route.visits.extend(Visit(row, site, trip) for site in sites[row])
    counts = Counter(key[:3] for key in found)
    if shared := dict.fromkeys(each.name for key, each in found.items() if counts[key[:3]] > 1):
        table.notes.append(
            f"{table.name}: route {listing(shared)} has several vehicles, so each drives its own."
        )
    return [route for route in found.values() if route.visits]


def _refuse_second_visits(table: Table, column: int, routes: list[Listed], depots: int) -> None:
    for day in dict.fromkeys(route.weekday for route in routes):
        visits = (visit for each in routes if each.weekday in (day, None) for visit in each.visits)
        sites = {visit.row: visit.site for visit in visits if visit.site >= depots}
        keys = [sites.get(row, -1 - row) for row in range(len(table))]
        refuse_repeats(table, column, keys, "Keep one visit.")


def _put_in_order(table: Table, column: int, routes: list[Listed], depots: int) -> None:
    """By their numbers or times. A depot without one stays after the row above it."""
    order = times.minutes(table, column, None)
    served = [visit.row for route in routes for visit in route.visits if visit.site >= depots]
    table.refuse(
        np.isnan(order) & np.isin(range(len(table)), served), column, "is empty. Number it."
    )
    for route in routes:
        own = {x.row: (x.trip, order[x.row]) for x in route.visits if x.site >= depots}
        if len(set(own.values())) < len(own):
            keys = [own.get(row, row) for row in range(len(table))]
            refuse_repeats(table, column, keys, "Number the stops of a route 1, 2, 3.")
        places = pd.Series(order[[visit.row for visit in route.visits]]).ffill().fillna(-np.inf)
        route.visits[:] = [route.visits[at] for at in np.argsort(places.to_numpy(), kind="stable")]


def _sites_in(table: Table, row: int, across: list[int], directory: Directory) -> list[int]:
    sites = []
    for column in across:
        for word in _split(text_of(table.cells[row, column]), directory):
            if (site := directory.find(word)) < 0:
                raise table.error(row, column, f"has '{word}', which is no site. Correct it.")
            sites.append(site)
    return sites


def _split(text: str, directory: Directory) -> list[str]:
    """The ids in a cell such as "A, B, C" or "A > B > C"."""
    if directory.find(text) >= 0:
        return [text]
    separator = next((each for each in ("->", "→", ">", ";", "|", ",", " - ") if each in text), "")
    separator = separator or (" " if " " in text else "-")
    return [word.strip() for word in text.split(separator) if word.strip()]
