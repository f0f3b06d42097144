"""The answer of OSRM's table service: metres and seconds, in the order in which it was asked."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.compiled import Floats
from scenarios.errors import InputError
from scenarios.files.cells.numbers import LARGEST
from scenarios.files.text import check_nesting, shown

UNITS = {"distances": "m", "durations": "s"}


def is_json(data: bytes) -> bool:
    return data[:200].translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()[:1] == b"{"


def read_answer(text: str, path: Path, kind: str, size: int) -> tuple[Floats, bool]:
    """One of its matrices, with inf for null, and whether it has durations."""
    check_nesting(text, path)
    try:
        answer = json.loads(text)
    except ValueError as error:
        raise InputError(f"{path}: this is not valid JSON ({error}). Save it again.") from None
    if kind not in answer and answer.get("code", "Ok") != "Ok":
        raise InputError(f"{path}: it holds the error {shown(answer['code'])}. Ask OSRM again.")
    if kind not in answer:
        raise InputError(
            f'{path}: it has no "{kind}". Of JSON, only the answer of OSRM\'s table service is '
            "read; ask it for annotations=distance,duration."
        )
    matrix = by_position(answer[kind], f"{path}, {kind}", size)
    return np.where(np.isnan(matrix), np.inf, matrix), "durations" in answer


def by_position(given: Any, where: str, size: int) -> Floats:
    """Rows of numbers that have no labels."""
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        matrix = np.empty(0)
    if matrix.shape != (size, size) or (matrix < 0).any():
        raise InputError(
            f"{where}: give {size} by {size} numbers, each 0 or more, in the order of the sites."
        )
    return np.where(matrix > LARGEST, np.inf, matrix)
