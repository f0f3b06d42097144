"""Days small enough to work by hand: sites on a line, and a minute for each unit of distance."""

from itertools import accumulate

import numpy as np

from scenarios.plan import Plan, Route
from scenarios.tours import tours_of
from tests.builders import make
from twin.engines.events.engine import run_days
from twin.engines.fast import replay_days


def on_a_line(places, demand, keys=None, **columns):
    """The depot is at 0, and customers "1", "2", ... at `places`. A vehicle holds 10."""
    points = [(0, 0), *((place, 0) for place in places)]
    columns = {name: [None, *values] for name, values in columns.items()}
    return make(points, [0, *demand], {"fleet.capacity": 10} | (keys or {}), **columns)


def plan(*routes):
    """Each route is a Route, or a text such as "12|3", in which the bar is a planned reload."""
    return Plan(tuple(each if isinstance(each, Route) else _route(each) for each in routes))


def _route(text):
    reloads = accumulate(map(len, text.split("|")[:-1]))
    return Route(tuple(text.replace("|", "")), reloads=tuple(reloads))


def drive(scenario, *routes, days=1, seed=0, first=0, **more):
    more |= {"plan": plan(*routes), "log": True}
    return run_days(
        scenario, tours_of(scenario, more["plan"]), seed=seed, first=first, count=days, **more
    )


def in_both(scenario, *routes, days=1):
    """The SimPy model's outcome, once the replay has given the same figures."""
    events = drive(scenario, *routes, days=days)
    whole = plan(*routes)
    fast = replay_days(scenario, tours_of(scenario, whole), seed=0, first=0, count=days, plan=whole)
    assert_alike(events, fast)
    return events


def assert_alike(events, fast, label=""):
    for ours, theirs in ((events.days, fast.days), (events.sites, fast.sites)):
        for name, values in theirs.items():
            np.testing.assert_allclose(ours[name], values, atol=1e-7, err_msg=f"{label} {name}")
    routes = events.routes.reindex(fast.routes.index, fill_value=0.0)
    for name, values in fast.routes.items():
        np.testing.assert_allclose(routes[name], values, atol=1e-6, err_msg=f"{label} route {name}")


def story(outcome, route=1, day=0, without=("depart",)):
    """A route's events as "time event site amount minutes", leaving out the zeros."""
    events = outcome.events
    rows = events[(events.route == route) & (events.day == day) & ~events.event.isin(without)]
    return [
        f"{row.time:g} {row.event} {row.site}"
        + (f" {row.amount:g}" if row.amount else "")
        + (f" {row.minutes:g}min" if row.minutes and row.event != "arrive" else "")
        for row in rows.itertuples()
    ]


def figures(outcome, *names, day=0):
    return [round(float(outcome.days[name][day]), 9) for name in names]
