"""The moving map of a day."""

import re
from collections.abc import Iterable

import numpy as np

from scenarios.compiled import Floats
from twin.report.figures.day import Activity, DrivenDay
from twin.report.figures.ground import MARGIN, Ground
from twin.report.parts import style
from twin.report.parts.panels import Panel
from twin.report.parts.style import GREY, RED, Spec, hover
from twin.report.parts.words import clock, number, site_name

_MOST_FRAMES, _FEWEST_FRAMES = 90, 24
_DOTS = 30_000  # In all frames together, so that a large town still opens quickly.
_MILLISECONDS = 12_000  # For the whole day.
_NUMBERED_VEHICLES = 40


def moving_map(day: DrivenDay, colour: str) -> Panel:
    scenario, ground = day.run.scenario, Ground(day.run.scenario)
    legs = [span for span in day.spans if span.kind in ("drive", "refill")]
    count = int(np.clip(_DOTS // len(scenario.ids), _FEWEST_FRAMES, _MOST_FRAMES))
    first = min((span.start for span in day.spans), default=0.0)
    times = np.linspace(first, max((span.end for span in day.spans), default=first), count)
    tracks = np.array(
        [_track(ground, [leg for leg in legs if leg.route == route], times) for route in day.routes]
    ).reshape(len(day.routes), count, 2)
    cancelled = day.of("cancel", "absent", "skip")["site"].unique()
    served = day.of("deliver", "collect").groupby("site")["time"].max()
    omitted = day.of("leave_out").query("route == 0")["site"].unique()
    short = day.of("short", "unmet").groupby("site")["time"].min().drop(omitted, errors="ignore")
    handed = day.of("deliver").groupby("site")["amount"].sum()
    open_sites = np.setdiff1d(
        day.events["site"], [*range(scenario.depot_count), *cancelled, *omitted]
    )
    numbered = len(day.routes) <= _NUMBERED_VEHICLES

    def moving(frame: int) -> list[Spec]:
        """Only positions, since a frame's other properties stay as they are."""
        done = [each.index[each <= times[frame] + 1e-9] for each in (served, short)]
        places = [*(ground.points[sites] for sites in done), tracks[:, frame]]
        # An empty trace would drop out of the legend.
        places = [np.r_[each, [[np.nan, np.nan]]].astype(np.float32) for each in places]
        return [{"type": "scatter", "x": each[:, 0], "y": each[:, 1]} for each in places]

    def texts(sites: Iterable[int], word: str = "") -> list[str]:
        return [
            hover(
                site_name(scenario, site),
                word or f"Received {number(handed.get(site, 0.0))}",
                f"Usual order {number(scenario.demand[site])}",
            )
            for site in sites
        ]

    refills = [_part(ground, leg) for leg in legs if leg.kind == "refill"]
    still = [
        ground.lines(
            (_part(ground, leg) for leg in legs if leg.kind == "drive"),
            style.faded(colour, 0.4 if numbered else 0.18),
            width=1.3,
        ),
        ground.lines(
            refills,
            style.faded(RED, 0.9 if numbered else 0.4),
            "refill trip" * bool(refills),
            dash="dot",
            width=1.6,
        ),
        ground.dots(
            open_sites,
            GREY,
            "waiting",
            texts(open_sites),
            symbol="circle-open",
            line={"width": 1.2},
        ),
        ground.dots(
            cancelled,
            GREY,
            "no order" * bool(len(cancelled)),
            texts(cancelled, "Cancelled, or did not order"),
            symbol="x",
            size=ground.dot_size + 3,
        ),
        ground.dots(
            omitted,
            GREY,
            "left out" * bool(len(omitted)),
            texts(omitted, "Left out"),
            symbol="diamond",
        ),
    ]
    looks = [
        ground.dots([], colour, "served"),
        ground.dots([], RED, "ran short" * bool(len(short)), size=ground.dot_size + 4),
        ground.dots(
            [],
            "#1d2733",
            "vehicle",
            [hover(day.vehicle(route)) for route in day.routes],
            size=20 if numbered else 8,
            line={"color": "#ffffff", "width": 1.5},
        )
        | {
            "mode": "markers+text" if numbered else "markers",
            "text": [_badge(day.names[route]) for route in day.routes],
        }
        | {"textfont": {"color": "#ffffff", "size": 10}},
    ]
    movers = list(range(len(still), len(still) + len(looks)))
    frames = [{"name": str(at), "data": moving(at), "traces": movers} for at in range(count)]
    opening = count // 3  # This says more than vehicles at the depot do.
    traces = still + [look | place for look, place in zip(looks, moving(opening), strict=True)]
    return Panel(
        "The day on the map",
        "Press Play, or drag the clock." + " The dark dots are vehicles." * numbered,
        ground.figure(
            traces,
            frames=frames,
            height=620,
            margin=MARGIN | {"r": 24, "t": 70, "b": 130},
            **_controls(times, opening, colour),
        ),
    )


def _badge(name: str) -> str:
    """As much of a route's name as fits in a dot: its number, or else its start."""
    return style.plain(digits[0] if (digits := re.search(r"\d{1,3}$", name)) else name[:2])


def _part(ground: Ground, leg: Activity) -> Floats:
    """The points of a leg, or of the share of it that was driven."""
    shape = ground.leg(leg.origin, leg.site)
    if leg.shares == (0.0, 1.0):
        return shape
    along = _shares(shape)
    inside = along[(along > leg.shares[0]) & (along < leg.shares[1])]
    wanted = np.r_[leg.shares[0], inside, leg.shares[1]]
    return np.column_stack([np.interp(wanted, along, column) for column in shape.T])


def _shares(shape: Floats) -> Floats:
    along = np.r_[0, np.linalg.norm(np.diff(shape, axis=0), axis=1).cumsum()]
    return along / along[-1] if along[-1] else np.linspace(0, 1, len(shape))


def _track(ground: Ground, legs: list[Activity], times: Floats) -> Floats:
    """Where a vehicle is at each of `times`."""
    if not legs:
        return np.full((len(times), 2), np.nan)
    shapes = [_part(ground, leg) for leg in legs]
    passed = np.concatenate(
        [
            leg.start + (leg.end - leg.start) * _shares(shape)
            for leg, shape in zip(legs, shapes, strict=True)
        ]
    )
    return np.column_stack([np.interp(times, passed, each) for each in np.concatenate(shapes).T])


def _controls(times: Floats, opening: int, colour: str) -> Spec:
    def pace(milliseconds: int) -> Spec:
        frame = {"duration": milliseconds, "redraw": False}
        return {"frame": frame, "transition": {"duration": 0}, "mode": "immediate"}

    buttons = [
        {"label": "Play", "method": "animate", "args": [None, pace(_MILLISECONDS // len(times))]},
        {"label": "Pause", "method": "animate", "args": [[None], pace(0)]},
    ]
    steps = [
        {"label": clock(time), "method": "animate", "args": [[str(at)], pace(0)]}
        for at, time in enumerate(times)
    ]
    corner = {"x": 0, "y": 0, "xanchor": "left", "yanchor": "top"}
    menu = {"type": "buttons", "direction": "left", "showactive": False, "buttons": buttons}
    look = {"bgcolor": "#dfe5ec", "borderwidth": 0, "font": {"color": "#1d2733", "size": 13}}
    slider = {
        "steps": steps,
        "active": opening,
        "pad": {"t": 48, "l": 140},
        "currentvalue": {"prefix": "Time of day ", "xanchor": "right", "font": {"size": 14}},
        "bgcolor": colour,
        "activebgcolor": colour,
        "borderwidth": 0,
        "tickcolor": GREY,
        "minorticklen": 0,
    }
    return {
        "updatemenus": [corner | menu | look | {"pad": {"t": 68}}],
        "sliders": [corner | slider],
    }
