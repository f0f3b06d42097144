"""The scenario: everything that is known, checked and laid out as arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd

from scenarios.chance.distributions import Law
from scenarios.compiled import Floats, Ints
from scenarios.geo.roads import Streets
from scenarios.settings import Settings
from scenarios.sources import Sources

# These mark the fields that `subset` cuts down.
BySite = Annotated[Floats, "site"]
ByLeg = Annotated[Floats, "leg"]
Rebuild = Callable[["Scenario", Mapping[str, Any]], "Scenario"]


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
    rebuild: Rebuild  # From the loader that made it.

    ids: Annotated[tuple[str, ...], "site"]
    labels: Annotated[tuple[str, ...], "site"]  # Names for people, or else the ids.
    depot_count: int
    coordinates: Annotated[Floats | None, "site"]  # x and y, or longitude and latitude.
    geographic: bool
    distance: ByLeg  # Nominal.
    duration: ByLeg  # Minutes, nominal.
    travel_law: Law  # Of the factor on a leg.

    demand: BySite  # Nominal.
    pickup: BySite
    demand_laws: Annotated[tuple[Law, ...], "site"]
    pickup_laws: Annotated[tuple[Law, ...], "site"]
    history: Annotated[Floats | None, "site"]  # (sites, past days), if demand is drawn from it.
    cancel_probability: BySite

    service: BySite
    service_per_unit: BySite
    earliest: BySite
    latest: BySite
    unmet_price: BySite
    fleet: tuple[VehicleType, ...]
    streets: Streets | None = None
    past_orders: pd.DataFrame | None = None  # The days of `sources.history` that count, unscaled.

    def __repr__(self) -> str:
        return f"Scenario({self.name!r}, {len(self.customers)} customers)"

    def changed(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with some keys changed, such as `{"demand.cv": 0.3}`."""
        return self.rebuild(self, changes) if changes else self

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

    def subset(self, sites: Ints) -> "Scenario":
        """A copy with just these site numbers, depots first, for solving. It cannot be changed."""
        kept: dict[str, Any] = {"streets": None}
        for each in fields(self):
            whole, marks = getattr(self, each.name), getattr(each.type, "__metadata__", ())
            if marks and isinstance(whole, tuple):
                kept[each.name] = tuple(whole[site] for site in sites)
            elif marks and whole is not None:
                kept[each.name] = whole[np.ix_(sites, sites) if "leg" in marks else sites]
        return replace(self, **kept)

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
    def nominal_service(self) -> Floats:
        """The minutes at each site, for its nominal amounts."""
        return self.service + self.service_per_unit * (self.demand + self.pickup)

    @cached_property
    def planning_room(self) -> Floats:
        """The most that each type of vehicle may be planned to carry."""
        return np.array([each.capacity for each in self.fleet]) * self.settings.planning.max_fill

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
