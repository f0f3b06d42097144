"""Keeping compiled kernels on disk."""

import hashlib
import re
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

from scenarios.cache import cache_root

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^from ((?:scenarios|solvers|twin)[\w.]*) import", re.MULTILINE)
_COMPILED = re.compile(
    r"^@(kernel|lean|inline|portable\w*)$|\(NamedTuple\):$|^from numba", re.MULTILINE
)
_CONFIG_LOCK = threading.Lock()


def keep_on_disk(compiled: Any) -> None:
    """Give a dispatcher a cache, if there is a folder for it."""
    folder = _cache_folder(Path(compiled.py_func.__code__.co_filename).resolve())
    config: Any = numba.config
    with _CONFIG_LOCK, suppress(OSError, RuntimeError):
        usual = config.CACHE_DIR
        try:
            if folder:
                config.CACHE_DIR = folder
                compiled._cache = _ForgivingCache(compiled.py_func)
        finally:
            config.CACHE_DIR = usual


def must_compile(compiled: Any) -> bool:
    """Whether a kernel is neither in memory nor on disk, where another process could put it."""
    kept = getattr(compiled, "_cache", None)
    if not isinstance(kept, _ForgivingCache) or compiled.overloads:
        return False
    with suppress(Exception):  # As in `load_overload`.
        here = compiled.targetctx.codegen().magic_tuple()
        return not any(machine == here for _, machine, _ in kept._cache_file._load_index())
    return True


class _ForgivingCache(FunctionCache):
    """A damaged file or a full disk only means compiling again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # What a damaged file raises depends on where it is damaged.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


@cache
def _cache_folder(source: Path) -> str | None:
    """Where the kernels of `source` are kept, or None if that cannot be written to.

    numba notices edits only to a kernel's own file, so the folder is named after the text of
    every file whose compiled code could end up inside it.
    """
    try:
        digest = hashlib.sha256()
        for path in sorted(_compiled_sources(source, set())):
            digest.update(path.read_bytes())
        folder = cache_root() / f"{source.stem}-{digest.hexdigest()[:16]}"
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return str(folder)


def _compiled_sources(source: Path, found: set[Path]) -> set[Path]:
    found.add(source)
    for module in _IMPORT.findall(source.read_text(encoding="utf-8")):
        path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
        if path not in found and path.is_file() and _COMPILED.search(path.read_text("utf-8")):
            _compiled_sources(path, found)
    return found
