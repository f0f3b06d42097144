"""The scenario file."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.text import check_nesting, decoded, read_bytes
from scenarios.scenario import Scenario
from scenarios.settings import SCENARIO_FORMAT

FILE_KEYS = {
    "sites": ("file", "demands"),
    "travel": ("distances", "durations", "network"),
    "history": ("file",),
    "strategy": ("plan",),
}


def read_toml(path: Path, notes: list[str]) -> dict[str, Any]:
    text = decoded(read_bytes(path, limits.SCENARIO_BYTES), path, notes)
    check_nesting(text, path)
    try:
        keys = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{path}: {error}. {_advice(str(error), text)}") from None
    if isinstance(keys.get("format"), int) and keys["format"] > SCENARIO_FORMAT:
        raise InputError(
            f"{path}: format {keys['format']} is from a later release. Upgrade dispatch-twin."
        )
    return keys


def _advice(error: str, text: str) -> str:
    if "\\" in text and ("escape" in error.lower() or "hex" in error):
        return "Write a path with / or in 'single quotes'."
    if set(text) & set("“”‘’"):
        return 'Use straight quotes ("), not curly ones.'
    if "twice" in error or "overwrite" in error:
        return "Give each key and section once."
    return 'Write key = value, with text in "quotes" and numbers such as 0.5.'


def scenario_toml(scenario: Scenario, folder: Path | None = None) -> str:
    """The scenario's keys as a scenario file. With `folder`, its paths start from there."""
    keys = plain(scenario.given)
    if folder is not None:
        for section, names in FILE_KEYS.items():
            tables = keys.get(section, [])
            for table in [tables] if isinstance(tables, dict) else tables:
                for name in table.keys() & set(names):
                    table[name] = _seen_from(folder, scenario.sources.folder / table[name])
    return toml_text(keys)


def toml_text(keys: Mapping[str, Any]) -> str:
    return tomli_w.dumps({"format": SCENARIO_FORMAT} | plain(keys))


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return path.resolve().as_posix()


def plain(value: Any) -> Any:
    """A copy in the types that TOML has, less what is None."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return str(value) if isinstance(value, Path) else value
