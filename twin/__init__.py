"""dispatch-twin: find out which delivery plan holds up. See docs/commands.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scenarios.errors import InputError
    from scenarios.examples import example_path
    from scenarios.files.plans import read_plan, write_plan
    from scenarios.loading import from_tables, load_scenario
    from scenarios.plan import Plan, Route
    from twin.operations.policy import GoHome, Policy, VehicleState, Visit
    from twin.studies.checking import check
    from twin.studies.comparison import compare
    from twin.studies.fitting import fit
    from twin.studies.frontier import frontier
    from twin.studies.opening import open_run
    from twin.studies.simulation import simulate
    from twin.studies.solving import solve
    from twin.studies.validation import validate
    from twin.studies.whatif import break_even, open_study, sensitivity, size_fleet, what_if

__all__ = [
    "GoHome",
    "InputError",
    "Plan",
    "Policy",
    "Route",
    "VehicleState",
    "Visit",
    "break_even",
    "check",
    "compare",
    "example_path",
    "fit",
    "from_tables",
    "frontier",
    "load_scenario",
    "open_run",
    "open_study",
    "read_plan",
    "sensitivity",
    "simulate",
    "size_fleet",
    "solve",
    "validate",
    "what_if",
    "write_plan",
]

# Imported on first use, so that the command line answers --help at once.
_HOMES = {
    "GoHome": "twin.operations.policy",
    "InputError": "scenarios.errors",
    "Plan": "scenarios.plan",
    "Policy": "twin.operations.policy",
    "Route": "scenarios.plan",
    "VehicleState": "twin.operations.policy",
    "Visit": "twin.operations.policy",
    "break_even": "twin.studies.whatif",
    "check": "twin.studies.checking",
    "compare": "twin.studies.comparison",
    "example_path": "scenarios.examples",
    "fit": "twin.studies.fitting",
    "from_tables": "scenarios.loading",
    "frontier": "twin.studies.frontier",
    "load_scenario": "scenarios.loading",
    "open_run": "twin.studies.opening",
    "open_study": "twin.studies.whatif",
    "read_plan": "scenarios.files.plans",
    "sensitivity": "twin.studies.whatif",
    "simulate": "twin.studies.simulation",
    "size_fleet": "twin.studies.whatif",
    "solve": "twin.studies.solving",
    "validate": "twin.studies.validation",
    "what_if": "twin.studies.whatif",
    "write_plan": "scenarios.files.plans",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'twin' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
