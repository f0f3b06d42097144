"""A table of vehicles, as `[[fleet]]` tables."""

import re
from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import Floats
from scenarios.errors import WARNING
from scenarios.files.cells import lists, numbers
from scenarios.files.cells.columns import Columns, lacking
from scenarios.files.cells.headers import meanings, unit_of
from scenarios.files.cells.table import Table, as_text
from scenarios.files.cells.times import is_clock
from scenarios.files.cells.units import UNITS
from scenarios.files.tables.amounts import Measure
from scenarios.files.tables.fleet_fields import FLEET_FIELDS
from scenarios.files.tables.fleet_hours import read_hours
from scenarios.files.tables.requirements import joined, ticked_skills
from scenarios.spelling import folded

# Each figure's kind of unit, and 1 if it is in that unit or -1 if it is a price for one.
_FIGURES = {
    "fixed_cost": ("", 0),
    "distance_cost": ("distance", -1),
    "time_cost": ("time", -1),
    "max_distance": ("distance", 1),
    "speed": ("speed", 1),
}
_WHOLE = ("count", "trips", "max_stops")
_LABELLED = re.compile(r"(?i)capacity(?:_([a-z]\w*)|[ _]?(\d))")
_UNLIMITED = {"inf", "unlimited", "any"}


class FleetTable(NamedTuple):
    types: list[dict[str, Any]]  # The keys of each.
    unit: str  # Of the capacity, if that is one number; or "".
    classes: dict[str, tuple[str, ...]]  # The types under each word of a column "Type".


def read_fleet(table: Table) -> FleetTable:
    """A row is a type with a count; where there is no such column, it is one vehicle."""
    table = table.without(table.totals())
    columns = Columns(table, FLEET_FIELDS)
    figures = [at for name in ("capacity", "shift", *_FIGURES) for at in columns.filled(name)]
    mark = numbers.decimal_mark(table, figures)
    capacity, unit = _capacities(columns, mark)
    found = _places(columns) | {"capacity": capacity} | read_hours(columns, mark)
    for name in (*_FIGURES, *_WHOLE, "speed_factor"):
        if (column := columns.take(name)) is not None:
            found[name] = _figures(table, column, name, mark)
    skills = [table.parsed(column, lists.names) for column in columns.take_all("skills")]
    if skills := [*skills, *ticked_skills(columns, "skills", str, None)]:
        found["skills"] = [list(joined(row) or ()) or None for row in zip(*skills, strict=True)]
    names, classes, key = _names(columns, found)
    if "count" not in found:
        found["count"] = [1] * len(table)
        table.notes.append(f"{table.name} has no count column, so each row is one vehicle.")
    columns.note()
    rows = [
        {
            key: each
            for key, each in zip(["name", *found], row, strict=True)
            if each == each and each not in ("", None)
        }
        for row in zip(
            names,
            *(
                np.array(each).tolist() if isinstance(each, np.ndarray) else each
                for each in found.values()
            ),
            strict=True,
        )
    ]
    types = _merged(rows, table, key)
    members = {
        word: tuple(
            dict.fromkeys(
                row["name"]
                for row, each in zip(rows, classes, strict=True)
                if each == word and "name" in row
            )
        )
        for word in set(classes) - {""}
    }
    return FleetTable(types, unit, members)


def _capacities(columns: Columns, mark: str | None) -> tuple[list[Any], str]:
    """Each row's capacity, as a number or by measure, and the unit of a number."""
    table = columns.table
    groups: dict[str, list[int]] = {}
    for column in columns.filled("capacity"):
        groups.setdefault(Measure.of_column(table, column).kind, []).append(column)
    chosen = {}
    for kind in sorted(groups, key=bool):
        stated = [at for at in groups[kind] if _says_limit(table.headers[at]) or kind != "weight"]
        if (column := columns.take("capacity", stated or groups[kind][: not chosen])) is not None:
            chosen[Measure.of_column(table, column).unit or kind or "load"] = column
    for column, header in enumerate(table.headers):
        label = _LABELLED.fullmatch(header)
        free = column not in columns.filled("capacity") and not table.ignores(column)
        if label and free and table.filled(column).any() and "capacity" not in table.keys.columns:
            chosen[(label[1] or label[2]).lower()] = column
            columns.taken[column] = "capacity"
    if not chosen:
        raise lacking(table, "capacity")
    limits = {name: numbers.loads(table, column, mark) for name, column in chosen.items()}
    for name, values in limits.items():
        table.refuse(~(values > 0), chosen[name], "is not above 0. Fill it in.")
    if len(limits) == 1:
        return next(iter(limits.values())).tolist(), numbers.load_unit(table, *chosen.values())
    rows = np.transpose(list(limits.values())).tolist()
    return [dict(zip(limits, row, strict=True)) for row in rows], ""


def _says_limit(header: str) -> bool:
    """A plain "Weight" beside a capacity may be the vehicle's own."""
    return bool({"capacity", "max", "load"} & set(meanings(header)))


def _figures(table: Table, column: int, name: str, mark: str | None) -> Any:
    """A column in the unit of its key: km, km/h, or a price for a km or a minute."""
    if name == "speed_factor":
        return numbers.shares(table, column, mark)
    if name in _WHOLE:
        number = numbers.parser_for(table, column, mark)

        def whole(cell: Any) -> int | float | None:
            if as_text(cell).lower() in _UNLIMITED:
                return np.inf if name == "trips" else None
            if (value := number(cell)) % 1 > 0 or value < (name != "count"):
                raise ValueError(
                    f"is not a whole number, {int(name != 'count')} or more. Correct it."
                )
            return None if np.isnan(value) else int(value)

        return list(table.parsed(column, whole))
    header, (kind, power) = table.headers[column], _FIGURES[name]
    unit = unit_of(header, (kind,))
    if name == "time_cost" and not unit and folded(header) != folded(name):
        unit = "h"
        table.notes.append(f"{table.name}: '{header}' is taken to be a price for each hour.")
    parser = numbers.parser_for(table, column, mark)
    parser.unit = unit if power > 0 else ""
    values: Floats = table.parsed(column, parser, float)
    table.refuse(values < 0, column, "is negative. Write 0 or more.")
    unit = unit or (parser.unit if power > 0 and parser.unit in UNITS else "")
    if unit and kind != "time" and UNITS[unit].size != 1:
        table.notes.append(
            f"{table.name}: '{header}' was converted from {unit}, as distances are in km."
        )
    return values * UNITS[unit].size ** power if unit else values


def _places(columns: Columns) -> dict[str, Any]:
    """`depot` and `end`. Bare numbers under "End" are a site, unless they come after the start."""
    table, found = columns.table, dict[str, Any]()
    for column in columns.filled("finish"):
        if meanings(table.headers[column]) == ("end",) and not _follows_start(columns, column):
            columns.move(column, "finish", "end")
    for name in ("depot", "end"):
        if (column := columns.take(name)) is not None:
            found[name] = [
                "open" if text.lower() == "open" else text for text in table.texts(column)
            ]
    if (column := columns.take("returns")) is not None:
        ends = found.get("end", [""] * len(table))
        returns = table.parsed(column, lists.flag)
        found["end"] = [
            end or "open" * (back is False) for end, back in zip(ends, returns, strict=True)
        ]
    return found


def _follows_start(columns: Columns, column: int) -> bool:
    """Whether a column holds times, by their look or by being later than the starts."""
    table = columns.table
    if any(map(is_clock, table.distinct(column)[1])) or folded(table.headers[column]) == "finish":
        return True
    bare = [
        table.parsed(
            at, lambda cell: float(text) if (text := as_text(cell)).isdecimal() else np.nan, float
        )
        for at in (column, *columns.filled("start")[:1])
    ]
    return len(bare) == 2 and bool((bare[0] > bare[1]).any() and not (bare[0] <= bare[1]).any())


def _names(columns: Columns, found: dict[str, Any]) -> tuple[list[str], list[str], int]:
    """Each row's name and its word under "Type", and the column of names."""
    table = columns.table
    name, kind = columns.take("name"), columns.take("type")
    classes = [""] * len(table) if kind is None else list(table.texts(kind))
    names = classes if name is None else list(table.texts(name))
    count = next((at for at, field in columns.taken.items() if field == "count"), None)
    if "count" in found and count is not None and meanings(table.headers[count]) == ("number",):
        if "count" not in table.keys.columns and _are_labels(found["count"], names):
            del found["count"]
            columns.taken[count] = "the vehicle's number"
            names = list(table.texts(count)) if not any(names) else names
        else:
            table.notes.append(
                f"{WARNING}{table.name}: '{table.headers[count]}' is read as how many vehicles a "
                "row stands for. If it is, head it 'Count'; if it names them, 'Vehicle'."
            )
    if name is None:
        names = _distinct(names, found)
    return names, classes, name if name is not None else kind or 0


def _are_labels(numbers: list[int | None], names: list[str]) -> bool:
    """Whether the cells under "Number" name vehicles, as 101 and 102 do, or count them."""
    known = [number for number in numbers if number is not None]
    if len(set(known)) < len(numbers):
        return False
    in_turn = len(known) > 2 and known == list(range(known[0], known[0] + len(known)))
    return min(known) > 100 or in_turn or (any(names) and len(set(names)) < len(names))


def _distinct(names: list[str], found: dict[str, Any]) -> list[str]:
    """Vans that differ in their figures are "van" and "van 2"."""
    seen: dict[str, list[str]] = {}
    distinct = []
    for row, name in enumerate(names):
        figures = repr([values[row] for key, values in found.items() if key != "count"])
        if figures not in seen.setdefault(name, []):
            seen[name].append(figures)
        number = seen[name].index(figures) + 1
        distinct.append(f"{name} {number}" if name and number > 1 else name)
    return distinct


def _merged(rows: list[dict[str, Any]], table: Table, column: int) -> list[dict[str, Any]]:
    """Rows that differ in nothing but their count are one type."""
    types: dict[str, dict[str, Any]] = {}
    differing = np.zeros(len(rows), dtype=bool)
    for place, row in enumerate(rows):
        count = row.pop("count", None)
        kind = types.setdefault(row.get("name", repr(row)), row | {"count": 0})
        differing[place] = kind | {"count": 0} != row | {"count": 0}
        kind["count"] = None if None in (count, kind["count"]) else kind["count"] + count
    table.refuse(differing, column, "is above too, with other figures. Rename it.")
    return [
        {key: each for key, each in kind.items() if each is not None} for kind in types.values()
    ]
