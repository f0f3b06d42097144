"""From a case's changes to what a worker needs, refusing slips before any time is spent."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from scenarios.errors import InputError
from scenarios.load.edits import edited, split_changes
from scenarios.overrides import overridden
from scenarios.scenario import Scenario
from scenarios.settings import Settings
from scenarios.settings.base import validated
from scenarios.sources import Sources
from solvers.registry import SOLVERS, solver_named
from solvers.replay.blocks import REPLAY
from twin.engines.events.engine import replication_length
from twin.storage.digests import digest, world_digest
from twin.studies.simulate import USUAL_DAYS, USUAL_EVENT_DAYS
from twin.studies.strategies import USUAL_SOLVERS, Candidate, StrategyLike, candidates_of
from twin.studies.whatif.planning import StudyStrategy
from twin.studies.whatif.worker_state import CaseInputs


class Case(NamedTuple):
    name: str
    changes: Mapping[str, Any]


class CaseScenarios:
    """Makes the cases' scenarios. Only the tables stay in memory, each version once."""

    def __init__(self, base: Scenario) -> None:
        self.base = base
        self._own = digest(base.sources)
        self.tables: dict[str, Sources] = {self._own: base.sources}

    def made(self, case: Case) -> tuple[CaseInputs, Scenario] | InputError:
        """An unknown key, id or value is raised; a scenario that cannot be built is returned."""
        try:
            keys, edits = split_changes(case.changes)
            try:
                changed = self.base.changed(keys)
            except InputError as error:
                validated(Settings, overridden(self.base.given, keys), self.base.origin)
                return error
            scenario = edited(changed, edits)
        except InputError as error:
            reason = str(error).removeprefix("case: ").removeprefix(f"{self.base.origin}: ")
            raise InputError(f"{self.base.origin}, case '{case.name}': {reason}") from None
        same = changed.sources is self.base.sources
        tables = self._own if same else digest(changed.sources)
        self.tables.setdefault(tables, changed.sources)
        given = {key: each for key, each in changed.given.items() if key != "case"}
        return CaseInputs(
            world_digest(tables, changed.settings, edits), tables, given, edits
        ), scenario


def usual_days(scenario: Scenario, on_events: bool) -> int:
    """As many as `compare` would run. A study takes the least over its cases, for them all."""
    if scenario.history is not None and scenario.replays_history:
        return scenario.history.shape[1]
    if on_events or REPLAY.refused(scenario):
        return max(USUAL_EVENT_DAYS, 10 * replication_length(scenario))
    return USUAL_DAYS


class StrategyChoice(NamedTuple):
    """The strategies of a study, which are the same ones in every case."""

    given: Sequence[StrategyLike] | None
    options: Mapping[str, Any] | None
    replan: bool | str
    single: bool  # Whether the default is one strategy, rather than those of `compare`.
    uncertain: bool = False  # In the base or in any case.

    def strategies(self, scenario: Scenario) -> tuple[StudyStrategy, ...]:
        candidates = candidates_of(scenario, self.given or self._usual(scenario), self.options)
        if isinstance(self.replan, str) and all(each.solver for each in candidates):
            raise InputError(
                f"--replan-with {self.replan} is for given plans, and no strategy here is one. "
                f"Leave it out, or use --strategy {self.replan}."
            )
        return tuple(map(self._strategy, candidates))

    def solves(self, strategies: Sequence[StudyStrategy]) -> bool:
        return bool(self.replan) or any(each.plan is None for each in strategies)

    @property
    def _best_solver(self) -> str:
        return "stochastic" if self.uncertain else "deterministic"

    def _usual(self, scenario: Scenario) -> list[StrategyLike]:
        own: list[StrategyLike] = [*scenario.settings.strategy]
        if self.single:
            return own[:1] or [self._best_solver]
        if all(each.plan for each in scenario.settings.strategy):
            own += USUAL_SOLVERS if self.uncertain else USUAL_SOLVERS[:1]
        return own

    def _strategy(self, candidate: Candidate) -> StudyStrategy:
        """A given plan is re-planned by the solver asked for, or else by the one that made it."""
        solver, options, plan = candidate.solver, candidate.options, candidate.plan
        if solver is None:
            assert plan is not None
            if isinstance(self.replan, str):
                solver = self.replan
            elif str(maker := plan.method.get("solver")) in SOLVERS:
                solver, options = str(maker), dict(plan.method.get("options") or {})
                options = {key: each for key, each in options.items() if each is not None}
            else:
                solver = self._best_solver
            if self.replan:
                solver_named(solver, options)
        rules = candidate.scenario.settings.policy.model_dump(include={"recourse", "repair"})
        return StudyStrategy(candidate.name, solver, options, plan, rules, candidate.policy)


def history_notes(base: Scenario, case: Scenario) -> Iterator[str]:
    if base.history is not None and case.history is None:
        yield (
            "The base draws its days from the history, and some cases from a distribution, so "
            "their changes include that. Give the base a demand.distribution to compare alike."
        )


def rule_notes(
    base: Scenario, case: Scenario, strategies: Sequence[StudyStrategy]
) -> Iterator[str]:
    """A strategy's own rule outranks the scenario's, and so a case's."""
    for strategy in strategies:
        for key, own in strategy.rules.items():
            usual, wanted = (getattr(each.settings.policy, key) for each in (base, case))
            if wanted not in (usual, own):
                yield f"{strategy.name} sets its own {key}, so policy.{key} has no effect on it."
