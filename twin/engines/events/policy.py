"""A policy of your own: it sees the vehicle's state, and returns the next action."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from scenarios.errors import InputError, listing
from twin.engines.events.driver import Choice, Driver


@dataclass(frozen=True)
class VehicleState:
    """What a driver knows on leaving the depot or a customer. Sites are named by their ids."""

    time: float  # Minutes since midnight.
    route: int
    location: str
    depot: str
    load: float
    room: float  # For pickups.
    capacity: float
    shift_end: float  # inf if there is no shift.
    remaining: tuple[str, ...]  # In the present order. Never empty.
    cancelled: frozenset[str]  # Those remaining that are known to have; none, with repair.
    backlog: Mapping[str, float]  # What those remaining are owed from earlier days.


@dataclass(frozen=True)
class Visit:
    """Drive to one of the remaining customers; with `refill`, by way of the depot."""

    customer: str
    refill: bool = False


@dataclass(frozen=True)
class GoHome:
    """End the trip. The remaining orders are unmet."""


@runtime_checkable
class Policy(Protocol):
    """Decides between stops. An order that is short is still handled by `policy.recourse`."""

    def decide(self, state: VehicleState) -> Visit | GoHome: ...


def check_policy(policy: object) -> None:
    if isinstance(policy, type) or not isinstance(policy, Policy):
        raise InputError(
            f"policy cannot be {policy!r}. Give an object with a method decide(state), or choose "
            "a built-in one with the key policy.recourse."
        )


class Consulting:
    """The rule that asks a user's policy, which is given copies and so cannot see ahead."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy

    def __call__(self, driver: Driver) -> Choice:
        state = _state_of(driver)
        action = self._policy.decide(state)
        if isinstance(action, GoHome):
            return Choice.GO_HOME
        if not isinstance(action, Visit) or action.customer not in state.remaining:
            raise InputError(
                f"{type(self._policy).__name__}.decide returned {action!r} on route {state.route}. "
                f"Return GoHome(), or Visit with one of {listing(map(repr, state.remaining))}."
            )
        driver.put_first([driver.world.scenario.number_of[action.customer]])
        return Choice.REFILL if action.refill and driver.here != driver.depot else Choice.DRIVE_ON


def _state_of(driver: Driver) -> VehicleState:
    ids, ledger = driver.world.scenario.ids, driver.world.ledger
    stops = [site for site in driver.ahead if not driver.skips(site)]
    owed = {ids[site]: ledger.owed(site) for site in stops} if ledger else {}
    return VehicleState(
        time=driver.clock,
        route=driver.route,
        location=ids[driver.here],
        depot=ids[driver.depot],
        load=driver.load,
        room=driver.room,
        capacity=driver.capacity,
        shift_end=driver.shift_end,
        remaining=tuple(ids[site] for site in stops),
        cancelled=frozenset(ids[site] for site in stops if driver.knows_cancelled(site)),
        backlog={customer: amount for customer, amount in owed.items() if amount},
    )
