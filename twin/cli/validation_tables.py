"""A validation as tables for the terminal."""

import math
from collections import defaultdict

import pandas as pd
from rich.console import Console

from twin.cli.tables import table_of
from twin.cli.terminal import console
from twin.results.agreement import FALSE_ALARM, POWER
from twin.results.validation import FormulaCheck, Validation, ValidationCase

_MOST_STOPS_SHOWN = 12
_FORMULAS_ACROSS = 3


def print_validation(validation: Validation, all_stops: bool = False) -> None:
    out, simulated = console(), [case for case in validation.cases if case.checks]
    out.print(validation.name, style="bold")
    if simulated:
        runs = dict.fromkeys(f"{case.days:,} days, engine {case.engine}" for case in simulated)
        out.print(f"{'; '.join(runs)}, seed {validation.seed}")
    if validation.varied:
        _print_sweep(out, validation)
    for case in simulated if all_stops or not validation.varied else ():
        if len(validation.cases) > 1:
            out.print(f"\n{case.name}", style="bold")
        columns = [_figures(check) for check in case.checks]
        rows = [[key, *(column[key] for column in columns)] for key in columns[0]]
        out.print()
        out.print(table_of(["", *(check.formula for check in case.checks)], rows))
        _print_stops(out, case, all_stops)
    _print_skipped(out, validation)
    if simulated:
        out.print(
            f"\n± gives 95% intervals. The verdicts allow for the {len(validation.checks):,} means "
            f"and {len(validation.stops):,} stops checked: right formulas all pass in "
            f"{1 - FALSE_ALARM:.1%} of runs. A detectable bias is found in {POWER:.0%} of runs.",
            style="dim",
        )
    else:
        out.print()
    out.print(validation.verdict, style="bold")


def _figures(check: FormulaCheck) -> dict[str, str]:
    digits, mean = _digits(check), check.simulated.mean
    share = f" ({_two_digits(100 * check.detectable_bias / abs(mean))}%)" if mean else ""
    stops = len(check.stops)
    return {
        "Kind": "exact" if check.exact else "approximate",
        "Daily mean of": check.metric,
        "Formula": f"{check.value:,.{digits}f}",
        "Grid error": _two_digits(check.grid_error),
        "Simulated": f"{mean:,.{digits}f}",
        "± (95%)": f"{check.simulated.margin:,.{digits}f}",
        "Difference": f"{check.difference:+z,.{digits}f}",
        "Detectable bias": _two_digits(check.detectable_bias) + share,
        "Stops agreeing": f"{stops - check.stops_disagreeing} of {stops}" if stops else "–",
        "Verdict": check.verdict,
    }


def _print_sweep(out: Console, validation: Validation) -> None:
    settings = {case.name: str(case.setting) for case in validation.cases}
    header = [str(validation.varied), "Formula", "Simulated", "Bias", "Detectable", "Verdict"]
    for formula in dict.fromkeys(check.formula for check in validation.checks):
        checks = [check for check in validation.checks if check.formula == formula]
        rows = []
        for check in checks:
            figures, mean = _figures(check), check.simulated.mean
            bias = f"{check.difference / mean:+z.2%}" if mean else "–"
            detectable = f"{_two_digits(100 * check.detectable_bias / mean)}%" if mean else "–"
            simulated = f"{figures['Simulated']} ± {figures['± (95%)']}"
            values = figures["Formula"], simulated, bias, detectable, check.verdict
            rows.append([settings[check.case], *values])
        out.print(f"\n{formula} ({figures['Kind']}, {checks[0].metric})", style="bold")
        out.print(table_of(header, rows))


def _print_stops(out: Console, case: ValidationCase, all_stops: bool) -> None:
    """The chances of failure: all of a few stops, or else those that disagree or fail most."""
    checks = [check for check in case.checks if len(check.stops)][:_FORMULAS_ACROSS]
    if not checks:
        return
    stops = checks[0].stops
    wrong = sum(~check.stops["agrees"] for check in checks)
    ranked = pd.Series(wrong + stops["simulated"]).sort_values(ascending=False, kind="stable")
    shown = stops.index if all_stops else sorted(ranked.index[:_MOST_STOPS_SHOWN])
    rows = [
        [f"{stop.route}.{stop.stop}  {stop.customer}", f"{stop.simulated:.5f}"]
        + [f"{(stop.high - stop.low) / 2:.5f}"]
        + [_chance(check, stop.Index) for check in checks]
        for stop in stops.loc[shown].itertuples()
    ]
    out.print("\nChance of a failure" + (" (* disagrees)" if pd.Series(wrong).any() else ""))
    header = ["Route.stop", "Simulated", "±", *(check.formula for check in checks)]
    out.print(table_of(header, rows))
    if len(rows) < len(stops):
        out.print(f"--stops lists the other {len(stops) - len(rows):,}.", style="dim")


def _chance(check: FormulaCheck, row: int) -> str:
    mark = "" if check.stops.at[row, "agrees"] else "* "
    return f"{mark}{check.stops.at[row, 'predicted']:.5f}"


def _print_skipped(out: Console, validation: Validation) -> None:
    """Formulas that fail for the same reason share a line."""
    by_reason = defaultdict(list)
    for (formula, reason), rows in validation.skipped.groupby(["formula", "reason"], sort=False):
        where = f" (at {', '.join(rows['case'])})" if len(rows) < len(validation.cases) else ""
        by_reason[reason + where].append(formula)
    if by_reason:
        out.print("\nFormulas that do not apply", style="bold")
    for reason, formulas in by_reason.items():
        out.print(f"{', '.join(formulas)}: {reason}.")


def _digits(check: FormulaCheck) -> int:
    """Three decimals, or as many as a small value needs."""
    size = max(abs(check.value), abs(check.simulated.mean))
    return 1 if size >= 100_000 else 3 if size >= 1 or size < 1e-7 else 5 if size > 1e-3 else 7


def _two_digits(value: float) -> str:
    if not 1e-4 <= value < math.inf:
        return f"{value:.1g}"
    return f"{value:,.{max(0, 1 - math.floor(math.log10(value)))}f}"
