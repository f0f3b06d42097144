"""A plan: ordered routes, and how they were made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Route:
    """Customer ids in driving order, without the depot.

    `vehicle` names a type of the fleet and may be left out if there is only one. `load` is what
    the vehicle leaves with; it is recorded only for routes that keep room for pickups.
    """

    customers: tuple[str, ...]
    vehicle: str | None = None
    load: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "customers", tuple(str(each) for each in self.customers))


@dataclass(frozen=True)
class Plan:
    """Routes. `method` records the solver, its settings and its findings, as plain JSON values."""

    routes: tuple[Route, ...]
    method: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        routes = tuple(each if isinstance(each, Route) else Route(each) for each in self.routes)
        object.__setattr__(self, "routes", routes)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each stop; routes and stops count from 1."""
        rows = [
            (number, route.vehicle, stop, customer, route.load)
            for number, route in enumerate(self.routes, start=1)
            for stop, customer in enumerate(route.customers, start=1)
        ]
        return pd.DataFrame(rows, columns=["route", "vehicle", "stop", "customer", "load"])
