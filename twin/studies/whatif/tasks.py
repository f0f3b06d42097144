"""The work that is handed out. A task reads no file, and gives the same JSON wherever it runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scenarios.files.plans.formats import plan_to_json, strict_json
from scenarios.load.scenario_file import build
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from solvers.mending import mended
from solvers.protocol import Effort
from twin.results.comparison import Comparison
from twin.results.run import Run
from twin.results.whatif.figures import (
    DailyCosts,
    Json,
    blank_case,
    comparison_figures,
    failure,
    run_figures,
)
from twin.studies.simulate import run_together
from twin.studies.simulation import Simulation
from twin.studies.whatif.planning import (
    StudyStrategy,
    gains_nothing,
    moved_customers,
    replanned,
    same_routes,
    settled,
)
from twin.studies.whatif.worker_state import CaseInputs, WorkerState

PlanId = tuple[int, str]  # A strategy's number, and a mode.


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
    effort: Effort
    days: int
    engine: str


@dataclass(frozen=True)
class CaseTask:
    """Keep and re-plan each strategy in one case, and drive the plans through the base's days."""

    key: str
    base: BasePlans
    world: CaseInputs

    @property
    def tables(self) -> set[str]:
        return {self.base.world.tables, self.world.tables}

    def __call__(self, state: WorkerState) -> Json:
        base = self.base
        origin = state.recalled("scenario", base.key, lambda: state.built(base.world))
        if (self.world.key, self.world.strategies) == (base.world.key, base.world.strategies):
            scenario, plans = origin, base.plans
        else:
            scenario = state.built(self.world)
            plans = {which: self._plan(which, origin, scenario, state) for which in base.plans}
        runs = self._driven(scenario, self.world.strategies, plans, state)

        def base_costs() -> dict[PlanId, DailyCosts]:
            own = runs
            if scenario is not origin:
                own = self._driven(origin, base.world.strategies, base.plans, state)
            return {which: DailyCosts.of(run) for which, run in own.items()}

        result = self._report(scenario, plans, runs, state.recalled("costs", base.key, base_costs))
        result["notes"] += [note for note in scenario.notes if note not in origin.notes]
        return result

    def _plan(
        self, which: PlanId, origin: Scenario, scenario: Scenario, state: WorkerState
    ) -> Plan | Json:
        (number, mode), was = which, self.base.plans[which]
        strategy, earlier = self.world.strategies[number], self.base.world.strategies[number]
        try:
            if strategy.plan is not None and strategy.plan != earlier.plan:
                was, origin = (
                    strategy.plan,
                    build(self.world.given, state.tables[self.world.tables]),
                )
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

    def _driven(
        self,
        scenario: Scenario,
        strategies: Sequence[StudyStrategy],
        plans: Mapping[PlanId, Plan | Json],
        state: WorkerState,
    ) -> dict[PlanId, Run]:
        worlds = [strategy.world(scenario) for strategy in strategies]
        made = {which: plan for which, plan in plans.items() if isinstance(plan, Plan)}
        driven_as = {which: _first_alike(which, made) for which in made}
        seed, simulations = self.base.effort.seed, {}
        for which in dict.fromkeys(driven_as.values()):
            strategy, world = strategies[which[0]], worlds[which[0]]
            simulations[which] = Simulation(
                strategy.name,
                world,
                made[which],
                seed,
                workers=state.threads,
                progress=state.progress,
                policy=strategy.policy,
            )
        if simulations:
            run_together(list(simulations.values()), self.base.days, self.base.engine, None)
        runs = {which: each.finished() for which, each in simulations.items()}
        return {which: replace(runs[driven_as[which]], plan=made[which]) for which in made}

    def _report(
        self,
        scenario: Scenario,
        plans: Mapping[PlanId, Plan | Json],
        runs: Mapping[PlanId, Run],
        base: Mapping[PlanId, DailyCosts],
    ) -> Json:
        strategies, result = self.world.strategies, blank_case({"status": "ok"})
        for which, plan in plans.items():
            number, mode = which
            entry = run_figures(runs[which], base.get(which)) if isinstance(plan, Plan) else plan
            if mode == "replan" and which in runs and (kept := runs.get((number, "keep"))):
                entry["replanning_value"] = DailyCosts.of(kept).less(DailyCosts.of(runs[which]))
                entry["moved"] = moved_customers(kept.plan, runs[which].plan)
            result[mode].append({"name": strategies[number].name} | entry)
        # What `compare` would run in this case: given plans as they are, and solvers anew.
        chosen = [
            (number, "replan" if each.plan is None and result["replan"] else "keep")
            for number, each in enumerate(strategies)
        ]
        if shown := [which for which in chosen if which in runs]:
            comparison = Comparison(scenario, tuple(runs[which] for which in shown))
            result |= comparison_figures(comparison, [mode for _, mode in shown])
        return result | _status(result["replan"] or result["keep"])


Task = PlanTask | CaseTask


def perform(task: Task, state: WorkerState) -> Json:
    """Whatever goes wrong is the result, so that the other tasks go on."""
    try:
        return dict(strict_json(task(state)))
    except Exception as error:
        return failure(error)


def _first_alike(which: PlanId, plans: Mapping[PlanId, Plan]) -> PlanId:
    """A re-plan that changed nothing need not be driven again."""
    kept = (which[0], "keep")
    return kept if kept in plans and same_routes(plans[kept], plans[which]) else which


def _status(entries: Sequence[Json]) -> Json:
    troubles = [entry for entry in entries if entry["status"] != "ok"]
    if not troubles:
        return {"status": "ok"}
    status = troubles[0]["status"] if len(troubles) == len(entries) else "partial"
    return {"status": status, "message": troubles[0]["message"]}
