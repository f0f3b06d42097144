"""TSPLIB's distances: its matrix layouts, and the functions that are not straight lines."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from scenarios.compiled import Floats
from scenarios.errors import InputError, suggestion
from scenarios.files.benchmarks.keywords import KeywordFile

# Whether the numbers fill the upper triangle row by row, and whether the diagonal is among them.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
# The types that are straight lines in the plane, and their travel.rounding.
ROUNDINGS = {"EUC_2D": "nearest", "CEIL_2D": "up", "EXACT_2D": "none"}


def explicit(document: KeywordFile) -> Floats:
    path, size, layout = document.path, document.dimension, document.word("EDGE_WEIGHT_FORMAT")
    if "EDGE_WEIGHT_SECTION" not in document.sections:
        raise InputError(f"{path}: the weights are EXPLICIT. Add their EDGE_WEIGHT_SECTION.")
    values = document.stream("EDGE_WEIGHT_SECTION")
    if layout == "FULL_MATRIX" or (not layout and len(values) == size * size):
        filled = np.ones((size, size), dtype=bool)
    elif layout in _TRIANGLES:
        upper, diagonal = _TRIANGLES[layout]
        filled = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        filled = filled.T if upper else filled
    else:
        advice = suggestion(layout, ["FULL_MATRIX", *_TRIANGLES])
        raise InputError(f"{path}: EDGE_WEIGHT_FORMAT cannot be '{layout}'. {advice}")
    if len(values) != filled.sum():
        raise InputError(
            f"{path}: EDGE_WEIGHT_SECTION has {len(values):,} numbers, where a {layout} of "
            f"DIMENSION {size} has {filled.sum():,}. Correct the one that is wrong."
        )
    matrix = np.zeros((size, size))
    matrix[filled] = values
    matrix = np.where(filled, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    if matrix.min() < 0:
        raise InputError(f"{path}: EDGE_WEIGHT_SECTION has {matrix.min():g}. Write 0 or more.")
    return matrix


def _geographical(points: Floats) -> Floats:
    """Coordinates are DDD.MM, and the constants are TSPLIB's."""
    whole = np.trunc(points)
    latitude, longitude = (3.141592 * (whole + 5 * (points - whole) / 3) / 180).T
    across = np.cos(longitude[:, None] - longitude)
    cosine = (1 + across) * np.cos(latitude[:, None] - latitude)
    cosine -= (1 - across) * np.cos(latitude[:, None] + latitude)
    return np.floor(6378.388 * np.arccos(np.clip(cosine / 2, -1, 1)) + 1)


def _rounded(metric: str) -> Callable[[Floats], Floats]:
    return lambda points: np.floor(cdist(points, points, metric) + 0.5)


FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    "GEO": _geographical,
    "ATT": lambda points: np.ceil(np.sqrt(cdist(points, points, "sqeuclidean") / 10)),
    "FLOOR_2D": lambda points: np.floor(cdist(points, points)),
    "EUC_3D": _rounded("euclidean"),
    "MAN_2D": _rounded("cityblock"),
    "MAN_3D": _rounded("cityblock"),
    "MAX_2D": _rounded("chebyshev"),
    "MAX_3D": _rounded("chebyshev"),
}
