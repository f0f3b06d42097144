"""dispatch-twin: find out which delivery plan holds up. docs/python.md lists what is here."""

import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scenarios.errors import InputError
    from scenarios.examples import example_path
    from scenarios.files.plans.formats import read_plan, write_plan
    from scenarios.load.scenario_file import from_tables, load_scenario
    from scenarios.plan import Plan, Route
    from scenarios.tours import Tour, plan_of, tours_of
    from solvers.formulas.table import FORMULAS, expected_cost
    from solvers.protocol import Effort, Solution, Solver
    from twin.engines.events.policy import GoHome, Policy, VehicleState, Visit
    from twin.storage.open_run import open_run
    from twin.storage.studies import open_study
    from twin.studies.check import check
    from twin.studies.compare import compare
    from twin.studies.fit import fit
    from twin.studies.frontier import frontier
    from twin.studies.improve import improve
    from twin.studies.simulate import simulate
    from twin.studies.solve import solve
    from twin.studies.validation.validate import validate
    from twin.studies.whatif.break_even import break_even
    from twin.studies.whatif.fleet_size import size_fleet
    from twin.studies.whatif.sensitivity import sensitivity
    from twin.studies.whatif.sweep import what_if

# The names above are imported on first use, so that the command line answers --help at once.
_IMPORTS = re.findall(r"^    from (\S+) import (.*)", Path(__file__).read_text("utf-8"), re.M)
_HOMES = {name: module for module, names in _IMPORTS for name in names.split(", ")}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'twin' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
