"""Figures of what-if studies, from their tidy tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from twin.report import style
from twin.report.panels import Panel
from twin.report.style import GREY, Spec, axis, figure, hover
from twin.report.words import key_name, number, signed

Colours = Mapping[str, str]
MODES = {"keep": "keep the plan", "replan": "re-plan"}
_MEAN_COST = "Mean daily cost (cost units)"
_HEAT = [[0, "#e6f1f7"], [0.5, "#7fb0d6"], [1, "#27488f"]]
_MOST_CASES = 40
_LABELLED_CELLS = 80


def on_grid(table: pd.DataFrame, keys: list[str]) -> bool:
    """Whether the values of the keys tell all cases but the base apart."""
    cases = table[table["case"] != "base"].drop_duplicates("case")[keys]
    return (
        len(cases) > 0 and cases.notna().all(axis=None) and not cases.astype(str).duplicated().any()
    )


def _swept(table: pd.DataFrame, key: str) -> tuple[pd.DataFrame, Spec]:
    """The rows with a place `x` along the key's axis, and that axis. Words keep their order."""
    rows = table[table["case"] != "base"]
    if all(
        isinstance(x, int | float) and not isinstance(x, bool) and np.isfinite(x)
        for x in rows[key].tolist()
    ):
        return rows.assign(x=rows[key].astype(float)).sort_values("x"), axis(key_name(key))
    places, words = pd.factorize(rows[key].astype(str))
    ticks = {"tickvals": list(range(len(words))), "ticktext": [style.plain(x, 24) for x in words]}
    return rows.assign(x=places), axis(key_name(key), **ticks)


def _banded(
    rows: pd.DataFrame, column: str, colour: str, name: str, dash: str = "solid"
) -> list[Spec]:
    mean, low, high = (rows[column + end] for end in ("", "_low", "_high"))
    texts = [
        hover(name, case, f"{number(value)} ({number(least)} to {number(most)})")
        for case, value, least, most in zip(rows["case"], mean, low, high, strict=True)
    ]
    return [
        style.band(rows["x"], low, high, colour),
        style.line(rows["x"], mean, colour, name, dash=dash)
        | {"mode": "lines+markers", "marker": {"size": 6}, "hoverinfo": "text", "hovertext": texts},
    ]


def sweep(table: pd.DataFrame, key: str, colours: Colours) -> Panel:
    rows, x = _swept(table, key)
    traces, both = [], rows["mode"].nunique() > 1
    for strategy, colour in colours.items():
        for mode, own in rows[rows["strategy"] == strategy].groupby("mode"):
            name = f"{strategy}, {MODES[mode]}" if both else strategy
            band, line = _banded(own, "cost", colour, name, "dash" if mode == "replan" else "solid")
            traces += [
                band,
                line | {"name": style.plain(strategy, 40), "showlegend": mode == "keep"},
            ]
    caption = "Solid: keep today's plan. Dashed: re-plan. " * both + "Bands are 95% intervals."
    return Panel(
        "What it costs", caption, figure(traces, x, axis(_MEAN_COST), showlegend=True, height=400)
    )


def replanning(gains: pd.DataFrame, key: str, colours: Colours) -> Panel:
    rows, x = _swept(gains, key)
    traces = [
        trace
        for name, colour in colours.items()
        for trace in _banded(rows[rows["strategy"] == name], "value", colour, name)
    ]
    y = axis("Saved by re-planning (cost units a day)", zeroline=True, rangemode="tozero")
    caption = "What new routes save against keeping today's, on the same days."
    return Panel("Keep or re-plan", caption, figure(traces, x, y, showlegend=True, height=400))


def heat_maps(table: pd.DataFrame, keys: list[str]) -> list[Panel]:
    """One for each strategy and mode, on one scale."""
    rows = table[table["case"] != "base"]
    across, up = (list(dict.fromkeys(map(_label, rows[key]))) for key in keys)
    low, high = rows["cost"].min(), rows["cost"].max()
    panels = []
    for (strategy, mode), own in rows.groupby(["strategy", "mode"], sort=False):
        costs = np.full((len(up), len(across)), np.nan)
        texts = np.full(costs.shape, "", dtype=object)
        for each in own.to_dict("records"):
            x, y = across.index(_label(each[keys[0]])), up.index(_label(each[keys[1]]))
            shown = number(each["cost"]) if each["status"] == "ok" else each["status"]
            costs[y, x], texts[y, x] = each["cost"], hover(each["case"], shown)
        heat = {
            "type": "heatmap",
            "z": costs,
            "zmin": low,
            "zmax": high,
            "colorscale": _HEAT,
            "colorbar": {
                "title": {"text": _MEAN_COST, "side": "right"},
                "thickness": 9,
                "outlinewidth": 0,
            },
            "hoverinfo": "text",
            "hovertext": texts.tolist(),
            "text": [[number(cost) for cost in row] for row in costs],
            "texttemplate": "%{text}" if costs.size <= _LABELLED_CELLS else "",
            "xgap": 2,
            "ygap": 2,
        }
        x_axis, y_axis = (
            axis(
                key_name(key),
                tickvals=list(range(len(each))),
                ticktext=[style.plain(x, 16) for x in each],
                showgrid=False,
            )
            for key, each in zip(keys, (across, up), strict=True)
        )
        caption = "Mean daily cost. Darker is dearer, on one scale for all maps."
        panels.append(Panel(f"{strategy}: {MODES[mode]}", caption, figure([heat], x_axis, y_axis)))
    return panels


def _label(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def cases(table: pd.DataFrame, colours: Colours) -> Panel:
    """For named cases, and for grids of more than two keys."""
    rows = table[table["case"] != "base"]
    names = list(dict.fromkeys(rows["case"]))[:_MOST_CASES]
    groups, traces = rows[rows["case"].isin(names)].groupby(["strategy", "mode"], sort=False), []
    for (strategy, mode), own in groups:
        colour, name = colours[strategy], f"{strategy}, {MODES[mode]}"
        texts = [hover(each.case, name, signed(each.change)) for each in own.itertuples()]
        shade = colour if mode == "keep" else style.faded(colour, 0.45)
        traces.append(
            style.bars(own["case"].map(names.index), own["change"], shade, name, texts)
            | {
                "error_x": style.whiskers(
                    own["change"], own["change_low"], own["change_high"], GREY
                )
            }
        )
    x = axis("Change in mean daily cost (cost units)", zeroline=True)
    height = max(320, 110 + len(names) * (10 + 11 * groups.ngroups))
    return Panel(
        "What each case changes",
        "Against the base case on the same days, with 95% intervals.",
        figure(traces, x, style.rows_axis("Case", names), showlegend=True, height=height),
    )


def tornadoes(answer: pd.DataFrame, colours: Colours) -> list[Panel]:
    panels = []
    ends = answer[["at_low", "at_high"]].to_numpy(dtype=float)
    reach = 1.1 * np.nan_to_num(np.abs(ends)).max(initial=0) or 1.0
    for (strategy, mode), own in answer.groupby(["strategy", "mode"], sort=False):
        names, traces = [key_name(key, unit=False) for key in own["key"]], []
        for end, word, opacity in (("low", "lower", 0.4), ("high", "higher", 1.0)):
            change = own[f"at_{end}"]
            texts = [
                hover(name, f"At {_label(value)}: {signed(cost)} a day")
                for name, value, cost in zip(names, own[f"{end}_value"], change, strict=True)
            ]
            traces.append(
                style.bars(
                    range(len(own)),
                    change,
                    style.faded(colours[strategy], opacity),
                    f"input {word}",
                    texts,
                )
                | {
                    "error_x": style.whiskers(
                        change, own[f"at_{end}_low"], own[f"at_{end}_high"], GREY
                    )
                }
            )
        x = axis("Change in mean daily cost (cost units)", zeroline=True, range=[-reach, reach])
        chart = figure(
            traces,
            x,
            style.rows_axis("Input", names),
            barmode="overlay",
            height=max(300, 100 + 32 * len(own)),
        )
        caption = "One input at a time. The longest bars matter most."
        panels.append(Panel(f"{strategy}: {MODES[mode]}", caption, chart))
    return sorted(panels, key=lambda panel: panel.title)


def break_even(answer: pd.DataFrame, finding: Mapping[str, Any], colours: Colours) -> Panel:
    first, second = finding["strategies"]
    rows = answer.assign(x=answer["value"], case=answer["value"].map(_label)).sort_values("x")
    level = style.line(rows["x"], np.zeros(len(rows)), colours[first], first)
    crossing = [] if finding["value"] is None else [style.rule(finding["value"], dash="dash")]
    return Panel(
        "Where one overtakes the other",
        "The lower line is the cheaper strategy. The band is a 95% interval.",
        figure(
            [level, *_banded(rows, "difference", colours[second], second)],
            axis(key_name(finding["key"])),
            axis("Difference in mean daily cost (cost units)"),
            shapes=crossing,
            height=400,
        ),
    )


def fleet(answer: pd.DataFrame, finding: Mapping[str, Any], colours: Colours) -> Panel:
    shares = ["service", "service_low", "service_high"]
    rows = answer.assign(
        x=answer["vehicles"], **{key: 100 * answer[key] for key in shares}
    ).sort_values("x")
    traces = [
        style.line(
            rows["x"], np.full(len(rows), 100 * finding["service"]), GREY, "target", dash="dot"
        )
    ]
    for name, colour in colours.items():
        traces += _banded(rows[rows["strategy"] == name], "service", colour, name)
    return Panel(
        "Service against the size of the fleet",
        "The fewest vehicles are where a line first reaches the target.",
        figure(
            traces,
            axis(key_name("fleet.count"), tickformat="d", tickvals=sorted(set(rows["x"]))),
            axis("Service level (%)"),
            height=400,
        ),
    )
