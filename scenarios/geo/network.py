"""A street network as arrays."""

from dataclasses import dataclass, field
from typing import Any

from scenarios.compiled import Floats, Ints


@dataclass(frozen=True, eq=False)
class Network:
    """Junctions, and the one-way edges between them. A two-way street has an edge each way."""

    points: Floats  # (junctions, 2): longitude and latitude, or metres if not geographic.
    geographic: bool
    tails: Ints
    heads: Ints
    kilometres: Floats
    minutes: Floats  # nan where the file gives neither a time nor a speed.
    edges_named: dict[str, list[int]]
    bends: dict[int, Floats]  # The points of each edge that is not straight.
    last_routed: dict[Any, Any] = field(default_factory=dict)  # Most changes leave the roads alone.
