"""Reproduce the papers' tables, and print the summary of docs/papers.md as Markdown.

Each run is kept as it ends, and is not made again. A CSV for each table, with every case's
printed value, ours, the best known and the times, goes to the results folder.
"""

import argparse
import sys
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.papers.experiments import TABLES
from benchmarks.papers.ledger import Ledger
from benchmarks.papers.report import report
from benchmarks.papers.tables import Case, Column, Table
from scenarios.errors import InputError

Chosen = list[tuple[Table, list[Case]]]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    add, names = parser.add_argument, ", ".join(table.name for table in TABLES)
    add("data", type=Path, help="the folder of public instances, with best_known.csv")
    add("--tables", nargs="+", default=["*"], metavar="PATTERN", help=f"such as 'ai-*', of {names}")
    add("--cases", nargs="+", default=["*"], metavar="PATTERN", help="such as 'A-n3*' or 'Eil20*'")
    add(
        "--run",
        choices=["methods", "best", "all", "none"],
        default="all",
        help="the papers' methods, our best solver, both, or only the report",
    )
    add("--runs", type=_positive, help="at most this many runs of a case (papers: up to 10)")
    add("--iterations", type=_positive, help="instead of the papers' own")
    add("--seconds", type=float, default=0.75, help="our solvers' time limit for 50 customers")
    add("--results", type=Path, default=Path(__file__).parents[1] / "results" / "papers")
    return parser


def _positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("should be at least 1")
    return int(text)


def _matches(name: str, patterns: list[str]) -> bool:
    return any(fnmatch(name.lower(), pattern.lower()) for pattern in patterns)


def _jobs(
    chosen: Chosen, which: str, most: int | None
) -> Iterator[tuple[Table, Case, Column, int]]:
    """Every case's first run comes before any second, so that a stopped command leaves no gap."""
    for seed in range(most or max(each.runs for table in TABLES for each in table.methods)):
        for table, cases in chosen:
            columns = [*table.methods] if which in ("methods", "all") else []
            columns += [table.best] if which in ("best", "all") else []
            for column in columns:
                yield from ((table, case, column, seed) for case in cases if seed < column.runs)


def main(argv: list[str] | None = None) -> int:
    parser = _parser()
    given = parser.parse_args(argv)
    if not (given.data / "best_known.csv").is_file():
        parser.error(f"{given.data} has no best_known.csv. Give the folder of public instances.")
    if not given.seconds > 0:
        parser.error("--seconds should be above 0.")
    chosen = [
        (table, cases)
        for table in TABLES
        if _matches(table.name, given.tables)
        and (
            cases := [each for each in table.cases(given.data) if _matches(each.name, given.cases)]
        )
    ]
    if not chosen:
        parser.error("no case matches --tables and --cases.")
    ledger, status = Ledger(given.results / "runs.jsonl", given.iterations, given.seconds), 0
    try:
        for table, case, column, seed in _jobs(chosen, given.run, given.runs):
            if seed not in ledger.runs(table, case, column):
                run = ledger.run(table, case, column, seed)
                found = "no plan" if run["value"] is None else f"{run['value']:.2f}"
                print(f"{run['key']} | seed {seed}: {found}", file=sys.stderr)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        status = 130
    except InputError as error:
        print(error, file=sys.stderr)
        status = 2
    print(report(chosen, ledger, given.results))
    return status


if __name__ == "__main__":
    sys.exit(main())
