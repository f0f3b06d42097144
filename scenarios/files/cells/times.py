"""Times of day and lengths of time as people write them."""

import datetime
import re
from typing import Any, NamedTuple

from scenarios.compiled import Floats
from scenarios.files.cells.dates import readings
from scenarios.files.cells.headers import unit_of
from scenarios.files.cells.numbers import is_number, parser_for
from scenarios.files.cells.table import Table
from scenarios.files.cells.units import UNITS

DAY = 1440
MINUTES_IN = {name: unit.size for name, unit in UNITS.items() if unit.kind == "time"} | {"m": 1.0}
DATE = r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./-]\d\d?[./-]\d{4}|\d\d?/\d\d?/\d\d"
OFFSET = r"Z|UTC|[+-]\d\d:?\d\d"
_CLOCK = re.compile(
    r"(\d{1,3})(?:(?::|[hu]|\.(?=\d\d ?[apu]))([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:([ap])\.? ?m\.?|(uhr|uur)|hr?s?)?",
    re.IGNORECASE,
)
_STAMP = re.compile(rf"({DATE})(?:T|,? )(.+?) ?({OFFSET}|\+\d\d)?")
_SPAN = re.compile(  # PT1H30M, as ods holds a time from 24:00 on; or 1 h 30 min.
    r"(?:PT)?(?:(\d{1,4}) ?h(?:rs?|ours?)? ?)?(\d{1,4}) ?m(?:in)?s? ?(?:(\d\d?(?:\.\d+)?) ?s)?"
    r"|PT(?:(\d{1,4})H|(\d{1,6})S)",
    re.IGNORECASE,
)
_DAY_ZERO = {1899: (1899, 12, 31), 1900: (1899, 12, 31), 1904: (1904, 1, 1)}  # Of spreadsheets.


class Stamp(NamedTuple):
    """A time with a date."""

    dates: tuple[datetime.date | None, datetime.date | None]  # Day first, and month first.
    minutes: float
    offset: float | None  # Minutes ahead of UTC.


def _elapsed(cell: Any) -> float | None:
    """The minutes of a spreadsheet's time from 24:00 on, which comes as a date."""
    if not isinstance(cell, datetime.date) or cell.year not in _DAY_ZERO:
        return None
    time = cell.time() if isinstance(cell, datetime.datetime) else datetime.time()
    days = cell.toordinal() - datetime.date(*_DAY_ZERO[cell.year]).toordinal()
    return max(days, 0) * DAY + (clock_minutes(time) or 0)


def stamp_of(cell: Any) -> Stamp | None:
    if isinstance(cell, datetime.datetime) and cell.year not in _DAY_ZERO:
        ahead = cell.utcoffset()
        offset = None if ahead is None else ahead.total_seconds() / 60
        return Stamp((cell.date(), cell.date()), clock_minutes(cell.time()) or 0, offset)
    parts = _STAMP.fullmatch(cell[:60]) if isinstance(cell, str) else None
    if not parts or _STAMP.fullmatch(parts[2]) or (time := clock_minutes(parts[2])) is None:
        return None
    digits = re.sub(r"\D", "", parts[3] or "").ljust(4, "0")
    ahead_by = (int(digits[:2]) * 60 + int(digits[2:])) * (-1 if "-" in (parts[3] or "") else 1)
    dates = readings(parts[1])
    if not any(dates) and not parts[1].startswith(("1899", "1900")):
        return None
    return Stamp(dates, time, ahead_by if parts[3] else None)


def clock_minutes(cell: Any) -> float | None:
    """The minutes after midnight of 08:30, 8h30, 8:30 pm or a spreadsheet's time; else None."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, datetime.time):
        return cell.hour * 60 + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
    if stamp := stamp_of(cell):
        return stamp.minutes
    if not isinstance(cell, str):
        return _elapsed(cell)
    if (span := _SPAN.fullmatch(cell)) and (span[1] or span[3] or cell[:2].upper() == "PT"):
        return (
            float(span[1] or span[4] or 0) * 60
            + int(span[2] or 0)
            + float(span[3] or span[5] or 0) / 60
        )
    parts = _CLOCK.fullmatch(cell)
    if not parts or not any(parts.group(2, 4, 5)) or (parts[4] and int(parts[1]) > 12):
        return {"noon": 720.0, "midnight": float(DAY)}.get(cell.lower())
    hour = int(parts[1]) % 12 + 12 * (parts[4].lower() == "p") if parts[4] else int(parts[1])
    return hour * 60 + int(parts[2] or 0) + float(parts[3] or 0) / 60


def is_clock(cell: Any) -> bool:
    return clock_minutes(cell) is not None


def is_time(cell: Any) -> bool:
    """Whether a cell is meant as a time, though it may be a wrong one."""
    return is_clock(cell) or is_number(cell) or bool(re.fullmatch(r"\d+:\d+|inf", str(cell)))


def minutes(table: Table, column: int, mark: str | None) -> Floats:
    """A column of lengths of time. A bare number is in the header's unit, or else minutes."""
    header = table.headers[column]
    unit = unit_of(header, ("time",))
    scale = MINUTES_IN[unit] if unit else 1 / 60 if table.keys.times == "seconds" else 1.0
    number = parser_for(table, column, mark, {key: n / scale for key, n in MINUTES_IN.items()})
    sixtieths = bool(re.search(r"(?i)(?<![h:])\b(mm?|min):(ss?|sec)", header.replace("_", " ")))

    def parse(cell: Any) -> float:
        if (clock := clock_minutes(cell)) is None:
            if isinstance(cell, str) and ":" in cell:
                raise ValueError("is not a time. Write it as 00:30, or as a number of minutes.")
            return number(cell) * scale
        if isinstance(cell, str):
            typed = cell.count(":") == 1 or (sixtieths and clock >= 60 and cell.endswith(":00"))
        else:  # A spreadsheet takes a typed 5:30 for hours and minutes.
            typed = clock >= 60 and clock % 1 == 0
        return clock / 60 if typed and sixtieths else clock

    values = table.parsed(column, parse, float)
    table.refuse(values < 0, column, "is negative. Write minutes, or a time such as 00:30.")
    return values
