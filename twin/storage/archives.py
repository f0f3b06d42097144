"""Scenarios, runs and studies that travel: as zip archives, and as files that were uploaded."""

import io
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from scenarios import limits
from scenarios.errors import InputError, listing
from scenarios.load.scenario_file import load_scenario
from scenarios.scenario import Scenario
from twin.results.comparison import Comparison
from twin.results.whatif.study import Study
from twin.storage.folders import RECORD
from twin.storage.open_run import open_run
from twin.storage.studies import open_study

Opened = Scenario | Comparison | Study
_STUDY_RECORD = "study.json"
_MOST_FILES = 20_000


def zipped(write: Callable[[Path], object]) -> bytes:
    """An archive of what `write` puts into an empty folder."""
    with tempfile.TemporaryDirectory() as name:
        write(Path(name))
        return archive_of(Path(name))


def archive_of(folder: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder))
    return content.getvalue()


def store(name: str, content: bytes, folder: Path) -> Path:
    """Write a file at a relative path, which must stay inside `folder`."""
    path = folder / PurePosixPath(name.replace("\\", "/"))
    try:
        if not path.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{name!r} would land outside the scenario's folder. Rename it.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except InputError:
        raise
    except (OSError, ValueError):
        raise InputError(f"{name!r} cannot be stored under that name. Rename it.") from None
    return path


def _unpack(name: str, content: bytes, folder: Path) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [each for each in archive.infolist() if not each.is_dir()]
            size, remedy = sum(each.file_size for each in members), "Send less at a time."
            limits.at_most(limits.UNPACKED_BYTES, size, "bytes unpacked", name, remedy)
            limits.at_most(_MOST_FILES, len(members), "files", name, remedy)
            for member in members:
                store(member.filename, archive.read(member), folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError):
        raise InputError(f"{name}: this zip archive is damaged or locked. Pack it again.") from None


def open_uploaded(files: Mapping[str, bytes], folder: Path) -> Opened:
    """Store files, or the contents of archives, in `folder`, and open what they hold.

    Nothing outside the folder is read, whatever they name.
    """
    for name, content in files.items():
        (_unpack if name.lower().endswith(".zip") else store)(name, content, folder)
    for pattern in (_STUDY_RECORD, RECORD, "scenario.toml", "*.toml"):
        found = [path for path in sorted(folder.rglob(pattern)) if not path.name.startswith(".")]
        if len(found) > 1:
            names = listing(path.relative_to(folder) for path in found)
            raise InputError(f"There is more than one to open: {names}. Upload one at a time.")
        if found and found[0].suffix == ".toml":
            return load_scenario(found[0], within=folder)
        if found:
            return open_any(found[0].parent)
    raise InputError(
        f"{listing(files)}: there is no scenario file (.toml) or saved run here. Add one."
    )


def open_any(path: Path, changes: Mapping[str, Any] | None = None) -> Opened:
    """A saved run or study, or else a scenario."""
    if not is_saved(path):
        return load_scenario(path, changes)
    if changes:
        raise InputError(f"{path} holds results, which --set cannot change. Leave it out.")
    return open_run(path) if (path / RECORD).is_file() else open_study(path)


def is_saved(path: Path) -> bool:
    try:
        return (path / RECORD).is_file() or (path / _STUDY_RECORD).is_file()
    except OSError:
        return False


def saved_in(folder: Path) -> list[Path]:
    """The runs and studies directly under a folder, newest first."""
    return sorted(filter(is_saved, folder.iterdir()), key=lambda path: -path.stat().st_mtime)
