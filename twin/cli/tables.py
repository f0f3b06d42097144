"""Results as tables for the terminal."""

import math
from collections.abc import Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from twin.cli.terminal import console
from twin.studies.comparison import Comparison
from twin.studies.run import Run
from twin.studies.statistics import Estimate
from twin.studies.verdict import amount

_ALWAYS_SHOWN = ("cost", "unmet_share", "failures")


def table_of(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    """The first column is text, and the others are numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(Text(title), justify="right" if number else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def with_margin(value: Estimate, signed: bool = False) -> str:
    sign = "+" if signed and value.mean > 0 else ""
    return f"{sign}{amount(value.mean)}" + (
        f" ± {amount(value.margin)}" if math.isfinite(value.margin) else ""
    )


def print_run(run: Run) -> None:
    rows = []
    for name, metric in run.metrics.items():
        if metric.worst or metric.mean or name in _ALWAYS_SHOWN:
            show = _percent if name.endswith("_share") else amount
            values = (metric.mean, metric.margin, metric.std, metric.quantiles["0.95"])
            rows.append([name, *map(show, (*values, metric.cvar, metric.worst))])
    out = console()
    out.print(_heading(run), style="bold")
    out.print(f"{len(run.plan.routes)} routes, planned cost {amount(run.planned_cost)}\n")
    out.print(table_of(["Per day", "Mean", "± (95%)", "Std", "95% of days", "CVaR", "Worst"], rows))
    if run.threshold is not None:
        chance = run.chance_above(run.threshold)
        out.print(
            f"\nA day costs more than {amount(run.threshold)} with chance {chance.mean:.2%} "
            f"({chance.low:.2%} to {chance.high:.2%})."
        )


def print_comparison(comparison: Comparison) -> None:
    """A column for each strategy, so that the usual few fit in 80 characters."""
    out, first = console(), comparison.runs[0]
    out.print(_heading(*comparison.runs), style="bold")
    columns = [_figures(comparison, run) for run in comparison.runs]
    across = max(1, (out.width - max(map(len, columns[0]))) // 18)
    for start in range(0, len(columns), across):
        names = [run.name for run in comparison.runs[start : start + across]]
        shown = columns[start : start + across]
        out.print()
        out.print(
            table_of(["", *names], [[key, *(each[key] for each in shown)] for key in shown[0]])
        )
    out.print(f"\n± gives 95% intervals. The baseline is {first.name}.", style="dim")
    out.print(comparison.verdict, style="bold")


def _figures(comparison: Comparison, run: Run) -> dict[str, str]:
    cost, is_baseline = run.metrics["cost"], run.name == comparison.baseline
    level = run.scenario.settings.planning.cvar_level
    difference = with_margin(comparison.difference(run.name), signed=True)
    figures = {
        "Routes": str(len(run.plan.routes)),
        "Planned cost": amount(run.planned_cost),
        "Extra cost (Z_DR)": "–" if is_baseline else f"{comparison.extra_cost(run.name):+.2%}",
        "Mean cost": with_margin(cost),
        "Against the baseline": "–" if is_baseline else difference,
        f"CVaR (worst {100 * (1 - level):g}%)": amount(cost.cvar),
        "Worst day": amount(cost.worst),
        "Unmet share (U_D, U_R)": _percent(run.metrics["unmet_share"].mean),
        "Failures a day": f"{run.metrics['failures'].mean:.3f}",
    }
    for metric, title in (("overtime", "Overtime (min)"), ("lateness", "Lateness (min)")):
        if any(each.metrics[metric].worst for each in comparison.runs):
            figures[title] = amount(run.metrics[metric].mean)
    if run.threshold is not None:
        figures[f"Days above {amount(run.threshold)}"] = _percent(
            run.chance_above(run.threshold).mean
        )
    return figures


def _percent(share: float) -> str:
    return f"{share:.2%}"


def _heading(*runs: Run) -> str:
    first, engines = runs[0], " and ".join(sorted({run.engine for run in runs}))
    return (
        f"{first.scenario.name}: {len(first.scenario.customers):,} customers, "
        f"{len(first.days):,} days, seed {first.seed}, engine {engines}"
    )
