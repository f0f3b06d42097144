"""Where a scenario comes from: an example, the planner's own tables, or something saved."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import streamlit as st

from dashboard import display, workspace
from scenarios.errors import InputError
from scenarios.examples import EXAMPLES, example_path
from scenarios.loading import Preview, load_scenario, preview_table
from scenarios.scenario import Scenario
from twin.studies.archives import Opened, open_any, open_uploaded, saved_in, store
from twin.studies.comparison import Comparison

_TABLES = {
    "sites.file": ("Sites", "A row for the depot and each customer, or a benchmark instance."),
    "history.file": ("Past orders", "Date, customer and quantity; or a column for each date."),
    "plan": ("Today's routes", "Route and customer, in driving order. They become the baseline."),
    "travel.distances": ("Distances", "A square table by site id, or rows of from, to, distance."),
    "travel.durations": ("Driving times", "As for distances. Minutes, unless the header says."),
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
    "cv": "Variation (cv)",
    "date": "Date",
    "customer": "Customer",
    "quantity": "Quantity",
}
_INSTANCES = (".vrp", ".tsp", ".atsp", ".vrpspd")
_ACROSS = 6


def _open(read: Callable[[], Opened]) -> None:
    """What fails to open leaves the present scenario as it is."""
    try:
        with st.spinner("Reading"):
            opened = read()
    except InputError as error:
        display.message(str(error), "error")
        return
    workspace.current().open(opened)
    if isinstance(opened, Scenario):
        st.rerun()
    st.switch_page(f"views/{'compare' if isinstance(opened, Comparison) else 'whatif'}.py")


def example() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Example", list(EXAMPLES), format_func=lambda x: f"{x}: {EXAMPLES[x]}")
        wanted = st.button("Open the example")
    if wanted:
        _open(lambda: load_scenario(example_path(name), within=example_path(name).parent))


def saved() -> None:
    space = workspace.current()
    files = st.file_uploader(
        "A scenario file (.toml) with the files it names, or the zip of a scenario or a saved run",
        accept_multiple_files=True,
        key=space.key("saved-files"),
    )
    if st.button("Open the upload", type="primary", disabled=not files):
        _open(
            lambda: open_uploaded({x.name: x.getvalue() for x in files}, space.files.new_folder())
        )
    if nearby := saved_in(Path.cwd()):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            folder = st.selectbox(
                "Or a run saved in this folder", nearby, format_func=lambda x: x.name
            )
            wanted = st.button("Open the run")
        if wanted:
            _open(lambda: open_any(folder))


def tables() -> None:
    space, files = workspace.current(), {}
    columns = [*st.columns(3), *st.columns(3)]
    for column, (key, (label, advice)) in zip(columns, _TABLES.items(), strict=False):
        needed = "" if key == "sites.file" else " (optional)"
        if file := column.file_uploader(label + needed, key=space.key(key), help=advice):
            files[key] = file
    with columns[-1]:
        display.message("CSV or Excel, in any common layout. The files stay on this computer.")
    if "sites.file" not in files:
        return
    uploads = tuple((key, file.file_id) for key, file in files.items())
    try:
        folder, names = space.remembered(uploads, lambda: _stored(files))
        keys: dict[str, Any] = {key: name for key, name in names.items() if key != "plan"}
        for kind in ("sites", "history"):
            if name := names.get(f"{kind}.file"):
                keys |= _confirmed_columns(folder / name, kind)
    except InputError as error:
        display.message(str(error), "error")
        return
    if "plan" in names:
        keys["strategy"] = [{"name": "today", "plan": names["plan"]}]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        capacity = st.number_input(
            "A vehicle's capacity, in the orders' unit",
            1e-9,
            None,
            None,
            10.0,
            "%g",
            placeholder="Needed, unless the file says",
        )
        depot = st.text_input("The depot's id", placeholder="Needed only if no row is called depot")
        wanted = st.button("Use these files", type="primary")
    if wanted:
        keys |= {"fleet.capacity": capacity} if capacity else {}
        keys |= {"sites.depot": [depot.strip()]} if depot.strip() else {}
        _open(lambda: load_scenario(folder / keys.pop("sites.file"), keys, within=folder))


def _stored(files: dict[str, Any]) -> tuple[Path, dict[str, str]]:
    """The folder that now holds the uploads, and each one's name there."""
    folder, names = workspace.current().files.new_folder(), dict[str, str]()
    for key, file in files.items():
        name = Path(file.name).name
        names[key] = f"{len(names)}-{name}" if name in names.values() else name
        store(names[key], file.getvalue(), folder)
    return folder, names


def _confirmed_columns(path: Path, kind: Literal["sites", "history"]) -> dict[str, Any]:
    """Show a table's first rows and what each column is taken for. Returns the corrections."""
    if path.suffix.lower() in (*_INSTANCES, ".toml"):
        return {}
    preview = workspace.current().remembered((path, kind), lambda: _preview(path, kind))
    if preview is None:
        return {}
    rows = f"The first of {preview.row_count:,} rows. Correct any column that is taken wrongly."
    display.heading(f"Confirm the columns of {path.name}", rows)
    st.dataframe(preview.head, hide_index=True, row_height=30)
    corrected = {}
    fields = [field for field in _FIELDS if field in preview.fields]
    for place, field in enumerate(fields):
        if place % _ACROSS == 0:
            columns = st.columns(_ACROSS)
        options, guess = ["", *preview.headers], preview.columns.get(field, "")
        header = columns[place % _ACROSS].selectbox(
            _FIELDS[field], options, options.index(guess), lambda x: x or "–", key=f"{field}@{path}"
        )
        if header != guess:
            corrected[field] = header
    return {f"{kind}.columns": corrected} if corrected else {}


def _preview(path: Path, kind: Literal["sites", "history"]) -> Preview | None:
    """None for a .txt file that is no table: it may be a benchmark instance."""
    try:
        preview = preview_table(path, 3, kind)
    except InputError:
        if path.suffix.lower() == ".txt":
            return None
        raise
    return None if path.suffix.lower() == ".txt" and not preview.columns else preview
