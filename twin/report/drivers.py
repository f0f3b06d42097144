"""Driver sheets: each route's stops and times, and the load below which to refill first."""

from collections.abc import Iterable

import numpy as np

from scenarios.layout import DELIVERED, TIME_TOLERANCE
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from twin.report import stops
from twin.report.parts.panels import Cell, Panel, TextTable
from twin.report.parts.words import amounts_in, clock, counted, short, site_name
from twin.report.routes import RouteDay, route_days
from twin.report.stops import Row

_WHEN_SHORT = {
    "none": "If an order is more than is on board, deliver what you have and drive on.",
    "unsplit": "If an order is more than is on board, refill first and then deliver it whole.",
}
_USUALLY = "If an order is more than is on board, deliver what you have, refill and come back."
_KNOWN = "The depot knows the day's orders, and tells you where to refill."
_THRESHOLD = {
    "preventive": "Before driving to a stop, go by the depot if you are below its refill figure.",
    "reoptimize": "The refill figures hold while the stops stay in this order.",
}
_ADVICE = "The refill figures are advice: this strategy was costed without them."


def sheets(scenario: Scenario, plan: Plan) -> list[Panel]:
    """A table for each route; for a weekly plan, a set for each weekday."""
    return sheets_of(route_days(scenario, plan))


def sheets_of(routes: list[RouteDay]) -> list[Panel]:
    panels = []
    for each, rows in zip(routes, stops.visits(routes), strict=True):
        scenario = each.scenario
        vehicle = scenario.fleet[each.tour.vehicle].name
        title = each.title + (f": {vehicle}" if vehicle != "vehicle" else "")
        caption = f"{_outline(each, rows[0])}\n{_rules(scenario, rows)}"
        panels.append(Panel(title, caption, _sheet(each, rows), wide=True))
    return panels


def _outline(each: RouteDay, start: Row) -> str:
    scenario, times, tour = each.scenario, each.day.times, each.tour
    vehicle, trips = scenario.fleet[tour.vehicle], len(each.trips)
    work = counted(len(each.route.customers), "stop") + f" in {trips} trips" * (trips > 1)
    work += f", with {counted(len(times.refills), 'refill')}" * bool(len(times.refills))
    load = amounts_in(scenario, (start[x] for x in stops.amount_columns(scenario, "on_board")))
    leaving = f"Leave at {clock(times.leave[0])}"
    if times.leave[0] > each.start:
        turn = (
            f", take the bay at {clock(each.start + wait)}" if (wait := each.day.waits[0]) else ""
        )
        leaving = f"Start at {clock(each.start)}{turn} and leave at {clock(times.leave[0])}"
    leaving += f" with {load} on board" * bool(scenario.nominal_total)
    ending = "home" if vehicle.terms.end == vehicle.depot else "done"
    over = each.end - min(each.start + vehicle.shift, vehicle.terms.finish)
    late = f", {counted(round(over), 'minute')} after the end of the shift" if over >= 1 else ""
    return f"{work}. {leaving}; {ending} at about {clock(each.end)}{late}."


def _rules(scenario: Scenario, rows: list[Row]) -> str:
    recourse = scenario.settings.policy.recourse
    if scenario.settings.demand.known == "before-loading" and recourse != "none":
        return _KNOWN
    advised = any(row.get("refill_below", 0) > 0 for row in rows)
    return f"{_WHEN_SHORT.get(recourse, _USUALLY)} {_THRESHOLD.get(recourse, _ADVICE) * advised}"


def _sheet(each: RouteDay, rows: list[Row]) -> TextTable:
    scenario = each.scenario

    def figures(column: str, least: float = 1e-9) -> list[Cell]:
        values = (row.get(column, -1) if row["what"] != stops.END else -1 for row in rows)
        return [Cell(short(value) if value >= least else "") for value in values]

    def amounts(word: str, remark: str, least: float = 1e-9) -> dict[Cell, list[Cell]]:
        title, units = word.replace("_", " ").capitalize(), scenario.measures or [""]
        return {
            Cell(title, f"{unit}, {remark}" if unit and on_average else unit or remark): cells
            for key, unit in zip(stops.amount_columns(scenario, word), units, strict=True)
            if any(cell.text for cell in figures(key)) and (cells := figures(key, least))
        }

    by = list(dict.fromkeys(row["refill_by"] for row in rows if "refill_by" in row))
    on_average = (scenario.counted_demand < scenario.demand)[each.tour.stops].any()
    columns = {
        Cell("Stop"): [Cell(str(row.get("stop") or row["what"].capitalize())) for row in rows],
        Cell("Where"): [_where(each, row) for row in rows],
        Cell("Refill first", f"if {by[0]} is below" if len(by) == 1 else "if below"): [
            cell._replace(detail=row.get("refill_by", "") * (len(by) > 1))
            for cell, row in zip(figures("refill_below"), rows, strict=True)
        ],
        Cell("Arrive"): [_arrival(scenario, row) for row in rows],
        Cell("Leave"): [Cell(clock(row["leave"])) for row in rows],
        Cell("Open"): [Cell(*row.get("window", "").split(", ", 1)) for row in rows],
        **amounts("deliver", "usual order"),
        **amounts("collect", "usual pickup"),
        **amounts("on_board", "on an average day" if on_average else "on leaving", 0),
    }
    columns = {title: cells for title, cells in columns.items() if any(x.text for x in cells)}
    pauses = tuple(
        at for at, row in enumerate(rows) if row["what"] not in (stops.STOP, stops.AGAIN)
    )
    return TextTable(list(columns), list(zip(*columns.values(), strict=True)), 2, shaded=pauses)


def _where(each: RouteDay, row: Row) -> Cell:
    scenario, details = each.scenario, [row.get(key, "") for key in ("address", "orders", "notes")]
    if row["what"] in (stops.START, stops.RELOAD):
        trip = each.trips[row["trip"] - 1]
        usual = stops.usual_amounts(scenario)[DELIVERED][:, trip].sum(axis=1)
        ready = scenario.release[trip].max()
        details = [
            f"Trip {row['trip']}: usual orders of {amounts_in(scenario, usual)}"
            * bool(usual.any() and len(each.trips) > 1),
            f"Goods are ready at {clock(ready)}" * bool(ready > row["arrive"]),
        ]
    if row.get("queue"):
        details.append(f"About {counted(max(1, round(row['queue'])), 'minute')} in the queue")
    return Cell(site_name(scenario, scenario.number_of[row["id"]]), _joined(details))


def _arrival(scenario: Scenario, row: Row) -> Cell:
    closes = scenario.latest[scenario.number_of[row["id"]]]
    counts = row["what"] in (stops.STOP, stops.AGAIN, stops.END)
    if counts and np.floor(row["arrive"] + 0.5) > closes + TIME_TOLERANCE:
        return Cell(clock(row["arrive"]), "late", tone="bad")
    return Cell(clock(row["arrive"]))


def _joined(parts: Iterable[str]) -> str:
    return " · ".join(filter(None, parts))
