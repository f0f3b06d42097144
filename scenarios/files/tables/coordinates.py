"""Where the sites of a table are."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from scenarios.compiled import Floats
from scenarios.errors import InputError, listing
from scenarios.files.cells import numbers
from scenarios.files.cells.columns import Columns, lacking
from scenarios.files.cells.headers import meanings
from scenarios.files.cells.table import Table

PLACE_FIELDS = ("lat", "lon", "x", "y", "position")
_PAIRS = (("lat", "lon"), ("x", "y"))


def read_coordinates(columns: Columns, mark: str | None, ids: Iterable[str]) -> dict[str, Any]:
    """lat and lon, or x and y, or nothing. Of the lines with one id, one needs a position."""
    table = columns.table
    pair = next((pair for pair in _PAIRS if all(columns.filled(name) for name in pair)), ())
    places = {name: column for name in pair if (column := columns.take(name)) is not None}
    if pair == ("x", "y"):
        found = {name: numbers.numbers(table, places[name], mark, {}) for name in pair}
    elif pair:
        found = {name: table.parsed(places[name], numbers.degrees, float) for name in pair}
    elif (both := columns.take("position")) is not None:
        cells = table.parsed(both, _position)
        points = np.array([point or (np.nan, np.nan) for point in cells])
        words = [
            word for word in meanings(table.headers[both]) if word in ("latitude", "longitude")
        ]
        names = ("lon", "lat") if words[:1] == ["longitude"] else ("lat", "lon")
        found, places = dict(zip(names, points.T, strict=True)), dict.fromkeys(names, both)
    else:
        for first, second in _PAIRS:
            if columns.filled(first) or columns.filled(second):
                raise lacking(table, second if columns.filled(first) else first)
        return {}
    _check(table, found, places, list(ids))
    return found


def _check(table: Table, found: dict[str, Floats], places: dict[str, int], ids: list[str]) -> None:
    blank = np.isnan(list(found.values())).all(axis=0)
    nowhere = pd.Series(blank).groupby(ids).transform("all").to_numpy()
    problem = "is missing, so the site has no position. Fill it in, or delete the row."
    table.refuse(nowhere, min(places.values()), problem)
    for name, values in found.items():
        table.refuse(np.isnan(values) & ~blank, places[name], "is missing. Fill it in.")
        if reach := {"lat": 90, "lon": 180}.get(name):
            outside = f"is not within ±{reach} degrees."
            table.refuse(np.abs(values) > 180, places[name], f"{outside} Is a decimal mark lost?")
            swapped = f"{outside} Are latitude and longitude swapped?"
            table.refuse(np.abs(values) > reach, places[name], swapped)


def _position(cell: Any) -> tuple[float, float] | None:
    if numbers.is_missing(cell):
        return None
    if point := re.fullmatch(r"(?i)point ?\((\S+) (\S+)\)", str(cell)):  # Longitude comes first.
        return numbers.degrees(point[2]), numbers.degrees(point[1])
    text = str(cell).strip("()[] ")
    halves = re.split(r" ?; ?|, ", text) if re.search(r";|, ", text) else re.split("[, ]", text)
    if len(halves) != 2:
        raise ValueError("is not a latitude and a longitude. Write it as 52.3702, 4.8952.")
    return numbers.degrees(halves[0]), numbers.degrees(halves[1])


def refuse_unlocated(sites: pd.DataFrame, table: Table) -> None:
    """For a scenario with no matrix."""
    if "lat" in sites or "x" in sites:
        return
    if "address" in sites:
        raise InputError(
            f"{table.where}: it has addresses but no positions, and addresses are not looked up. "
            "Add the columns lat and lon, from a geocoder or your map software, or give "
            "travel.distances."
        )
    raise InputError(
        f"{table.where}: no coordinates among the headers "
        f"{listing(filter(None, table.headers), most=12)}. Add lat and lon or x and y, give "
        "travel.distances, or name the headers in "
        'sites.columns = { lat = "HEADER", lon = "HEADER" }.'
    )
