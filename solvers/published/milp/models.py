"""The two models. Comments give the papers' equation numbers.

Each returns its program and its arc variables, of shape (vehicles, sites, sites).
"""

import math

import numpy as np

from scenarios.compiled import Floats, Ints
from solvers.published.isleyen.descent import Recursion
from solvers.published.milp.program import Program
from solvers.published.routes import NominalProblem


def one_tour_model(model: Recursion, cost: Floats, rate: float) -> tuple[Program, Ints]:
    """İşleyen and Baykoç: a tour joined to an assignment of customers to places in it.

    `cost` is that of each leg, and `rate` that of a unit of distance.
    """
    program, count = Program(), len(model.failures)
    arc = program.variables(1 - np.eye(count + 1), cost, whole=True)  # (4.10)
    failing = rate * np.outer(model.trip[1:], model.failures)
    at = program.variables(np.ones((count, count)), failing, whole=True)
    for each in (arc.T, arc, at.T, at):  # (4.11) to (4.14)
        program.require((1, each), low=1, high=1)
    program.require((1, arc[0, 1:, None]), (-1, at[:, :1]), high=0)  # (4.15)
    program.require((1, arc[1:, :1]), (-1, at[:, -1:]), high=0)  # (4.16)
    # (4.17) and (4.18) hold for any binaries. (4.19), shortened by (4.14): a successor comes next.
    between = arc[1:, 1:, None]
    here, after = at[:, None, :-1, None], at[None, :, 1:, None]
    program.require((1, between[..., None]), (1, here), (-1, after), high=1)
    order = program.variables(np.full((count, 1), count - 1.0))
    program.require(
        (1, order[:, None]), (-1, order[None]), (count, between), high=count - 1
    )  # 4.20
    # Ours: U is the place that Z gives. This cuts off no tour, and tightens the bound.
    program.require((np.arange(count), at), (-1, order), low=0, high=0)
    return program, arc[None]


def fleet_model(problem: NominalProblem, vehicles: int) -> tuple[Program, Ints]:
    """Ai and Kachitvichyanukul: arcs, loads and times for each vehicle. Loads are shares of Q."""
    program, sites = Program(), len(problem.demand)
    demand, pickup = problem.demand / problem.room, problem.pickup / problem.room
    allowed = np.tile(1 - np.eye(sites), (vehicles, 1, 1))
    leaving = program.variables(allowed, problem.cost, whole=True)  # (1), (10)
    entering = leaving.swapaxes(1, 2)
    program.require((1, np.hstack(list(entering))[1:]), low=1, high=1)  # (2)
    program.require((1, entering[:, 1:]), (-1, leaving[:, 1:]), low=0, high=0)  # (3)
    program.require((1, leaving[:, 0]), high=1)  # (4)
    _order_visits(program, leaving, problem)  # (5), (6), (12)
    load = program.variables(allowed)  # (11)
    # (7), tightened by what must be on board between two given customers.
    most = 1 - np.maximum((demand - pickup).clip(0)[:, None], (pickup - demand).clip(0))
    least = np.maximum(pickup[:, None], demand)
    program.require((1, load[..., None]), (-most[..., None], leaving[..., None]), high=0)
    program.require((1, load[..., None]), (-least[..., None], leaving[..., None]), low=0)
    delivered = (-np.tile(demand, sites), leaving.reshape(vehicles, -1))
    program.require((1, load[:, 0]), delivered, low=0, high=0)  # (8)
    gained = ((pickup - demand)[1:, None], entering[:, 1:])
    program.require((1, load.swapaxes(1, 2)[:, 1:]), gained, (-1, load[:, 1:]), low=0, high=0)  # 9
    _tighten(program, leaving, math.ceil(max(demand.sum(), pickup.sum(), 0.5) - 1e-9))
    return program, leaving


def _order_visits(program: Program, arc: Ints, problem: NominalProblem) -> None:
    """Times rule out subtours only where every leg takes some. Elsewhere stops are counted."""
    vehicles, sites, _ = arc.shape
    clocks = []
    if math.isfinite(problem.shift):
        clocks.append(problem.minutes / problem.shift)
    if not clocks or (clocks[0] + np.eye(sites))[1:, 1:].min() < 1e-4:
        clocks.append((1 - np.eye(sites)) / sites)
    for step in clocks:  # As shares of the limit. `done` is the end of a site's service.
        done = program.variables(np.tile(np.arange(sites) > 0, (vehicles, 1)).astype(float))
        before, after = done[:, :, None, None], done[:, None, 1:, None]
        driven = (1 + step[:, 1:, None], arc[:, :, 1:, None])
        program.require((1, before), (-1, after), driven, high=1)
        program.require((1, done[..., None]), (step[:, :1], arc[:, :, :1]), high=1)


def _tighten(program: Program, arc: Ints, fewest: int) -> None:
    """Rows of ours, which cut off no plan but its copies with the vehicles renumbered."""
    vehicles, sites, _ = arc.shape
    program.require((1, arc[:, 0].ravel()), low=fewest)
    by_anyone = np.moveaxis(arc, 0, -1)
    first, second = np.triu_indices(sites - 1, 1)
    pairs = (1, by_anyone[first + 1, second + 1]), (1, by_anyone[second + 1, first + 1])
    program.require(*pairs, high=1)
    for site in range(1, sites):  # Vehicles are in the order of their lowest customers.
        lower = arc[:-1, 1:site].reshape(vehicles - 1, (site - 1) * sites)
        program.require((1, arc[1:, site]), (-1, lower), high=0)
