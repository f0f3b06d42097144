"""Times of day, lengths of time and dates as people write them."""

import datetime
import math
import re
from typing import Any

import numpy as np

from scenarios.compiled import Floats
from scenarios.files.cells.columns import unit_of
from scenarios.files.cells.numbers import is_missing, parser_for
from scenarios.files.cells.table import Table

MINUTES_IN = {
    name: minutes
    for names, minutes in (
        ("s sec secs second seconds", 1 / 60),
        ("m min mins minute minutes", 1.0),
        ("h hr hrs hour hours", 60.0),
    )
    for name in names.split()
}
_CLOCK = re.compile(
    r"(?:\d{4}-\d\d-\d\d[T ])?(\d{1,3})"
    r"(?:(?::|h|\.(?=\d\d ?[ap]))([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:([ap])\.? ?m\.?|uhr|h)?",
    re.IGNORECASE,
)
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_ODS_TIME = re.compile(r"PT(\d{1,4})H(\d\d)M(\d\d(?:\.\d+)?)S")  # Left as text from 24:00 on.


def clock_minutes(cell: Any) -> float | None:
    """The minutes after midnight of 08:30, 8h30, 8:30 pm or a spreadsheet's time; else None."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:  # 25:30 is a day and 01:30.
        return (cell - _DAY_ZERO).total_seconds() / 60
    if isinstance(cell, datetime.time | datetime.datetime):
        return cell.hour * 60 + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, str) and (span := _ODS_TIME.fullmatch(cell)):
        return int(span[1]) * 60 + int(span[2]) + float(span[3]) / 60
    parts = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    if not parts or not (parts[2] or parts[4]) or (parts[4] and int(parts[1]) > 12):
        return None
    hour = int(parts[1]) % 12 + 12 * (parts[4].lower() == "p") if parts[4] else int(parts[1])
    return hour * 60 + int(parts[2] or 0) + float(parts[3] or 0) / 60


def minutes(table: Table, column: int, mark: str | None, of_day: bool = False) -> Floats:
    """A column of minutes. A bare number is in the header's unit, or else minutes."""
    unit = MINUTES_IN.get(unit_of(table.headers[column]))
    scale = unit or 1.0
    number = parser_for(
        table, column, mark, {key: each / scale for key, each in MINUTES_IN.items()}
    )
    has_clocks = any(clock_minutes(cell) is not None for cell in table.distinct(column)[1])

    def parse(cell: Any) -> float:
        if (clock := clock_minutes(cell)) is not None:
            return clock
        if of_day and str(cell).lower() == "inf":
            return math.inf
        if isinstance(cell, str) and (":" in cell or (of_day and re.fullmatch(r"0\d\d\d", cell))):
            raise ValueError("is not a time. Write it as 08:30, or as a number of minutes.")
        value = number(cell) * scale
        if of_day and has_clocks and not unit and value > 0:
            raise ValueError("stands among times such as 08:30. Write it that way too.")
        return value

    values = table.parsed(column, parse, float)
    table.refuse(values < 0, column, "is negative. Write minutes, or a time such as 08:30.")
    return values


def windows(table: Table, column: int) -> tuple[Floats, Floats]:
    """The two ends of cells such as 08:00-12:00."""

    def parse(cell: Any) -> tuple[float, float]:
        if is_missing(cell):
            return math.nan, math.nan
        words = re.split(r" ?(?:[-–—]|to) ?", str(cell))
        ends = [clock_minutes(end) for end in words]
        if len(ends) != 2 or ends[0] is None or ends[1] is None:
            raise ValueError("is not one window. Write it as 08:00-12:00.")
        if "p" in words[1].lower() and words[0][-1].isdigit() and ends[0] + 720 < ends[1]:
            raise ValueError("may start in the morning or afternoon. Give both ends AM or PM.")
        return ends[0], ends[1]

    earliest, latest = np.array(table.parsed(column, parse).tolist(), dtype=float).T
    return earliest, latest
