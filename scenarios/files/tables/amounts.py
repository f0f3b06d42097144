"""The sites' demands and pickups, in the measures and units of the fleet's capacity."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import Flags, Floats
from scenarios.errors import WARNING, InputError, listing
from scenarios.files.cells import numbers
from scenarios.files.cells.columns import Columns
from scenarios.files.cells.headers import meanings, unit_of
from scenarios.files.cells.table import Table, as_text
from scenarios.files.cells.units import LOADS, factor, kind_of
from scenarios.files.tables.site_fields import Setting
from scenarios.spelling import folded

_LETTERS = {"p": "pickup", "pu": "pickup", "d": "delivery", "both": "both", "pd": "both"}


class Measure(NamedTuple):
    """What a capacity or a column of loads is in. Each part may be ""."""

    name: str
    unit: str
    kind: str

    @classmethod
    def called(cls, name: str, unit: str = "") -> "Measure":
        unit = unit or unit_of(f"1 {name}", LOADS)
        said = [word for word in meanings(name) if word in ("weight", "volume")]
        return cls(name, unit, kind_of(unit) or "".join(said[:1]))

    @classmethod
    def of_column(cls, table: Table, column: int) -> "Measure":
        return cls.called(table.headers[column], numbers.load_unit(table, column))


def measures_in(setting: Setting) -> list[Measure]:
    return [Measure.called(name) for name in setting.measures] or [Measure.called("", setting.unit)]


def read_amounts(
    columns: Columns, setting: Setting, mark: str | None
) -> tuple[dict[str, Floats], float]:
    """`demand` and `pickup`, also by measure if there are several; and the factor on `demand`."""
    table = columns.table
    measures = measures_in(setting)
    found: dict[str, Floats] = {}
    scales: dict[Measure, float] = {}
    for what in ("demand", "pickup"):
        chosen = _columns_of(columns, what, measures)
        for measure in measures if chosen else ():
            key = f"{what}_{measure.name}" if len(measures) > 1 else what
            if measure not in chosen:
                found[key] = np.full(len(table), np.nan)
                table.notes.append(
                    f"{WARNING}{table.name}: no column gives the {what} in '{measure.name}', so it "
                    f"is 0. Head one {key}."
                )
                continue
            column = chosen[measure]
            unit = numbers.load_unit(table, column)
            into = measure.unit or (_demand_unit(columns) if len(measures) == 1 else "")
            scale = conversion(table, column, into) if unit else scales.get(measure, 1.0)
            scales.setdefault(measure, scale)
            values = numbers.loads(table, column, mark)
            values[[(row, column) in table.copied for row in table.rows]] = np.nan  # Counts once.
            found[key] = values if scale == 1 else np.round(values * scale, 9)
            columns.taken[column] = key
        if len(chosen) > 1:
            _note_gaps(table, chosen, {each: found[f"{what}_{each.name}"] for each in chosen})
        if chosen and len(measures) > 1:
            found[what] = found[f"{what}_{measures[0].name}"]
    return _by_action(columns, found), scales.get(measures[0], 1.0)


def _note_gaps(table: Table, chosen: dict[Measure, int], amounts: dict[Measure, Floats]) -> None:
    ordering = (np.array(list(amounts.values())) > 0).any(axis=0)
    for measure, column in chosen.items():
        if len(rows := table.rows[ordering & np.isnan(amounts[measure])]):
            table.notes.append(
                f"{WARNING}{table.name}: '{table.headers[column]}' is empty in row "
                f"{listing(rows)}, and counts as 0 there."
            )


def _demand_unit(columns: Columns) -> str:
    """Pickups share the vehicle with demands, so they need the same unit."""
    taken = [at for at in columns.filled("demand") if columns.taken.get(at) == "demand"]
    return numbers.load_unit(columns.table, taken[0]) if taken else ""


def _columns_of(columns: Columns, what: str, measures: list[Measure]) -> dict[Measure, int]:
    """By a measure's name, then by its kind; a column of no kind is for the first measure."""
    table, chosen = columns.table, {}
    free = {column: Measure.of_column(table, column) for column in columns.filled(what)}
    plain = [at for at in free if folded(table.headers[at]) == what or what in table.keys.columns]
    for measure in measures:
        own = columns.take(f"{what}_{measure.name}")
        called = [
            at for at, each in enumerate(table.headers) if folded(each) == folded(measure.name)
        ]
        if own is None and what == "demand" and measure.name and called:
            own = called[0]
        if own is None and measure is measures[0] and plain:
            own = (
                plain[0] if len(measures) == len(plain) == 1 or what in table.keys.columns else None
            )
        if own is not None:
            chosen[measure] = own
    for measure in measures:
        alike = [at for at in free if free[at].kind == measure.kind and at not in chosen.values()]
        if measure not in chosen and measure.kind and alike:
            same = [at for at in alike if free[at].unit == measure.unit]
            chosen[measure] = _taken(columns, what, same or alike)
    first, rest = measures[0], [at for at in free if at not in chosen.values()]
    fitting = [at for at in rest if not free[at].kind or not first.kind]
    if first not in chosen and (fitting or (rest and not chosen)):
        chosen[first] = _taken(columns, what, fitting or rest)
        if not fitting and not (first.unit and free[chosen[first]].unit):
            table.notes.append(
                f"{WARNING}{table.name}: '{table.headers[chosen[first]]}' is held against a "
                f"capacity by {first.kind}. Check that they are in one unit."
            )
    columns.take(what, [])
    return chosen


def load_column(columns: Columns, name: str, measure: Measure) -> int | None:
    """Of a field's columns, one of the measure's kind if there is any."""
    filled = columns.filled(name)
    kinds = {at: Measure.of_column(columns.table, at).kind for at in filled}
    return columns.take(name, [at for at in filled if kinds[at] == measure.kind != ""] or filled)


def _taken(columns: Columns, what: str, among: list[int]) -> int:
    try:
        column = columns.take(what, among)
    except InputError as error:
        if len({Measure.of_column(columns.table, at).kind for at in among} - {""}) < 2:
            raise
        both = (
            "To keep both limits, give a capacity for each: fleet.capacity = { kg = 900, m3 = 8 }."
        )
        raise InputError(f"{error} {both}") from None
    assert column is not None
    return column


def conversion(table: Table, column: int, into: str) -> float:
    """The factor that takes a column of loads to the vehicles' unit, with a note."""
    unit, header = numbers.load_unit(table, column), table.headers[column]
    if (scale := factor(unit, into)) is None:
        raise InputError(
            f"{table.where}: '{header}' is in {unit}, but vehicles are filled in {into}, and one "
            "does not convert to the other. Use one unit, or give a capacity for each, as in "
            f"fleet.capacity = {{ {into} = 900, {unit} = 8 }}."
        )
    if scale != 1:
        table.notes.append(
            f"{table.name}: '{header}' was converted from {unit} to {into} (times {scale:.6g})."
        )
    return scale


def _by_action(columns: Columns, found: dict[str, Floats]) -> dict[str, Floats]:
    """Where a column says that a row is a pickup, its amounts are."""
    table = columns.table
    for column in columns.filled("action") + columns.filled("type"):
        letters = {folded(text) for text in table.texts(column)} - {"", "depot"}
        short = column in columns.filled("action") or {"p", "d"} <= letters <= _LETTERS.keys()
        words = table.parsed(column, partial(_action, _LETTERS if short else {}))
        if {"pickup", "delivery"} & set(words):
            columns.taken[column] = "delivery or pickup"
        collected: Flags = words == "pickup"
        if "pickup" not in found:
            problem = (
                "may be a delivery or a pickup. Give the amounts in demand and pickup columns."
            )
            table.refuse(words == "both", column, problem)
        for key in [key for key in found if key.startswith("demand") and collected.any()]:
            other = key.replace("demand", "pickup", 1)
            pickups = found.get(other, np.full(len(table), np.nan))
            moved = collected & ~(pickups > 0) & ~np.isnan(found[key])
            found[other] = np.where(moved, found[key], pickups)
            found[key] = np.where(moved, 0.0, found[key])
    return found


def _action(short: dict[str, str], cell: Any) -> str:
    words = set(meanings(as_text(cell)))
    said = words & {"pickup", "delivery"} if len(words) <= 3 and "place" not in words else set()
    return "both" if len(said) > 1 else "".join(said) or short.get(folded(as_text(cell)), "")
