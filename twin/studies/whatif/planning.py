"""The plans of a study: today's, and those made anew from it.

A search that starts from a finished plan may still improve it, and that gain would pass for an
effect of the change. So today's plan is first searched from itself until that finds nothing more.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scenarios.days import Sampler
from scenarios.fleet import VehicleType
from scenarios.layout import ARRAYS
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.tours import planned_cost, tours_of, violations
from solvers.nominal.buffer import Buffer
from solvers.pricing.risk import risk_of
from solvers.protocol import Effort
from solvers.registry import make_plan, solver_named
from solvers.replay.blocks import Replay
from twin.engines.events.policy import Policy


class StudyStrategy(NamedTuple):
    """A strategy apart from any scenario. `solver` re-plans, even where a `plan` is given."""

    name: str
    solver: str
    options: dict[str, Any]
    plan: Plan | None
    rules: dict[str, Any]  # The keys of [policy] that a strategy may set.
    policy: Policy | None

    @property
    def identity(self) -> "StudyStrategy":
        """Without the object that a user's policy is, which has no digest."""
        return self._replace(policy=None)

    def world(self, scenario: Scenario) -> Scenario:
        """The scenario under this strategy's policy."""
        now = scenario.settings.policy
        changes = {key: each for key, each in self.rules.items() if getattr(now, key) != each}
        return scenario.changed({f"policy.{key}": each for key, each in changes.items()})


def settled(
    scenario: Scenario, strategy: StudyStrategy, effort: Effort, rounds: int
) -> tuple[Plan, bool]:
    """The plan after up to `rounds` searches from itself, and whether the last was idle."""

    def stage(number: int) -> Effort:
        return replace(effort, report=lambda done: effort.report((number + done) / (rounds + 1)))

    plan = replanned(scenario, strategy, stage(0), strategy.plan)
    for number in range(1, rounds + 1):
        if (again := replanned(scenario, strategy, stage(number), plan)) is plan:
            return plan, True
        plan = again
    return plan, rounds == 0


def replanned(
    scenario: Scenario, strategy: StudyStrategy, effort: Effort, start: Plan | None
) -> Plan:
    """The solver's plan from `start`, or `start` itself if the solver found nothing better."""
    plan = make_plan(scenario, strategy.solver, effort, strategy.options, start)
    if plan.method.get("interrupted"):
        raise KeyboardInterrupt
    if start is not None and (
        same_routes(plan, start) or _holds_its_own(scenario, strategy, start, plan, effort.seed)
    ):
        return start
    return plan


def same_routes(one: Plan, other: Plan) -> bool:
    return set(one.routes) == set(other.routes)


def moved_customers(before: Plan, after: Plan) -> int:
    """How many customers have other neighbours on their route."""

    def neighbours(plan: Plan) -> set[tuple[str, frozenset[str]]]:
        paths = [("", *route.customers, "") for route in plan.routes]
        return {
            (path[at], frozenset((path[at - 1], path[at + 1])))
            for path in paths
            for at in range(1, len(path) - 1)
        }

    return len(neighbours(after) - neighbours(before))


def gains_nothing(solver: str, plan: Plan, before: Scenario, after: Scenario) -> bool:
    """Whether all that a new search could find is what the first one missed.

    That is so if the solver gets the same problem, or the same less vehicles the plan left unused.
    """
    tours = tours_of(after, plan)
    if before.ids != after.ids or len(before.fleet) != len(after.fleet):
        return False
    for kind, (was, now) in enumerate(zip(before.fleet, after.fleet, strict=True)):
        used = sum(tour.vehicle == kind for tour in tours)
        if now._replace(count=was.count) != was or not used <= _count(now) <= _count(was):
            return False
    if solver != "deterministic":
        return before.sources is after.sources and _aims(before) == _aims(after)
    return before.settings.planning.max_fill == after.settings.planning.max_fill and all(
        np.array_equal(getattr(before, name), getattr(after, name)) for name in ARRAYS
    )


def _count(vehicle: VehicleType) -> float:
    return math.inf if vehicle.count is None else vehicle.count


def _aims(scenario: Scenario) -> dict[str, Any]:
    return scenario.settings.model_dump(exclude={"name", "case", "strategy", "fleet"})


def _holds_its_own(
    scenario: Scenario, strategy: StudyStrategy, old: Plan, new: Plan, seed: int
) -> bool:
    """By the solver's own aim, for the two that may hand back a plan that is no better."""
    tours = [tours_of(scenario, plan) for plan in (old, new)]
    if violations(scenario, tours[0]):
        return False
    solver = solver_named(strategy.solver, strategy.options)
    if strategy.solver == "deterministic":
        aims = [planned_cost(scenario, each) for each in tours]
    elif isinstance(solver, Buffer) and solver.share is None:
        scenario = solver.support.nearest(scenario)
        replay, sampler = Replay(scenario), Sampler(scenario, seed, training=True)
        costs = (replay.daily_costs(each, sampler, solver.training_days) for each in tours)
        aims = [risk_of(each, scenario.settings.planning) for each in costs]
    else:
        return False
    return aims[0] <= aims[1] * (1 + 1e-9)
