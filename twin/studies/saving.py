"""The folder that `--out` writes: results, and the seed, settings and versions that repeat them."""

import json
import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.errors import InputError
from scenarios.files.atomic import write_text
from scenarios.files.plans import write_plan
from scenarios.files.safe_csv import write_csv
from scenarios.scenario import Scenario
from twin.studies.run import RESULT_FORMAT, Run

RECORD = "run.json"
_PACKAGES = ("dispatch-twin", "numba", "numpy", "pandas", "pyvrp", "scipy", "simpy", "highspy")


def check_folder(out: str | Path | None) -> None:
    """Refuse a folder that holds anything but an earlier run."""
    if out is None or not (folder := Path(out)).exists():
        return
    if not folder.is_dir() or (any(folder.iterdir()) and not (folder / RECORD).is_file()):
        raise InputError(f"{folder} holds something else. Choose a new or empty folder for --out.")


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def save_runs(
    folder: Path,
    command: str,
    scenario: Scenario,
    runs: Sequence[Run],
    result: dict[str, Any],
    table: pd.DataFrame | None = None,
) -> None:
    check_folder(folder)
    stems = _file_stems([run.name for run in runs])
    record = {
        "format": RESULT_FORMAT,
        "command": command,
        "scenario": scenario.origin,
        "settings": json.loads(json.dumps(scenario.given, default=str), parse_constant=_infinity),
        "seed": runs[0].seed,
        "days": len(runs[0].days),
        "strategies": [
            {
                "name": run.name,
                "plan": f"plans/{stem}.json",
                "policy": run.scenario.settings.policy.model_dump(mode="json"),
                "engine": run.engine,
            }
            for run, stem in zip(runs, stems, strict=True)
        ],
        "versions": versions(),
    }
    write_json(folder / RECORD, record)
    write_json(folder / "result.json", result)
    if table is not None:
        write_csv(table.reset_index(), folder / "comparison.csv")
    for run, stem in zip(runs, stems, strict=True):
        write_plan(run.plan, folder / "plans" / f"{stem}.json", run.scenario)
    write_csv(_stacked({run.name: run.days for run in runs}), folder / "days.csv")
    write_csv(_stacked({run.name: run.customers for run in runs}), folder / "customers.csv")
    logs = {run.name: run.events.rename_axis("record") for run in runs if run.events is not None}
    if logs:
        write_csv(_stacked(logs), folder / "events.csv")


def _infinity(constant: str) -> str:
    return constant.replace("Infinity", "inf")


def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["strategy"]).reset_index()


def _file_stems(names: list[str]) -> list[str]:
    stems = [re.sub(r"[^\w-]+", "-", name).strip("-").lower()[:60] or "plan" for name in names]
    clash = len(set(stems)) < len(stems)
    return [f"{number}-{stem}" if clash else stem for number, stem in enumerate(stems, start=1)]
