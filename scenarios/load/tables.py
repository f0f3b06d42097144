"""From the keys that name files, or from data frames, to `Sources`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scenarios.checks.plausibility import warnings_about
from scenarios.compiled import Floats
from scenarios.errors import InputError
from scenarios.files.benchmarks.instance import Instance
from scenarios.files.benchmarks.keywords import has_sections
from scenarios.files.benchmarks.orlib import is_orlib, read_orlib
from scenarios.files.benchmarks.solomon import is_solomon, read_solomon
from scenarios.files.benchmarks.vrplib import read_vrplib
from scenarios.files.cells.columns import SITE_FIELDS, Fields, count_known
from scenarios.files.cells.ids import Directory
from scenarios.files.cells.table import Table
from scenarios.files.graphml import read_network
from scenarios.files.tables import matrices, orders, workbooks
from scenarios.files.tables.coordinates import refuse_unlocated
from scenarios.files.tables.depots import mark_depots, with_place
from scenarios.files.tables.fleet import FLEET_FIELDS, read_fleet
from scenarios.files.tables.reader import Score, read_table, split_sheet
from scenarios.files.tables.sites import join_demands, read_sites
from scenarios.files.text import decoded, read_bytes
from scenarios.settings.inputs import History, Roads, Sites, TableKeys
from scenarios.sources import Sources

_FORMATS: list[tuple[Callable[[str], bool], Callable[[str, Path], Instance]]] = [
    (has_sections, read_vrplib),
    (is_solomon, read_solomon),
    (is_orlib, read_orlib),
]
_JOINED = ("demand", "pickup")  # With a second table, sites.columns means these there.
_MATRIX_UNITS = {"distances": "distance_unit", "durations": "duration_unit"}


@dataclass(frozen=True)
class Shelf:
    """Where a scenario's tables are: files from `folder` on, or `frames` by their key."""

    path: Path | None
    folder: Path
    within: Path | None = None
    frames: Mapping[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def locate(self, name: str, key: str) -> Path:
        origin = self.path or "scenario"
        if not name.strip() or min(name) < " ":
            raise InputError(f"{origin}: {key} = {name!r} is not a file's name. Correct it.")
        path = self.folder / name.replace("\\", "/")
        if self.within and not split_sheet(path)[0].resolve().is_relative_to(self.within):
            raise InputError(
                f"{origin}: {key} names '{name}', which is outside the scenario's folder. "
                "Put the file in with the others, and give just its name."
            )
        return path

    def table(self, key: str, name: str | None, score: Score, keys: TableKeys) -> Table | None:
        section = key.partition(".")[0]
        if key in self.frames:
            if name:
                raise InputError(f"scenario: {key} is given as a table too. Keep one of the two.")
            return Table.of_frame(
                self.frames[key], key.removesuffix(".file"), section, keys, self.notes
            )
        if name is None:
            return None
        return read_table(self.locate(name, key), score, section, keys, self.notes)


def read_sources(shelf: Shelf, keys: Sites, roads: Roads, past: History) -> Sources:
    instance = _instance(shelf, keys)
    if instance:
        sites, where, table = instance.sites, str(keys.file), None
        shelf.notes.extend(instance.notes)
        if keys.depot_at or (keys.columns and not keys.demands):
            raise InputError(f"{where}: sites.columns and depot_at are for tables. Remove them.")
    else:
        table = _sites_table(shelf, keys)
        sites, where = with_place(read_sites(table), keys.depot_at, table.where), table.where
    if keys.demands:
        sites = join_demands(sites, _demands_table(shelf, keys))
    directory = Directory(sites["id"], sites.get("name", ()))
    history = _history(shelf, past, directory)
    if not instance or keys.depot:
        sites = mark_depots(sites, keys, history, where, shelf.notes)
    defaults = instance.defaults if instance else {}
    found = {kind: _matrix(shelf, roads, kind, directory, defaults) for kind in _MATRIX_UNITS}
    if table and all(matrix is None for matrix in found.values()):
        refuse_unlocated(sites, table)
    if table:
        shelf.notes.extend(warnings_about(sites))
    if instance and found["distances"] is None:
        found["distances"] = instance.distances
    network = None
    if roads.network:
        network = read_network(shelf.locate(roads.network, "travel.network"))
    return Sources(
        sites=sites,
        distances=found["distances"],
        durations=found["durations"],
        history=history,
        path=shelf.path,
        notes=tuple(shelf.notes),
        network=network,
        folder=shelf.folder.absolute(),
        within=shelf.within,
        defaults=defaults,
    )


def fleet_rows(shelf: Shelf, keys: TableKeys) -> list[dict[str, Any]]:
    score = _scorer(FLEET_FIELDS, keys)
    table = shelf.table("fleet.file", keys.file, score, keys)
    assert table is not None
    return read_fleet(table)


def _scorer(fields: Fields, keys: TableKeys) -> Score:
    return lambda row: count_known(row, fields, keys.columns)


def _instance(shelf: Shelf, keys: Sites) -> Instance | None:
    """The benchmark instance that `sites.file` is, going by its content."""
    if keys.file is None:
        return None
    path, _ = split_sheet(shelf.locate(keys.file, "sites.file"))
    data = read_bytes(path)
    if workbooks.is_workbook(data):
        return None
    text = decoded(data, path, [], keys.encoding)
    return next((read(text, path) for fits, read in _FORMATS if fits(text[:20_000])), None)


def _sites_table(shelf: Shelf, keys: Sites) -> Table:
    if keys.demands:
        own = {name: header for name, header in keys.columns.items() if name not in _JOINED}
        keys = keys.model_copy(update={"columns": own})
    table = shelf.table("sites.file", keys.file, _scorer(SITE_FIELDS, keys), keys)
    if table is None:
        raise InputError(f'{shelf.path}: it names no sites. Add [sites] with file = "sites.csv".')
    return table


def _demands_table(shelf: Shelf, keys: Sites) -> Table:
    stated = {name: header for name, header in keys.columns.items() if name in _JOINED}
    own = TableKeys(encoding=keys.encoding, decimal=keys.decimal, columns=stated)
    fields = {name: SITE_FIELDS[name] for name in ("id", "name", *_JOINED)}
    placed = {name: SITE_FIELDS[name] for name in ("lat", "x")}

    def score(row: list[str]) -> int:
        """In one workbook with the sites, the sheet without coordinates is meant."""
        return 2 * count_known(row, fields, stated) - count_known(row, placed, {})

    table = shelf.table("sites.demands", keys.demands, score, own)
    assert table is not None
    return table


def _history(shelf: Shelf, keys: History, directory: Directory) -> pd.DataFrame | None:
    table = shelf.table(
        "history.file", keys.file, lambda row: orders.header_score(row, keys, directory), keys
    )
    return None if table is None else orders.read_history(table, keys, directory)


def _matrix(
    shelf: Shelf, roads: Roads, kind: str, directory: Directory, defaults: dict[str, Any]
) -> Floats | None:
    key = f"travel.{kind}"
    if key in shelf.frames and not isinstance(shelf.frames[key], pd.DataFrame):
        return _by_position(shelf.frames[key], kind, len(directory.ids))
    keys = TableKeys(encoding=roads.encoding, decimal=roads.decimal)
    table = shelf.table(
        key, getattr(roads, kind), lambda row: matrices.header_score(row, directory), keys
    )
    if table is None:
        return None
    matrix, unit = matrices.read_matrix(table, directory, kind)
    if kind == "distances" and not roads.durations and matrices.lists_durations(table):
        shelf.notes.append(f"{table.name} has durations too. To use them, set travel.durations.")
    if unit:
        defaults.setdefault("travel", {})[_MATRIX_UNITS[kind]] = unit
    if kind == "distances":
        defaults.get("travel", {}).pop("rounding", None)
    return matrix


def _by_position(given: Any, kind: str, size: int) -> Floats:
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (size, size) or not (np.isfinite(matrix) & (matrix >= 0)).all():
        raise InputError(f"{kind}: give {size} by {size} numbers, each finite and 0 or more.")
    return matrix
