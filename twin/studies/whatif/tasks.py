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
    Costs,
    Json,
    blank_case,
    comparison_figures,
    failure,
    run_figures,
)
from twin.studies.simulate import run_together
from twin.studies.simulation import Simulation
from twin.studies.whatif.planning import (
    Entrant,
    gains_nothing,
    moved_customers,
    replanned,
    same_routes,
    settled,
)
from twin.studies.whatif.worker_state import CaseWorld, WorkerState

Slot = tuple[int, str]  # An entrant's number, and a mode.


@dataclass(frozen=True)
class PlanTask:
    """Make one strategy's plan for the base."""

    key: str
    base: CaseWorld
    entrant: Entrant
    effort: Effort
    rounds: int

    @property
    def tables(self) -> set[str]:
        return {self.base.tables}

    def __call__(self, state: WorkerState) -> Json:
        scenario = self.entrant.world(state.built(self.base))
        effort = state.effort(self.effort, self.entrant.name)
        plan, idle = settled(scenario, self.entrant, effort, self.rounds)
        return {"status": "ok", "plan": plan_to_json(plan), "settled": idle}


@dataclass(frozen=True)
class Base:
    """What the cases start from. A plan that could not be made is the JSON that says why."""

    key: str
    world: CaseWorld
    plans: Mapping[Slot, Plan | Json]
    effort: Effort
    days: int
    engine: str


@dataclass(frozen=True)
class CaseTask:
    """Keep and re-plan each strategy in one case, and drive the plans through the base's days."""

    key: str
    base: Base
    world: CaseWorld

    @property
    def tables(self) -> set[str]:
        return {self.base.world.tables, self.world.tables}

    def __call__(self, state: WorkerState) -> Json:
        base = self.base
        origin = state.recalled("scenario", base.key, lambda: state.built(base.world))
        if (self.world.key, self.world.entrants) == (base.world.key, base.world.entrants):
            scenario, plans = origin, base.plans
        else:
            scenario = state.built(self.world)
            plans = {slot: self._plan(slot, origin, scenario, state) for slot in base.plans}
        runs = self._driven(scenario, self.world.entrants, plans, state)

        def base_costs() -> dict[Slot, Costs]:
            own = runs
            if scenario is not origin:
                own = self._driven(origin, base.world.entrants, base.plans, state)
            return {slot: Costs.of(run) for slot, run in own.items()}

        result = self._report(scenario, plans, runs, state.recalled("costs", base.key, base_costs))
        result["notes"] += [note for note in scenario.notes if note not in origin.notes]
        return result

    def _plan(
        self, slot: Slot, origin: Scenario, scenario: Scenario, state: WorkerState
    ) -> Plan | Json:
        (number, mode), was = slot, self.base.plans[slot]
        entrant, earlier = self.world.entrants[number], self.base.world.entrants[number]
        try:
            if entrant.plan is not None and entrant.plan != earlier.plan:
                was, origin = entrant.plan, build(self.world.given, state.tables[self.world.tables])
            start = mended(was, origin, scenario) if isinstance(was, Plan) else None
            if mode == "keep":
                return start or was
            alike = entrant._replace(rules=earlier.rules) == earlier
            before, after = earlier.world(origin), entrant.world(scenario)
            untouched = alike and start is not None and not start.method["mended"]
            if start and untouched and gains_nothing(entrant.solver, start, before, after):
                return start
            effort = state.effort(self.base.effort, entrant.name)
            return replanned(after, entrant, effort, start)
        except Exception as error:
            return failure(error)

    def _driven(
        self,
        scenario: Scenario,
        entrants: Sequence[Entrant],
        plans: Mapping[Slot, Plan | Json],
        state: WorkerState,
    ) -> dict[Slot, Run]:
        worlds = [entrant.world(scenario) for entrant in entrants]
        made = {slot: plan for slot, plan in plans.items() if isinstance(plan, Plan)}
        driven_as = {slot: _first_alike(slot, made) for slot in made}
        seed, simulations = self.base.effort.seed, {}
        for slot in dict.fromkeys(driven_as.values()):
            entrant, world = entrants[slot[0]], worlds[slot[0]]
            simulations[slot] = Simulation(
                entrant.name,
                world,
                made[slot],
                seed,
                workers=state.threads,
                progress=state.progress,
                policy=entrant.policy,
            )
        if simulations:
            run_together(list(simulations.values()), self.base.days, self.base.engine, None)
        runs = {slot: each.finished() for slot, each in simulations.items()}
        return {slot: replace(runs[driven_as[slot]], plan=made[slot]) for slot in made}

    def _report(
        self,
        scenario: Scenario,
        plans: Mapping[Slot, Plan | Json],
        runs: Mapping[Slot, Run],
        base: Mapping[Slot, Costs],
    ) -> Json:
        entrants, result = self.world.entrants, blank_case({"status": "ok"})
        for slot, plan in plans.items():
            number, mode = slot
            entry = run_figures(runs[slot], base.get(slot)) if isinstance(plan, Plan) else plan
            if mode == "replan" and slot in runs and (kept := runs.get((number, "keep"))):
                entry["replanning_value"] = Costs.of(kept).less(Costs.of(runs[slot]))
                entry["moved"] = moved_customers(kept.plan, runs[slot].plan)
            result[mode].append({"name": entrants[number].name} | entry)
        # What `compare` would run in this case: given plans as they are, and solvers anew.
        chosen = [
            (number, "replan" if each.plan is None and result["replan"] else "keep")
            for number, each in enumerate(entrants)
        ]
        if shown := [slot for slot in chosen if slot in runs]:
            comparison = Comparison(scenario, tuple(runs[slot] for slot in shown))
            result |= comparison_figures(comparison, [mode for _, mode in shown])
        return result | _status(result["replan"] or result["keep"])


Task = PlanTask | CaseTask


def perform(task: Task, state: WorkerState) -> Json:
    """Whatever goes wrong is the result, so that the other tasks go on."""
    try:
        return dict(strict_json(task(state)))
    except Exception as error:
        return failure(error)


def _first_alike(slot: Slot, plans: Mapping[Slot, Plan]) -> Slot:
    """A re-plan that changed nothing need not be driven again."""
    kept = (slot[0], "keep")
    return kept if kept in plans and same_routes(plans[kept], plans[slot]) else slot


def _status(entries: Sequence[Json]) -> Json:
    troubles = [entry for entry in entries if entry["status"] != "ok"]
    if not troubles:
        return {"status": "ok"}
    status = troubles[0]["status"] if len(troubles) == len(entries) else "partial"
    return {"status": status, "message": troubles[0]["message"]}
