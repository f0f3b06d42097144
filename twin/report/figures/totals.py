"""A history's daily totals, against those of its model."""

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from twin.report.parts import style
from twin.report.parts.style import AMBER, BLUE, GREY, RED, axis, figure, hover
from twin.report.parts.words import number

_DAYS_IN_VIEW = 84  # A slider reaches the earlier ones.
_DAY = 86_400_000  # Plotly counts dates in milliseconds.


def by_day(totals: pd.DataFrame, dates: pd.DatetimeIndex | None) -> Figure:
    """From `Fit.totals`."""
    places, step, x = np.arange(1.0, len(totals) + 1), 1, axis("Day (in the history's order)")
    if dates is not None:
        places, step, x = dates.as_unit("ms").asi8, _DAY, axis("Day (date)", type="date")
    if len(totals) > _DAYS_IN_VIEW:
        x["range"] = [float(places[-_DAYS_IN_VIEW] - step), float(places[-1] + step)]
        x["rangeslider"] = {"visible": True, "thickness": 0.14}
    real, holiday = totals["real"].to_numpy(), totals["holiday"].to_numpy()
    within = np.isclose(real, real.clip(totals["low"].to_numpy(), totals["high"].to_numpy()))
    texts = np.array([_label(*each) for each in totals.itertuples()])
    traces = [
        style.band(places, totals["low"], totals["high"], BLUE),
        style.line(places[~holiday], totals["fitted"][~holiday], BLUE, "fitted", width=1.5),
    ]
    for days, colour, name in (
        (within, GREY, "real"),
        (~within & ~holiday, RED, "real, out of range"),
        (holiday, AMBER, "holiday"),
    ):
        if days.any():
            traces.append(style.dots(places[days], real[days], colour, name, texts[days], size=6))
    y = axis("Ordered in all (units)", rangemode="tozero")
    margin = {"l": 10, "r": 16, "t": 10, "b": 50}
    return figure(traces, x, y, showlegend=True, height=440, margin=margin)


def _label(day: str, real: float, fitted: float, low: float, high: float, holiday: bool) -> str:
    model = "" if holiday else f"Fitted {number(fitted)} ({number(low)} to {number(high)})"
    return hover(day, f"Real {number(real)}", model)
