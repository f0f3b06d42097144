"""Formulas against simulation, as a summary and panels."""

import pandas as pd

from solvers.formulas.table import FORMULAS
from twin.report.exports import Document, Driven
from twin.report.parts import style
from twin.report.parts.panels import Cell, Headline, Panel, TextTable, Tile
from twin.report.parts.style import GREY, RED, VIOLET, axis, figure, hover
from twin.report.parts.words import METRICS, counted, percent, site_name
from twin.results.validation import FormulaCheck, Validation, ValidationCase

_FORMULA = VIOLET  # None of the usual solvers has it.
_MOST_STOPS = 60
_SHORT_NAMES = {"cost": "daily cost", "travel_cost": "driving cost", "unmet": "unmet demand"}


def document(validation: Validation) -> Document:
    cases = validation.cases
    shown = cases[-1:] if validation.varied else cases  # A sweep has its own figure.
    return Document(
        title=validation.name,
        subtitle=subtitle(validation),
        summary=summary(validation),
        panels=lambda: [
            *overview_panels(validation),
            *(panel for case in shown for panel in case_panels(case, len(cases) > 1)),
            *skipped_panels(validation),
        ],
        tables=lambda: {
            "Checks": validation.sweep if validation.varied else validation.table,
            "Stops": validation.stops,
            "Convergence": validation.convergence,
            "Not applicable": validation.skipped,
        },
        plans={case.name: Driven(case.scenario, case.plan) for case in cases},
        scenario=cases[0].scenario if len(cases) == 1 else None,
    )


def subtitle(validation: Validation) -> str:
    days = counted(max(case.days for case in validation.cases), "simulated day")
    return f"{days} · seed {validation.seed}"


def summary(validation: Validation) -> Headline:
    checks = validation.checks
    stops = sum(len(check.stops) for check in checks)
    stops_off = sum(check.stops_disagreeing for check in checks)
    tiles = [
        Tile("Checks that agree", f"{sum(check.agrees for check in checks)} of {len(checks)}"),
        Tile("Stops that agree", f"{stops - stops_off:,} of {stops:,}" if stops else "–"),
        Tile("Simulated days", f"{max(case.days for case in validation.cases):,}"),
    ]
    return Headline(validation.verdict, tiles if checks else (), validation.notes, _FORMULA)


def overview_panels(validation: Validation) -> list[Panel]:
    several = len(validation.cases) > 1
    header = [
        *(["Case"] if several else []),
        "Formula",
        "Predicts",
        "Formula's value",
        "Simulated",
        "Difference",
        "Verdict",
    ]
    kinds = {True: "exact", False: "an approximation", None: "your own"}
    rows = [
        [
            *([Cell(check.case)] if several else []),
            Cell(check.formula, kinds[check.exact]),
            Cell(_SHORT_NAMES.get(check.metric, check.metric)),
            Cell(f"{check.value:,.3f}"),
            Cell(f"{check.simulated.mean:,.3f}", f"± {check.simulated.margin:,.3f}"),
            Cell(f"{check.difference:+,.3f}"),
            Cell(check.verdict, tone="good" if check.agrees else "bad"),
        ]
        for check in validation.checks
    ]
    caption = "± gives 95% intervals. A formula agrees if the difference is within chance."
    table = Panel("Each formula", caption, TextTable(header, rows, 2 + several), wide=True)
    return [table, *([_sweep(validation)] if validation.varied else [])] if rows else []


def case_panels(case: ValidationCase, named: bool = False) -> list[Panel]:
    panels = []
    for check in case.checks:
        title = f"{case.name}, {check.formula}" if named else check.formula
        has_stops = len(check.stops) > 0
        panels.append(_convergence(check, title)._replace(wide=not has_stops))
        panels += [_stops(case, check, title)] if has_stops else []
    return panels


def skipped_panels(validation: Validation) -> list[Panel]:
    applied = {check.formula for check in validation.checks}
    reasons = validation.skipped.drop_duplicates("formula")
    rows = [
        [each.formula, each.reason] for each in reasons.itertuples() if each.formula not in applied
    ]
    caption = "A formula is used only where its assumptions hold."
    table = TextTable(["Formula", "Why not"], rows, text_columns=2)
    return [Panel("Formulas that do not apply", caption, table, wide=True)] if rows else []


def _convergence(check: FormulaCheck, title: str) -> Panel:
    steps = pd.DataFrame(check.convergence, columns=["days", "mean", "low", "high"])
    texts = [
        hover(counted(each.days, "day"), f"{each.mean:,.3f} ({each.low:,.3f} to {each.high:,.3f})")
        for each in steps.itertuples()
    ]
    traces = [
        style.band(steps["days"], steps["low"], steps["high"], GREY),
        style.line(steps["days"], steps["mean"], GREY, "simulated mean, with 95% interval")
        | {"hoverinfo": "text", "hovertext": texts},
        style.line(steps["days"].iloc[[0, -1]], [check.value] * 2, _FORMULA, "formula"),
    ]
    x = axis("Days simulated (days, log scale)", type="log", dtick=1)
    caption = FORMULAS[check.formula].assumptions if check.formula in FORMULAS else ""
    y = axis(METRICS.get(check.metric, check.metric))
    return Panel(f"{title}: as the days add up", caption, figure(traces, x, y))


def _stops(case: ValidationCase, check: FormulaCheck, title: str) -> Panel:
    """Where there are many stops, those that disagree and then those most at risk."""
    stops = check.stops.sort_values(["agrees", "simulated"], ascending=[True, False])
    stops = stops.head(_MOST_STOPS).sort_index()
    places = range(1, len(stops) + 1)
    predicted, mean, low, high = (
        100 * stops[key] for key in ("predicted", "simulated", "low", "high")
    )
    texts = [
        hover(
            site_name(case.scenario, case.scenario.number_of[each.customer]),
            f"Route {each.route}, stop {each.stop}",
            f"Formula {percent(each.predicted, 2)}, simulated {percent(each.simulated, 2)}",
        )
        for each in stops.itertuples()
    ]
    shades = [GREY if agrees else RED for agrees in stops["agrees"]]
    traces = [
        style.dots(places, mean, shades, "simulated", texts, size=5)
        | {"error_y": style.whiskers(mean, low, high, GREY) | {"width": 0}},
        style.dots(
            places,
            predicted,
            _FORMULA,
            "formula",
            texts,
            symbol="circle-open",
            size=10,
            line={"width": 1.5},
        ),
    ]
    labels = [f"{each.route}.{each.stop}" for each in stops.itertuples()]
    stride = len(stops) // 11 + 1
    x = axis(
        "Stop (route.place)",
        tickvals=list(places)[::stride],
        ticktext=labels[::stride],
        showgrid=False,
    )
    caption = "The chance of running short at each stop. A red dot disagrees with its formula."
    if len(check.stops) > len(stops):
        caption += f" These are the {len(stops)} most at risk or in doubt."
    return Panel(
        f"{title}: stop by stop", caption, figure(traces, x, axis("Runs short (% of days)"))
    )


def _sweep(validation: Validation) -> Panel:
    sweep, traces = validation.sweep, []
    settings = list(dict.fromkeys(map(str, sweep["setting"])))
    for name, colour in style.colours_of(sweep["formula"]).items():
        own = sweep[sweep["formula"] == name]
        x = [settings.index(str(each)) for each in own["setting"]]
        traces += [
            style.band(x, 100 * own["bias_low"], 100 * own["bias_high"], colour),
            style.line(x, 100 * own["bias"], colour, name) | {"mode": "lines+markers"},
        ]
    ticks = {"tickvals": list(range(len(settings))), "ticktext": [style.plain(x) for x in settings]}
    return Panel(
        "Where each formula drifts",
        "A band that leaves zero shows a bias.",
        figure(
            traces,
            axis(f"{validation.varied} (its value)", **ticks),
            axis("Bias (% of the simulated mean)", zeroline=True),
            showlegend=True,
        ),
        wide=True,
    )
