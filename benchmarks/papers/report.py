"""The runs that have been made, as a CSV for each table and a Markdown summary."""

from pathlib import Path

import pandas as pd

from benchmarks.papers.experiments import READINGS
from benchmarks.papers.ledger import Ledger
from benchmarks.papers.tables import Case, Column, Table, printed
from scenarios.files.atomic import write_text

Row = dict[str, str]


def report(chosen: list[tuple[Table, list[Case]]], ledger: Ledger, folder: Path) -> str:
    costs: list[Row] = []
    unmet: list[Row] = []
    for table, cases in chosen:
        methods = {each.label: _results(table, cases, each, ledger) for each in table.methods}
        best = _results(table, cases, table.best, ledger)
        facts = pd.DataFrame(
            [(case.group, case.printed, case.best_known) for case in cases],
            index=pd.Index([case.name for case in cases], name="case"),
            columns=["group", "printed", "best_known"],
        ).astype({"printed": float, "best_known": float})
        if table.best.solver == "exact":
            facts["best_known"] = best["value"]
        if table.name == "moghaddam-4":
            facts = printed(table.name).set_index("instance").loc[facts.index]
            unmet += _unmet_rows(facts, methods | {table.best.label: best})
        else:
            costs += _cost_rows(table, facts, methods, best)
        results = methods | {table.best.label: best}
        columns = [frame.add_prefix(f"{label} ") for label, frame in results.items()]
        write_text(folder / f"{table.name}.csv", pd.concat([facts, *columns], axis=1).to_csv())
    return "\n\n".join(_markdown(rows) for rows in (costs, unmet) if rows)


def _results(table: Table, cases: list[Case], column: Column, ledger: Ledger) -> pd.DataFrame:
    """For each case the best run, with the mean and deviation of all, and the mean times."""
    rows = {}
    for case in cases:
        made = ledger.runs(table, case, column).values()
        rows[case.name] = {"runs": len(made)}
        if found := [run for run in made if run["value"] is not None]:
            runs = pd.DataFrame(found).drop(columns=["key", "seed", "routes"])
            rows[case.name] |= runs.loc[runs["value"].idxmin()].to_dict()
            rows[case.name] |= runs[["seconds", "cpu_seconds"]].mean().to_dict()
            if column.runs > 1:
                rows[case.name] |= {
                    "runs_mean": runs["value"].mean(),
                    "runs_std": runs["value"].std(),
                }
    frame = pd.DataFrame(list(rows.values()), index=list(rows))
    return frame if "value" in frame else frame.assign(value=float("nan"))


def _cost_rows(
    table: Table, facts: pd.DataFrame, methods: dict[str, pd.DataFrame], best: pd.DataFrame
) -> list[Row]:
    """Means are over the cases that the method has solved, so that the columns compare."""
    rows = []
    for group, members in facts.groupby("group", sort=False):
        for label, results in methods.items():
            ours = results.loc[members.index, "value"]
            solved = members.index if ours.isna().all() else ours.dropna().index
            ours, known, runs = ours[solved], members.loc[solved], results.loc[solved, "runs"]
            other = best.loc[solved, "value"]
            count = int(ours.notna().sum())
            rows.append(
                {
                    "Table": ", ".join(filter(None, [table.title, str(group)])),
                    "Method": f"`{label}`",
                    "Cases": f"{count}" if count == len(members) else f"{count} of {len(members)}",
                    "Best of": "-".join(map(str, sorted({runs.min(), runs.max()}))),
                    "Printed": _mean(known["printed"]),
                    "Ours": _mean(ours),
                    "Over printed": _per_cent(ours / known["printed"] - 1),
                    "Best known": _mean(known["best_known"]),
                    "Over best known": _gap(ours, known["best_known"]),
                    "Our best solver": _best_cell(table.best, other, known["best_known"]),
                }
            )
    return rows


def _best_cell(column: Column, values: pd.Series, known: pd.Series) -> str:
    if values.isna().all():
        return "-"
    if missing := int(values.isna().sum()):
        return f"`{column.solver}` lacks {missing}"
    gap = "" if known.isna().any() or column.solver == "exact" else f" ({_gap(values, known)})"
    return f"`{column.solver}` {_mean(values)}{gap}"


def _unmet_rows(facts: pd.DataFrame, results: dict[str, pd.DataFrame]) -> list[Row]:
    """The first of `results` is the deterministic plan, which Z_DR is measured against."""
    shares, baseline = facts / 100, next(iter(results.values()))["value"]
    names = ("Unmet, demand ±10%", "Unmet, demand 0 to +10%")

    def row(plan: str, unmet: list[pd.Series], extra: pd.Series) -> Row:
        cells = {name: _per_cent(each, "") for name, each in zip(names, unmet, strict=True)}
        return {"Plan": plan, "Cases": str(extra.count()), **cells, "Z_DR": _per_cent(extra, "")}

    rows = [
        row("Printed U_D", [shares["u_d"]] * 2, 0 * shares["z_dr"]),
        row("Printed U_R", [shares["u_r"]] * 2, shares["z_dr"]),
    ]
    for label, frame in results.items():
        if (solved := (extra := frame["value"] / baseline - 1).notna()).any():
            rows.append(
                row(f"`{label}`", [frame.loc[solved, each] for each in READINGS], extra[solved])
            )
    return rows


def _gap(values: pd.Series, known: pd.Series) -> str:
    """A plan below the best known, as with fewer vehicles than that has, earns no credit."""
    return _per_cent((values / known - 1).clip(lower=0))


def _mean(values: pd.Series) -> str:
    return "-" if values.isna().any() else f"{values.mean():,.2f}"


def _per_cent(shares: pd.Series, sign: str = "+") -> str:
    return "-" if shares.isna().any() else f"{shares.mean():{sign}.2%}"


def _markdown(rows: list[Row]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
