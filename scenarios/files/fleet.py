"""A table of vehicles, as `[[fleet]]` tables."""

from typing import Any

import numpy as np

from scenarios.files import numbers, times
from scenarios.files.columns import Fields, lacking, recognise, tiers
from scenarios.files.ids import refuse_repeats
from scenarios.files.table import Table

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
    if "name" in found:
        names = [name or row for row, name in enumerate(found["name"])]
        refuse_repeats(table, columns["name"], names, "Give each row its own name, or add a count.")
    if "count" in found:
        table.refuse(found["count"] % 1 > 0, columns["count"], "is not whole. Count the vehicles.")
    else:
        found["count"] = np.ones(len(table))
        table.notes.append(f"{table.name} has no count column, so each row is one vehicle.")
    if unused := [each for at, each in enumerate(table.headers) if at not in columns.values()]:
        table.notes.append(f"{table.name}: did not use {', '.join(filter(None, unused))}.")
    rows = zip(*(values.tolist() for values in found.values()), strict=True)
    return [
        {
            name: int(value) if name == "count" else value
            for name, value in zip(found, row, strict=True)
            if value == value and value != ""
        }
        for row in rows
    ]
