"""Runs, and the file that keeps each as it ends, so that the command can resume."""

import json
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks.papers.tables import Case, Column, Table
from scenarios.errors import NoPlanError
from scenarios.scenario import Scenario
from scenarios.tours import tours_of, violations
from solvers.protocol import Effort
from solvers.registry import make_plan

Run = dict[str, Any]


class Ledger:
    """`iterations` replaces the papers' own. `seconds` is our solvers' limit for 50 customers."""

    def __init__(self, path: Path, iterations: int | None, seconds: float) -> None:
        self._path = path
        self._iterations = iterations
        self._seconds = seconds
        self._runs: dict[str, dict[int, Run]] = defaultdict(dict)
        self._compiled: set[tuple[str, str]] = set()
        for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else ():
            with suppress(
                json.JSONDecodeError
            ):  # A run that was being written when it was stopped.
                run = json.loads(line)
                self._runs[run["key"]][run["seed"]] = run

    def runs(self, table: Table, case: Case, column: Column) -> dict[int, Run]:
        """By seed."""
        return self._runs[self._key(table, case, column)]

    def run(self, table: Table, case: Case, column: Column, seed: int) -> Run:
        scenario = case.scenario().changed(column.changes)
        if (table.family, column.solver) not in self._compiled:
            self._compiled.add((table.family, column.solver))
            with suppress(NoPlanError):
                _solve(table, scenario, column, Effort(iterations=1))
        run = {"key": self._key(table, case, column), "seed": seed}
        try:
            run |= _solve(table, scenario, column, self._effort(table, scenario, column, seed))
        except NoPlanError:
            run["value"] = None
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps(run))
        self._runs[run["key"]][seed] = run
        return run

    def _effort(self, table: Table, scenario: Scenario, column: Column, seed: int) -> Effort:
        if column.time_factor:
            seconds = self._seconds * column.time_factor * len(scenario.customers) / 50
            return Effort(time_limit=seconds, seed=seed)
        return Effort(iterations=self._iterations_of(table, column), seed=seed)

    def _iterations_of(self, table: Table, column: Column) -> int | None:
        return None if column is table.best else column.iterations or self._iterations

    def _key(self, table: Table, case: Case, column: Column) -> str:
        effort = (
            f"{self._seconds:g} s" if column.time_factor else self._iterations_of(table, column)
        )
        return f"{table.family} | {case.name} | {column.label} | {effort or 'usual'}"


def _solve(table: Table, scenario: Scenario, column: Column, effort: Effort) -> Run:
    wall, cpu = time.perf_counter(), time.process_time()
    plan = make_plan(scenario, column.solver, effort, column.options)
    times = {"seconds": time.perf_counter() - wall, "cpu_seconds": time.process_time() - cpu}
    if plan.method.get("interrupted"):
        raise KeyboardInterrupt
    tours = tours_of(scenario, plan)
    if broken := violations(scenario, tours):
        raise NoPlanError(broken[0])
    routes = [list(route.customers) for route in plan.routes]
    return table.score(scenario, tours) | times | {"routes": routes}
