"""Distances on the Earth, taken as a sphere."""

import numpy as np
from scipy.spatial.distance import cdist

from scenarios.compiled import Floats

EARTH_RADIUS_KM = 6371.0088


def on_sphere(points: Floats) -> Floats:
    """(longitude, latitude) points as unit vectors."""
    longitude, latitude = np.radians(points).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def great_circles(points: Floats, others: Floats | None = None) -> Floats:
    """Kilometres from each (longitude, latitude) point to each of `others`, or of the same."""
    return arcs(cdist(on_sphere(points), on_sphere(points if others is None else others)))


def arcs(chords: Floats) -> Floats:
    """Kilometres between points `on_sphere` that are so far apart in a straight line."""
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1.0))
