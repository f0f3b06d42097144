"""Instances of the TSPLIB and VRPLIB family, with the dialects of LKH and PyVRP."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scenarios.compiled import Flags, Floats
from scenarios.errors import InputError, UnsupportedError, listing, suggestion
from scenarios.files.benchmarks import vehicles, weights
from scenarios.files.benchmarks.instance import Instance
from scenarios.files.benchmarks.keywords import KeywordFile

_TOURS = ("TSP", "ATSP", "TSPTW")
_WITH_PICKUPS = ("VRPSPD", "VRPMPD", "VRPSPDTW", "VRPMPDTW")
_TYPES: tuple[str, ...] = (
    "",
    "CVRP",
    "ACVRP",
    "DCVRP",
    "VRP",
    "CVRPTW",
    "VRPTW",
    "MDVRP",
    "MDVRPTW",
)
_TYPES += ("OVRP", "HFVRP", "SDVRPTW", "MTVRP", "MTVRPTW", "MTVRPTWR", "PCVRP", "PCVRPTW")
_COLUMNS = {
    "DISPLAY_DATA_SECTION": "x y",
    "DEMAND_SECTION": "demand",
    "LINEHAUL_SECTION": "demand",
    "BACKHAUL_SECTION": "pickup",
    "PICKUP_SECTION": "pickup",
    "SERVICE_TIME_SECTION": "service",
    "TIME_WINDOW_SECTION": "earliest latest",
    "RELEASE_TIME_SECTION": "release",
    "PRIZE_SECTION": "prize",
    "PICKUP_AND_DELIVERY_SECTION": "unused earliest latest service pickup demand",
}
_SECTIONS = (*_COLUMNS, "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION")
_SECTIONS += vehicles.SECTIONS
_KEYWORDS = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "SERVICE_TIME", *vehicles.KEYWORDS}
_KEYWORDS |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
# PyVRP's collection says EUC_2D throughout. Its best known costs assume these roundings.
_USUAL_ROUNDING = {"HFVRP": "none", "SDVRPTW": "none", "MTVRPTWR": "tenths", "PCVRPTW": "tenths"}
_IDLE_AT_ZERO = ("service", "earliest", "release", "prize")
_NEVER = 10_000_000  # LKH's latest time for a site that has no window.


def read_vrplib(text: str, path: Path) -> Instance:
    """Site ids are the node numbers."""
    document, notes = KeywordFile(text, path), list[str]()
    _refuse_unknown(document, notes)
    first = _first_node(document)
    sites = _sites(document, first)
    defaults: dict[str, Any] = {"fleet": {}, "travel": {}}
    distances = _distances(document, first, sites, defaults["travel"], notes)
    sites["depot"] = _depots(document, first, notes)
    for name in {"demand", "pickup"} & set(sites):
        if sites[name][sites["depot"]].any():
            notes.append(f"The {name} of the depot is ignored.")
    if service := document.number("SERVICE_TIME"):
        defaults["sites"] = {"service": service}
    if "prize" in sites:
        sites = _with_prizes(sites, notes)
    types = vehicles.types_of(document, sites, first, notes)
    defaults["fleet"] = types if len(types) > 1 else types[0]
    if "count" not in types[0]:
        _count_vehicles(document, sites, defaults, notes)
    return Instance(sites, defaults, notes, distances)


def _refuse_unknown(document: KeywordFile, notes: list[str]) -> None:
    path, kind = document.path, document.word("TYPE")
    if kind not in (*_TYPES, *_TOURS, *_WITH_PICKUPS):
        known = listing([*_TYPES[1:], *_TOURS, *_WITH_PICKUPS], most=20)
        raise UnsupportedError(f"{path}: TYPE {kind} is not a problem that is read. Use: {known}.")
    for section in document.sections:
        if section not in _SECTIONS:
            advice = suggestion(section, _SECTIONS)
            raise UnsupportedError(f"{path}: {section} is not a section that is read. {advice}")
    if others := sorted(document.keywords.keys() - _KEYWORDS):
        notes.append(f"{path.name}: did not use {listing(others)}.")


def _first_node(document: KeywordFile) -> int:
    """Some files count their nodes from 0."""
    sections = document.sections.keys() & {"NODE_COORD_SECTION", *_COLUMNS}
    lines = (line for section in sections for line in document.lines(section))
    return 0 if any(line.words[0] == "0" for line in lines) else 1


def _sites(document: KeywordFile, first: int) -> pd.DataFrame:
    sites = pd.DataFrame({"id": [str(first + place) for place in range(document.dimension)]})
    for section, layout in _COLUMNS.items():
        if section in document.sections:
            sites[layout.split()] = document.by_node(section, layout, first)
    if document.word("TYPE") not in ("", *_TOURS) and not {"demand", "pickup"} & set(sites):
        raise InputError(f"{document.path}: there is no DEMAND_SECTION. Add it, or make it a TSP.")
    if "latest" in sites:
        if (wrong := sites["earliest"] > sites["latest"]).any():
            node = sites["id"][wrong.idxmax()]
            raise InputError(
                f"{document.path}: node {node}'s window ends before it starts. Fix it."
            )
        if (sites["latest"] == sites["latest"][0]).all() and sites["latest"][0] >= _NEVER:
            sites = sites.drop(columns="latest")
    idle = [name for name in _IDLE_AT_ZERO if name in sites and not sites[name].any()]
    return sites.drop(columns=["unused", *idle], errors="ignore")


def _with_prizes(sites: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A customer with a prize is optional, and leaving its whole order unmet costs the prize."""
    amounts = sites.reindex(columns=["demand", "pickup"]).sum(axis=1)
    optional = (sites["prize"] > 0) & ~sites["depot"]
    price = (sites["prize"] / amounts.where(amounts > 0, 1.0)).where(optional)
    notes.append("Customers with a prize are optional, and leaving one out costs its prize.")
    return sites.drop(columns="prize").assign(optional=optional, unmet_price=price)


def _distances(
    document: KeywordFile, first: int, sites: pd.DataFrame, travel: dict[str, Any], notes: list[str]
) -> Floats | None:
    """The matrix, unless it is straight lines between the coordinates, which go into `sites`."""
    path, kind = document.path, document.word("EDGE_WEIGHT_TYPE")
    points = None
    if "NODE_COORD_SECTION" in document.sections:
        points = document.by_node("NODE_COORD_SECTION", "x y z" if "3D" in kind else "x y", first)
        sites[["y", "x"] if kind == "GEO" else ["x", "y"]] = points[:, :2]
    if kind == "EXPLICIT" or "EDGE_WEIGHT_SECTION" in document.sections:
        return weights.explicit(document)
    if points is None:
        raise InputError(f"{path}: add a NODE_COORD_SECTION or an EDGE_WEIGHT_SECTION.")
    if kind in weights.FUNCTIONS:
        return weights.FUNCTIONS[kind](points)
    if kind not in weights.ROUNDINGS:
        advice = suggestion(kind, [*weights.ROUNDINGS, "EXPLICIT", *weights.FUNCTIONS])
        raise InputError(f"{path}: EDGE_WEIGHT_TYPE cannot be '{kind}'. {advice}")
    travel["rounding"] = weights.ROUNDINGS[kind]
    usual = _USUAL_ROUNDING.get(document.word("TYPE"))
    usual = usual or ("none" if "VEHICLES_DEPOT_SECTION" in document.sections else None)
    if kind == "EUC_2D" and usual:
        travel["rounding"] = usual
        how = "not rounded" if usual == "none" else "cut to one decimal"
        notes.append(f"Distances are {how}, as is usual for this kind of file (travel.rounding).")
    elif kind == "EUC_2D" and (cost := _fractional_cost(document.text("COMMENT"))):
        travel["rounding"] = "none"
        notes.append(
            f"The file says EUC_2D, but rounded distances cannot add up to the {cost} of its "
            'COMMENT, so they are not rounded. travel.rounding = "nearest" rounds them.'
        )
    return None


def _fractional_cost(comment: str) -> str | None:
    found = re.search(
        r"(?:^|(?:value|cost|best|bks)\W{1,3})(\d+\.\d*[1-9]\d*)\W*$", comment.lower()
    )
    return found[1] if found else None


def _depots(document: KeywordFile, first: int, notes: list[str]) -> Flags:
    nodes = np.arange(first, first + document.dimension)
    listed = document.stream("DEPOT_SECTION") if "DEPOT_SECTION" in document.sections else nodes[:0]
    listed = listed[listed != -1]
    if strangers := [f"{node:g}" for node in listed if node not in nodes]:
        raise InputError(
            f"{document.path}: DEPOT_SECTION has {listing(strangers)}. "
            f"Name a node from {nodes[0]} to {nodes[-1]}."
        )
    if not len(listed):
        notes.append(f"The file names no depot, so it is node {first}. sites.depot changes that.")
    return np.isin(nodes, listed if len(listed) else first)


def _count_vehicles(
    document: KeywordFile,
    sites: pd.DataFrame,
    defaults: dict[str, Any],
    notes: list[str],
) -> None:
    count = document.number("VEHICLES")
    if count and (document.word("TYPE") in _WITH_PICKUPS or sites["depot"].sum() > 1):
        notes.append(
            f"VEHICLES : {count:g} does not limit the fleet: this kind of instance is usually "
            "solved with as many as needed. fleet.count sets a limit."
        )
    elif count:
        defaults["fleet"]["count"] = count
    elif not {"demand", "pickup"} & set(sites) and sites["depot"].sum() == 1:
        defaults["fleet"]["count"] = 1
        defaults["planning"] = {"max_fill": float("inf")}
        notes.append("The file is a tour, so there is one vehicle, and planning.max_fill is inf.")
