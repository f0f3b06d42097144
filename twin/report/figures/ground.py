"""Where things are on a map: plain equal axes, which need no network."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from scenarios.compiled import Floats
from scenarios.scenario import Scenario
from twin.report.figures import backdrop
from twin.report.parts import style
from twin.report.parts.style import GREY, Spec, axis
from twin.report.parts.words import site_name

# Plotly draws a figure once more for each margin that it has to widen.
MARGIN = {"l": 72, "r": 16, "t": 44, "b": 56}

_GAP = np.full((1, 2), np.nan)
_LANDMARKS = 200
_CREDIT = {
    "text": "© OpenStreetMap contributors",
    "font": {"size": 10},
    "showarrow": False,
    **{"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom"},
}


class Ground:
    """The sites' positions, and the shapes of the legs between them."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        given = scenario.coordinates
        self.points = _sketch(scenario.distance) if given is None else given
        self.dot_size = float(np.clip(70 / math.sqrt(len(self.points)), 3.5, 9))

    def leg(self, origin: int, destination: int) -> Floats:
        if self.scenario.streets is None:
            return self.points[[origin, destination]]
        return self.scenario.leg_shape(origin, destination)

    def lines(self, shapes: Iterable[Floats], colour: str, name: str = "", **pen: Any) -> Spec:
        """One trace for many shapes. Those that follow on are joined, as browsers draw each."""
        parts, end = list[Floats](), None
        for shape in shapes:
            parts += [shape[1:]] if shape[0].tolist() == end else [_GAP, shape]
            end = shape[-1].tolist()
        points = np.concatenate([*parts, _GAP])
        return style.line(points[:, 0], points[:, 1], colour, name, **pen)

    def dots(
        self, sites: Any, colour: Any, name: str = "", texts: Any = None, **marker: Any
    ) -> Spec:
        x, y = self.points[np.asarray(sites, dtype=int)].T
        return style.dots(x, y, colour, name, texts, **{"size": self.dot_size} | marker)

    def figure(self, traces: list[Spec], tiles: str | None = None, **more: Any) -> Figure:
        """The traces, and the depots on top. Behind them are the streets, or a server's `tiles`."""
        scenario, depots = self.scenario, range(self.scenario.depot_count)
        texts = [
            style.hover(
                site_name(scenario, x), "Depot" if x in scenario.depots else "Routes end here"
            )
            for x in depots
        ]
        symbols = ["square" if depot in scenario.depots else "diamond" for depot in depots]
        look = {"symbol": symbols, "size": 13, "line": {"color": "#ffffff", "width": 1.5}}
        names, ratio = ("x (distance units)", "y (distance units)"), 1.0
        if scenario.coordinates is None:
            names = ("Sketch from the distances (distance units)", "Sketch (distance units)")
        elif scenario.geographic:
            names = ("Longitude (°)", "Latitude (°)")
            ratio = 1 / max(0.05, math.cos(math.radians(self.points[:, 1].mean())))
        box = backdrop.box_around(self.points)
        limits: list[Spec] = [{}, {}]
        if tiles:
            more["images"] = backdrop.tiles(tiles, box)
            limits = [{"range": box[0::2]}, {"range": box[1::2]}]
        elif scenario.streets is not None:
            more["shapes"] = [backdrop.streets(scenario.streets.network, box)]
        plain = {"showgrid": not tiles and scenario.streets is None}
        if scenario.geographic and (tiles or scenario.streets is not None):
            more["annotations"] = [*more.get("annotations", ()), _CREDIT]
        return style.figure(
            [*traces, self.dots(depots, "#475569", "depot", texts, **look)],
            axis(names[0], **plain, **limits[0]),
            axis(names[1], scaleanchor="x", scaleratio=ratio, **plain, **limits[1]),
            **{"height": 460, "margin": MARGIN, "dragmode": "pan", "showlegend": True} | more,
        )

    def background(self, legs: Iterable[tuple[int, int]]) -> Spec:
        return self.lines((self.leg(*leg) for leg in legs), style.faded(GREY, 0.35), width=1)


def _sketch(distance: Floats) -> Floats:
    """Points that lie about as far apart as the sites do: classical scaling, from landmarks."""
    marks = np.unique(np.linspace(0, len(distance) - 1, _LANDMARKS).astype(int))
    squares = ((distance[:, marks] + distance[marks].T) / 2) ** 2
    centred = squares - squares[marks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[marks] / 2)
    strengths = np.sqrt(np.maximum(values[:-3:-1], 1e-9 * values[-1] + 1e-300))
    return -centred @ vectors[:, :-3:-1] / strengths / 2
