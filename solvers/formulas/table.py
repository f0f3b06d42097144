"""The table of formulas. To add one, write its price for a route and give it a line here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from scenarios.errors import UnsupportedError
from scenarios.features import AIMS, CHANCE, LIMITS, LIVE, Support, in_words
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.formulas import assumptions as assume
from solvers.formulas import routes as pricing

_ANY = Support(LIMITS | CHANCE | AIMS | LIVE)  # For a formula whose `needs` say it all.


@dataclass(frozen=True)
class Prediction:
    """What a formula says of a plan. The dictionaries are by customer id."""

    value: float  # The daily mean of `metric`.
    metric: str = "cost"
    failures: dict[str, float] = field(default_factory=dict)  # The chance, on any one day.
    grid_error: float = 0.0  # How far the grid may have put `value` out,
    failure_error: float = 0.0  # and any of `failures`.
    thresholds: dict[str, float] = field(default_factory=dict)  # Refill first below this load.


@dataclass(frozen=True)
class Formula:
    name: str
    exact: bool  # But for its grid.
    metric: str
    assumptions: str
    needs: tuple[assume.Assumption, ...]
    price: Callable[[Scenario, Tour], pricing.Priced]
    support: Support = _ANY

    def why_not(self, scenario: Scenario, tours: Sequence[Tour]) -> str | None:
        """The reason why it does not apply, or None if it does."""
        if refused := self.support.refused(scenario):
            return f"it leaves out {in_words(refused)}"
        return next(filter(None, (need(scenario, tours) for need in self.needs)), None)

    def predict(self, scenario: Scenario, tours: Sequence[Tour]) -> Prediction:
        if reason := self.why_not(scenario, tours):
            raise UnsupportedError(
                f"{scenario.origin}: the formula '{self.name}' does not apply: {reason}."
            )
        driven = [
            tour._replace(stops=np.ascontiguousarray(tour.stops, dtype=np.int64))
            for tour in tours
            if len(tour.stops)
        ]
        routes = [self.price(scenario, tour) for tour in driven]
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


def _loads(recourse: str, *more: assume.Assumption) -> tuple[assume.Assumption, ...]:
    return assume.recourse_is(recourse), assume.leaves_full, *more


_ALL_ORDER = Support(LIMITS - {"pickups"} | {"random_orders", "traffic", "risk"})
_COSTS = Support(_ALL_ORDER.models | {"cancellations"})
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
        f"With morning notice, at most {assume.MOST_IN_DOUBT} customers of a route may cancel.",
        needs=_loads("preventive", assume.few_mornings),
        price=pricing.by_restocking,
    ),
    _formula(
        name="repair",
        metric="travel_cost",
        assumptions="Each customer orders with its own independent chance; no vehicle refills.",
        needs=(assume.no_refills,),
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
    """The mean daily cost by an exact formula, or None if none applies."""
    for formula in _TABLE:
        if formula.exact and formula.metric == "cost" and not formula.why_not(scenario, tours):
            return formula.predict(scenario, tours).value
    return None
