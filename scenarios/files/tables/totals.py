"""The rows of a table of sites that only add up the others."""

from dataclasses import replace

import numpy as np

from scenarios.compiled import Flags
from scenarios.files.cells import numbers
from scenarios.files.cells.columns import Columns
from scenarios.files.cells.table import Table
from scenarios.files.tables.coordinates import PLACE_FIELDS
from scenarios.files.tables.details import decimal_mark


def without_totals(columns: Columns) -> Table:
    """A filling station may be called Total too, but it has a position."""
    table = columns.table
    located = np.zeros(len(table), dtype=bool)
    for column in (column for name in PLACE_FIELDS for column in columns.filled(name)):
        located |= table.filled(column)
    key = next(iter(columns.filled("id") + columns.filled("name")), None)
    dropped = sum_rows(columns, ~located, key)
    if located[-1] and table.totals()[-1] and _adds_up(columns):
        dropped[-1] = True
    return table.without(dropped)


def sum_rows(columns: Columns, suspects: Flags, key: int | None) -> Flags:
    """Of the `suspects`, the rows called a total, and a nameless last one that is the sum."""
    found = columns.table.totals()
    if suspects[-1] and (key is None or not columns.table.filled(key)[-1]):
        found[-1] |= _adds_up(columns)
    return found & suspects


def _adds_up(columns: Columns) -> bool:
    """Whether the last row holds the sum of the others' demands or, lacking those, latitudes."""
    table = replace(columns.table, faults=[])  # Faults are found when the cells are read.
    if amounts := columns.filled("demand"):
        values = numbers.loads(table, amounts[0], decimal_mark(columns))
    else:
        latitudes = columns.filled("lat")
        values = table.parsed(latitudes[0], numbers.degrees, float) if latitudes else np.zeros(1)
    several = len(values) > 3 or bool(table.totals()[-1] and len(values) > 2)
    return bool(several and values[-1] and np.isclose(np.nansum(values[:-1]), values[-1]))
