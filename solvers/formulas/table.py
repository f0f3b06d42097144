"""The table of formulas. To add one, write its price for a route and give it a line here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from scenarios.errors import UnsupportedError
from scenarios.features import AIMS, CHANCE, LIMITS, LIVE, Support, features, in_words
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.formulas import assumptions as assume
from solvers.formulas import routes as pricing

# For a formula whose `needs` say it all.
_ANY = Support(LIMITS | CHANCE | AIMS | LIVE | {"occasional"})


@dataclass(frozen=True)
class Prediction:
    """What a formula says of a plan.

    Attributes:
        value: The daily mean of `metric`.
        metric: The column of a run's days that it predicts: "cost", "travel_cost" or "unmet".
        failures: By customer id, the chance on any one day that something is short there.
        grid_error: How far counting the load in steps may have put `value` out, in its unit.
        failure_error: The same for any of `failures`.
        thresholds: By customer id, the load below which a driver refills before going there.
            Only `preventive` has them, and only if they are the same on all days.
    """

    value: float
    metric: str = "cost"
    failures: dict[str, float] = field(default_factory=dict)
    grid_error: float = 0.0
    failure_error: float = 0.0
    thresholds: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Formula:
    """A way to a plan's daily mean without simulating.

    Attributes:
        name: Its key in `FORMULAS`.
        exact: Whether it is exact but for its grid, or else an approximation.
        metric: The column of a run's days that it predicts.
        assumptions: What it takes for granted, in words.
        needs: The checks of those. Each takes a scenario and tours, and says why it fails.
        price: Works out one route, from a scenario and a tour.
        support: The features of a scenario that it allows for.
    """

    name: str
    exact: bool
    metric: str
    assumptions: str
    needs: tuple[assume.Assumption, ...]
    price: Callable[[Scenario, Tour], pricing.Priced]
    support: Support = _ANY

    def why_not(self, scenario: Scenario, tours: Sequence[Tour]) -> str | None:
        """The reason why it does not apply, or None if it does.

        Args:
            scenario: The orders, fleet and policy.
            tours: The plan's routes, from `tours_of`.
        """
        for day in _kinds_of_day(scenario):
            if refused := self.support.refused(day):
                return f"it leaves out {in_words(refused)}"
            if reason := next(filter(None, (need(day, tours) for need in self.needs)), None):
                return reason
        return None

    def predict(self, scenario: Scenario, tours: Sequence[Tour]) -> Prediction:
        """What it says of a plan. Raises UnsupportedError if it does not apply.

        Args:
            scenario: The orders, fleet and policy.
            tours: The plan's routes, from `tours_of`, driven on every open day.
        """
        if reason := self.why_not(scenario, tours):
            raise UnsupportedError(
                f"{scenario.origin}: the formula '{self.name}' does not apply: {reason}."
            )
        driven = [
            tour._replace(stops=np.ascontiguousarray(tour.stops, dtype=np.int64))
            for tour in tours
            if len(tour.stops)
        ]
        days = _kinds_of_day(scenario)
        routes = [pricing.mean_of([self.price(day, tour) for day in days]) for tour in driven]
        failures: dict[str, float] = {}
        thresholds: dict[str, float] = {}
        for tour, route in zip(driven, routes, strict=True):
            customers = [scenario.ids[site] for site in tour.stops]
            for table, figures in ((failures, route.failures), (thresholds, route.thresholds)):
                if figures is not None:
                    table.update(zip(customers, figures.tolist(), strict=True))
        return Prediction(
            value=float(sum(route.value for route in routes)),
            metric=self.metric,
            failures=failures,
            grid_error=float(sum(route.error for route in routes)),
            failure_error=max((route.failure_error for route in routes), default=0.0),
            thresholds=thresholds,
        )


def _kinds_of_day(scenario: Scenario) -> list[Scenario]:
    """Customers who keep to their weekdays are independent only within each weekday."""
    if scenario.week is None or not features(scenario, {"weekdays"}):
        return [scenario]
    return [scenario.on(day) for day in scenario.week.days]


def _loads(recourse: str, *more: assume.Assumption) -> tuple[assume.Assumption, ...]:
    return assume.recourse_is(recourse), assume.leaves_full, *more


_FREE_OF_COST = {"access", "locks", "max_stops", "max_distance"}  # They only limit the plan.
_ALL_ORDER = Support(LIMITS - {"pickups"} | _FREE_OF_COST | {"random_orders", "traffic", "risk"})
_COSTS = Support(_ALL_ORDER.models | {"cancellations", "occasional"})
_AMOUNTS = Support(_COSTS.models | {"overtime_price", "late_price"})
_LENGTHS = Support(_AMOUNTS.models | {"pickups", "correlation"})
_formula = partial(Formula, exact=True, metric="cost", support=_COSTS)

_TABLE = (
    _formula(
        name="simple-poisson",
        assumptions="Simple recourse; independent Poisson orders; nobody cancels; time is free.",
        needs=_loads("simple", assume.poisson_demand),
        support=_ALL_ORDER,
        price=pricing.by_poisson,
    ),
    _formula(
        name="simple",
        assumptions="Simple recourse; any independent orders and cancellations; time is free.",
        needs=_loads("simple"),
        price=pricing.by_loads,
    ),
    _formula(
        name="unsplit-published",
        exact=False,
        assumptions="Unsplit recourse; independent normal orders, each within the capacity; nobody "
        "cancels; time is free. It takes the order that caused a failure for a fresh draw.",
        needs=_loads("unsplit", assume.normal_demand),
        support=_ALL_ORDER,
        price=pricing.by_published,
    ),
    _formula(
        name="unsplit",
        assumptions="Unsplit recourse; any independent orders and cancellations; time is free.",
        needs=_loads("unsplit"),
        price=pricing.by_loads,
    ),
    _formula(
        name="preventive",
        assumptions="Preventive recourse; any independent orders and cancellations; time is free. "
        f"At most {assume.MOST_IN_DOUBT} customers of a route may be known absent in the morning.",
        needs=_loads("preventive", assume.few_mornings),
        price=pricing.by_restocking,
    ),
    _formula(
        name="repair",
        metric="travel_cost",
        assumptions="Each customer orders with its own independent chance; no vehicle refills.",
        needs=(assume.ordering_apart, assume.no_refills),
        support=_LENGTHS,
        price=pricing.by_repair,
    ),
    _formula(
        name="no-recourse",
        assumptions="No recourse; any independent orders and cancellations; time is free.",
        needs=_loads("none"),
        price=pricing.by_loads,
    ),
    _formula(
        name="unmet",
        metric="unmet",
        assumptions="No recourse; any independent orders and cancellations.",
        needs=_loads("none"),
        support=_AMOUNTS,
        price=pricing.by_convolution,
    ),
    _formula(
        name="unmet-normal",
        exact=False,
        metric="unmet",
        assumptions="No recourse; independent orders and cancellations. It takes a route's total "
        "demand for normal.",
        needs=_loads("none"),
        support=_AMOUNTS,
        price=pricing.by_normal_loss,
    ),
)
FORMULAS = {formula.name: formula for formula in _TABLE}


def expected_cost(scenario: Scenario, tours: Sequence[Tour]) -> float | None:
    """The mean daily cost by an exact formula, or None if none applies.

    Args:
        scenario: The orders, fleet, policy and prices.
        tours: The plan's routes, from `tours_of`, driven on every open day.
    """
    for formula in _TABLE:
        if formula.exact and formula.metric == "cost" and not formula.why_not(scenario, tours):
            return formula.predict(scenario, tours).value
    return None
