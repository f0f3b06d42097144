"""Calling a kernel by its address.

numba copies a kernel into each caller, and optimises it again there. For the replay and the
timetable that takes minutes. By address they are compiled once, and only if a scenario needs them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic

from scenarios.compiled import by_reference
from scenarios.layout import Layout
from scenarios.timetable import NominalDay, day_kernel

_STOPS = numba.int64[::1]
_PLAIN_PYTHON = numba.config.DISABLE_JIT  # type: ignore[attr-defined]


@by_reference
class Addresses(NamedTuple):
    """Of kernels that take a model, a route's stops and its vehicle type, and perhaps more."""

    price: int = 0
    timetable: int = 0  # `nominal_day`, or 0 if nothing depends on the clock.
    replay: int = 0  # `drive_route`, or 0 if routes are priced by a formula.


def address_of(kernel: Any, model: Any) -> int:
    """Compile the kernel. Its address is only good for models of just this one's type."""
    return address_for(kernel, model, np.zeros(1, dtype=np.int64), 0)


def address_for(kernel: Any, *examples: Any) -> int:
    """As `address_of`, for arguments of the types of these."""
    if _PLAIN_PYTHON:
        return kernel
    arguments = tuple(numba.typeof(each) for each in examples)
    kernel.compile(arguments)
    compiled = kernel.overloads[arguments]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def timetable_of(layout: Layout) -> int:
    return address_of(day_kernel(layout), layout)


def _caller(example: Any, takes_more: bool = False) -> Callable[..., Any]:
    """A function of an address and of that kernel's arguments, with a result like `example`."""
    if _PLAIN_PYTHON:
        return lambda kernel, *arguments: kernel(*arguments)
    result = numba.typeof(example)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, arguments = context.call_conv, signature.args[1:]
        pointer = convention.get_function_type(result, arguments).as_pointer()
        kernel = builder.inttoptr(values[0], pointer)
        status, value = convention.call_function(builder, kernel, result, arguments, values[1:])
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return value

    def call(context: Any, address: Any, model: Any, stops: Any, kind: Any) -> Any:
        return result(numba.intp, model, _STOPS, numba.int64), generate

    def call_replay(  # type: ignore[no-untyped-def]
        context, address, layout, rules, days, stops, kind, load, start, van, thresholds, tally
    ):
        route = _STOPS, numba.int64, numba.float64, numba.float64
        return result(numba.intp, layout, rules, days, *route, van, thresholds, tally), generate

    return intrinsic(call_replay if takes_more else call)


price_by = _caller(0.0)
day_by = _caller(NominalDay(*np.zeros(len(NominalDay._fields)).tolist()))
drive_by = _caller(None, takes_more=True)
