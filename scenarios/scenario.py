"""The scenario: everything that is known, checked and laid out as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from scenarios.compiled import Floats
from scenarios.distributions import Law
from scenarios.roads import Streets
from scenarios.settings import Settings
from scenarios.sources import Sources


class VehicleType(NamedTuple):
    """A type of vehicle. Times are minutes, and inf means no limit."""

    name: str
    depot: int  # A site's number.
    count: int | None  # type: ignore[assignment]  # None: as many as needed.
    capacity: float
    fixed_cost: float
    distance_cost: float
    start: float  # The earliest departure.
    shift: float
    max_overtime: float


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Sites, travel, fleet, uncertainty, policy and prices. Treat its arrays as read-only.

    Arrays have an entry for each site: the depots first, then the customers in the file's order.
    """

    name: str
    origin: str  # What error messages start with: the file, or "scenario".
    given: Mapping[str, Any]  # The keys as they were written.
    settings: Settings
    sources: Sources
    notes: tuple[str, ...]

    ids: tuple[str, ...]
    labels: tuple[str, ...]  # Names for people; the ids where there are none.
    depot_count: int
    coordinates: Floats | None  # (sites, 2): x and y, or longitude and latitude.
    geographic: bool
    distance: Floats  # (sites, sites), nominal.
    duration: Floats  # Minutes, nominal.
    travel_law: Law  # Of the factor on a leg.

    demand: Floats  # Nominal.
    pickup: Floats
    demand_laws: tuple[Law, ...]
    pickup_laws: tuple[Law, ...]
    history: Floats | None  # (sites, past days), if demand is drawn from it.
    cancel_probability: Floats

    service: Floats
    service_per_unit: Floats
    earliest: Floats
    latest: Floats
    unmet_price: Floats
    fleet: tuple[VehicleType, ...]
    streets: Streets | None = None
    past_orders: pd.DataFrame | None = None  # The days of `sources.history` that count, unscaled.

    def __repr__(self) -> str:
        return f"Scenario({self.name!r}, {len(self.customers)} customers)"

    def changed(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with some keys changed, such as `{"demand.cv": 0.3}`."""
        from scenarios.loading import rebuilt  # It imports this module.

        return rebuilt(self, changes) if changes else self

    def replaying(self, days: pd.DataFrame, cancel_probability: Floats) -> "Scenario":
        """A copy in which the orders of `days` (by customer id) happen, in order.

        What planners and drivers expect stays as it is, so nobody sees those days coming.
        """
        orders = days.reindex(columns=list(self.ids), fill_value=0.0).to_numpy(dtype=float).T
        orders = np.ascontiguousarray(orders * self.settings.demand.scale)
        orders[: self.depot_count] = 0
        history = self.settings.history.model_copy(update={"order": "replay"})
        settings = self.settings.model_copy(update={"history": history})
        copy = replace(
            self, history=orders, settings=settings, cancel_probability=cancel_probability
        )
        vars(copy)["absence"] = self.absence
        return copy

    def leg_shape(self, origin: int, destination: int) -> Floats:
        """The points (count, 2) of a leg, for maps: along the streets, if there is a network."""
        assert self.coordinates is not None
        start, end = self.coordinates[origin], self.coordinates[destination]
        if self.streets is None:
            return np.array([start, end])
        return np.vstack([start, self.streets.shape(origin, destination), end])

    @property
    def customers(self) -> range:
        """The customers' site numbers."""
        return range(self.depot_count, len(self.ids))

    @cached_property
    def number_of(self) -> dict[str, int]:
        """Site numbers by id."""
        return {site: number for number, site in enumerate(self.ids)}

    @property
    def nominal_total(self) -> float:
        """What `unmet_share` is a share of: nominal demand, and pickups if there are any."""
        return float(self.demand.sum() + self.pickup.sum())

    @cached_property
    def absence(self) -> Floats:
        """The chance that a customer cancels or, with a history, does not order."""
        if self.history is None:
            return self.cancel_probability
        silent = np.where(self.pickup > 0, 0.0, (self.history == 0).mean(axis=1))
        silent[: self.depot_count] = 0
        return 1 - (1 - self.cancel_probability) * (1 - silent)

    @property
    def replays_history(self) -> bool:
        return self.history is not None and self.settings.history.order == "replay"

    @cached_property
    def has_pickups(self) -> bool:
        return bool(self.pickup.any())

    @cached_property
    def has_windows(self) -> bool:
        return bool(np.isfinite(self.latest).any() or self.earliest[self.depot_count :].any())

    @property
    def has_shifts(self) -> bool:
        return any(np.isfinite(vehicle.shift) for vehicle in self.fleet)

    @cached_property
    def has_random_amounts(self) -> bool:
        return any(law.variance > 0 for law in self.demand_laws + self.pickup_laws)

    @property
    def is_uncertain(self) -> bool:
        """Whether orders or travel differ from one day to the next."""
        absences = bool(((self.absence > 0) & (self.absence < 1)).any())
        return self.has_random_amounts or absences or self.travel_law.variance > 0
