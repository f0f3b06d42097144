"""Where a scenario comes from: an example, or something saved."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from dashboard import display, workspace
from twin import InputError, example_path, load_scenario
from twin.surface import EXAMPLES, Comparison, Opened, Scenario, open_any, open_uploaded, saved_in


def attempt(read: Callable[[], Opened]) -> None:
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
        attempt(lambda: load_scenario(example_path(name), within=example_path(name).parent))


def saved() -> None:
    space = workspace.current()
    files = st.file_uploader(
        "A scenario file (.toml) with the files it names, or the zip of a scenario or a saved run",
        accept_multiple_files=True,
        key=space.key("saved-files"),
    )
    if st.button("Open the upload", type="primary", disabled=not files):
        attempt(
            lambda: open_uploaded({x.name: x.getvalue() for x in files}, space.files.new_folder())
        )
    if nearby := saved_in(Path.cwd()):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            folder = st.selectbox(
                "Or a run saved in this folder", nearby, format_func=lambda x: x.name
            )
            wanted = st.button("Open the run")
        if wanted:
            attempt(lambda: open_any(folder))
