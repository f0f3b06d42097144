"""Functions that kernels call.

numba would optimise each and make machine code of it, and then do both again inside every caller.
A part stays unoptimised code, so that only the kernel that Python calls pays, and only once.
"""

import gc
from collections.abc import Callable
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _Part(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class AsPart(Compiler):
    """A `pipeline_class` for numba."""

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self.state.library = _Part(self.state.targetctx.codegen(), "part")


class Kernel(CPUDispatcher):
    """A function that Python calls as machine code, and other kernels as a part."""

    def __init__(self, function: Callable[..., Any], flags: dict[str, Any]) -> None:
        self._flags = flags | {"nopython": True}
        super().__init__(
            function, targetoptions=self._flags | {"nogil": True, "forceinline": False}
        )

    def compile(self, signature: Any) -> Any:
        """Looking for garbage among the compiler's objects would add a sixth to its time."""
        collects = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if collects:
                gc.enable()

    @cached_property
    def _part(self) -> CPUDispatcher:
        flags = self._flags | {"no_cpython_wrapper": True}
        return CPUDispatcher(self.py_func, targetoptions=flags, pipeline_class=AsPart)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._part)
