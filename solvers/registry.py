"""The table of solvers, and the one way to run one."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from scenarios.checks import impossibilities
from scenarios.errors import InputError, NoPlanError, suggestion
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.settings.base import validated
from scenarios.tours import plan_of, planned_cost, violations
from solvers.costs.replay import as_replayed
from solvers.protocol import Effort, Solver

# A name, and its class under `solvers`, which is imported on first use.
SOLVERS = {
    "deterministic": "deterministic.Deterministic",
    "buffer": "buffer.Buffer",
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
    "replan": "replanning.Replan",
    "foresight": "replanning.Foresight",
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


def make_plan(
    scenario: Scenario,
    name: str,
    effort: Effort,
    options: Mapping[str, Any] | None = None,
    start: Plan | None = None,
) -> Plan:
    """Run a solver. The plan's `method` records how to repeat that."""
    solver = solver_named(name, options)
    refuse_the_impossible(scenario)
    scenario, left_out = as_replayed(scenario)
    tours, findings = solver.solve(scenario, effort, start)
    notes = [*filter(None, [left_out]), *findings.get("notes", ()), *violations(scenario, tours)]
    method = {
        "solver": name,
        "options": solver.model_dump(mode="json"),
        "seed": effort.seed,
        "time_limit": effort.time_limit,
        "iterations": effort.iterations,
        "planned_cost": planned_cost(scenario, tours),
    }
    return plan_of(scenario, tours, method | findings | {"notes": notes})
