"""The work that is handed out. A task reads no file, and gives the same JSON wherever it runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scenarios.files.plans.formats import plan_to_json, strict_json
from scenarios.load.scenario_file import build
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from solvers.mending import mended
from solvers.protocol import Effort
from twin.results.whatif.figures import Json, PlanId, failure
from twin.studies.whatif.driving import Baseline, Days, DrivenCase, baseline_of
from twin.studies.whatif.planning import StudyStrategy, gains_nothing, replanned, settled
from twin.studies.whatif.worker_state import CaseInputs, WorkerState


@dataclass(frozen=True)
class PlanTask:
    """Make one strategy's plan for the base."""

    key: str
    base: CaseInputs
    strategy: StudyStrategy
    effort: Effort
    rounds: int

    @property
    def tables(self) -> set[str]:
        return {self.base.tables}

    def __call__(self, state: WorkerState) -> Json:
        scenario = self.strategy.world(state.built(self.base))
        effort = state.effort(self.effort, self.strategy.name)
        plan, idle = settled(scenario, self.strategy, effort, self.rounds)
        return {"status": "ok", "plan": plan_to_json(plan), "settled": idle}


@dataclass(frozen=True)
class BasePlans:
    """What the cases start from. A plan that could not be made is the JSON that says why."""

    key: str
    world: CaseInputs
    plans: Mapping[PlanId, Plan | Json]
    repeats: Mapping[int, list[Plan]]  # What each strategy's solver finds with other seeds.
    effort: Effort
    days: Days


@dataclass(frozen=True)
class CaseTask:
    """Keep and re-plan each strategy in one case, and drive the plans through the base's days."""

    key: str
    base: BasePlans
    world: CaseInputs
    chosen: Mapping[PlanId, Plan | Json] = field(default_factory=dict)  # These are not made anew.

    @property
    def tables(self) -> set[str]:
        return {self.base.world.tables, self.world.tables}

    def __call__(self, state: WorkerState) -> Json:
        base = self.base
        origin = state.recalled("scenario", base.key, lambda: state.built(base.world))
        unchanged = (self.world.key, self.world.strategies) == (
            base.world.key,
            base.world.strategies,
        )
        scenario = origin if unchanged else state.built(self.world)
        plans = {
            which: self.chosen.get(which)
            or (plan if unchanged else self._plan(which, origin, scenario, state))
            for which, plan in base.plans.items()
        }
        case = DrivenCase(scenario, self.world.strategies, plans, base.days, state)

        def baseline() -> Baseline:
            driven = case
            if not unchanged or self.chosen:
                driven = DrivenCase(origin, base.world.strategies, base.plans, base.days, state)
            return baseline_of(driven, base.repeats)

        result = case.report(state.recalled("baseline", base.key, baseline))
        result["notes"] += [note for note in scenario.notes if note not in origin.notes]
        return result | {"same_as_base": unchanged}

    def _plan(
        self, which: PlanId, origin: Scenario, scenario: Scenario, state: WorkerState
    ) -> Plan | Json:
        (number, mode), was = which, self.base.plans[which]
        strategy, earlier = self.world.strategies[number], self.base.world.strategies[number]
        try:
            if strategy.plan is not None and strategy.plan != earlier.plan:
                was = strategy.plan
                origin = build(self.world.given, state.tables[self.world.tables])
            start = mended(was, origin, scenario) if isinstance(was, Plan) else None
            if mode == "keep":
                return start or was
            alike = strategy._replace(rules=earlier.rules) == earlier
            before, after = earlier.world(origin), strategy.world(scenario)
            untouched = alike and start is not None and not start.method["mended"]
            if start and untouched and gains_nothing(strategy.solver, start, before, after):
                return start
            effort = state.effort(self.base.effort, strategy.name)
            return replanned(after, strategy, effort, start)
        except Exception as error:
            return failure(error)


Task = PlanTask | CaseTask


def perform(task: Task, state: WorkerState) -> Json:
    """Whatever goes wrong is the result, so that the other tasks go on."""
    try:
        return dict(strict_json(task(state)))
    except Exception as error:
        return failure(error)
