"""The one way we compile: serial numba kernels that release the GIL, with a sound cache."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from scenarios.compiling.kept import keep_on_disk
from scenarios.compiling.kept import must_compile as must_compile
from scenarios.compiling.parts import AsPart, Kernel
from scenarios.compiling.references import by_reference as by_reference

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Keys = NDArray[np.uint64]

Function = TypeVar("Function", bound=Callable[..., Any])

_ALWAYS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_AS_PART = _ALWAYS | {"pipeline_class": AsPart}


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function, _nrt=True, forceinline=False)


def lean(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays, nor assigns to slices.

    It does without reference counts, which cost two atomic operations for each use of an array.
    """
    return _compile(function, _nrt=False, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a `lean` function into its callers, so that their loops can be vectorised."""
    return _compile(function, _nrt=False, forceinline=True)


def portable(function: Function) -> Function:
    """As `inline` for kernels, while Python runs it as it stands. So a rule is written once."""
    return register_jitable(_nrt=False, forceinline=True, **_AS_PART)(function)


def portable_kernel(function: Function) -> Function:
    """As `portable`, for a function that allocates. Python runs it without waiting to compile."""
    return register_jitable(_nrt=True, forceinline=False, **_AS_PART)(function)


def _compile(function: Function, **flags: Any) -> Function:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    compiled: Any = Kernel(function, flags | _ALWAYS)
    keep_on_disk(compiled)
    return compiled
