"""Solomon's instances with time windows."""

import re
from pathlib import Path

import pandas as pd

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.benchmarks.instance import Instance, lines_of

_LAYOUT = "id x y demand earliest latest service"


def is_solomon(head: str) -> bool:
    return bool(re.search(r"^[ \t]*NUMBER\s+CAPACITY\s*$", head, re.MULTILINE | re.IGNORECASE))


def read_solomon(text: str, path: Path) -> Instance:
    limits.few_enough_sites(len(re.findall(r"^[ \t]*\d", text, re.MULTILINE)) - 2, path)
    lines = lines_of(text, path)
    start = next(at for at, line in enumerate(lines) if line.words[0].upper() == "NUMBER")
    rows = [line for line in lines[start + 1 :] if not re.match("(?i)CUST|EOF", line.words[0])]
    if len(rows) < 3:
        raise InputError(f"{path}: it needs a fleet, a depot and a customer. Is it cut short?")
    count, capacity = rows[0].values("vehicles capacity")
    table: dict[float, list[float]] = {}
    for line in rows[1:]:
        values = line.values(_LAYOUT)
        if values[0] in table:
            raise line.error(f"customer {values[0]:g} is there twice. Keep one row.")
        if values[4] > values[5]:
            raise line.error(f"the due date {values[5]:g} is before the ready time. Swap them.")
        table[values[0]] = values
    first = int(min(*table, 1))
    numbers = range(first, first + len(table))
    if missing := [number for number in numbers if number not in table]:
        raise InputError(f"{path}: customer {missing[0]} has no row. Add it, or renumber the rest.")
    sites = pd.DataFrame([table[number] for number in numbers], columns=_LAYOUT.split())
    if sites["demand"][0] > 0:
        raise InputError(f"{path}: the first site has a demand. Add the depot, as customer 0.")
    sites = sites.assign(id=list(map(str, numbers)), depot=sites.index == 0)
    defaults = {"fleet": {"count": count, "capacity": capacity}, "travel": {"rounding": "tenths"}}
    note = "Distances are cut to one decimal, as is usual for Solomon's format (travel.rounding)."
    return Instance(sites, defaults, [note])  # type: ignore[arg-type]
