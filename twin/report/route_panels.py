"""A comparison's plans: their maps, their routes' hours, and who is left out."""

from collections.abc import Sequence

from scenarios.tours import length_of
from twin.report import tables
from twin.report.figures import maps
from twin.report.parts.panels import Cell, Panel, TextTable
from twin.report.parts.style import colours_of
from twin.report.parts.words import clock, counted, duration, number, percent, site_name
from twin.report.routes import RouteDay, fill, route_days
from twin.results.comparison import Comparison
from twin.results.run import Run

_ROWS_SHOWN = 15


def weekdays_of(*runs: Run) -> tuple[str, ...]:
    """The open days, if any of these runs has routes of their own for each."""
    weeks = (run.scenario.week for run in runs if run.plan.is_weekly)
    return next((week.days for week in weeks if week), ())


def route_panels(
    comparison: Comparison, names: Sequence[str] | None = None, weekday: str | None = None
) -> list[Panel]:
    """A map for each of `names` (by default all), on one scale of risk, and then the tables.

    A weekly plan is shown on `weekday`. With none, the recommended plan is shown on each day, and
    any other on the first.
    """
    colours = colours_of(run.name for run in comparison.runs)
    best = comparison[comparison.recommended]
    most = max(float(run.customers["failures"].max()) for run in comparison.runs)
    panels = []
    for run in (comparison[name] for name in names or colours):
        days = weekdays_of(run)
        days = (weekday,) if weekday in days else days if run is best else days[:1]
        panels += [_map(run, colours[run.name], most, day) for day in days or [None]]
    listed = [comparison[name] for name in dict.fromkeys(names or [best.name])]
    panels += [hours for run in listed for hours in _hours(run, weekday, len(listed) == 1)]
    leaving = [run for run in listed if run.plan.left_out]
    panels += [_left_out(run, len(leaving) == 1) for run in leaving]
    return [*panels, *tables.customers(comparison, colours), *tables.cost_to_serve(best)]


def _map(run: Run, colour: str, most_risk: float, weekday: str | None) -> Panel:
    plan = run.plan.on(weekday) if weekday else run.plan
    reloads = sum(len(route.reloads) for route in plan.routes)
    count = counted(len(plan.routes), "route")
    count += f" with {counted(reloads, 'planned reload')}" * bool(reloads)
    week = ", over the whole week" * bool(weekday)
    return Panel(
        f"Routes of {run.name}" + (f" on {weekday.title()}" if weekday else ""),
        f"{count}{', ' * bool(run.made_how)}{run.made_how}."
        + f" A larger, redder stop more often finds the vehicle short{week}." * (most_risk > 0),
        maps.routes(run, colour, most_risk, weekday),
    )


def _hours(run: Run, weekday: str | None, wide: bool) -> list[Panel]:
    routes = route_days(run.scenario, run.plan)
    routes = [x for x in routes if not weekday or x.weekday in ("", weekday.title())]
    if not routes:
        return []
    lengths = [each.end - each.start for each in routes]
    span = " to ".join(dict.fromkeys(duration(each(lengths)) for each in (min, max)))
    caption = f"On a day that goes as planned, a route takes {span}."
    table = route_list([route_row(each) for each in routes])
    return [Panel(f"Each route of {run.name}", caption, table, wide)]


def route_list(rows: Sequence[Sequence[Cell]], *more: Cell) -> TextTable:
    """Of rows that begin as `route_row` does. `more` heads any further columns."""
    header: list[str | Cell] = ["Route", "Stops", Cell("Fill", "fullest trip"), "Distance", "Hours"]
    return TextTable([*header, *more], rows, first=_ROWS_SHOWN)


def route_row(each: RouteDay) -> list[Cell]:
    fleet, trips, (share, measure) = each.scenario.fleet, len(each.trips), fill(each)
    vehicle = fleet[each.tour.vehicle].name * (len(fleet) > 1)
    return [
        Cell(each.title, ", ".join(filter(None, [vehicle, "locked" * each.route.locked]))),
        Cell(str(len(each.route.customers)), f"in {trips} trips" * (trips > 1)),
        Cell(percent(share, 0), measure and f"in {measure}"),
        Cell(number(length_of(each.scenario, each.tour))),
        Cell(duration(each.end - each.start), f"{clock(each.start)}–{clock(each.end)}"),
    ]


def _left_out(run: Run, wide: bool) -> Panel:
    scenario, reasons = run.scenario, run.left_out
    rows = [
        [site_name(scenario, scenario.number_of[customer]), reason]
        for customer, reason in reasons.items()
    ]
    caption = "Their orders count as unmet, at their price."
    caption += " Each is left out on at least the day that is named." * run.plan.is_weekly
    table = TextTable(["Customer", "Why"], rows, 2, first=_ROWS_SHOWN)
    return Panel(f"Left out by {run.name}", caption, table, wide)
