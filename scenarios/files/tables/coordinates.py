"""Where the sites of a table are."""

import re
from typing import Any

import numpy as np
import pandas as pd

from scenarios.errors import InputError, listing
from scenarios.files.cells import numbers
from scenarios.files.cells.columns import lacking
from scenarios.files.cells.table import Table

_PAIRS = (("lat", "lon"), ("x", "y"))


def read_coordinates(table: Table, columns: dict[str, int], mark: str | None) -> dict[str, Any]:
    """lat and lon, or x and y, or nothing. Takes those that go unused out of `columns`."""
    found: dict[str, Any] = {}
    pair = next((pair for pair in _PAIRS if set(pair) <= columns.keys()), None)
    if pair == ("x", "y"):
        found = {name: numbers.numbers(table, columns[name], mark, {}) for name in pair}
    elif pair:
        found = {name: table.parsed(columns[name], numbers.degrees, float) for name in pair}
    elif "position" in columns:
        points = np.array(table.parsed(columns["position"], _position).tolist())
        found = {"lat": points[:, 0], "lon": points[:, 1]}
    else:
        for first, second in _PAIRS:
            if first in columns or second in columns:
                raise lacking(table, second if first in columns else first)
    for name in columns.keys() & {"lat", "lon", "x", "y", "position"} - set(pair or ["position"]):
        del columns[name]
    for name, values in found.items():
        column = columns.get(name, columns.get("position", 0))
        table.refuse(np.isnan(values), column, "is missing. Fill it in, or delete the row.")
        if reach := {"lat": 90, "lon": 180}.get(name):
            swapped = name == "lat" and np.nanmax(np.abs(values)) <= 180
            cause = "Are latitude and longitude swapped?" if swapped else "Is a decimal mark lost?"
            table.refuse(np.abs(values) > reach, column, f"is not within ±{reach} degrees. {cause}")
    return found


def _position(cell: Any) -> tuple[float, float]:
    text = str(cell).strip("()[] ")
    halves = re.split(r" ?; ?|, ", text) if re.search(r";|, ", text) else re.split("[, ]", text)
    if len(halves) != 2:
        raise ValueError("is not a latitude and a longitude. Write it as 52.3702, 4.8952.")
    return numbers.degrees(halves[0]), numbers.degrees(halves[1])


def refuse_unlocated(sites: pd.DataFrame, table: Table) -> None:
    """For a scenario with no matrix."""
    if "lat" not in sites and "x" not in sites:
        raise InputError(
            f"{table.where}: no coordinates among the headers "
            f"{listing(filter(None, table.headers), most=12)}. Add lat and lon (addresses are not "
            "looked up) or x and y, give travel.distances, or name the headers in "
            'sites.columns = { lat = "HEADER", lon = "HEADER" }.'
        )
