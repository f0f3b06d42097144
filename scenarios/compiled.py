"""The one way we compile: serial numba kernels that release the GIL, with a sound cache."""

import hashlib
import re
import tempfile
import threading
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import overload, register_jitable
from numpy.typing import NDArray

from scenarios.cache import cache_root

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Keys = NDArray[np.uint64]

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(r"^from ((?:scenarios|solvers|twin)[\w.]*) import", re.MULTILINE)
_COMPILED = re.compile(
    r"^@(kernel|lean|inline|inner|apart|portable\w*)$|\(NamedTuple\):$", re.MULTILINE
)
_CONFIG_LOCK = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function, _nrt=True, forceinline=False)


def lean(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays, nor assigns to slices.

    It does without reference counts, which otherwise cost two atomic operations for each array
    in each named tuple at each call.
    """
    return _compile(function, _nrt=False, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a small `lean` function into its callers, so that their loops can be vectorised."""
    return _compile(function, _nrt=False, forceinline=True)


def inner(function: Function) -> Function:
    """As `inline`, for a function that only kernels call. Calling it from Python crashes.

    Handing large tuples from one function to another is slow, so a hot loop should be one function.
    Leaving out each part's door to Python keeps that quick to compile.
    """
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def apart(function: Function) -> Function:
    """As `inner`, but not inlined: for a large function that a kernel calls in several places."""
    return _compile(function, _nrt=False, forceinline=False, no_cpython_wrapper=True)


def portable(function: Function) -> Function:
    """As `inner` for kernels, while Python runs it as it stands. So a rule is written just once."""
    return register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)


def portable_kernel(function: Function) -> Function:
    """As `portable`, for a function that allocates. Python runs it without waiting to compile."""
    return register_jitable(_nrt=True, forceinline=False, error_model="numpy")(function)


@overload(bisect_right, strict=False)
def _bisect_right(values, value):  # type: ignore[no-untyped-def]
    return lambda values, value: np.searchsorted(values, value, side="right")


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


def _compile(function: Function, **flags: Any) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename).resolve())
    with _CONFIG_LOCK:
        config: Any = numba.config
        usual = config.CACHE_DIR
        config.CACHE_DIR = folder or usual
        try:
            flags["no_cfunc_wrapper"] = True
            compiler: Any = numba.njit(nogil=True, error_model="numpy", **flags)
            compiled = compiler(function)
            if folder and not config.DISABLE_JIT:
                with suppress(OSError, RuntimeError):
                    compiled._cache = _ForgivingCache(function)
            return compiled
        finally:
            config.CACHE_DIR = usual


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
