"""Formulas: each against simulation."""

from dataclasses import replace

import streamlit as st

import twin
from dashboard import display, running, workspace
from dashboard.workspace import KEEP, Result
from twin.surface import (
    MOST_DAYS,
    POLICIES,
    Progress,
    Scenario,
    Snapshot,
    Validation,
    features,
    in_words,
    label_of,
    present_value,
)
from twin.surface import validation_report as report

_EXAMPLES = "The papers' worked examples"
_ASSUMED_NIL = (
    *("demand.correlation", "prices.overtime", "prices.late", "service.cv"),
    *("docks.loading", "docks.loading_per_unit", "breakdowns.probability"),
)

space = workspace.current()


def simplifications(scenario: Scenario) -> dict[str, object]:
    changes: dict[str, object] = {key: 0 for key in _ASSUMED_NIL if present_value(scenario, key)}
    settings = scenario.settings
    if "speeds" in features(scenario):
        changes["speeds.strength"] = 0
    if settings.backlog.carry:
        changes["backlog.carry"] = False
    if settings.cancellations.notice == "en-route":
        changes["cancellations.notice"] = "door"
    return changes


def controls() -> object:
    """Returns the inputs."""
    compared = space.results.get("compare")
    runs = {f"The plan of {run.name}": run for run in compared.value.runs} if compared else {}
    subject = st.selectbox(
        "Check the formulas on",
        [*runs, _EXAMPLES],
        key=f"subject@{list(runs)}",
        help="The plans of a comparison are offered here once there is one.",
        **KEEP,
    )
    run, seed = runs.get(subject), space.recipe.seed
    policy = run and st.selectbox(
        "What drivers do when short",
        list(POLICIES),
        list(POLICIES).index(run.scenario.settings.policy.recourse),
        POLICIES.__getitem__,
        key=f"policy@{subject}",
        help="Each policy has formulas of its own.",
        **KEEP,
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
        **KEEP,
    )
    simplified = run is not None and st.toggle(
        "Simplify, as formulas do",
        True,
        key="simplify",
        help="Formulas take orders, vehicles and days to be independent, and time to be free.",
        **KEEP,
    )

    def work(progress: Progress) -> Validation:
        if run is None:
            return twin.validate(days=days, seed=seed, progress=progress)
        changes = simplifications(run.scenario) if simplified else {}
        world = run.scenario.changed(changes | {"policy.recourse": policy})
        found = twin.validate(world, run.plan, days=days, seed=seed, progress=progress)
        settings = "; ".join(f"{key}={label_of(value)}" for key, value in changes.items())
        notes = [in_words(f"Simplified for this check: {settings}.")] if changes else []
        return replace(found, notes=(*notes, *found.notes))

    inputs = (run, run and space.world(), policy, days, seed, simplified)
    running.button("Check", "formulas", work, inputs)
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
    if isinstance(shown := result.value, Snapshot):
        with top:
            display.title("Do the formulas hold?", shown.subtitle)
        display.summary(shown.summary)
        display.panels(shown.panels, "kept")
        return
    document = result.remembered("document", lambda: report.document(result.value))
    with top:
        display.title("Do the formulas hold?", f"{document.title} · {document.subtitle}")
        display.exports(document)
    display.summary(document.summary)
    show(result)


main()
