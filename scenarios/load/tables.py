"""From the keys that name files, or from data frames, to `Sources`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.checks.plausibility import warnings_about
from scenarios.errors import InputError
from scenarios.files.benchmarks.instance import Instance, in_minutes
from scenarios.files.benchmarks.keywords import has_sections
from scenarios.files.benchmarks.orlib import is_orlib, read_orlib
from scenarios.files.benchmarks.solomon import is_solomon, read_solomon
from scenarios.files.benchmarks.vrplib import read_vrplib
from scenarios.files.cells.columns import Fields, header_score
from scenarios.files.cells.ids import Directory
from scenarios.files.cells.table import Table
from scenarios.files.streets import read_streets
from scenarios.files.tables import orders, workbooks
from scenarios.files.tables.amounts import measures_in
from scenarios.files.tables.coordinates import refuse_unlocated
from scenarios.files.tables.depots import mark_depots, with_depots, with_place
from scenarios.files.tables.fleet import read_fleet
from scenarios.files.tables.fleet_fields import FLEET_FIELDS
from scenarios.files.tables.reader import Score, split_sheet
from scenarios.files.tables.requirements import BANNED_FIELDS, join_banned
from scenarios.files.tables.site_fields import SITE_FIELDS, Setting, site_fields
from scenarios.files.tables.sites import join_demands, read_sites
from scenarios.files.text import decoded, read_bytes
from scenarios.load.fleet import measures_of
from scenarios.load.legs import UNIT_KEYS, read_legs
from scenarios.load.shelf import Shelf
from scenarios.settings import Settings
from scenarios.settings.fleet import OPEN
from scenarios.settings.inputs import History, Sites, TableKeys
from scenarios.sources import Sources

_FORMATS: list[tuple[Callable[[str], bool], Callable[[str, Path], Instance]]] = [
    (has_sections, read_vrplib),
    (is_solomon, read_solomon),
    (is_orlib, read_orlib),
]
_JOINED = ("demand", "pickup")  # With a second table, sites.columns means these there.


def read_sources(shelf: Shelf, settings: Settings) -> Sources:
    keys, roads, setting = settings.sites, settings.travel, _setting(shelf, settings)
    instance = _instance(shelf, keys)
    if instance:
        sites, where, table = instance.sites, str(keys.file), None
        shelf.notes.extend(instance.notes)
        if keys.depot_at or keys.depots or (keys.columns and not keys.demands):
            raise InputError(
                f"{where}: sites.columns, depots and depot_at are for tables. Remove them."
            )
    else:
        table = _sites_table(shelf, keys, setting)
        sites, where = _sites(shelf, table, keys, setting), table.where
        if not any(shelf.has(f"travel.{kind}", getattr(roads, kind)) for kind in UNIT_KEYS):
            refuse_unlocated(sites, table)
    sites = _joined(shelf, sites, keys, setting)
    directory = Directory(sites["id"], sites.get("name", ()))
    history = _history(shelf, settings.history, directory, setting)
    if not instance or keys.depot:
        sites = mark_depots(sites, keys, setting.homes, history, where, shelf.notes)
    defaults = instance.defaults if instance else {}
    ends = sites["depot"] | sites["id"].isin(setting.no_customers)
    found = read_legs(shelf, roads, directory, ends.to_numpy(dtype=bool), defaults)
    if table:
        shelf.notes.extend(warnings_about(sites, history))
    network = None
    if roads.network:
        network = read_streets(shelf.locate(roads.network, "travel.network"), sites, shelf.notes)
    return Sources(
        sites=sites,
        distances=found.get("distances", instance.distances if instance else None),
        durations=found.get("durations"),
        history=history,
        path=shelf.path,
        notes=tuple(dict.fromkeys(shelf.notes)),
        network=network,
        folder=shelf.folder.absolute(),
        within=shelf.within,
        defaults=defaults,
    )


def fleet_rows(shelf: Shelf, keys: TableKeys) -> tuple[list[dict[str, Any]], str]:
    """The keys of each type in a fleet's table, and the unit of a plain capacity."""
    table = shelf.table("fleet.file", keys.file, _scorer(FLEET_FIELDS, keys), keys)
    assert table is not None
    fleet = table.in_one_pass(read_fleet)
    shelf.classes.update(fleet.classes)
    return fleet.types, fleet.unit


def name_sites_by_id(fleet: Any, sites: pd.DataFrame) -> None:
    """Where the `[[fleet]]` tables call a depot or an end by its name, say, put in its id."""
    directory = Directory(sites["id"], sites.get("name", ()))
    for table in fleet if isinstance(fleet, list | tuple) else [fleet]:
        for key in table.keys() & {"depot", "end"}:
            if table[key] != OPEN and (place := directory.find(str(table[key]))) >= 0:
                table[key] = directory.ids[place]


def _setting(shelf: Shelf, settings: Settings) -> Setting:
    fleet, demand = settings.fleet, settings.demand
    has_history = settings.history.file is not None or "history.file" in shelf.frames
    return Setting(
        measures=measures_of(fleet),
        unit=settings.sites.capacity_unit or "",
        vehicles=shelf.classes | {each.name: (each.name,) for each in fleet if each.name},
        skills=tuple(skill for each in fleet for skill in each.skills),
        homes=tuple(each.depot for each in fleet if each.depot),
        no_customers=(*(settings.sites.depot or ()), *(each.end for each in fleet if each.end)),
        needs_demands=not has_history and demand.mean is None and demand.values is None,
    )


def _scorer(fields: Fields, keys: TableKeys) -> Score:
    return lambda row: header_score(row, fields, keys.columns)


def _instance(shelf: Shelf, keys: Sites) -> Instance | None:
    """The benchmark instance that `sites.file` is, going by its content."""
    if keys.file is None:
        return None
    path, _ = split_sheet(shelf.locate(keys.file, "sites.file"))
    data = read_bytes(path)
    if workbooks.is_workbook(data):
        return None
    text = decoded(data, path, [], keys.encoding)
    read = next((read for fits, read in _FORMATS if fits(text[:20_000])), None)
    return in_minutes(read(text, path), keys.times) if read else None


def _sites_table(shelf: Shelf, keys: Sites, setting: Setting) -> Table:
    if shelf.has("sites.demands", keys.demands):
        own = {name: each for name, each in keys.columns.items() if not name.startswith(_JOINED)}
        keys = keys.model_copy(update={"columns": own})
    table = shelf.table("sites.file", keys.file, _scorer(site_fields(setting), keys), keys)
    if table is None:
        raise InputError(f'{shelf.path}: it names no sites. Add [sites] with file = "sites.csv".')
    return table


def _beside(keys: Sites, columns: dict[str, str] | None = None) -> TableKeys:
    """The keys for another table of `[sites]`."""
    shared = keys.model_dump(include={"encoding", "decimal", "times", "ignore"})
    return TableKeys(**shared, columns=columns or {})


def _sites(shelf: Shelf, table: Table, keys: Sites, setting: Setting) -> pd.DataFrame:
    """The sites of a table, after the depots that are given apart."""
    skip, own = keys.bad_rows == "skip", _beside(keys)
    undemanding = setting._replace(needs_demands=False)
    setting = undemanding if shelf.has("sites.demands", keys.demands) else setting
    sites = table.in_one_pass(lambda rows: read_sites(rows, setting, skip), skip)
    if depots := shelf.table("sites.depots", keys.depots, _scorer(SITE_FIELDS, own), own):
        found = depots.in_one_pass(lambda rows: read_sites(rows, undemanding, depots=True))
        sites = with_depots(sites, found, depots.where)
    return with_place(sites, keys.depot_at, table.where)


def _joined(shelf: Shelf, sites: pd.DataFrame, keys: Sites, setting: Setting) -> pd.DataFrame:
    """The sites with what the tables of demands and of banned vehicles say."""
    skip = keys.bad_rows == "skip"
    stated = {name: header for name, header in keys.columns.items() if name.startswith(_JOINED)}
    fields = {name: SITE_FIELDS[name] for name in ("id", "name", "order_id", *_JOINED)}
    placed = {name: SITE_FIELDS[name] for name in ("lat", "x")}

    def score(row: list[str]) -> int:
        """In one workbook with the sites, the sheet without coordinates is meant."""
        return 2 * header_score(row, fields, stated) - header_score(row, placed, {})

    if table := shelf.table("sites.demands", keys.demands, score, _beside(keys, stated)):
        sites = table.in_one_pass(partial(join_demands, sites, setting=setting, skip=skip), skip)
    own = _beside(keys)
    if table := shelf.table("sites.banned", keys.banned, _scorer(BANNED_FIELDS, own), own):
        sites = table.in_one_pass(partial(join_banned, sites, setting=setting), skip)
    if any(name.startswith("demand_") for name in sites):
        sites = sites.drop(columns="demand", errors="ignore")
    if any(name.startswith("pickup_") for name in sites):
        sites = sites.drop(columns="pickup", errors="ignore")
    return sites


def _history(
    shelf: Shelf, keys: History, directory: Directory, setting: Setting
) -> pd.DataFrame | None:
    score = partial(orders.header_score, keys=keys, directory=directory)
    if not (table := shelf.table("history.file", keys.file, score, keys)):
        return None
    measure = measures_in(setting)[0]
    return table.in_one_pass(lambda rows: orders.read_history(rows, keys, directory, measure))
