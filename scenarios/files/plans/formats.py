"""Plans as JSON, as tables, and as VRPLIB's .sol and TSPLIB's .tour."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.atomic import write_text
from scenarios.files.plans.route_tables import read_routes
from scenarios.files.plans.solutions import read_solution, read_tour, solution_text
from scenarios.files.safe_csv import write_csv
from scenarios.files.text import check_nesting, read_text
from scenarios.plan import Plan, Route
from scenarios.scenario import Scenario
from scenarios.settings.base import Amount, Count, Section, validated
from scenarios.tours import tours_of

PLAN_FORMAT = 1
WRITABLE = (".json", ".csv", ".sol")


class _SavedRoute(Section):
    customers: tuple[str, ...]
    vehicle: str | None = None
    load: Amount | None = None


class _SavedPlan(Section):
    format: Count = PLAN_FORMAT
    routes: tuple[_SavedRoute, ...]
    method: dict[str, Any] = {}  # noqa: RUF012


def read_plan(path: str | Path, scenario: Scenario, notes: list[str] | None = None) -> Plan:
    """A plan that visits each of the scenario's customers once. What is assumed goes in `notes`."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix == ".json":
        plan = plan_from_json(_parsed(path), str(path))
    elif suffix in (".sol", ".tour"):
        plan = (read_solution if suffix == ".sol" else read_tour)(read_text(path), path, scenario)
    else:
        plan = read_routes(path, scenario, [] if notes is None else notes)
    plan = replace(plan, method={**plan.method, "file": str(path)})
    tours_of(scenario, plan)
    return plan


def write_plan(plan: Plan, path: str | Path, scenario: Scenario) -> None:
    """Write .json, .csv or .sol, as the name says."""
    path = Path(path)
    check_plan_path(path)
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(plan_to_json(plan), indent=2, ensure_ascii=False) + "\n")
    elif path.suffix.lower() == ".sol":
        write_text(path, solution_text(plan, path, scenario))
    else:
        write_csv(plan.table, path)


def check_plan_path(path: Path) -> None:
    """Refuse a name that `write_plan` would, before any time goes into the plan."""
    if path.suffix.lower() not in WRITABLE:
        raise InputError(f"{path}: a plan is saved as {', '.join(WRITABLE)}. End the name so.")


def check_replaceable(path: Path) -> None:
    """Refuse a name under which there is anything but a saved plan, such as the sites' table."""
    if not path.is_file() or not (text := read_text(path).strip()):
        return
    marks = {".json": r'"routes"\s*:', ".csv": r"\Aroute,vehicle,stop,customer", ".sol": "Route #"}
    if not re.search(marks[path.suffix.lower()], text):
        raise InputError(f"{path} exists, and is not a saved plan. Choose another name.")


def plan_to_json(plan: Plan) -> dict[str, Any]:
    routes = [
        {"vehicle": route.vehicle, "customers": route.customers}
        | ({} if route.load is None else {"load": route.load})
        for route in plan.routes
    ]
    return dict(strict_json({"format": PLAN_FORMAT, "routes": routes, "method": plan.method}))


def plan_from_json(data: Any, where: str = "plan") -> Plan:
    """A route may also be a bare list of ids, and the plan a bare list of routes."""
    data = {"routes": data} if isinstance(data, list) else data
    if not isinstance(data, Mapping) or not isinstance(data.get("routes", []), list | tuple):
        raise InputError(f'{where}: this is not a plan. Write {{"routes": [["A", "B"], ["C"]]}}.')
    if isinstance(data.get("format"), int) and data["format"] > PLAN_FORMAT:
        raise InputError(
            f"{where}: format {data['format']} is from a later release. Upgrade dispatch-twin."
        )
    known = {key: data[key] for key in _SavedPlan.model_fields if key in data}
    if "routes" in known:
        known["routes"] = [
            {"customers": route} if isinstance(route, list) else route for route in known["routes"]
        ]
    saved = validated(_SavedPlan, known, where)
    return Plan(tuple(Route(**dict(route)) for route in saved.routes), saved.method)


def strict_json(value: Any) -> Any:
    """Plain JSON values throughout. JSON has no NaN or infinity, so they become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): strict_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(each) for each in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def _parsed(path: Path) -> Any:
    text = read_text(path, limits.PLAN_BYTES)
    check_nesting(text, path)
    try:
        return json.loads(text)
    except ValueError as error:
        raise InputError(f"{path}: this is not valid JSON ({error}). Correct it there.") from None
