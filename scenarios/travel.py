"""Nominal distances and times between sites."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from scenarios.compiled import Floats
from scenarios.errors import InputError
from scenarios.settings.model import Travel
from scenarios.sources import Sources

_EARTH_RADIUS_KM = 6371.0088
_USUAL_SPEED = 40.0
_ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "none": lambda lengths: lengths,
    "nearest": lambda lengths: np.floor(lengths + 0.5),
    "tenths": lambda lengths: np.floor(lengths * 10 + 1e-9) / 10,
    "up": np.ceil,
}


def coordinates_of(sources: Sources) -> tuple[Floats | None, bool]:
    """Each row's (x, y) or (longitude, latitude), and whether it is the latter."""
    for columns, geographic in ((["lon", "lat"], True), (["x", "y"], False)):
        if set(columns) <= set(sources.sites.columns):
            return sources.sites[columns].to_numpy(dtype=float), geographic
    return None, False


def matrices_of(sources: Sources, travel: Travel, notes: list[str]) -> tuple[Floats, Floats]:
    """Distances and minutes, in the order of the rows of the sites table."""
    points, geographic = coordinates_of(sources)
    if sources.distances is not None:
        distance = sources.distances
    elif sources.durations is not None:
        distance = sources.durations
        notes.append("There are durations but no distances, so a minute counts as a distance unit.")
    elif points is None:
        raise InputError("the sites have no coordinates. Add x and y, lat and lon, or a matrix.")
    else:
        distance = great_circles(points) if geographic else cdist(points, points)
    distance = _ROUNDINGS[travel.rounding](distance) * travel.scale
    np.fill_diagonal(distance, 0.0)
    if sources.durations is not None:
        duration = sources.durations * travel.scale
        np.fill_diagonal(duration, 0.0)
        return distance, duration
    if travel.speed is None and not geographic:
        return distance, distance
    if travel.speed is None:
        notes.append(f"Vehicles drive at {_USUAL_SPEED:g} km/h; travel.speed changes that.")
    return distance, distance * (60 / (travel.speed or _USUAL_SPEED))


def great_circles(points: Floats) -> Floats:
    """Kilometres between (longitude, latitude) points."""
    longitude, latitude = np.radians(points).T
    ring = np.cos(latitude)
    sphere = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(cdist(sphere, sphere) / 2, 1.0))
