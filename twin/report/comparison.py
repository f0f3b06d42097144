"""A comparison as a summary and panels."""

from collections.abc import Sequence

import pandas as pd

from twin.report import tables
from twin.report.exports import Document, Driven
from twin.report.figures import costs, maps
from twin.report.parts.panels import Headline, Panel, Tile
from twin.report.parts.style import colours_of
from twin.report.parts.words import counted, number, percent
from twin.results.comparison import Comparison
from twin.results.run import Run, stacked

_DAYS_IN_WORKBOOK = 2000


def document(comparison: Comparison, frontier: Sequence[Run] = ()) -> Document:
    runs = sorted(comparison.runs, key=lambda run: run.name != comparison.recommended)
    return Document(
        title=comparison.scenario.name,
        subtitle=subtitle(comparison),
        summary=summary(comparison),
        panels=lambda: [*cost_panels(comparison, frontier), *route_panels(comparison)],
        tables=lambda: _tables(comparison),
        plans={run.name: Driven(run.scenario, run.plan) for run in runs},
    )


def _tables(comparison: Comparison) -> dict[str, pd.DataFrame]:
    runs, scenario = comparison.runs, comparison.scenario
    customers = stacked({run.name: run.customers for run in runs})
    names = dict(zip(scenario.ids, scenario.labels, strict=True))
    customers.insert(2, "name", customers["customer"].map(names))
    routes = {run.name: run.routes for run in runs if run.routes is not None}
    shown = ["cost", "unmet", "failures", "restocks", "overtime", "lateness"]
    days = "Days" if len(runs[0].days) <= _DAYS_IN_WORKBOOK else f"First {_DAYS_IN_WORKBOOK} days"
    return {
        "Strategies": comparison.table.reset_index(),
        "Metrics": stacked({run.name: run.table.rename_axis("metric") for run in runs}),
        "Customers": customers,
        **({"Routes": stacked(routes)} if routes else {}),
        days: stacked({run.name: run.days.head(_DAYS_IN_WORKBOOK)[shown] for run in runs}),
    }


def subtitle(comparison: Comparison) -> str:
    run = comparison.runs[0]
    customers = counted(len(run.scenario.customers), "customer")
    return f"{customers} · {counted(len(run.days), 'simulated day')} · seed {run.seed}"


def summary(comparison: Comparison) -> Headline:
    best, base = comparison[comparison.recommended], comparison.runs[0]
    cost, level = best.metrics["cost"], best.scenario.settings.planning.cvar_level

    def tile(label: str, own: str, baseline: str) -> Tile:
        return Tile(label, own, best.name if best is base else f"{baseline} with {base.name}")

    def troubled(run: Run) -> str:
        return percent(float((run.daily("failures") > 0).mean()))

    tiles = [
        tile("Mean cost a day", number(cost.mean), number(base.metrics["cost"].mean)),
        tile(
            f"Worst {100 * (1 - level):g}% of days (CVaR)",
            number(cost.cvar),
            number(base.metrics["cost"].cvar),
        ),
        tile("Days on which a stop runs short", troubled(best), troubled(base)),
        tile("Routes", str(len(best.plan.routes)), str(len(base.plan.routes))),
    ]
    colour = colours_of(run.name for run in comparison.runs)[best.name]
    return Headline(comparison.verdict, tiles, comparison.notes, colour)


def cost_panels(comparison: Comparison, frontier: Sequence[Run] = ()) -> list[Panel]:
    """The table and the figures of cost. `frontier` adds plans to the trade-off."""
    colours = colours_of(run.name for run in comparison.runs)
    panels = [
        Panel(
            "The strategies side by side",
            "Every strategy drove the same days. Costs are per day, and ± gives 95% intervals.",
            tables.strategies(comparison, colours),
            wide=True,
        ),
        *tables.operations(comparison, colours),
        costs.distributions(comparison.runs, colours),
        costs.sources(comparison.runs, colours),
        costs.trade_off(comparison.runs, colours, frontier),
    ]
    return panels + ([costs.differences(comparison, colours)] if len(colours) > 1 else [])


def route_panels(comparison: Comparison, names: Sequence[str] | None = None) -> list[Panel]:
    """A map for each of `names` (by default all), on one scale of risk."""
    colours = colours_of(run.name for run in comparison.runs)
    runs = [comparison[name] for name in names or colours]
    most = max(float(run.customers["failures"].max()) for run in comparison.runs)
    panels = [
        Panel(
            f"Routes of {run.name}",
            f"{counted(len(run.plan.routes), 'route')}. A larger, redder stop more often finds "
            "the vehicle short.",
            maps.routes(run, colours[run.name], most),
        )
        for run in runs
    ]
    return panels + tables.customers(comparison, colours)
