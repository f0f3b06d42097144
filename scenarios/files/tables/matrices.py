"""Distances or durations between sites, matched by their labels."""

from typing import Any

import numpy as np

from scenarios.compiled import Floats, Ints
from scenarios.errors import InputError, listing
from scenarios.files.cells import numbers, times
from scenarios.files.cells.columns import Fields, candidates, tiers, unit_of
from scenarios.files.cells.ids import Directory, refuse_repeats
from scenarios.files.cells.table import Table

_PAIRS: Fields = {
    "from": tiers("from fromid origin originid source start"),
    "to": tiers("to toid destination destinationid dest target end"),
    "distances": tiers("distance distances dist length km metres meters miles", "value cost"),
    "durations": tiers("duration durations time traveltime drivetime minutes seconds", "value"),
}
_UNITS = {
    "distances": {"km": "km", "m": "m", "metres": "m", "meters": "m", "mi": "mi", "miles": "mi"},
    "durations": {
        word: {1.0: "min", 60.0: "h"}.get(minutes, "s")
        for word, minutes in times.MINUTES_IN.items()
    },
}


def header_score(row: list[str], directory: Directory) -> int:
    if candidates(row[:20], _PAIRS).keys() >= {"from", "to"}:
        return len(directory.ids) + 4
    known = len({directory.find(cell) for cell in row} - {-1})
    # A row of whole distances can pass for ids, but not for nearly all of them.
    return known + (known > 0 and directory.find(row[0]) < 0)


def lists_durations(table: Table) -> bool:
    """Whether it is a list of pairs with a column of durations beside that of distances."""
    found = candidates(table.headers[:20], _PAIRS)
    return found.keys() >= _PAIRS.keys() and found["durations"] != found["distances"]


def read_matrix(table: Table, directory: Directory, kind: str) -> tuple[Floats, str | None]:
    """A square table, from row to column, or a list of pairs; and the unit, if its header says."""
    found = candidates(table.headers[:20], _PAIRS)
    size = len(directory.ids)
    matrix = np.full((size, size), np.nan)
    if found.keys() >= {"from", "to"}:
        header = _fill_pairs(matrix, table, directory, found, kind)
    else:
        header = _fill_square(matrix, table, directory, kind)
    np.fill_diagonal(matrix, 0)
    _blank_zero_triangle(matrix)
    missing = np.isnan(matrix)
    if (missing ^ missing.T).sum() == size * (size - 1):
        table.notes.append(f"{table.name} gives one direction of each pair, so both are the same.")
        matrix = np.where(missing, matrix.T, matrix)
    elif missing.any():
        origin, destination = (directory.ids[site] for site in np.argwhere(missing)[0])
        raise InputError(
            f"{table.where}: there is no value from '{origin}' to '{destination}' "
            f"({missing.sum():,} missing in all). Fill in every pair."
        )
    return matrix, _UNITS[kind].get(unit_of(f"in {header}") or header.casefold())


def _blank_zero_triangle(matrix: Floats) -> None:
    """Some programs fill the unused triangle with zeros; it may be in any order of the sites."""
    free = matrix == 0
    one_way = free & ~free.T
    pairs = len(matrix) * (len(matrix) - 1) // 2
    if np.count_nonzero(one_way) > max(1, pairs / 2) and not ((matrix > 0) & (matrix.T > 0)).any():
        matrix[one_way] = np.nan
        matrix[np.triu(free & free.T, 1)] = np.nan  # Two sites at one address.


def _values(table: Table, column: int, mark: str | None, kind: str) -> Floats:
    number = numbers.parser_for(table, column, mark, {})

    def parse(cell: Any) -> float:
        if kind == "durations" and times.clock_minutes(cell) is not None:
            raise ValueError("is a clock time. Write a number, and state travel.duration_unit.")
        return number(cell)

    values = table.parsed(column, parse, float)
    table.refuse(values < 0, column, "is negative. Write 0 or more.")
    return values


def _fill_square(matrix: Floats, table: Table, directory: Directory, kind: str) -> str:
    destinations = np.array([directory.find(header) for header in table.headers])
    others = [*np.flatnonzero(destinations < 0)[:20].tolist(), 0]
    labels = max(others, key=lambda at: directory.count_in(table, at))
    destinations[labels] = -1
    origins = directory.places(table, labels)
    _require_all(table, directory, destinations, "column")
    _require_all(table, directory, origins, "row")
    keys = [site if site >= 0 else -1 - row for row, site in enumerate(origins)]
    refuse_repeats(table, labels, keys, "Keep one row for each site.")
    used = np.flatnonzero(destinations >= 0)
    if len(used) > len(directory.ids):
        twice = directory.ids[np.bincount(destinations[used]).argmax()]
        raise InputError(f"{table.where}: two columns are headed '{twice}'. Keep one.")
    table = table.without(origins < 0, "none of the sites")
    origins = origins[origins >= 0]
    if (plain := numbers.plain_block(table, used)) is not None:
        matrix[np.ix_(origins, destinations[used])] = plain
    else:
        mark = numbers.decimal_mark(table, used)
        for column in used.tolist():
            matrix[origins, destinations[column]] = _values(table, column, mark, kind)
    return table.headers[labels]


def _require_all(table: Table, directory: Directory, places: Ints, what: str) -> None:
    if missing := [directory.ids[site] for site in np.setdiff1d(range(len(directory.ids)), places)]:
        raise InputError(
            f"{table.where}: no {what} is labelled {listing(missing)}. The first row and the first "
            "column must each hold every site's id."
        )


def _fill_pairs(
    matrix: Floats, table: Table, directory: Directory, found: dict[str, list[int]], kind: str
) -> str:
    start, end = found["from"][0], found["to"][0]
    others = [at for at, header in enumerate(table.headers) if header and at not in (start, end)]
    if len(columns := found.get(kind, others)) != 1:
        raise InputError(f"{table.where}: it is not clear which column to read. Call one '{kind}'.")
    known = (directory.places(table, start) >= 0) & (directory.places(table, end) >= 0)
    table = table.without(~known, "none of the sites")
    origins, destinations = directory.places(table, start), directory.places(table, end)
    refuse_repeats(table, end, origins * len(matrix) + destinations, "Keep one row for each pair.")
    matrix[origins, destinations] = _values(table, columns[0], None, kind)
    return table.headers[columns[0]]
