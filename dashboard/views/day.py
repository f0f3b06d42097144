"""A day: any simulated day, driven again."""

import streamlit as st

from dashboard import choosing, display, running, workspace
from dashboard.workspace import KEEP, Result
from twin.surface import (
    Comparison,
    DrivenDay,
    colours_of,
    motion,
    notable_days,
    replay_day,
    timeline,
)

_DAYS = {"worst": "Worst", "typical": "Typical", "best": "Best", "any": "Any other"}
_TIMELINE_ROWS = 25

space = workspace.current()


def chosen_day(result: Result) -> DrivenDay:
    comparison: Comparison = result.value
    names = [run.name for run in comparison.runs]
    with st.container(key="controls", horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Strategy",
            names,
            names.index(comparison.recommended),
            key=f"strategy@{names}",
            width=300,
            **KEEP,
        )
        run = comparison[name]
        notable = result.remembered(("notable", name), lambda: notable_days(run))
        which = st.segmented_control(
            "Which day",
            list(_DAYS),
            default="worst",
            required=True,
            format_func=_DAYS.__getitem__,
            key="which-day",
            **KEEP,
        )
        number = notable.get(which)
        if number is None:
            last = len(run.days) - 1
            number = st.number_input(
                f"Day, from 0 to {last:,}", 0, last, key=f"day@{last}", width=180, **KEEP
            )
    with st.spinner("Driving the day"):
        return result.remembered(("day", name, number), lambda: replay_day(run, number))


def show_vehicles(result: Result, day: DrivenDay, colour: str) -> None:
    left, right = st.columns(2, border=True)
    with left:
        moving = result.remembered((day, "map"), lambda: motion.moving_map(day, colour))
        # A key of its own for each day, or Plotly would keep the frames of the last.
        display.panel(moving, f"map-{id(day)}")
    with right:
        chart, routes = st.container(), day.eventful_routes(_TIMELINE_ROWS)
        label = f"Show all {len(day.routes)} vehicles, not only the {len(routes)} most troubled"
        if len(routes) < len(day.routes) and st.toggle(label):
            routes = day.routes
        with chart:
            key = (day, "timeline", *routes)
            display.panel(
                result.remembered(key, lambda: timeline.timeline(day, colour, routes)), "timeline"
            )
    with st.container(border=True):
        chart = st.container()
        routes = st.multiselect(
            "Vehicles", day.routes, day.eventful_routes(2), day.vehicle, max_selections=6
        )
        with chart:
            display.panel(timeline.load_on_board(day, colour, routes), "load")


def show_log(result: Result, day: DrivenDay) -> None:
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            display.heading("The event log", "Everything that happened, in order.")
            routine = not st.toggle("Only what was not in the plan")
        log = result.remembered((day, "log", routine), lambda: day.log(routine))
        st.dataframe(log, hide_index=True, placeholder="")


def main() -> None:
    result = space.results.get("compare")
    name = result.value.scenario.name if result else space.scenario.name
    display.title("A day on the road", name)
    if result is None:
        display.message("A day is replayed from a comparison, and there is none yet.")
        choosing.compare_button()
        running.status("compare", space.inputs(), choosing.obstacle())
        return
    day = chosen_day(result)
    running.status("compare", space.inputs())
    colour = colours_of(run.name for run in result.value.runs)[day.run.name]
    display.summary(result.remembered((day, "summary"), lambda: day.summary(colour)))
    show_vehicles(result, day, colour)
    show_log(result, day)


main()
