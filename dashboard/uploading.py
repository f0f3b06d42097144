"""A scenario from the planner's own tables."""

from pathlib import Path
from typing import Any, Literal

import streamlit as st

from dashboard import display, workspace
from dashboard.editing import typed_keys
from dashboard.opening import attempt
from twin import InputError, load_scenario
from twin.surface import Preview, preview_table, store

_TABLES = {
    "sites.file": ("Sites", "A row for the depot and each customer, or a benchmark instance."),
    "history.file": ("Past orders", "Date, customer and quantity; or a column for each date."),
    "plan": ("Today's routes", "Route and customer, in driving order. They become the baseline."),
    "travel.distances": ("Distances", "A square table by site id, or rows of from, to, distance."),
    "travel.durations": ("Driving times", "As for distances."),
    "travel.network": ("Streets", "An .osm.pbf extract or a GraphML file, in place of matrices."),
    "fleet.file": ("Vehicles", "A row for each vehicle or type, with its capacity and costs."),
}
_FIELDS = {
    "id": "Id",
    "name": "Name",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "x",
    "y": "y",
    "demand": "Usual order",
    "pickup": "Usual pickup",
    "service": "Minutes at the stop",
    "earliest": "Opens",
    "latest": "Closes",
    "window": "Or open from–to",
    "needs": "Needs (skills)",
    "weekdays": "Delivery days",
    "cv": "Variation (cv)",
    "date": "Date",
    "customer": "Customer",
    "quantity": "Quantity",
}
_UNITS = {
    "travel.distances": (
        "travel.distance_unit",
        "Distances are in",
        {"km": "km", "m": "metres", "mi": "miles"},
    ),
    "travel.durations": (
        "travel.duration_unit",
        "Times are in",
        {"min": "minutes", "s": "seconds", "h": "hours"},
    ),
}
_INSTANCES = (".vrp", ".tsp", ".atsp", ".vrpspd")
_REPEATED = ("earliest", "latest", "window", "needs", "weekdays")  # May take several columns.
_ACROSS = 5


def tables() -> None:
    space, files = workspace.current(), {}
    columns = [*st.columns(4), *st.columns(4)]
    for column, (key, (label, advice)) in zip(columns, _TABLES.items(), strict=False):
        needed = "" if key == "sites.file" else " (optional)"
        if file := column.file_uploader(label + needed, key=space.key(key), help=advice):
            files[key] = file
    if "sites.file" not in files:
        display.message("CSV or Excel, in any common layout. The files stay on this computer.")
        return
    uploads = tuple((key, file.file_id) for key, file in files.items())
    folder, names = space.remembered(uploads, lambda: _stored(files))
    keys: dict[str, Any] = {key: name for key, name in names.items() if key != "plan"}
    for kind in ("sites", "history"):
        if name := names.get(f"{kind}.file"):
            keys |= _confirmed_columns(folder / name, kind)
    if "plan" in names:
        keys["strategy"] = [{"name": "today", "plan": names["plan"]}]
    display.heading("What the files may not say")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        keys |= _missing_keys(names)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_area(
            "If a message asks for another key, add it here as KEY=VALUE, one a line",
            placeholder='history.weekdays="mon-fri"',
            height=68,
        )
        wanted = st.button("Use these files", type="primary")
    if wanted:
        path = folder / keys.pop("sites.file")
        attempt(lambda: load_scenario(path, keys | typed_keys(typed), within=folder))


def _missing_keys(names: dict[str, str]) -> dict[str, Any]:
    capacity = st.number_input(
        "A vehicle's capacity, in the orders' unit",
        0.0,
        None,
        None,
        10.0,
        "%g",
        placeholder="As the vehicles say" if "fleet.file" in names else "Needed with a table",
        disabled="fleet.file" in names,
    )
    depot = st.text_input("The depot's id", placeholder="Only if it is not found").strip()
    capacity = None if "fleet.file" in names else capacity
    keys: dict[str, Any] = {"fleet.capacity": capacity, "sites.depot": [depot] if depot else None}
    for table, (key, label, units) in _UNITS.items():
        if table in names:
            keys[key] = st.selectbox(
                label, list(units), None, units.__getitem__, placeholder="As the file says"
            )
    return {key: value for key, value in keys.items() if value is not None}


def _stored(files: dict[str, Any]) -> tuple[Path, dict[str, str]]:
    """The folder that now holds the uploads, and each one's name there."""
    folder, names = workspace.current().files.new_folder(), dict[str, str]()
    for key, file in files.items():
        name = Path(file.name).name
        names[key] = f"{len(names)}-{name}" if name in names.values() else name
        store(names[key], file.getvalue(), folder)
    return folder, names


def _confirmed_columns(path: Path, kind: Literal["sites", "history"]) -> dict[str, Any]:
    """Show a table's first rows and what each column is taken for. Returns that as keys."""
    if path.suffix.lower() in (*_INSTANCES, ".toml"):
        return {}
    try:
        preview = workspace.current().remembered((path, kind), lambda: _preview(path, kind))
    except InputError as error:
        display.message(str(error), "error")
        return {}
    if preview is None:
        return {}
    rows = f"The first of {preview.row_count:,} rows. Correct any column that is taken wrongly."
    display.heading(f"Confirm the columns of {path.name}", rows)
    st.dataframe(preview.head, hide_index=True, row_height=30)
    confirmed = {}
    fields = [field for field in _FIELDS if field in preview.fields]
    for place, field in enumerate(fields):
        if place % _ACROSS == 0:
            columns = st.columns(_ACROSS)
        options, guess = ["", *preview.headers], preview.columns.get(field, "")
        header = columns[place % _ACROSS].selectbox(
            _FIELDS[field], options, options.index(guess), lambda x: x or "–", key=f"{field}@{path}"
        )
        if header != guess or (guess and field not in _REPEATED):
            confirmed[field] = header
    if kind == "history" and not all(map(confirmed.get, fields)):  # It has a column for each date.
        confirmed = {
            key: each for key, each in confirmed.items() if each != preview.columns.get(key)
        }
    return {f"{kind}.columns": confirmed} if confirmed else {}


def _preview(path: Path, kind: Literal["sites", "history"]) -> Preview | None:
    """None for a .txt file that is no table: it may be a benchmark instance."""
    try:
        preview = preview_table(path, 3, kind)
    except InputError:
        if path.suffix.lower() == ".txt":
            return None
        raise
    return None if path.suffix.lower() == ".txt" and not preview.columns else preview
