"""Scenarios that come with the package: each folder here that has a scenario.toml."""

from pathlib import Path

from scenarios.errors import InputError, suggestion

DEFAULT = "wholesaler"


def _description(path: Path) -> str:
    """The comment on the first line."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


_PATHS = {path.parent.name: path for path in sorted(Path(__file__).parent.glob("*/scenario.toml"))}
EXAMPLES = {name: _description(_PATHS[name]) for name in sorted(_PATHS, key=DEFAULT.__ne__)}


def example_path(name: str = DEFAULT) -> Path:
    """The scenario file of an example."""
    if name not in _PATHS:
        raise InputError(f"There is no example '{name}'. {suggestion(name, EXAMPLES)}")
    return _PATHS[name]
