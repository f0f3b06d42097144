"""Units, what they measure, and the factors between them."""

from typing import NamedTuple


class Unit(NamedTuple):
    kind: str
    size: float  # In kg, litres, km, minutes or km/h.


COUNTED = ("units", "pallets", "boxes", "parcels", "cages")  # None converts to another.
UNITS = {name: Unit(name, 1.0) for name in COUNTED} | {
    name: Unit(kind, size)
    for kind, sizes in {
        "weight": {"kg": 1, "g": 0.001, "t": 1000, "lb": 0.45359237},
        "volume": {"l": 1, "m3": 1000, "hl": 100, "gal": 3.785411784, "ft3": 28.316846592},
        "distance": {"km": 1, "m": 0.001, "mi": 1.609344},
        "time": {"min": 1, "s": 1 / 60, "h": 60},
        "speed": {"kmh": 1, "mph": 1.609344},
    }.items()
    for name, size in sizes.items()
}
LOADS = ("weight", "volume", *COUNTED)  # The kinds that fill a vehicle.


def kind_of(unit: str) -> str:
    """What a unit measures. One that is not known is a kind of its own."""
    return UNITS[unit].kind if unit in UNITS else unit


def factor(unit: str, into: str) -> float | None:
    """How many of `into` make one `unit`: 1 if either is "", None if their kinds differ."""
    if not unit or not into or unit == into:
        return 1.0
    if unit in UNITS and into in UNITS and kind_of(unit) == kind_of(into):
        return UNITS[unit].size / UNITS[into].size
    return None
