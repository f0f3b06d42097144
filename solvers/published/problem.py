"""From a scenario to the arrays of `routes`, and from those back to tours."""

import numpy as np
from scipy import linalg

from scenarios.compiled import Floats
from scenarios.errors import NoPlanError
from scenarios.layout import TIME_TOLERANCE, TOLERANCE
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.published.routes import NominalProblem, Routes


def problem_of(scenario: Scenario) -> NominalProblem:
    """For a scenario with one depot and one type of vehicle."""
    vehicle = scenario.fleet[0]
    cost = scenario.distance * vehicle.distance_cost
    cost[0] += vehicle.fixed_cost / 2
    cost[:, 0] += vehicle.fixed_cost / 2
    amounts = scenario.counted_demand + scenario.pickup
    minutes = scenario.duration + scenario.nominal_service
    np.fill_diagonal(cost, 0)
    np.fill_diagonal(minutes, 0)
    room = scenario.planning_room[0] * (1 + TOLERANCE / 2)
    return NominalProblem(
        cost=cost,
        minutes=minutes,
        demand=np.array(scenario.counted_demand, dtype=float),
        pickup=np.array(scenario.pickup, dtype=float),
        room=float(min(room, 2 * amounts.sum() + vehicle.capacity)),
        shift=float(vehicle.shift + TIME_TOLERANCE / 2),
        noise=1e-10 * float(cost.max() or 1),
        symmetric=bool((cost == cost.T).all()),
        collects=scenario.has_pickups,
    )


def empty_routes(problem: NominalProblem, vehicles: int) -> Routes:
    return Routes(
        stops=np.zeros((vehicles, len(problem.demand) + 1), dtype=np.uint32),
        size=np.zeros(vehicles, dtype=np.int64),
        load=np.zeros(vehicles),
        minutes=np.zeros(vehicles),
        settled=np.zeros(vehicles, dtype=bool),
    )


def tours_in(routes: Routes) -> list[Tour]:
    used = np.flatnonzero(routes.size)
    return [
        Tour(routes.stops[route, 1 : routes.size[route] + 1].astype(np.int64)) for route in used
    ]


def cost_ceiling(problem: NominalProblem) -> float:
    """More than any plan costs."""
    return 2 * len(problem.demand) * float(problem.cost.max() or 1)


def vehicles_to_pack(problem: NominalProblem) -> int:
    """How many vehicles first-fit decreasing fills with the deliveries and with the pickups."""
    amounts = np.column_stack([problem.demand, problem.pickup])[1:]
    filled, used = np.zeros_like(amounts), 1
    for amount in amounts[np.argsort(-amounts.max(axis=1), kind="stable")]:
        vehicle = int((filled[: used + 1] + amount <= problem.room).all(axis=1).argmax())
        filled[vehicle] += amount
        used = max(used, vehicle + 1)
    return used


def no_plan(scenario: Scenario, solver: str) -> NoPlanError:
    return NoPlanError(
        f"{scenario.origin}: {solver} found no plan within the fleet and its limits, though one "
        "may exist. Raise --iterations or --time-limit, or add a vehicle."
    )


def tour_cost(scenario: Scenario, length: float) -> float:
    """What it costs for the one vehicle to drive that far."""
    vehicle = scenario.fleet[0]
    return vehicle.fixed_cost + vehicle.distance_cost * scenario.travel_law.mean * length


def plane_of(scenario: Scenario) -> Floats:
    """The sites on a map whose axes start at 0. Without coordinates, by classical scaling."""
    if scenario.coordinates is None or not np.isfinite(scenario.coordinates).all():
        squares = ((scenario.distance + scenario.distance.T) / 2) ** 2
        centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
        sites = len(centred)
        values, vectors = linalg.eigh(-centred / 2, subset_by_index=[sites - 2, sites - 1])
        points = vectors * np.sqrt(np.maximum(values, 0)) * np.where(vectors[0] < 0, -1, 1)
    else:
        points = np.array(scenario.coordinates, dtype=float)
        if scenario.geographic:
            points[:, 0] *= np.cos(np.radians(points[:, 1].mean()))
    return np.ascontiguousarray(points - points.min(axis=0))
