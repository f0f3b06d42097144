"""Tuples by reference, against the same functions in plain Python."""

from typing import NamedTuple

import numpy as np
import pytest

from scenarios.compiled import by_reference, inline, kernel, lean


@by_reference
class Inner(NamedTuple):
    flag: bool
    cells: np.ndarray
    count: int


@by_reference
class Outer(NamedTuple):
    factor: float
    inner: Inner
    out: np.ndarray


@inline
def cell(inner, row):
    return inner.cells[row, inner.count] if inner.flag else -1.0


@lean
def fill(outer):
    for row in range(len(outer.out)):
        outer.out[row] += outer.factor * cell(outer.inner, row)


@kernel
def filled_twice(outer):
    fill(outer)
    fill(outer)
    return outer.out[::-1].copy()


@pytest.mark.parametrize("flag", [True, False])
@pytest.mark.parametrize("transposed", [True, False])
def test_a_kernel_reads_each_calls_own_fields_and_writes_through_them(flag, transposed):
    cells = np.arange(16.0).reshape(4, 4)
    cells = cells.T if transposed else cells
    for count in range(3):
        outer = Outer(0.5 + count, Inner(flag, cells, count), np.ones(4))
        expected = 1 + 2 * (0.5 + count) * (cells[:, count] if flag else -np.ones(4))
        assert filled_twice(outer).tolist() == expected[::-1].tolist()
        assert outer.out.tolist() == expected.tolist()


def test_python_can_call_what_is_compiled_into_kernels():
    assert cell(Inner(True, np.eye(2), 1), 1) == 1
