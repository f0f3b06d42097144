"""What an OpenStreetMap way's tags mean for a delivery van.

The meanings are those of the wiki's pages Key:oneway, Key:motor_vehicle and Tag:access=delivery.
The speeds are our own guesses at a day's average.
"""

import re
from typing import NamedTuple, Protocol

# km/h where no limit is signed.
SPEEDS = {
    **{"motorway": 90, "motorway_link": 50, "trunk": 70, "trunk_link": 40},
    **{"primary": 50, "primary_link": 35, "secondary": 45, "secondary_link": 30},
    **{"tertiary": 35, "tertiary_link": 25, "unclassified": 30, "residential": 25, "road": 25},
    **{"living_street": 10, "service": 15},
}
ONLY_IF_ALLOWED = {"pedestrian": 10, "track": 15}  # Closed unless a tag lets vehicles in.

_OF_THE_LIMIT = 0.8  # Junctions and other traffic take the rest.
_FASTEST = 100  # km/h
_KM_AN_HOUR = {"mph": 1.609344, "knots": 1.852}
_MODES = ("goods", "motorcar", "motor_vehicle", "vehicle", "access")  # The most specific first.
_OPEN = {"yes", "permissive", "designated", "destination", "delivery", "customers", "discouraged"}
_CLOSED = {"no", "private", "permit", "agricultural", "forestry", "emergency", "military", "psv"}
_CLOSED |= {"bus"}


class Tags(Protocol):
    def get(self, key: str, default: str, /) -> str: ...


class Speeds(NamedTuple):
    """km/h in the direction in which the way is drawn, and against it. 0 is closed."""

    forward: float
    backward: float


def speeds_of(tags: Tags) -> Speeds:
    kind = tags.get("highway", "")
    usual = SPEEDS.get(kind) or ONLY_IF_ALLOWED.get(kind)
    unusable = tags.get("area", "") == "yes" or tags.get("service", "") == "emergency_access"
    if not usual or unusable or not _is_open(tags, kind):
        return Speeds(0.0, 0.0)
    circles = tags.get("junction", "") in ("roundabout", "circular")
    oneway = tags.get("oneway", "yes" if circles or kind == "motorway" else "no")
    oneway = tags.get("oneway:motor_vehicle", oneway)
    if oneway == "reversible":  # Its direction changes during the day.
        return Speeds(0.0, 0.0)
    limit = tags.get("maxspeed", "")
    forward, backward = (
        _speed(tags.get(f"maxspeed:{way}", limit), usual) for way in ("forward", "backward")
    )
    return Speeds(
        forward * (oneway not in ("-1", "reverse")), backward * (oneway not in ("yes", "true", "1"))
    )


def _is_open(tags: Tags, kind: str) -> bool:
    for mode in _MODES:
        if not (said := tags.get(mode, "")):
            continue
        values = {each.strip() for each in said.split(";")}
        if values & _OPEN:  # That everybody has access says nothing of vans on a footway.
            return kind in SPEEDS or mode != "access" or "delivery" in values
        if values & _CLOSED:
            return False
    return kind in SPEEDS


def _speed(limit: str, usual: float) -> float:
    if limit == "walk":
        return 7.0
    signed = re.match(r"\s*(\d{1,3}(?:\.\d+)?)\s*(mph|knots)?", limit)
    if not signed or not float(signed[1]):
        return usual
    return min(_FASTEST, _OF_THE_LIMIT * float(signed[1]) * _KM_AN_HOUR.get(signed[2], 1.0))
