"""Formulas: each against simulation."""

import streamlit as st

import twin
from dashboard import display, running, workspace
from dashboard.workspace import Result
from twin.report import validation as report
from twin.studies.inputs import MOST_DAYS

_EXAMPLES = "The papers' worked examples"
_AS_FORMULAS_ASSUME = {"demand.correlation": 0, "prices.overtime": 0, "prices.late": 0}

space = workspace.current()


def controls() -> object:
    """Returns the inputs."""
    compared, keep = space.results.get("compare"), {"persist_state": "session"}
    runs = {f"The plan of {run.name}": run for run in compared.value.runs} if compared else {}
    subject = st.selectbox(
        "Check the formulas on",
        [*runs, _EXAMPLES],
        key=f"subject@{list(runs)}",
        help="The plans of a comparison are offered here once there is one.",
        **keep,
    )
    days = st.number_input(
        "Days to simulate",
        2,
        MOST_DAYS,
        None,
        10_000,
        key="formula-days",
        placeholder="Automatic",
        width=180,
        **keep,
    )
    run, seed = runs.get(subject), space.recipe.seed
    simplified = run is not None and st.toggle(
        "Simplify, as formulas do",
        True,
        key="simplify",
        help="Most formulas take orders to be independent, and time to be free.",
        **keep,
    )
    given = (run.scenario, run.plan) if run else ()
    changes = _AS_FORMULAS_ASSUME if simplified else None
    inputs = (run, run and space.world(), days, seed, simplified)
    running.button(
        "Check",
        "formulas",
        lambda progress: twin.validate(
            *given, set=changes, days=days, seed=seed, progress=progress
        ),
        inputs,
    )
    return inputs


def show(result: Result) -> None:
    validation = result.value
    display.panels(result.remembered("overview", lambda: report.overview_panels(validation)), "all")
    cases = {case.name: case for case in validation.cases if case.checks}
    name = (
        st.selectbox("Look closer at", list(cases)) if len(cases) > 1 else next(iter(cases), None)
    )
    if name:
        display.panels(
            result.remembered(("case", name), lambda: report.case_panels(cases[name])), "case"
        )
    display.panels(report.skipped_panels(validation), "skipped")


def main() -> None:
    top = st.container(horizontal=True, vertical_alignment="center")
    with st.container(key="controls", horizontal=True, vertical_alignment="bottom"):
        inputs = controls()
    result = running.status("formulas", inputs)
    if result is None:
        with top:
            display.title("Do the formulas hold?", "Formulas against simulation")
        display.message(
            "A formula gives a plan's mean cost at once, if its assumptions hold. Press Check to "
            "simulate the same plan for many days, and see whether the two agree."
        )
        return
    document = result.remembered("document", lambda: report.document(result.value))
    with top:
        display.title("Do the formulas hold?", f"{document.title} · {document.subtitle}")
        display.exports(document)
    display.summary(document.summary)
    show(result)


main()
