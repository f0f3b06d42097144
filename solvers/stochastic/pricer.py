"""Choosing how a scenario's routes are priced, and laying out what that takes."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import special

from scenarios.chance.distributions import Normal, Poisson
from scenarios.chance.sampling import UNIFORM
from scenarios.compiled import Floats
from scenarios.days import Days, Sampler
from scenarios.features import CHANCE, LIMITS, LIVE, TIME_PRICES, Support, features
from scenarios.layout import layout_of
from scenarios.scenario import Scenario
from scenarios.tours import Tour
from solvers.pricing.grid import grid_of
from solvers.pricing.risk import risk_of
from solvers.pricing.rules import rules_of
from solvers.pricing.thresholds import stacked, thresholds_space
from solvers.replay.blocks import empty_tally, van_space
from solvers.stochastic.exposure import CONVOLVED, GAUSSIAN, TABULATED, UNSPLIT, Exposure
from solvers.stochastic.route_price import (
    EXPOSED,
    LENGTH,
    REPLAYED,
    RESTOCKED,
    Pricing,
    Training,
    price_route,
)

_MOST_TABLE_ENTRIES = 20_000
_LARGEST_GAUSSIAN_CV = 0.3  # Up to here, counting negative draws as zero changes next to nothing.
# What a route's price has a formula for. Any other feature is priced by replay.
CLOSED_FORM = Support((LIMITS | CHANCE | {"risk"}) - {"pickups", "history"}, approximates=LIVE)


def time_has_a_price(scenario: Scenario) -> bool:
    return bool(features(scenario, TIME_PRICES))


def method_for(scenario: Scenario) -> int:
    """The cheapest way to a route's expected cost."""
    settings, recourse = scenario.settings, scenario.settings.policy.recourse
    fits = settings.planning.max_fill <= 1 and not scenario.has_random_amounts
    as_planned = np.allclose([law.mean for law in scenario.demand_laws], scenario.demand)
    if fits and as_planned and not scenario.is_uncertain and recourse != "preventive":
        return (
            LENGTH if scenario.travel_law.mean == 1 or not time_has_a_price(scenario) else REPLAYED
        )
    if CLOSED_FORM.refused(scenario):
        return REPLAYED
    if recourse == "preventive":
        return REPLAYED if _correlation(scenario) else RESTOCKED
    if fits and as_planned:
        return LENGTH
    if recourse == "unsplit" and _may_exceed_a_load(scenario):
        return REPLAYED
    if _correlation(scenario) and _sum_method(scenario) != GAUSSIAN:
        return REPLAYED
    return EXPOSED


def is_exact(scenario: Scenario) -> bool:
    """Whether prices are exact, but for a grid.

    Under `preventive`, cancellations known in the morning would take a recursion for every day.
    Prices then use thresholds that allow only for their chance.
    """
    method = method_for(scenario)
    return method != REPLAYED and not (method == RESTOCKED and rules_of(scenario).forewarned)


class Pricer:
    """Prices routes, on `days` training days if no formula applies. Use one for each thread."""

    def __init__(
        self, scenario: Scenario, seed: int, days: int, method: int | None = None, detail: int = 3
    ) -> None:
        """`detail` is how many steps of the grid a typical order's standard deviation gets."""
        self._scenario = scenario
        self._sampler = Sampler(scenario, seed, training=True)
        self.method = method_for(scenario) if method is None else method
        self.days = _enough(scenario, days) if self.method == REPLAYED else 1
        sites, longest = len(scenario.ids), len(scenario.customers)
        self.pricing = Pricing(
            method=self.method,
            travel_factor=float(scenario.travel_law.mean),
            layout=layout_of(scenario),
            rules=rules_of(scenario)._replace(daily_thresholds=False),
            exposure=_exposure(scenario, self.method == EXPOSED, detail),
            exposures=np.zeros(longest),
            thresholds=thresholds_space(scenario, longest, self.days),
            training=Training(
                days=self._draw(0),
                van=van_space(longest, self.days, scenario.usage.shape[1]),
                tally=empty_tally(sites, self.days),
                daily=np.zeros(self.days),
                weights=np.full(self.days, 1 / self.days),
            ),
        )

    def train_from(self, first_day: int) -> None:
        """Move on to other training days."""
        training = self.pricing.training._replace(days=self._draw(first_day))
        self.pricing = self.pricing._replace(training=training)

    def price(self, tour: Tour) -> float:
        return price_route(self.pricing, tour.stops, tour.vehicle) if len(tour.stops) else 0.0

    def measure(self, tours: Iterable[Tour]) -> float:
        """The plan's cost under the scenario's risk measure; without replay, its mean."""
        if self.method != REPLAYED:
            return sum(map(self.price, tours))
        daily = np.zeros(self.days)
        for tour in tours:
            if len(tour.stops):
                self.price(tour)
                daily += self.pricing.training.daily
        return risk_of(daily, self._scenario.settings.planning)

    def _draw(self, first: int) -> Days:
        days, scenario = self._sampler.draw(first, self.days), self._scenario
        if time_has_a_price(scenario) or scenario.settings.planning.risk != "mean":
            return days
        # Only the mean factor matters then, so sampling it would add nothing but noise.
        steady = {"kind": UNIFORM, "shift": float(scenario.travel_law.mean), "scale": 0.0}
        return days._replace(traffic=days.traffic._replace(**steady))  # type: ignore[arg-type]


def _enough(scenario: Scenario, days: int) -> int:
    """Whole passes through a history; just one if nothing else is left to chance."""
    if scenario.history is None:
        return days if scenario.is_uncertain else 1
    recorded = scenario.history.shape[1]
    more = scenario.cancel_probability.any() or scenario.travel_law.variance > 0
    return recorded * (max(1, days // recorded) if more else 1)


def _correlation(scenario: Scenario) -> float:
    return scenario.settings.demand.correlation if scenario.has_random_amounts else 0.0


def _may_exceed_a_load(scenario: Scenario) -> bool:
    smallest = np.array([min(vehicle.capacity for vehicle in scenario.fleet)])
    return any(law.cdf(smallest)[0] < 1 - 1e-7 for law in set(scenario.demand_laws))


def _sum_method(scenario: Scenario) -> int:
    if scenario.settings.policy.recourse == "unsplit":
        return UNSPLIT
    laws = [law for law in scenario.demand_laws if law.mean > 0]
    if scenario.absence.any():
        return CONVOLVED
    if all(isinstance(law, Poisson) for law in laws):
        return TABULATED
    narrow = (
        isinstance(law, Normal) and law.deviation <= _LARGEST_GAUSSIAN_CV * law.centre
        for law in laws
    )
    return GAUSSIAN if all(narrow) else CONVOLVED


def _exposure(scenario: Scenario, needed: bool, detail: int) -> Exposure:
    laws, capacities = scenario.demand_laws, [vehicle.capacity for vehicle in scenario.fleet]
    method = _sum_method(scenario) if needed else GAUSSIAN
    mean, deviation = np.array([(law.mean, math.sqrt(law.variance)) for law in laws]).T.copy()
    counts_trips = scenario.settings.policy.recourse != "none"
    table, table_step = np.zeros((1, 2)), 1.0
    if method == TABULATED:
        reach = min(mean.sum(), 2 * scenario.planning_room.max()) + 1
        if (mean % 1).any() or reach > _MOST_TABLE_ENTRIES:
            table_step = reach / _MOST_TABLE_ENTRIES
        means = np.arange(math.ceil(reach / table_step) + 2) * table_step
        table = np.array([_poisson_exposure(means, each, counts_trips) for each in capacities])
    step = np.median(deviation[deviation > 0]) / detail if deviation.any() else 0.0
    most_steps = detail * (150 if scenario.absence.any() or method == UNSPLIT else 1500)
    on_grid = laws if method >= CONVOLVED else laws[:1]
    made = {
        each: grid_of(on_grid, each, int(np.clip(each / (step or 1e-9), 30 * detail, most_steps)))
        for each in set(capacities)
    }
    grids = stacked([made[each] for each in capacities])
    longest_sum = int((grids.fewest + np.diff(grids.start)).sum(axis=1).max())
    return Exposure(
        method=method,
        counts_trips=counts_trips,
        mean=mean,
        deviation=deviation,
        absence=np.ascontiguousarray(scenario.absence),
        correlation=float(_correlation(scenario)),
        table=table,
        table_step=float(table_step),
        grids=grids,
        work=np.zeros((2, max(longest_sum, int(grids.steps.max())) + 1)),
    )


def _poisson_exposure(means: Floats, capacity: float, counts_trips: bool) -> Floats:
    def above(amount: float) -> Floats:
        return (
            special.pdtrc(math.floor(amount + 1e-9), means) if amount >= 0 else np.ones_like(means)
        )

    if not counts_trips:
        return means * above(capacity - 1) - capacity * above(capacity)
    loads = math.ceil((means[-1] + 9 * math.sqrt(means[-1]) + 20) / capacity)
    return sum((above(count * capacity) for count in range(1, loads + 1)), np.zeros_like(means))
