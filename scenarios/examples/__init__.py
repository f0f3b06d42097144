"""Scenarios that come with the package: each folder here that has a scenario.toml."""

from pathlib import Path

from scenarios.errors import InputError, suggestion
from scenarios.files.atomic import replacing

DEFAULT = "wholesaler"


def _description(path: Path) -> str:
    """The comment on the first line."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


_PATHS = {path.parent.name: path for path in sorted(Path(__file__).parent.glob("*/scenario.toml"))}
EXAMPLES = {name: _description(_PATHS[name]) for name in sorted(_PATHS, key=DEFAULT.__ne__)}


def example_path(name: str = DEFAULT) -> Path:
    """The scenario file of an example that comes with the package.

    Args:
        name: "wholesaler", "caterer", "rush-hour" or "supermarkets".
    """
    if name not in _PATHS:
        raise InputError(f"There is no example '{name}'. {suggestion(name, EXAMPLES)}")
    return _PATHS[name]


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy an example's files into `folder`, unless one of them would replace a file there."""
    originals = sorted(path for path in example_path(name).parent.iterdir() if path.is_file())
    copies = [folder / path.name for path in originals]
    if taken := [path for path in copies if path.exists()] + [folder] * folder.is_file():
        raise InputError(f"{taken[0]} exists already. Choose a new or empty folder.")
    for original, copy in zip(originals, copies, strict=True):
        with replacing(copy) as scratch:
            scratch.write_bytes(original.read_bytes())
    return copies
