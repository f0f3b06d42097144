"""The table of solvers, and the one way to run one."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

from scenarios.checks.proofs import impossibilities
from scenarios.errors import InputError, NoPlanError, UnsupportedError, listing, suggestion
from scenarios.features import features, in_words
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.settings.base import validated
from scenarios.tours import plan_of, planned_cost, violations
from solvers.protocol import Effort, Solver
from solvers.weekly import weekly_plan

PLANNED_WITHOUT = "Routes are planned without regard to"
# A name, and its class under `solvers`, which is imported on first use.
SOLVERS = {
    "deterministic": "nominal.deterministic.Deterministic",
    "buffer": "nominal.buffer.Buffer",
    "robust": "robust.Robust",
    "stochastic": "stochastic.solver.Stochastic",
    "exact": "exact.Exact",
    "milp": "published.milp.Milp",
    "pso-m1": "published.moghaddam.PsoM1",
    "pso-m1-robust": "published.moghaddam.RobustPsoM1",
    "glnpso": "published.ai.Glnpso",
    "ga": "published.shanmugam.Ga",
    "pso": "published.shanmugam.Pso",
    "hpso": "published.shanmugam.Hpso",
    "ils": "published.isleyen.Ils",
    "mapm": "published.sorensen.Mapm",
    "replan": "nominal.replanning.Replan",
    "foresight": "nominal.replanning.Foresight",
}


def solver_class(name: str) -> type[Solver]:
    if name not in SOLVERS:
        raise InputError(f"There is no solver '{name}'. {suggestion(name, SOLVERS)}")
    module, _, attribute = SOLVERS[name].rpartition(".")
    return getattr(import_module(f"solvers.{module}"), attribute)


def solver_named(name: str, options: Mapping[str, Any] | None = None) -> Solver:
    options = {key.replace("-", "_"): value for key, value in (options or {}).items()}
    return validated(solver_class(name), options, f"Options of {name}")


def refuse_the_impossible(scenario: Scenario) -> None:
    if reasons := impossibilities(scenario):
        more = f" (twin check lists {len(reasons) - 3:,} more.)" if len(reasons) > 3 else ""
        said = " ".join(reasons[:3]) + more
        raise NoPlanError(f"{scenario.origin}: no plan can exist. {said}", proven=True)


def as_seen_by(name: str, scenario: Scenario) -> Scenario:
    """The scenario that this solver plans for. Refuses what it does not support."""
    support = solver_class(name).support
    if refused := support.refused(scenario):
        able = [each for each in SOLVERS if not solver_class(each).support.refused(scenario)]
        raise UnsupportedError(
            f"{scenario.origin}: the model of {name} has no place for {in_words(refused)}. "
            f"Take that out of the scenario, or use one of the solvers {listing(able, most=6)}."
        )
    return support.nearest(scenario)


def planned_without(names: Sequence[str]) -> list[str]:
    """The note on features that a solver only approximates, if there are any."""
    return [f"{PLANNED_WITHOUT} {in_words(names)}; simulation includes that."] if names else []


def make_plan(
    scenario: Scenario,
    name: str,
    effort: Effort,
    options: Mapping[str, Any] | None = None,
    start: Plan | None = None,
) -> Plan:
    """Run a solver. The plan's `method` records how to repeat that."""
    solver = solver_named(name, options)
    if scenario.settings.planning.by_weekday:
        daily = scenario.changed({"planning.by_weekday": False})
        return weekly_plan(
            daily,
            effort,
            start,
            lambda day, part, begun: make_plan(day, name, part, options, begun),
        )
    if start is not None and start.is_weekly:
        raise InputError("The starting plan has weekdays. Add --set planning.by_weekday=true.")
    refuse_the_impossible(scenario)
    tours, findings = solver.solve(as_seen_by(name, scenario), effort, start)
    notes = planned_without(features(scenario, solver.support.approximates))
    notes += [*findings.get("notes", ()), *violations(scenario, tours)]
    method = {
        "solver": name,
        "options": solver.model_dump(mode="json"),
        "seed": effort.seed,
        "time_limit": effort.time_limit,
        "iterations": effort.iterations,
        "planned_cost": planned_cost(scenario, tours),
    }
    return plan_of(scenario, tours, method | findings | {"notes": notes})
