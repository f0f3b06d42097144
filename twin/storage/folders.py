"""The folder that `--out` writes: results, and the seed, settings and versions that repeat them."""

import json
import platform
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.files.atomic import write_json
from twin.results.run import RESULT_FORMAT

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
