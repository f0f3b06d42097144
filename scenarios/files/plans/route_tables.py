"""Routes in a table: a row for each stop, or a row for each route."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from scenarios.errors import WARNING, InputError, listing
from scenarios.files.cells import numbers, times
from scenarios.files.cells.columns import IDS, NAMES, Fields, count_known, recognise, tiers
from scenarios.files.cells.ids import Directory, refuse_repeats
from scenarios.files.cells.table import Table, text_of
from scenarios.files.tables.reader import read_table
from scenarios.plan import Plan, Route
from scenarios.scenario import Scenario
from scenarios.settings.inputs import TableKeys
from scenarios.spelling import folded

_FIELDS: Fields = {
    "route": tiers("route routeid routeno routenumber routename", "tour trip run round"),
    "vehicle": tiers("vehicletype", "vehicle", "vehicleid truck truckid van lorry", "driver"),
    "stop": tiers(
        "sequence seq stopsequence stopno stopnumber stoporder", "stop", "position visit", "order"
    ),
    "customer": tiers(*IDS[1:3], NAMES[2], IDS[0], IDS[3], NAMES[1], *NAMES[3:], NAMES[0]),
    "customers": tiers("customers stops stores sites clients visits"),
    "load": tiers("load"),
}


def read_routes(path: Path, scenario: Scenario, notes: list[str]) -> Plan:
    sites = scenario.settings.sites
    keys = TableKeys(encoding=sites.encoding)
    table = read_table(path, lambda row: count_known(row, _FIELDS, {}), "sites", keys, notes)
    columns = recognise(table, _FIELDS, settable=False)
    directory = Directory(scenario.ids, scenario.labels)
    if "route" not in columns and "vehicle" not in columns:
        raise InputError(
            f"{table.where}: no column says which route a row is on; the headers are "
            f"{listing(filter(None, table.headers), most=12)}. Use route, stop and customer."
        )
    across = [at for at, each in enumerate(table.headers) if re.fullmatch(r"\D*\d+", folded(each))]
    if "customer" not in columns and "stop" in columns:
        columns["customer"] = columns.pop("stop")
    if "customer" in columns:
        table = table.without(table.totals() & (directory.places(table, columns["customer"]) < 0))
        groups = _by_stop(table, columns, directory, scenario.depot_count)
    elif across or "customers" in columns:
        table = table.without(table.totals())
        groups = _by_route(table, across or [columns["customers"]], directory)
    else:
        raise InputError(f"{table.where}: no column names the customers. Call one 'customer'.")
    routes = [route for group in groups for route in _routes(table, columns, *group, scenario)]
    return Plan(tuple(routes))


def _by_stop(
    table: Table, columns: dict[str, int], directory: Directory, depots: int
) -> list[tuple[list[int], list[int]]]:
    """The rows and the sites of each route. An empty route cell continues the route above."""
    sites = directory.require(table, columns["customer"])
    visits = [site if site >= depots else -1 - row for row, site in enumerate(sites)]
    refuse_repeats(table, columns["customer"], visits, "Keep one visit.")
    column = columns.get("route", columns.get("vehicle", 0))
    names = table.texts(column)
    vehicles = table.texts(columns.get("vehicle", column))
    table.refuse((names == "") & (np.arange(len(table)) == 0), column, "is empty. Name the route.")
    groups: dict[tuple[str, str], list[int]] = {}
    name = vehicle = ""
    for row in range(len(table)):
        vehicle = vehicles[row] or (vehicle if names[row].casefold() in ("", name) else "")
        name = names[row].casefold() or name
        key = (name, vehicle.casefold())
        if not vehicle:
            key = next((each for each in groups if each[0] == name), key)
        groups.setdefault(key, []).append(row)
    shared = [name for name, count in Counter(name for name, _ in groups).items() if count > 1]
    if shared:
        table.notes.append(
            f"{table.name}: route {listing(shared)} has several vehicles, so each drives its own."
        )
    if "stop" in columns:
        order = times.minutes(table, columns["stop"], None)
        table.refuse(np.isnan(order) & (sites >= depots), columns["stop"], "is empty. Number it.")
        for key, rows in groups.items():
            groups[key] = sorted((row for row in rows if order[row] >= 0), key=order.__getitem__)
            _refuse_ties(table, columns["stop"], [row for row in rows if sites[row] >= depots])
    return [(rows, list(sites[rows])) for rows in groups.values() if rows]


def _refuse_ties(table: Table, column: int, rows: list[int]) -> None:
    on_route = set(rows)
    keys = [text if row in on_route else row for row, text in enumerate(table.texts(column))]
    refuse_repeats(table, column, keys, "Number the stops of a route 1, 2, 3.")


def _by_route(
    table: Table, across: list[int], directory: Directory
) -> list[tuple[list[int], list[int]]]:
    groups = []
    for row in range(len(table)):
        sites = []
        for column in across:
            for word in _split(text_of(table.cells[row, column]), directory):
                if (site := directory.find(word)) < 0:
                    raise table.error(row, column, f"has '{word}', which is no site. Correct it.")
                sites.append(site)
        groups.append(([row], sites))
    return groups


def _split(text: str, directory: Directory) -> list[str]:
    """The ids in a cell such as "A, B, C" or "A > B > C"."""
    if directory.find(text) >= 0:
        return [text]
    separator = next((each for each in ("->", "→", ">", ";", "|", ",", " - ") if each in text), "")
    separator = separator or (" " if " " in text else "-")
    return [word.strip() for word in text.split(separator) if word.strip()]


def _routes(
    table: Table, columns: dict[str, int], rows: list[int], sites: list[int], scenario: Scenario
) -> list[Route]:
    """A visit to the depot ends one route and starts another."""
    trips: list[list[int]] = [[]]
    for site in sites:
        if site < scenario.depot_count:
            trips.append([])
        else:
            trips[-1].append(site)
    trips = [trip for trip in trips if trip]
    if len(trips) > 1:
        table.notes.append(
            f"{table.name}: the route of row {table.rows[rows[0]]} calls at the depot on the way, "
            f"so it counts as {len(trips)} routes."
        )
    vehicle = _vehicle(table, columns, rows, sites, scenario)
    _note_other_depot(table, rows[0], sites, vehicle, scenario)
    load = None
    if "load" in columns and len(trips) == 1 and scenario.pickup[sites].any():
        loads = numbers.amounts(table, columns["load"], ".")[rows]
        load = float(loads[0]) if (loads == loads[0]).all() else None
    return [Route(tuple(scenario.ids[site] for site in trip), vehicle, load) for trip in trips]


def _note_other_depot(
    table: Table, row: int, sites: list[int], vehicle: str | None, scenario: Scenario
) -> None:
    homes = [each.depot for each in scenario.fleet if each.name == vehicle]
    home = (homes or [scenario.fleet[0].depot])[0]
    others = [site for site in sites if site < scenario.depot_count and site != home]
    if others and (homes or len(scenario.fleet) == 1):
        table.notes.append(
            f"{WARNING}{table.name}: the route of row {table.rows[row]} names "
            f"{scenario.ids[others[0]]}, but is driven from its vehicle's depot, "
            f"{scenario.ids[home]}."
        )


def _vehicle(
    table: Table, columns: dict[str, int], rows: list[int], sites: list[int], scenario: Scenario
) -> str | None:
    """The type that the rows name, as in "Van" or "van 3", or the only one at their depot."""
    names = [vehicle.name for vehicle in scenario.fleet]
    said = (
        next(filter(None, table.texts(columns["vehicle"])[rows]), "")
        if "vehicle" in columns
        else ""
    )
    for text in (said, re.sub(r"[\s#_-]*\d+$", "", said)):
        if (place := Directory(names).find(text)) >= 0:
            return names[place]
    here = [vehicle.name for vehicle in scenario.fleet if vehicle.depot in sites]
    return here[0] if len(here) == 1 and len(names) > 1 else said or None
