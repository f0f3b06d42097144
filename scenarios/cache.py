"""The folder for what is slow to make and safe to delete: compiled kernels, and street maps."""

import hashlib
import os
import uuid
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

_MOST_KEPT = 12  # Of each kind.


def cache_root() -> Path:
    base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return (Path(base) if base else Path.home() / ".cache") / "dispatch-twin"


def kept(kind: str, inputs: Iterable[Any], make: Callable[[], Arrays]) -> Arrays:
    """What `make` gave in an earlier run with these `inputs`, or else what it gives now."""
    digest = hashlib.sha256()
    for each in inputs:
        digest.update(each.tobytes() if isinstance(each, np.ndarray) else repr(each).encode())
    try:
        path = cache_root() / kind / f"{digest.hexdigest()[:24]}.npz"
    except RuntimeError:  # There is no home folder.
        return make()
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as saved:
        return dict(saved)
    arrays, scratch = make(), path.with_name(f"{uuid.uuid4().hex}.npz")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            np.savez(scratch, allow_pickle=False, **arrays)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
        for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-_MOST_KEPT]:
            old.unlink()
    return arrays
