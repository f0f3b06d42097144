"""Today's plans: each strategy's search of the base, and its repeats with other seeds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from scenarios.files.plans.formats import plan_from_json
from scenarios.plan import Plan
from solvers.nominal.replanning import REPLANNERS
from solvers.protocol import Effort
from twin.results.whatif.figures import Json, PlanId
from twin.storage.digests import digest
from twin.studies.whatif.driving import Days
from twin.studies.whatif.tasks import BasePlans, PlanTask
from twin.studies.whatif.worker_state import CaseInputs

_SETTLING_ROUNDS = 3
_REPEATS = 2  # Further searches of the base, which show how much the seed matters.


def base_plans(
    world: CaseInputs,
    effort: Effort,
    days: Days,
    replan: bool,
    inputs: Sequence[Any],
    perform: Callable[[Sequence[PlanTask]], list[Json]],
) -> tuple[BasePlans, list[str]]:
    """The plans, and notes on them. `inputs` are what else the plans depend on."""
    effort = replace(effort, report=_unheard)
    tasks: dict[tuple[int, int], PlanTask] = {}
    for number, strategy in enumerate(world.strategies):
        searches = 1 + _REPEATS * (strategy.solver not in REPLANNERS)
        for repeat in range(searches if replan else strategy.plan is None):
            rounds = _SETTLING_ROUNDS if replan and not repeat else 0
            key = digest(inputs, world.key, strategy.identity, rounds, repeat)
            own = replace(effort, seed=effort.seed + repeat)
            tasks[number, repeat] = PlanTask(key, world, strategy, own, rounds)
    results = dict(zip(tasks, perform(list(tasks.values())), strict=True))
    made = {at: plan_from_json(each["plan"]) for at, each in results.items() if "plan" in each}
    plans: dict[PlanId, Plan | Json] = {}
    repeats, notes = {}, []
    for number, strategy in enumerate(world.strategies):
        result = results.get((number, 0), {})
        plans[number, "keep"] = strategy.plan or made.get((number, 0), result)
        if replan:
            plans[number, "replan"] = made.get((number, 0), result)
            repeats[number] = [plan for at, plan in made.items() if at[0] == number and at[1]]
        if not result.get("settled", True):
            notes.append(
                f"The search for {strategy.name} was still improving the base plan, so its "
                "re-plans are less sure. Raise --iterations or --time-limit."
            )
    key = digest(inputs, world.identity, plans, repeats, days)
    return BasePlans(key, world, plans, repeats, effort, days), notes


def _unheard(done: float) -> None:
    """In place of a report that could not be sent to a worker."""
