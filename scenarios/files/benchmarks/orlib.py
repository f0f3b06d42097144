"""OR-Library's vehicle routing instances."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios import limits
from scenarios.files.benchmarks.instance import Instance, lines_of

_NO_LIMIT = 999_999


def is_orlib(head: str) -> bool:
    """Four numbers, then the depot's two."""
    rows = [line.split() for line in head.split("\n") if line.strip() and line[0] != "#"][:2]
    numeric = all(re.fullmatch(r"[-+\d.eE]+", word) for row in rows for word in row)
    return numeric and [len(row) for row in rows] == [4, 2]


def read_orlib(text: str, path: Path) -> Instance:
    """The depot is node 1, as in the VRPLIB copies of these instances."""
    first, depot, *rows = lines_of(text, path)
    count, capacity, longest, service = first.values("customers capacity limit service")
    limits.few_enough_sites(int(count) + 1, path)
    if len(rows) != count:
        raise first.error(f"it announces {count:g} customers, and {len(rows)} follow. Correct it.")
    table = [[*depot.values("x y"), 0.0], *(row.values("x y demand") for row in rows)]
    sites = pd.DataFrame(table, columns=["x", "y", "demand"])
    sites = sites.assign(id=(sites.index + 1).astype(str), depot=sites.index == 0)
    defaults: dict[str, dict[str, Any]] = {"fleet": {"capacity": capacity}}
    if 0 < longest < _NO_LIMIT:
        defaults["fleet"]["shift"] = longest
    if service:
        defaults["sites"] = {"service": service}
    return Instance(sites, defaults, [])
