"""The assumptions that formulas make. Each gives the reason why it fails, or None if it holds."""

from collections.abc import Callable, Sequence

import numpy as np

from scenarios.distributions import Normal, Poisson
from scenarios.errors import listing
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.costs.pricing import always_fits, in_doubt
from solvers.costs.resolution import likely_most

Assumption = Callable[[Scenario, Sequence[Tour]], str | None]

MOST_IN_DOUBT = 10
_MOST_LOADS_AN_ORDER = 1000


def recourse_is(wanted: str) -> Assumption:
    def check(scenario: Scenario, _: Sequence[Tour]) -> str | None:
        given = scenario.settings.policy.recourse
        return None if given == wanted else f'policy.recourse is "{given}", not "{wanted}"'

    return check


def routes_are_followed(scenario: Scenario, _: Sequence[Tour]) -> str | None:
    """Who is visited does not depend on the clock, on other vehicles or on other days."""
    settings = scenario.settings
    if effects := settings.in_use():
        return f"only the event model follows {listing(effects)}"
    if settings.policy.recourse == "reoptimize":
        return 'policy.recourse = "reoptimize" changes the order of the stops'
    if settings.cancellations.notice == "en-route" and scenario.absence.any():
        return "with en-route notice, who is skipped depends on the time of the call"
    if any(np.isfinite(vehicle.max_overtime) for vehicle in scenario.fleet):
        return "with fleet.max_overtime, the driver leaves work out when time runs short"
    if scenario.history is not None:
        return "days drawn from a history tie the customers' orders to each other"
    return None


def independent_deliveries(scenario: Scenario, tours: Sequence[Tour]) -> str | None:
    if scenario.has_pickups:
        return "pickups share the vehicle with the deliveries"
    if scenario.settings.demand.correlation and scenario.has_random_amounts:
        return "demand.correlation ties the customers' orders to each other"
    for stops, vehicle, load in tours:
        capacity = scenario.fleet[vehicle].capacity
        if load is not None and load < capacity:
            return f"the plan has a vehicle leave with {load:g}, not full"
        for site in stops:
            if likely_most(scenario.demand_laws[site]) > _MOST_LOADS_AN_ORDER * capacity:
                return f"customer {scenario.ids[site]} may order over {_MOST_LOADS_AN_ORDER} loads"
    return None


def time_is_free(scenario: Scenario, _: Sequence[Tour]) -> str | None:
    prices = scenario.settings.prices
    if prices.overtime and scenario.has_shifts:
        return "prices.overtime puts a price on time, which it leaves out"
    if prices.late and np.isfinite(scenario.latest).any():
        return "prices.late puts a price on time, which it leaves out"
    return None


def nobody_cancels(scenario: Scenario, _: Sequence[Tour]) -> str | None:
    return "it leaves cancellations out" if scenario.absence.any() else None


def poisson_demand(scenario: Scenario, _: Sequence[Tour]) -> str | None:
    laws = scenario.demand_laws
    holds = [isinstance(law, Poisson) or law.mean == 0 for law in laws]
    return _unless_all(scenario, holds, "Poisson")


def normal_demand(scenario: Scenario, _: Sequence[Tour]) -> str | None:
    laws = scenario.demand_laws
    holds = [isinstance(law, Normal) or law.variance == 0 for law in laws]
    return _unless_all(scenario, holds, "normal")


def _unless_all(scenario: Scenario, holds: list[bool], family: str) -> str | None:
    if all(holds):
        return None
    return f"the demand of customer {scenario.ids[holds.index(False)]} is not {family}"


def few_mornings(scenario: Scenario, tours: Sequence[Tour]) -> str | None:
    most = max((len(in_doubt(scenario, tour)) for tour in tours), default=0)
    if scenario.settings.cancellations.notice != "morning" or most <= MOST_IN_DOUBT:
        return None
    return (
        f"each morning's cancellations give new thresholds, and a route with {most} customers who "
        f"may cancel has too many mornings to list (the limit is {MOST_IN_DOUBT} customers)"
    )


def no_refills(scenario: Scenario, tours: Sequence[Tour]) -> str | None:
    recourse = scenario.settings.policy.recourse
    if recourse == "none":
        return None
    if recourse == "preventive":  # Where the depot is a short cut, even a full vehicle takes it.
        return "it leaves out the refills of preventive recourse"
    if scenario.has_pickups or any(tour.load is not None for tour in tours):
        return "it leaves out the trips to the depot that pickups may force"
    if all(always_fits(scenario, tour) for tour in tours):
        return None
    return "it leaves out trips to refill, and a route may run out"
