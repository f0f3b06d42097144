"""A study under way: it plans the base once, then runs batches of cases that are not yet saved."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from scenarios.errors import InputError
from scenarios.features import LIVE, features
from scenarios.files.plans.formats import plan_from_json
from scenarios.load.edits import split_changes
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from solvers.protocol import Effort, Progress
from solvers.registry import planned_without
from twin.results.run import RESULT_FORMAT
from twin.results.whatif.figures import BASE, OTHER_BASE, Json, entries_of, failure
from twin.results.whatif.study import Study, case_of
from twin.results.whatif.values import as_json, present_value
from twin.storage.digests import digest
from twin.storage.folders import versions
from twin.storage.studies import StudyStore, file_names, write_files
from twin.studies.simulate import check_run
from twin.studies.simulation import needs_of
from twin.studies.whatif.cases import (
    Case,
    CaseScenarios,
    StrategyChoice,
    history_notes,
    rule_notes,
    usual_days,
)
from twin.studies.whatif.cluster import ClusterWorkers
from twin.studies.whatif.local import LocalWorkers
from twin.studies.whatif.planning import MOST_SETTLING_ROUNDS
from twin.studies.whatif.tasks import BasePlans, CaseTask, PlanId, PlanTask, Task
from twin.studies.whatif.worker_state import CaseInputs


@dataclass(frozen=True)
class RunSettings:
    """How a study is run, whatever it asks."""

    effort: Effort
    days: int | None
    engine: str
    cluster: str | None
    out: str | Path | None
    progress: Progress


class StudyRunner:
    """Use it in a `with` block, which ends the workers."""

    def __init__(
        self,
        kind: str,
        scenario: Scenario,
        keys: Sequence[str],
        choice: StrategyChoice,
        settings: RunSettings,
    ) -> None:
        self._scenario, self._choice, self._settings = scenario, choice, settings
        self._store = StudyStore(None if settings.out is None else Path(settings.out))
        self._worlds = CaseScenarios(scenario)
        tables, address = self._worlds.tables, settings.cluster
        self._workers = (
            ClusterWorkers(address, tables)
            if address
            else LocalWorkers(settings.effort.workers, tables)
        )
        self._base: BasePlans | None = None
        self.cases: list[Json] = []  # Those finished so far, with the base first.
        self._record: Json = {
            "format": RESULT_FORMAT,
            "command": "whatif",
            "kind": kind,
            "complete": False,
            "name": scenario.name,
            "scenario": scenario.origin,
            "settings": as_json(scenario.given),
            "keys": {key: as_json(present_value(scenario, key)) for key in keys},
            "seed": settings.effort.seed,
            "time_limit": settings.effort.time_limit,
            "iterations": settings.effort.iterations,
            "versions": versions(),
            "notes": list(scenario.notes),
            "cases": [],
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._workers.close()

    def run(self, cases: Sequence[Case]) -> list[Json]:
        """The result of each case. The first batch settles the strategies and the days."""
        name = OTHER_BASE if any(case.name == BASE for case in cases) else BASE
        batch = list(cases) if self._base else [Case(name, {}), *cases]
        worlds = self._prepared(batch)
        if self._base is None:
            assert isinstance(worlds[0], CaseInputs)
            self._base = self._planned(worlds[0], len(batch))
        tasks, listed = {}, []
        for case, world in zip(batch, worlds, strict=True):
            if isinstance(world, CaseInputs):
                key = digest(self._base.key, world.key, _identity(world))
                tasks[key] = CaseTask(key, self._base, world)
            else:
                self._store.put(key := digest(str(world)), failure(world))
            listed.append({"name": case.name, "changes": as_json(case.changes), "key": key})
        self._record["cases"] += listed
        self._store.write_record(self._record)
        self._perform(list(tasks.values()), "cases")
        self.cases += [case_of(each, self._store.get(each["key"]) or {}) for each in listed]
        return self.cases[len(self.cases) - len(cases) :]

    def concluded(self, verdict: str, finding: Json | None = None) -> Study:
        """The study, saved if there is a folder."""
        self._workers.close()
        if all(case["status"] == "failed" for case in self.cases) and not any(
            each["status"] == "ok" for case in self.cases for _, each in entries_of(case)
        ):
            raise InputError(self.cases[0]["message"])
        record = self._record | {"complete": True, "verdict": verdict, "finding": finding or {}}
        study = Study(record, tuple(self.cases), self._scenario)
        if self._store.folder is not None:
            self._settings.progress("Writing the results", 1.0)
            self._store.write_record(record | {"files": file_names(study)})
            with self._store.writing():
                write_files(study, self._store.folder)
        return study

    def _prepared(self, cases: Sequence[Case]) -> list[CaseInputs | InputError]:
        settings, scenario = self._settings, self._scenario
        worlds: list[CaseInputs | InputError] = []
        own_rules, lengths, uncertain = set(), [], False
        notes: list[str] = []
        unplanned: list[str] = []
        for number, case in enumerate(cases):
            settings.progress("Checking the cases", number / len(cases))
            if isinstance(made := self._worlds.made(case), InputError):
                worlds.append(made)
                continue
            now, usual = made[1].settings, scenario.settings
            if (now.policy, now.strategy) != (usual.policy, usual.strategy):
                own_rules.add(number)
            worlds.append(made[0])
            lengths.append(usual_days(made[1], settings.engine == "events"))
            uncertain |= made[1].is_uncertain
            unplanned += features(made[1], LIVE)
            notes += history_notes(scenario, made[1])
        if self._base is None:
            self._choice = self._choice._replace(uncertain=uncertain)
        strategies = self._choice.strategies(scenario)
        for strategy in strategies:
            world, needs = strategy.world(scenario), needs_of(strategy.solver, strategy.policy)
            check_run(world, settings.days, settings.engine, None, None, False, needs)
            lengths.append(usual_days(world, bool(needs)))
            unplanned += features(world, LIVE)
        self._record.setdefault("days", int(settings.days or min(lengths)))
        for number, (case, each) in enumerate(zip(cases, worlds, strict=True)):
            own = strategies
            if number in own_rules:
                changed = scenario.changed(split_changes(case.changes)[0])
                own = self._choice.strategies(changed)
                if len(own) != len(strategies):
                    raise InputError(f"Case '{case.name}' adds or drops a strategy. Keep them all.")
                own = tuple(a._replace(name=b.name) for a, b in zip(own, strategies, strict=True))
                notes += rule_notes(scenario, changed, own)
            if isinstance(each, CaseInputs):
                worlds[number] = each._replace(strategies=own)
        if self._base is None and self._choice.solves(strategies):
            notes += planned_without(list(dict.fromkeys(unplanned)))
        self._record["notes"] = list(dict.fromkeys([*self._record["notes"], *notes]))
        return worlds

    def _planned(self, world: CaseInputs, cases: int) -> BasePlans:
        settings, replan = self._settings, bool(self._choice.replan)
        effort = replace(settings.effort, report=_unheard)
        inputs = [self._record[name] for name in ("versions", "seed", "time_limit", "iterations")]
        if any(strategy.policy is not None for strategy in world.strategies):
            # A user's code may have changed unseen, and only this process is sure to have it.
            inputs.append(uuid.uuid4().hex)
            if isinstance(self._workers, LocalWorkers):
                self._workers.in_process = True
        rounds = MOST_SETTLING_ROUNDS if replan else 0
        tasks = {
            number: PlanTask(
                digest(inputs, world.key, own, rounds), world, strategy, effort, rounds
            )
            for number, (strategy, own) in enumerate(
                zip(world.strategies, _identity(world), strict=True)
            )
            if replan or strategy.plan is None
        }
        if any(self._store.get(task.key) is None for task in tasks.values()):
            self._workers.expect(cases)
            self._store.write_record(self._record)
        self._perform(list(tasks.values()), "plans")
        plans: dict[PlanId, Plan | Json] = {}
        for number, strategy in enumerate(world.strategies):
            made = self._plan_of(tasks[number]) if number in tasks else {}
            plans[number, "keep"] = strategy.plan or made
            if replan:
                plans[number, "replan"] = made
        days = self._record["days"]
        key = digest(inputs, world.key, _identity(world), plans, days, settings.engine)
        return BasePlans(key, world, plans, effort, days, settings.engine)

    def _plan_of(self, task: PlanTask) -> Plan | Json:
        result = self._store.get(task.key) or {}
        if result["status"] != "ok":
            return result
        if not result["settled"]:
            self._record["notes"].append(
                f"The search for {task.strategy.name} was still improving the base plan, so part "
                "of its value of re-planning may be that. Raise --iterations or --time-limit."
            )
        return plan_from_json(result["plan"])

    def _perform(self, tasks: Sequence[Task], what: str) -> None:
        pending = {task.key: task for task in tasks if self._store.get(task.key) is None}
        done = len(tasks) - len(pending)

        def report(doing: str, share: float) -> None:
            said = f"{done} of {len(tasks)} {what} done" + (f". {doing}" if doing else "")
            self._settings.progress(said, (done + share * (what == "plans")) / len(tasks))

        if pending:
            report("", 0.0)
            for task, result in self._workers.run(list(pending.values()), report):
                self._store.put(task.key, result)
                done += 1
                report("", 0.0)


def _identity(world: CaseInputs) -> list[Any]:
    """Of each strategy, without the object that a user's policy is."""
    return [strategy._replace(policy=None) for strategy in world.strategies]


def _unheard(done: float) -> None:
    """In place of a report that could not be sent to a worker."""
