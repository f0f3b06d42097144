"""What the timetable says of PyVRP's routes: whether they hold, and what PyVRP has not priced."""

from functools import lru_cache
from typing import NamedTuple

import pyvrp

from scenarios.scenario import Scenario
from scenarios.tours import Tour, balance_cost, breaches, minutes_of
from solvers.nominal.integer_model import IntegerModel

_ROUTES_KEPT = 200_000
_PLANS_KEPT = 1000  # More than the search compares a new one with.


class Verified(NamedTuple):
    tour: Tour
    sound: bool  # It keeps every limit.
    surcharge: float  # In PyVRP's units: the price of its minutes, less what PyVRP took that to be.


class Verifier:
    """Remembers its answers, since a step of the search changes few routes."""

    def __init__(self, scenario: Scenario, model: IntegerModel) -> None:
        self._scenario, self._model = scenario, model
        self._routes: dict[tuple[int, str], Verified] = {}
        wages = any(each.terms.time_cost for each in scenario.fleet)
        self.prices_time = bool(wages or scenario.settings.planning.balance)
        self.surcharge = lru_cache(_PLANS_KEPT)(self._surcharge)

    def routes(self, solution: pyvrp.Solution) -> list[Verified]:
        if len(self._routes) > _ROUTES_KEPT:
            self._routes.clear()
        return list(map(self._route, solution.routes()))

    def _surcharge(self, solution: pyvrp.Solution) -> int:
        """PyVRP starts a day as late as saves any waiting, and has no price for uneven days."""
        routes = self.routes(solution)
        uneven = balance_cost(self._scenario, [each.tour for each in routes])
        return round(sum(each.surcharge for each in routes) + uneven * self._model.scales.cost)

    def _route(self, route: pyvrp.Route) -> Verified:
        key = route.vehicle_type(), str(route)
        if key not in self._routes:
            scenario, tour = self._scenario, self._model.tour(route)
            wage = scenario.fleet[tour.vehicle].terms.time_cost * self._model.scales.cost
            surcharge = wage and wage * minutes_of(scenario, tour) - route.duration_cost()
            self._routes[key] = Verified(tour, not any(breaches(scenario, tour)), surcharge)
        return self._routes[key]


class TrueCosts(pyvrp.CostEvaluator):
    """PyVRP's moves go by its own costs. Whether their result is accepted goes by these."""

    def __init__(self, penalties: tuple[list[float], float, float], verifier: Verifier) -> None:
        super().__init__(*penalties)
        self._verifier = verifier

    def cost(self, solution: pyvrp.Solution) -> int:
        counts = self._verifier.prices_time and solution.is_feasible()
        return super().cost(solution) + (self._verifier.surcharge(solution) if counts else 0)

    def penalised_cost(self, solution: pyvrp.Solution) -> int:
        return super().penalised_cost(solution) + self._verifier.surcharge(solution)


class TruePenalties(pyvrp.PenaltyManager):
    verifier: Verifier

    def cost_evaluator(self) -> pyvrp.CostEvaluator:
        if self.verifier.prices_time:
            return TrueCosts(self.penalties(), self.verifier)
        return super().cost_evaluator()
