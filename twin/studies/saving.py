"""The folder that `--out` writes: results, and the seed, settings and versions that repeat them."""

import json
import platform
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.errors import InputError
from scenarios.files.atomic import write_text
from scenarios.files.plans import write_plan
from scenarios.files.safe_csv import write_csv
from scenarios.loading import save_scenario
from scenarios.scenario import Scenario
from twin.report import write_exports
from twin.studies.run import RESULT_FORMAT, Run

RECORD = "run.json"
SCENARIO_FOLDER = "scenario"
_PARTIAL = ".partial-"
_PACKAGES = ("dispatch-twin", "numba", "numpy", "pandas", "pyvrp", "scipy", "simpy", "highspy")


def check_folder(out: str | Path | None) -> None:
    """Refuse a folder that holds anything but an earlier run."""
    if out is None or not (folder := Path(out)).exists():
        return
    is_empty = folder.is_dir() and all(each.name.startswith(_PARTIAL) for each in folder.iterdir())
    if not is_empty and read_record(folder) is None:
        raise InputError(f"{folder} holds something else. Choose a new or empty folder for --out.")


def read_record(folder: Path) -> dict[str, Any] | None:
    """The record of the run saved in a folder, or None if there is none."""
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return None
    if not isinstance(record, dict) or not {"format", "command"} <= record.keys():
        return None
    if isinstance(record["format"], int) and record["format"] > RESULT_FORMAT:
        raise InputError(
            f"{folder}: format {record['format']} is from a later release. Upgrade dispatch-twin."
        )
    return record


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


@contextmanager
def writing(folder: Path, record: Mapping[str, Any]) -> Iterator[Path]:
    """Yield an empty folder, whose files take the place of an earlier run's if the block succeeds.

    The record lists them, so that the next run removes just those and leaves the user's own.
    """
    check_folder(folder)
    earlier = (read_record(folder) or {}).get("files")
    stage = folder / f"{_PARTIAL}{uuid.uuid4().hex[:12]}"
    try:
        stage.mkdir(parents=True)
        yield stage
        names = sorted(x.relative_to(stage).as_posix() for x in stage.rglob("*") if x.is_file())
        heading = {"format": RESULT_FORMAT, **record, "versions": versions(), "files": names}
        write_json(stage / RECORD, heading)
        for name in [RECORD, *names]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).replace(folder / name)
        for name in earlier if isinstance(earlier, list) else ():
            if name not in (RECORD, *names):
                _remove(folder, folder / str(name))
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{folder}: cannot write it ({reason}). Choose another place.") from None
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _remove(folder: Path, path: Path) -> None:
    with suppress(OSError, ValueError):
        if path.resolve().is_relative_to(folder.resolve()):
            path.unlink()
            path.parent.rmdir()  # Only if that was its last file.


def save_runs(
    folder: Path,
    command: str,
    scenario: Scenario,
    runs: Sequence[Run],
    result: dict[str, Any],
    table: pd.DataFrame | None = None,
) -> None:
    """Write all that `open_run` needs, and the report, the workbook and the driver sheets."""
    from twin.studies.comparison import Comparison  # It imports this module.

    plans = plan_files(runs)
    record = {
        "command": command,
        "scenario": scenario.origin,
        "settings": json.loads(json.dumps(scenario.given, default=str), parse_constant=_infinity),
        "seed": runs[0].seed,
        "days": len(runs[0].days),
        "strategies": [
            {
                "name": run.name,
                "plan": plans[run.name],
                "policy": run.scenario.settings.policy.model_dump(mode="json"),
                "engine": run.engine,
                "planned_cost": run.planned_cost,
                "threshold": run.threshold,
                "notes": list(run.notes),
            }
            for run in runs
        ],
    }
    tables = {
        "days.csv": {run.name: run.days for run in runs},
        "customers.csv": {run.name: run.customers for run in runs},
        "routes.csv": {run.name: run.routes for run in runs if run.routes is not None},
        "events.csv": {
            run.name: run.events.rename_axis("record") for run in runs if run.events is not None
        },
    }
    with writing(folder, record) as stage:
        write_json(stage / "result.json", result)
        if table is not None:
            write_csv(table.reset_index(), stage / "comparison.csv")
        for run in runs:
            write_plan(run.plan, stage / plans[run.name], run.scenario)
        for name, parts in tables.items():
            if parts:
                write_csv(stacked(parts), stage / name)
        save_scenario(scenario, stage / SCENARIO_FOLDER)
        write_exports(Comparison(scenario, tuple(runs)), stage)


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One table with a column `strategy`. An index is kept as a column if it has a name."""
    table = pd.concat(tables, names=["strategy"])
    return table.reset_index([name for name in table.index.names if name]).reset_index(drop=True)


def plan_files(runs: Sequence[Run]) -> dict[str, str]:
    """A path for each strategy's plan, whatever its name."""
    stems = [re.sub(r"[^\w-]+", "-", run.name).strip("-").lower()[:60] or "plan" for run in runs]
    if len(set(stems)) < len(stems):
        stems = [f"{number}-{stem}" for number, stem in enumerate(stems, start=1)]
    return {run.name: f"plans/{stem}.json" for run, stem in zip(runs, stems, strict=True)}


def _infinity(constant: str) -> str:
    return constant.replace("Infinity", "inf")
