"""From keys and tables to a scenario."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from scenarios.compiled import Floats
from scenarios.errors import InputError, suggestion
from scenarios.load.laws import orders_of, travel_law
from scenarios.load.matrices import coordinates_of, matrices_of
from scenarios.load.past_days import chosen_days
from scenarios.scenario import Rebuild, Scenario, VehicleType
from scenarios.settings import Settings
from scenarios.settings.base import validated
from scenarios.settings.model import Fleet
from scenarios.sources import Sources

_KEY_OF_COLUMN = {
    "cv": "demand.cv",
    "spread": "demand.spread",
    "distribution": "demand.distribution",
    "cancel_probability": "cancellations.probability",
    "service": "sites.service",
    "service_per_unit": "sites.service_per_unit",
    "unmet_price": "prices.unmet",
}


def assembled(given: Mapping[str, Any], sources: Sources, rebuild: Rebuild) -> Scenario:
    """Check the nested keys `given`, and lay out the scenario they describe on `sources`."""
    origin = str(sources.path or "scenario")
    settings = validated(Settings, given, origin)
    try:
        return _lay_out(given, settings, sources, origin, rebuild)
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _lay_out(
    given: Mapping[str, Any], settings: Settings, sources: Sources, origin: str, rebuild: Rebuild
) -> Scenario:
    notes = list(sources.notes)
    order = np.argsort(~sources.sites["depot"].to_numpy(dtype=bool), kind="stable")
    sites = sources.sites.iloc[order].reset_index(drop=True)
    ids = tuple(sites["id"])
    depots = int(sites["depot"].sum())
    if depots in (0, len(ids)):
        raise InputError("it needs at least one depot and one customer. Check sites.depot.")
    points, geographic = coordinates_of(sources)
    distance, duration, streets = matrices_of(sources, settings.travel, notes)
    if (order != np.arange(len(ids))).any():
        distance, duration = distance[np.ix_(order, order)], duration[np.ix_(order, order)]
    past = sources.history
    if past is not None:
        past = chosen_days(past, settings.history, notes)
    elif settings.history.model_fields_set:
        raise InputError("[history] has keys but no orders. Add history.file.")
    limited = any(table.capacity for table in settings.fleet)
    orders = orders_of(sites, settings.demand, past, limited, notes)
    _note_overridden(sites, settings, notes)
    earliest = _column(sites, "earliest", 0.0)
    amounts = orders.demand + orders.pickup
    fleet = _fleet(settings.fleet, ids[:depots], earliest, needs_capacity=bool(amounts.any()))
    law, latest = travel_law(settings.travel, notes), _column(sites, "latest", math.inf)
    notes += _idle_prices(settings, fleet, latest)
    unmet_price = settings.prices.unmet
    at_customers = np.arange(len(ids)) >= depots
    return Scenario(
        name=settings.name or (sources.path.stem if sources.path else "Scenario"),
        origin=origin,
        given=given,
        settings=settings,
        sources=sources,
        notes=tuple(notes),
        rebuild=rebuild,
        ids=ids,
        labels=tuple(sites["name"].fillna(sites["id"])) if "name" in sites else ids,
        depot_count=depots,
        coordinates=None if points is None else points[order],
        geographic=geographic,
        distance=np.ascontiguousarray(distance),
        duration=np.ascontiguousarray(duration),
        travel_law=law,
        **orders._asdict(),
        cancel_probability=at_customers
        * _column(sites, "cancel_probability", settings.cancellations.probability),
        service=at_customers * _column(sites, "service", settings.sites.service),
        service_per_unit=at_customers
        * _column(sites, "service_per_unit", settings.sites.service_per_unit),
        earliest=earliest,
        latest=latest,
        unmet_price=_column(
            sites,
            "unmet_price",
            _round_trip_prices(distance, fleet, amounts) if unmet_price is None else unmet_price,
        ),
        fleet=fleet,
        streets=streets and replace(streets, junctions=streets.junctions[order], shapes={}),
        past_orders=past,
    )


def _note_overridden(sites: pd.DataFrame, settings: Settings, notes: list[str]) -> None:
    """A key that a full column overrides would otherwise make a what-if that changes nothing."""
    customers = sites[~sites["depot"]]
    for column, dotted in _KEY_OF_COLUMN.items():
        section, key = dotted.split(".")
        stated = key in getattr(settings, section).model_fields_set
        if stated and column in customers and customers[column].notna().all():
            notes.append(f"Every customer has its own {column}, so {dotted} has no effect.")


def _idle_prices(settings: Settings, fleet: tuple[VehicleType, ...], latest: Floats) -> list[str]:
    notes = []
    if settings.prices.overtime and not any(math.isfinite(each.shift) for each in fleet):
        notes.append("There is no fleet.shift, so prices.overtime has no effect.")
    if settings.prices.late and not np.isfinite(latest).any():
        notes.append("No site has a latest time, so prices.late has no effect.")
    return notes


def _column(sites: pd.DataFrame, name: str, default: float | Floats) -> Floats:
    own = sites[name].to_numpy(dtype=float) if name in sites else np.full(len(sites), np.nan)
    return np.where(np.isnan(own), default, own)


def _round_trip_prices(distance: Floats, fleet: tuple[VehicleType, ...], amounts: Floats) -> Floats:
    """The price per unit at which a whole order lost costs the cheapest dedicated round trip."""
    trips = [
        (distance[each.depot] + distance[:, each.depot]) * each.distance_cost for each in fleet
    ]
    return np.min(trips, axis=0) / np.where(amounts > 0, amounts, 1.0)


def _fleet(
    tables: tuple[Fleet, ...], depots: tuple[str, ...], opening: Floats, needs_capacity: bool
) -> tuple[VehicleType, ...]:
    types = []
    for number, table in enumerate(tables, start=1):
        name = table.name or ("vehicle" if len(tables) == 1 else f"type {number}")
        if table.capacity is None and needs_capacity:
            raise InputError(f"'{name}' has no capacity. Set it, as in --set fleet.capacity=100.")
        if math.isfinite(table.max_overtime) and not math.isfinite(table.shift):
            raise InputError(f"'{name}' has a max_overtime but no shift. Add fleet.shift.")
        homes = _depots_of(table, name, depots)
        types += [
            VehicleType(
                name=name if len(homes) == 1 else f"{name} at {depots[depot]}",
                depot=depot,
                count=table.count,
                capacity=table.capacity or 1.0,
                fixed_cost=table.fixed_cost,
                distance_cost=table.distance_cost,
                start=max(float(opening[depot]), table.start or 0.0),
                shift=table.shift,
                max_overtime=table.max_overtime,
            )
            for depot in homes
        ]
    names = [vehicle.name for vehicle in types]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two [[fleet]] tables are called '{repeated[0]}'. Rename one.")
    if all(vehicle.count == 0 for vehicle in types):
        raise InputError("the fleet has no vehicles. Raise fleet.count.")
    return tuple(types)


def _depots_of(table: Fleet, name: str, depots: tuple[str, ...]) -> list[int]:
    """A type with no depot and no count stands at every depot."""
    if table.depot is None:
        if table.count is not None and len(depots) > 1:
            raise InputError(
                f"there are {len(depots)} depots, and the {table.count} of '{name}' belong to "
                f'none. Add depot = "{depots[0]}", with one [[fleet]] for each depot.'
            )
        return list(range(len(depots)))
    if table.depot not in depots:
        advice = suggestion(table.depot, depots)
        raise InputError(f"'{name}' starts at '{table.depot}', which is not a depot. {advice}")
    return [depots.index(table.depot)]
