"""The fleet of a VRPLIB file: keywords for all vehicles, and sections with a row for each."""

import math
from itertools import groupby
from typing import Any

import pandas as pd

from scenarios.errors import InputError, UnsupportedError, listing
from scenarios.files.benchmarks.instance import Line
from scenarios.files.benchmarks.keywords import KeywordFile
from scenarios.settings.fleet import OPEN

# Each is a keyword, or with _SECTION a section; and the key of [fleet] that it gives.
_FIGURES = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "shift",
    "VEHICLES_MAX_RELOADS": "reloads",
}
_NODES = {
    "VEHICLES_DEPOT_SECTION": "depot",
    "VEHICLES_RELOAD_DEPOT_SECTION": "reloads_at",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "serves",
}
KEYWORDS = (*_FIGURES, "DISTANCE")
SECTIONS = (*(f"{name}_SECTION" for name in _FIGURES), *_NODES)
Keys = dict[str, Any]


def types_of(
    document: KeywordFile, sites: pd.DataFrame, first: int, notes: list[str]
) -> list[Keys]:
    """The `[[fleet]]` tables. Equal vehicles in a row are one type, so they keep their numbers.

    If vehicles may serve only some customers, `sites` gets the column `vehicles`.
    """
    shared = _shared(document, notes)
    each_own = _by_vehicle(document, range(first, first + len(sites)))
    types = [shared | own | {"count": len(list(same))} for own, same in groupby(each_own)]
    types = types or [shared]
    depots = list(sites["id"][sites["depot"]])
    for number, keys in enumerate(types, start=1):
        if len(types) > 1:
            keys["name"] = f"type {number}"
        if "depot" in keys or (each_own and len(depots) > 1):
            keys["depot"] = keys.get("depot", depots)[0]
        _allow_trips(document, keys, keys.get("depot", depots[0]))
    if "serves" in types[0]:
        _allow_customers(document, sites, types)
    if document.word("TYPE") == "HFVRP":
        _from_hundredths(types, notes)
    return types


def _shared(document: KeywordFile, notes: list[str]) -> Keys:
    """A limit of 0 on a route is none."""
    stated = {key: document.number(keyword) for keyword, key in _FIGURES.items()}
    limits = [stated["shift"], document.number("DISTANCE")]
    stated["shift"] = min(filter(None, limits), default=None)
    stated["max_distance"] = stated["max_distance"] or None
    if stated["shift"]:
        notes.append(
            f"A route's travel and service are limited to {stated['shift']:g} (fleet.shift)."
        )
    keys: Keys = {key: value for key, value in stated.items() if value is not None}
    return keys | ({"end": OPEN} if document.word("TYPE") == "OVRP" else {})


def _by_vehicle(document: KeywordFile, nodes: range) -> list[Keys]:
    """What the sections give for each vehicle, or nothing if there are none."""
    present = [section for section in SECTIONS if section in document.sections]
    rows = {section: _rows(document, section) for section in present}
    if len(set(map(len, rows.values()))) > 1:
        raise InputError(f"{document.path}: {listing(present)} differ in length. Add the rest.")
    return [
        dict(_entry(*each, nodes) for each in zip(present, lines, strict=True))
        for lines in zip(*rows.values(), strict=True)
    ]


def _rows(document: KeywordFile, section: str) -> list[Line]:
    """A section's line for each vehicle, less its number."""
    rows: dict[float, Line] = {}
    for line in document.lines(section):
        if line.words == ["-1"]:
            continue
        if (vehicle := line.value(line.words[0], "vehicle")) in rows:
            raise line.error(f"{section} has vehicle {vehicle:g} twice. Keep one row.")
        rows[vehicle] = line._replace(words=line.words[1:])
    count = document.number("VEHICLES") or len(rows)
    if not rows or count != len(rows) or sorted(rows) != list(range(1, len(rows) + 1)):
        raise InputError(
            f"{document.path}: {section} needs a row for each vehicle from 1 to {count or 1:g}, "
            f"and has {len(rows)}. Correct it, or VEHICLES."
        )
    return [rows[vehicle] for vehicle in sorted(rows)]


def _entry(section: str, line: Line, nodes: range) -> tuple[str, Any]:
    if section not in _NODES:
        key = _FIGURES[section.removesuffix("_SECTION")]
        return key, line.values(key)[0]
    listed = line.values("depot" if _NODES[section] == "depot" else "")
    if strangers := [f"{node:g}" for node in listed if node % 1 or int(node) not in nodes]:
        raise line.error(
            f"{section} has {listing(strangers)}. Name a node from {nodes[0]} to {nodes[-1]}."
        )
    return _NODES[section], [str(int(node)) for node in sorted(listed)]


def _allow_trips(document: KeywordFile, keys: Keys, home: str) -> None:
    several = document.word("TYPE").startswith("MT") or "reloads" in keys
    places, most = keys.pop("reloads_at", [home] * several), keys.pop("reloads", math.inf)
    if others := [place for place in places if place != home]:
        raise UnsupportedError(
            f"{document.path}: a vehicle from node {home} may reload at {listing(others)}, but "
            "vehicles reload at their own depot only. Correct VEHICLES_RELOAD_DEPOT_SECTION."
        )
    if places:
        keys["trips"] = most + 1


def _allow_customers(document: KeywordFile, sites: pd.DataFrame, types: list[Keys]) -> None:
    served = {keys.get("name", "vehicle"): set(keys.pop("serves")) for keys in types}
    names = [tuple(name for name in served if site in served[name]) for site in sites["id"]]
    sites["vehicles"] = [own or None for own in names]
    if len(lost := sites["id"][sites["vehicles"].isna() & ~sites["depot"]]):
        raise InputError(
            f"{document.path}: no vehicle may serve node {listing(lost)}. Add it to a row of "
            "VEHICLES_ALLOWED_CLIENTS_SECTION."
        )


def _from_hundredths(types: list[Keys], notes: list[str]) -> None:
    """PyVRP takes whole numbers, so its collection writes a cost of 0.58 a unit as 58."""
    if all(keys.get("distance_cost", 1) >= 10 and keys["distance_cost"] % 1 == 0 for keys in types):
        for keys in types:
            keys |= {key: keys[key] / 100 for key in ("fixed_cost", "distance_cost") if key in keys}
        notes.append("The vehicles' costs are read as hundredths, as is usual for HFVRP files.")
