"""The table of depots and customers, and a second one with their demands."""

import re
from typing import Any

import numpy as np
import pandas as pd

from scenarios import limits
from scenarios.errors import InputError, listing
from scenarios.files.cells import numbers, times
from scenarios.files.cells.columns import SITE_FIELDS, lacking, recognise, weight_unit
from scenarios.files.cells.dates import is_date
from scenarios.files.cells.ids import Directory, refuse_repeats
from scenarios.files.cells.table import Table, as_text
from scenarios.files.tables.coordinates import read_coordinates
from scenarios.spelling import folded

_AMOUNTS = ("demand", "pickup", "unmet_price", "std")
_SHARES = ("cancel_probability", "cv", "spread")
_TIMES = ("service", "service_per_unit", "earliest", "latest")
_NUMERIC = ("lat", "lon", "x", "y", *_AMOUNTS, *_SHARES, *_TIMES)
_YES = {"1", "true", "yes", "y", "x", "depot"}
_NO = {"", "0", "false", "no", "n"}


def read_sites(table: Table) -> pd.DataFrame:
    """The columns that `Sources` describes, but for `depot`; and `type` and `row`."""
    columns = recognise(table, SITE_FIELDS)
    table = _without_totals(table, columns)
    limits.few_enough_sites(len(table), table.where)
    sites = pd.DataFrame({"id": _ids(table, columns), "row": table.rows})
    for name in ("name", "type"):
        if name in columns:
            sites[name] = [text or None for text in table.texts(columns[name])]
    if "depot" in columns:
        words = [folded(text) for text in table.texts(columns["depot"])]
        flagged = [word in _YES for word in words]
        if set(words) <= _YES | _NO and not all(flagged):  # Else it says who serves whom.
            sites["type"] = np.where(flagged, "depot", sites.get("type", None))
        else:
            del columns["depot"]
    sites = sites.assign(
        **read_coordinates(table, columns, _mark(table, columns)), **_details(table, columns)
    )
    _note_columns(table, columns)
    return sites


def join_demands(sites: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The sites with the columns of a second table, matched by id."""
    columns = recognise(table, SITE_FIELDS)
    directory = Directory(sites["id"], sites.get("name", ()))
    if any(map(is_date, table.headers)):
        raise InputError(f"{table.where}: it has a column for each date. Give it as history.file.")
    free = [at for at in range(len(table.headers)) if at not in columns.values()] or [0]
    likeliest = max(free, key=lambda at: directory.count_in(table, at))
    key = columns.get("id", columns.get("name", likeliest))
    table = table.without(_sums(table, columns, directory.places(table, key) < 0, key))
    places = directory.require(table, key)
    refuse_repeats(table, key, places, "Keep one row each, or give past orders as history.file.")
    details = _details(table, columns)
    if not details.keys() & {"demand", "pickup", "values"}:
        raise lacking(table, "demand")
    if replaced := [name for name in details if name in sites]:
        table.notes.append(f"{table.name} replaces the sites' own {listing(replaced)}.")
    _note_columns(table, columns)
    joined = pd.DataFrame(details, index=places).reindex(sites.index)
    return sites.assign(**{name: joined[name] for name in details})


def _without_totals(table: Table, columns: dict[str, int]) -> Table:
    """A filling station may be called Total too, but it has a position."""
    located = np.zeros(len(table), dtype=bool)
    for name in columns.keys() & {"lat", "lon", "x", "y", "position"}:
        located |= table.filled(columns[name])
    key = columns.get("id", columns.get("name"))
    dropped = _sums(table, columns, ~located, key)
    if located[-1] and table.totals()[-1] and _adds_up(table, columns):
        dropped[-1] = True
    return table.without(dropped)


def _sums(table: Table, columns: dict[str, int], suspects: Any, key: int | None) -> Any:
    """Of the `suspects`, the rows called a total, and a nameless last one that is the sum."""
    found = table.totals()
    if suspects[-1] and (key is None or not table.filled(key)[-1]):
        found[-1] |= _adds_up(table, columns)
    return found & suspects


def _adds_up(table: Table, columns: dict[str, int]) -> bool:
    if "demand" not in columns or len(table) < 4:
        return False
    mark = _mark(table, columns)
    demand = numbers.numbers(table, columns["demand"], mark)
    return bool(demand[-1] > 0 and np.isclose(np.nansum(demand[:-1]), demand[-1]))


def _mark(table: Table, columns: dict[str, int]) -> str | None:
    """Between semicolons, coordinates with a point may be pasted among decimal commas."""
    mark = numbers.decimal_mark(table, [columns[name] for name in _NUMERIC if name in columns])
    if mark == "." and table.delimiter == ";":
        return numbers.decimal_mark(table, [columns[key] for key in _NUMERIC[2:] if key in columns])
    return mark


def _ids(table: Table, columns: dict[str, int]) -> list[str]:
    if "id" not in columns and "name" not in columns and not table.headers[0]:
        columns["id"] = 0
    column = columns.get("id", columns.get("name"))
    if column is None:
        if not columns:
            raise lacking(table, "id")
        table.notes.append(f"{table.name} has no id column, so the sites are numbered from 0.")
        return [str(place) for place in range(len(table))]
    ids = table.texts(column)
    table.refuse(ids == "", column, "is empty. Give the site an id, or delete the row.")
    remedy = "Give each site its own" + (" id." if "id" in columns else ", or add an id column.")
    refuse_repeats(table, column, ids, remedy)
    return list(ids)


def _details(table: Table, columns: dict[str, int]) -> dict[str, Any]:
    """Everything but who and where a site is. A column with no value at all is left out."""
    mark = _mark(table, columns)
    found: dict[str, Any] = {}
    for name, column in columns.items():
        if not table.filled(column).any():
            continue
        if name in _AMOUNTS:
            found[name] = numbers.amounts(table, column, mark)
        elif name in _SHARES:
            found[name] = numbers.shares(table, column, mark)
        elif name in _TIMES:
            found[name] = times.minutes(table, column, mark, of_day=name in _TIMES[2:])
        elif name == "window" and not columns.keys() & {"earliest", "latest"}:
            found["earliest"], found["latest"] = times.windows(table, column)
        elif name == "distribution":
            found[name] = [text.lower() or None for text in table.texts(column)]
        elif name in ("values", "probabilities"):
            found[name] = table.parsed(column, _list_of_amounts)
    for name in found.keys() & {"cancel_probability", "spread"}:
        table.refuse(found[name] > 1, columns[name], "is above 1. Write 0.05 or 5% for 1 in 20.")
    if "earliest" in found and "latest" in found:
        column = columns.get("latest", columns.get("window", 0))
        problem = "ends the window before it starts. Swap the two; after midnight, write 25:30."
        table.refuse(found["earliest"] > found["latest"], column, problem)
    if "demand" in found and "pickup" in found:
        units = [weight_unit(table.headers[columns[name]]) for name in ("demand", "pickup")]
        if all(units) and units[0] != units[1]:
            raise InputError(
                f"{table.where}: demands are in {units[0]} and pickups in {units[1]}, and they "
                "share the vehicle. Use one unit."
            )
    if "std" in found:
        deviation = found.pop("std")
        if "demand" not in found or "cv" in found:
            raise table.error(
                0, columns["std"], "needs a demand column, and no cv. Keep those two."
            )
        found["cv"] = deviation / np.where(found["demand"] > 0, found["demand"], np.inf)
    return found


def _list_of_amounts(cell: Any) -> tuple[float, ...] | None:
    text = as_text(cell).strip("()[] ")
    words = re.split(r",? |[;|] ?", text) if re.search("[ ;|]", text) else text.split(",")
    try:
        values = tuple(float(word.replace(",", ".")) for word in words if word)
        if all(0 <= value <= numbers.LARGEST for value in values):
            return values or None
    except ValueError:
        pass
    raise ValueError("is not a list of numbers, each 0 or more. Write it as 0; 5; 10.")


def _note_columns(table: Table, columns: dict[str, int]) -> None:
    headers = table.headers
    renamed = [
        f"'{headers[column]}' as {name}"
        for name, column in columns.items()
        if folded(headers[column]) != folded(name)
    ]
    unused = [header for at, header in enumerate(headers) if header and at not in columns.values()]
    parts = [f"read {listing(renamed, most=12)}"] * bool(renamed)
    parts += [f"did not use {listing(unused, most=8)}"] * bool(unused)
    if parts:
        table.notes.append(f"{table.name}: {'; '.join(parts)}.")
