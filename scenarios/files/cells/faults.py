"""A table's faults, told together and by kind."""

import re
from typing import NamedTuple

from scenarios.compiled import Ints

LISTED = 25  # Rows that are named for each kind of fault.
_KINDS = 30


class Fault(NamedTuple):
    """One thing that is wrong with some rows."""

    rows: Ints  # As a spreadsheet numbers them.
    column: int | None  # None: the rows as a whole.
    subject: str
    values: list[str]  # Of the first rows, in quotes.
    problem: str  # Continues a sentence that starts with the subject and the first value.


def fault_kind(problem: str) -> str:
    """A problem less its figures, which differ from cell to cell."""
    return re.sub(r"[\d.,]+|'[^']*'", "", problem)


def report(where: str, faults: list[Fault]) -> str:
    """A line for each kind of fault, with its rows."""
    lines = [_line(fault) for fault in sorted(faults, key=lambda fault: fault.rows[0])[:_KINDS]]
    if len(faults) == 1:
        return f"{where}, {lines[0]}"
    if len(faults) > _KINDS:
        lines.append(f"and {len(faults) - _KINDS:,} more kinds.")
    count = sum(len(fault.rows) for fault in faults)
    return "\n  ".join([f"{where}: {count:,} faults.", *lines])


def _line(fault: Fault) -> str:
    opening = " ".join(filter(None, [fault.subject, fault.values[0], fault.problem]))
    others = [
        f"{row} ({value})" if value else str(row)
        for row, value in zip(fault.rows[1:], fault.values[1:], strict=False)
    ]
    more = f" and {len(fault.rows) - LISTED:,} more" if len(fault.rows) > LISTED else ""
    also = f" The same goes for row {', '.join(others)}{more}." if others else ""
    return f"row {fault.rows[0]}: {opening}{also}"
