"""Cells that say yes or no, or name days of the week."""

from typing import Any

from scenarios.files.cells.table import Cells, Table, as_text
from scenarios.settings.inputs import WEEKDAYS


def flag(cell: Any) -> bool | None:
    return None if cell == "" else as_text(cell).lower() in ("true", "yes", "y", "x", "1")


def _days(cell: Any) -> tuple[str, ...] | None:
    return tuple(day for day in WEEKDAYS if day[:3] in as_text(cell).lower()) or None


def is_weekdays(cell: Any) -> bool:
    return bool(_days(cell))


def weekdays(table: Table, column: int) -> Cells:
    return table.parsed(column, _days)
