"""The tables of a comparison."""

from collections.abc import Callable

import pandas as pd

from twin.report.parts.panels import Cell, Panel, TextTable
from twin.report.parts.words import POLICIES, margin, number, percent, signed, site_name
from twin.results.comparison import Comparison

_CUSTOMERS_SHOWN = 8
_OPERATIONS: dict[str, tuple[Cell, Callable[[float], str]]] = {
    "utilisation": (Cell("Utilisation", "of paid time"), percent),
    "on_time_share": (Cell("On time", "of stops"), percent),
    "dock_wait": (Cell("Queueing", "minutes"), number),
    "breakdowns": (Cell("Breakdowns", "a day"), number),
    "backlog": (Cell("Backlog", "units"), number),
    "driver_change_share": (Cell("Another driver", "of stops"), percent),
}
_BY_CUSTOMER = {
    "failures": (
        "The stops most at risk",
        "The share of days on which the order is more than is on board.",
    ),
    "let_down": (
        "Who is let down",
        "The share of days on which the order is late or not met in full.",
    ),
}


def strategies(comparison: Comparison, colours: dict[str, str]) -> TextTable:
    level = comparison.scenario.settings.planning.cvar_level
    times = [
        name
        for name in ("overtime", "lateness")
        if any(run.metrics[name].worst for run in comparison.runs)
    ]
    header = [
        Cell("Strategy", "and what drivers do"),
        Cell("Routes"),
        Cell("Planned cost"),
        Cell("Extra cost", "(Z_DR)"),
        Cell("Mean cost"),
        Cell("Against baseline", "same days"),
        Cell(f"Worst {100 * (1 - level):g}%", "(CVaR)"),
        Cell("Worst day"),
        Cell("Unmet", "(U)"),
        Cell("Short stops", "a day"),
        *(Cell(name.capitalize(), "minutes") for name in times),
    ]
    rows = []
    for run in comparison.runs:
        cost, gap = run.metrics["cost"], comparison.difference(run.name)
        is_baseline = run.name == comparison.baseline
        tone = "good" if gap.high < 0 else "bad" if gap.low > 0 else ""
        rows.append(
            [
                Cell(run.name, POLICIES[run.scenario.settings.policy.recourse], colours[run.name]),
                Cell(str(len(run.plan.routes))),
                Cell(number(run.planned_cost)),
                Cell("–" if is_baseline else f"{comparison.extra_cost(run.name):+.1%}"),
                Cell(number(cost.mean), margin(cost)),
                Cell("baseline") if is_baseline else Cell(signed(gap.mean), margin(gap), tone=tone),
                Cell(number(cost.cvar)),
                Cell(number(cost.worst)),
                Cell(percent(run.metrics["unmet_share"].mean, 2)),
                Cell(f"{run.metrics['failures'].mean:.2f}"),
                *(Cell(number(run.metrics[name].mean)) for name in times),
            ]
        )
    return TextTable(header, rows, marked=list(colours).index(comparison.recommended))


def operations(comparison: Comparison, colours: dict[str, str]) -> list[Panel]:
    """What only the event model measures, where that is more than utilisation."""
    runs = comparison.runs
    shown = {key: each for key, each in _OPERATIONS.items() if all(key in run.days for run in runs)}
    if shown.keys() <= {"utilisation"}:
        return []
    rows = [
        [Cell(run.name, colour=colours[run.name])]
        + [Cell(show(run.metrics[key].mean)) for key, (_, show) in shown.items()]
        for run in runs
    ]
    table = TextTable(["Strategy", *(title for title, _ in shown.values())], rows)
    return [Panel("How the days run", "Daily means.", table, wide=True)]


def customers(comparison: Comparison, colours: dict[str, str]) -> list[Panel]:
    """For each kind of trouble that occurs, the customers who meet it most."""
    scenario, runs, panels = comparison.scenario, comparison.runs, []
    for column, (title, caption) in _BY_CUSTOMER.items():
        shares = pd.DataFrame({x.name: x.customers[column] for x in runs if column in x.customers})
        highest = shares.max(axis=1).astype(float)
        rows = [
            [site_name(scenario, scenario.number_of[key]), *map(percent, shares.loc[key])]
            for key in highest[highest > 0].nlargest(_CUSTOMERS_SHOWN).index
        ]
        header = [Cell("Customer"), *(Cell(name, colour=colours[name]) for name in shares)]
        panels += [Panel(title, caption, TextTable(header, rows), len(runs) > 3)] if rows else []
    return panels
