"""The figures, the report, the workbook and the driver sheets."""

import html
import io
import json
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from plotly.graph_objects import Figure
from scipy.spatial.distance import cdist

import twin
from scenarios.plan import Plan, Route
from scenarios.tours import plan_cost
from tests import awkward
from tests.awkward import NAMES, street
from tests.builders import anything, make, plan
from tests.rich_scenarios import rich
from twin.report import comparison as comparing
from twin.report import validation, whatif
from twin.report.figures import costs, maps, motion, timeline
from twin.report.figures.day import notable_days, replay_day
from twin.report.figures.ground import Ground
from twin.report.parts import style
from twin.report.parts.page import report_page
from twin.report.parts.words import in_words
from twin.report.parts.workbook import workbook
from twin.results.comparison import Comparison


def check_figures(panels):
    """Plotly accepts each figure, and each axis has a name and, unless it lists names, a unit."""
    figures = [panel.body for panel in panels if isinstance(panel.body, Figure)]
    assert figures
    for figure in figures:
        layout = Figure(figure.to_dict()).layout
        for axis in (layout.xaxis, layout.yaxis):
            assert re.search(r"\w \(.+\)$" if axis.ticktext is None else r"\w", axis.title.text)


def cells_of(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row]


def test_the_figures_of_a_comparison_are_sound():
    check_figures(comparing.document(awkward.comparison()).panels())


def test_one_strategy_on_one_certain_day_can_be_shown():
    run = twin.simulate(street({"fleet.capacity": 20}), plan("12"), days=1, engine="events")
    document = comparing.document(Comparison(run.scenario, (run,)))
    check_figures(document.panels())
    assert not re.search(rb"\b(nan|inf)\b", document.report().partition(b"<script>")[0])


@pytest.mark.parametrize("export", ["report", "driver_sheets"])
def test_names_stay_text_in_html(export):
    page = getattr(comparing.document(awkward.comparison()), export)().decode()
    shown = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)
    assert "<b>x</b>" not in shown
    assert all(html.escape(name) in shown for name in NAMES)
    assert not re.search(r"""(src|href)=["'](?!data:)""", shown)


def test_names_stay_text_in_figures():
    run = awkward.comparison().runs[0]
    labels = maps.routes(run, style.BLUE, 1.0).to_dict()["data"][2]["hovertext"]
    first_lines = {label.partition("<br>")[0] for label in labels}
    assert {"<b>&lt;b&gt;x&lt;/b&gt;</b>", "<b>=1+1</b>", "<b>A_1_ &#36;5 &#36;6</b>"} < first_lines


def test_names_stay_text_in_the_workbook():
    cells = cells_of(comparing.document(awkward.comparison()).workbook())
    assert set(NAMES) <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_the_workbook_takes_no_text_for_a_link_a_number_or_its_own_markup():
    texts = ["{=1+1}", "http://example.org", "007", "<r>x & y</r>"]
    cells = cells_of(workbook("title", [], {"Sheet": pd.DataFrame({"id": texts})}))
    assert [cell.value for cell in cells[-4:]] == texts
    assert all(cell.data_type == "s" and cell.hyperlink is None for cell in cells[-4:])


def test_a_long_run_makes_no_larger_report_or_workbook():
    def sizes(repeats):
        run = awkward.comparison().runs[0]
        days = pd.concat([run.days] * repeats, ignore_index=True).rename_axis("day")
        document = comparing.document(Comparison(run.scenario, (replace(run, days=days),)))
        figures = [panel.body for panel in document.panels() if isinstance(panel.body, Figure)]
        return sum(len(each.to_json()) for each in figures), sum(
            map(len, document.tables().values())
        )

    assert sizes(3000) == pytest.approx(sizes(100), rel=0.05)


def test_cost_parts_by_hand():
    keys = {"fleet.fixed_cost": 7, "fleet.shift": 50, "prices.overtime": 2}
    run = twin.simulate(street(keys), plan("12"), days=1, engine="events")
    parts = {name: cost for name, cost in costs.cost_parts(run).items() if cost}
    expected = {"Driving as planned": 40, "Vehicles": 7, "Detours, less skipped stops": 40}
    assert parts == expected | {"Overtime": 2 * (80 - 50)}


def test_the_frontier_keeps_only_unbeaten_points():
    assert costs.unbeaten([(3, 1), (0, 5), (2, 5), (1, 2), (4, 1)]) == [(0, 5), (1, 2), (3, 1)]


def test_a_strategy_keeps_its_colour_and_shares_it_with_no_other():
    names = ["today", "stochastic", "stochastic:none", "buffer", "ga"]
    colours = style.colours_of(names)
    assert len(set(colours.values())) == len(names)
    assert colours["stochastic"] == style.colours_of(["deterministic", "stochastic"])["stochastic"]


def test_keys_in_a_sentence_become_words():
    assert in_words("Next: fleet.van.count.") == "Next: vehicles (van)."
    assert in_words("fleet.box van.capacity.m3=8") == "Capacity in m3 (box van) = 8"
    assert in_words("Try fleet.break.minutes.") == "Try length of the break."
    said = in_words("demand.cv matters most, with fleet.count=3. Not my.demand.cv or docks.other.")
    assert (
        said
        == "Variation of orders matters most, with vehicles = 3. Not my.demand.cv or docks.other."
    )


def test_a_map_without_coordinates_keeps_the_distances():
    points = np.random.default_rng(0).uniform(0, 100, (12, 2))
    scenario = replace(make(points, [0] + [1] * 11, {"fleet.capacity": 5}), coordinates=None)
    sketch = Ground(scenario).points
    assert cdist(sketch, sketch) == pytest.approx(cdist(points, points), abs=1e-6)


def test_a_day_by_hand():
    run = twin.simulate(street({"sites.service": 5}), plan("12"), days=1, engine="events")
    day = replay_day(run, 0)
    assert [(span.kind, span.start, span.end, span.site) for span in day.spans] == [
        ("drive", 0, 10, 1),
        ("serve", 10, 15, 1),
        ("drive", 15, 25, 2),
        ("refill", 25, 45, 0),
        ("refill", 45, 65, 2),
        ("serve", 65, 70, 2),
        ("drive", 70, 90, 0),
    ]
    frames = motion.moving_map(day, style.BLUE).body.frames
    expected = np.interp(
        np.linspace(0, 90, len(frames)),
        [0, 10, 15, 25, 45, 65, 70, 90],
        [0, 10, 10, 20, 0, 20, 20, 0],
    )
    assert [frame.data[-1].x[0] for frame in frames] == pytest.approx(expected, abs=1e-4)
    assert day.log(routine=False)["What happens"].tolist() == ["Runs short", "Refills"]


def test_a_day_with_a_reload_a_break_and_an_open_end():
    fleet = {"capacity": 6, "trips": 2, "end": "open", "break": {"minutes": 30, "earliest": 12}}
    keys = {"fleet": fleet, "sites.service": 5, "docks.loading": 1}
    scenario = make([(0, 0), (10, 0), (20, 0)], [0, 6, 6], keys)
    routes = Plan((Route("12", name="North", reloads=(1,)),))
    day = replay_day(twin.simulate(scenario, routes, days=1, engine="events"), 0)
    assert [(span.kind, span.end) for span in day.spans] == [
        *[("load", 1), ("drive", 11), ("serve", 16), ("break", 46)],
        *[("drive", 56), ("load", 57), ("drive", 77), ("serve", 82)],
    ]
    assert set(day.log()["Vehicle"]) == {"North"}
    assert day.log(routine=False).empty


@pytest.mark.parametrize("seed", range(8))
def test_any_plan_of_a_real_fleet_can_be_shown(tmp_path, seed):
    scenario, routes = rich(seed)
    run = twin.simulate(scenario, routes, days=10, seed=seed, engine="events")
    document = comparing.document(Comparison(scenario, (run,)))
    page = report_page("", "", document.summary, document.panels()).partition("<script>")[0]
    text = re.sub(r"<script.*?</script>", "", page) + document.driver_sheets().decode()
    assert not re.search(r"\b(nan|inf|None)\b", text)
    assert costs.cost_parts(run)["Backlog"] == pytest.approx(0, abs=1e-6)
    (path := tmp_path / "results.xlsx").write_bytes(document.workbook())
    assert plan_cost(scenario, twin.read_plan(path, scenario)) == pytest.approx(run.planned_cost)
    day = replay_day(run, 3)
    assert not day.summary(style.BLUE).notes
    assert all(span.end >= span.start for span in day.spans)
    assert motion.moving_map(day, style.BLUE).body.frames
    assert len(day.log()) == len(day.events)
    check_figures([timeline.timeline(day, style.BLUE, day.routes)])


def test_a_vehicle_that_is_out_for_the_day_is_marked():
    staged = {"breakdowns.probability": 1, "breakdowns.routes": [1], "breakdowns.after": 4}
    scenario = make([(0, 0), (10, 0), (0, 10)], [0, 6, 6], {"fleet.capacity": 10} | staged)
    day = replay_day(twin.simulate(scenario, plan(["1"], ["2"]), days=2), 0)
    traces = timeline.timeline(day, style.BLUE, day.routes).body.data
    assert [list(each["x"]) for each in traces if each["name"] == "out for the day"] == [[4]]
    assert ("Breakdowns", "1", "1 stop handed over") in day.summary(style.BLUE).tiles


@pytest.mark.parametrize("seed", range(4))
def test_any_day_replays_at_the_cost_that_the_run_found(seed):
    effects = {"docks.bays": 1, "docks.loading": 5, "breakdowns.probability": 0.5}
    effects |= {
        "breakdowns.duration": 20,
        "breakdowns.for_the_day": 0.5,
        "backlog.carry": seed == 0,
    }
    scenario, routes = anything(seed, effects)
    run = twin.simulate(scenario, routes, days=12, seed=seed)
    days = notable_days(run)
    assert run.daily()[days["worst"]] == run.daily().max()
    day = replay_day(run, days["worst"])
    assert day.events["cost"].sum() == pytest.approx(run.daily().max())
    assert all(span.end >= span.start for span in day.spans)
    assert not day.summary(style.BLUE).notes
    moving = motion.moving_map(day, style.BLUE)
    others = [
        each(day, style.BLUE, day.routes) for each in (timeline.timeline, timeline.load_on_board)
    ]
    check_figures([moving, *others] if seed == 0 else others)
    assert json.loads(moving.body.to_json())["frames"]


@pytest.mark.parametrize(
    ("study", "arguments", "kind"),
    [
        ("what_if", {"vary": {"demand.scale": [1, 1.2]}}, "scatter"),
        ("what_if", {"vary": {"cancellations.notice": ["morning", "door"]}}, "scatter"),
        ("what_if", {"vary": {"demand.cv": [0.1, 0.2], "fleet.capacity": [20, 30]}}, "heatmap"),
        ("what_if", {"cases": {NAMES[0]: {"remove": [NAMES[1]]}}}, "bar"),
        ("sensitivity", {"keys": ["demand.cv", "fleet.capacity"]}, "bar"),
        ("break_even", {"key": "fleet.capacity", "low": 15, "high": 60}, "scatter"),
    ],
)
def test_each_kind_of_study_has_its_figure(study, arguments, kind):
    strategies = [
        {"name": name, "plan": each} for name, each in zip(NAMES, awkward.plans(), strict=False)
    ]
    effort = {"days": 10, "engine": "events", "workers": 1, "replan": False}
    found = getattr(twin, study)(awkward.scenario(), strategies=strategies, **arguments, **effort)
    document = whatif.document(found)
    panels = document.panels()
    check_figures(panels)
    assert panels[0].body.data[0].type == kind
    assert set(document.plans) == set(NAMES[:2])


def test_the_figures_of_a_validation_are_sound():
    found = twin.validate(
        awkward.scenario(),
        awkward.plans()[0],
        vary={"demand.cv": [0.1, 0.2]},
        days=40,
        engine="events",
    )
    document = validation.document(found)
    check_figures(document.panels())
    assert set(NAMES) <= {cell.value for cell in cells_of(document.workbook())}
