"""The folder that `twin validate --out` writes."""

from pathlib import Path
from typing import Any

from scenarios.files.atomic import write_json
from scenarios.files.plans.formats import write_plan
from scenarios.files.safe_csv import write_csv
from scenarios.load.copies import save_scenario
from twin.report.validation import document
from twin.results.validation import Validation, jsonable
from twin.storage.folders import SCENARIO_FOLDER, writing


def save_validation(validation: Validation, folder: Path) -> None:
    cases: list[dict[str, Any]] = [
        {
            "name": case.name,
            "scenario": case.scenario.origin,
            "settings": jsonable(case.scenario.given),
            "plan": f"plans/case-{number}.json",
            "days": case.days,
            "engine": case.engine,
        }
        for number, case in enumerate(validation.cases, start=1)
    ]
    record = {"command": "validate", "seed": validation.seed, "cases": cases}
    with writing(folder, record) as stage:
        write_json(stage / "result.json", validation.to_json())
        for case, entry in zip(validation.cases, cases, strict=True):
            write_plan(case.plan, stage / entry["plan"], case.scenario)
        write_csv(validation.sweep if validation.varied else validation.table, stage / "checks.csv")
        write_csv(validation.stops, stage / "stops.csv")
        write_csv(validation.convergence, stage / "convergence.csv")
        write_csv(validation.skipped, stage / "skipped.csv")
        save_scenario(validation.cases[0].scenario, stage / SCENARIO_FOLDER)
        document(validation).write(stage)
