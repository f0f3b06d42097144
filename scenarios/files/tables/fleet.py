"""A table of vehicles, as `[[fleet]]` tables."""

from typing import Any

import numpy as np
import pandas as pd

from scenarios.files.cells import numbers, times
from scenarios.files.cells.columns import Fields, lacking, recognise, tiers, weight_unit
from scenarios.files.cells.table import Table

FLEET_FIELDS: Fields = {
    "name": tiers("name", "id vehicleid vehiclename", "vehicle truck van", "type vehicletype"),
    "depot": tiers("depot depotid", "base home warehouse"),
    "count": tiers("count", "number quantity qty available vehicles trucks vans numberofvehicles"),
    "capacity": tiers(
        "capacity", "cap payload maxload maxweight vehiclecapacity pallets kapazitat"
    ),
    "fixed_cost": tiers("fixedcost", "fixedcosts costperday dailycost dayrate"),
    "distance_cost": tiers("distancecost", "costperkm perkm costkm variablecost"),
    "start": tiers("start", "starttime shiftstart departure"),
    "shift": tiers("shift", "shiftlength shiftduration maxduration"),
    "max_overtime": tiers("maxovertime"),
}
_TIMES = ("start", "shift", "max_overtime")


def read_fleet(table: Table) -> list[dict[str, Any]]:
    """A row is a type with a count; where there is no such column, it is one vehicle."""
    columns = recognise(table, FLEET_FIELDS)
    if "capacity" not in columns:
        raise lacking(table, "capacity")
    table = table.without(table.totals())
    mark = numbers.decimal_mark(table, columns.values())
    found: dict[str, Any] = {}
    for name, column in columns.items():
        if name in ("name", "depot"):
            found[name] = table.texts(column)
        elif name in _TIMES:
            found[name] = times.minutes(table, column, mark, of_day=name == "start")
        else:
            found[name] = numbers.amounts(table, column, mark)
    table.refuse(~(found["capacity"] > 0), columns["capacity"], "is not above 0. Fill it in.")
    if "count" in found:
        table.refuse(found["count"] % 1 > 0, columns["count"], "is not whole. Count the vehicles.")
    else:
        found["count"] = np.ones(len(table))
        table.notes.append(f"{table.name} has no count column, so each row is one vehicle.")
    if unit := weight_unit(table.headers[columns["capacity"]]):
        table.notes.append(f"{table.name}: capacity is in {unit}, so demands are taken to be too.")
    table.note_unused(columns.values())
    rows = [
        {key: value for key, value in row.items() if value == value and value != ""}
        for row in pd.DataFrame(found).to_dict("records")
    ]
    return _merged(rows, table, columns)


def _merged(
    rows: list[dict[str, Any]], table: Table, columns: dict[str, int]
) -> list[dict[str, Any]]:
    """Rows that differ in nothing but their count are one type."""
    types: dict[object, dict[str, Any]] = {}
    for place, row in enumerate(rows):
        count = row.pop("count", None)
        kind = types.setdefault(row.get("name", tuple(row.items())), row | {"count": 0})
        if kind | {"count": 0} != row | {"count": 0}:
            raise table.error(
                place, columns["name"], "is above too, with other figures. Rename it."
            )
        kind["count"] = None if None in (count, kind["count"]) else kind["count"] + int(count)
    return [
        {key: each for key, each in kind.items() if each is not None} for kind in types.values()
    ]
