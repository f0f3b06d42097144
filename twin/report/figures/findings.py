"""Figures of the studies that end in one finding: what matters, break-even and fleet size."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from twin.report.figures.sweeps import MODES, Colours, banded
from twin.report.parts import style
from twin.report.parts.panels import Panel
from twin.report.parts.style import GREY, axis, figure, hover
from twin.report.parts.words import key_name, number, signed
from twin.results.whatif.values import label_of


def tornadoes(answer: pd.DataFrame, colours: Colours) -> list[Panel]:
    panels = []
    ends = answer[["at_low", "at_high"]].to_numpy(dtype=float)
    reach = 1.1 * np.nan_to_num(np.abs(ends)).max(initial=0) or 1.0
    groups = dict(iter(answer.groupby(["strategy", "mode"])))
    for strategy, mode in filter(groups.__contains__, product(colours, MODES)):
        own = groups[strategy, mode]
        names, traces = [key_name(key, unit=False) for key in own["key"]], []
        for end, word, opacity in (("low", "lower", 0.4), ("high", "higher", 1.0)):
            change = own[f"at_{end}"]
            texts = [
                hover(name, f"At {label_of(value)}: {signed(cost)} a day")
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
    return panels


def break_even(answer: pd.DataFrame, finding: Mapping[str, Any], colours: Colours) -> Panel:
    first, second = finding["strategies"]
    rows = answer.assign(x=answer["value"], case=answer["value"].map(label_of)).sort_values("x")
    level = style.line(rows["x"], np.zeros(len(rows)), colours[first], first)
    crossing = [] if finding["value"] is None else [style.rule(finding["value"], dash="dash")]
    return Panel(
        "Where one overtakes the other",
        "The lower line is the cheaper strategy. The band is a 95% interval.",
        figure(
            [level, *banded(rows, "difference", colours[second], second)],
            axis(key_name(finding["key"])),
            axis("Difference in mean daily cost (cost units)"),
            shapes=crossing,
            height=400,
        ),
    )


def fleet(answer: pd.DataFrame, finding: Mapping[str, Any], colours: Colours) -> Panel:
    sizes = sorted(set(answer["vehicles"]))
    span = [sizes[0] - 0.5, sizes[-1] + 0.5]
    traces = [style.line(span, [100 * finding["service"]] * 2, GREY, "target", dash="dot")]
    for name, own in answer.dropna(subset="service").groupby("strategy", sort=False):
        mean, low, high = (100 * own[f"service{end}"] for end in ("", "_low", "_high"))
        texts = [hover(name, each.case, f"{number(each.cost)} a day") for each in own.itertuples()]
        traces.append(
            style.dots(own["vehicles"], mean, colours[name], name, texts, size=12)
            | {"error_y": style.whiskers(mean, low, high, colours[name])}
        )
    x = axis(key_name("fleet.count"), tickvals=sizes, range=span)
    return Panel(
        "Service against the size of the fleet",
        "The plans that were tried for each size. Those above the line meet the target.",
        figure(traces, x, axis("Service level (%)"), showlegend=True),
    )
