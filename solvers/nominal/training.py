"""Nominal plans on training days: what they cost, and which way round to drive each route."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from scenarios.compiled import Floats
from scenarios.days import Days, Sampler
from scenarios.scenario import Scenario
from scenarios.tours import Tour, planned_cost, violations
from solvers.pricing.risk import risk_of
from solvers.pricing.rules import cost_of
from solvers.replay.blocks import Replay

TRAINING_DAYS = 2000
_DEAR_DAYS = 250  # Where each route's thresholds for refilling are worked out anew each morning.
_ROUNDING = 1e-9


def days_differ(scenario: Scenario) -> bool:
    """Whether a day can cost anything else than the plan says."""
    return scenario.is_uncertain or scenario.settings.planning.max_fill > 1


class Training:
    """Days that the evaluation never sees, under the scenario's own policy and risk measure."""

    def __init__(self, scenario: Scenario, seed: int, days: int = TRAINING_DAYS) -> None:
        self._scenario, self._seed = scenario, seed
        dear = scenario.settings.policy.recourse == "preventive" and scenario.absence.any()
        self._count = min(days, _DEAR_DAYS) if dear else days

    def cost(self, tours: Sequence[Tour]) -> float:
        return self._risk(self._daily(tours))

    def turned(self, tours: Sequence[Tour], dearer: bool = False) -> list[Tour]:
        """Each route in its better direction, within the limits.

        Only with `dearer` may the planned cost rise, as it can on one-way streets.
        """
        tours = list(tours)
        if not self._count or not days_differ(self._scenario):
            return tours
        total, turning = self._daily(tours), True
        while turning:  # Unless the aim is the mean, one turn can make another worth while.
            turning = False
            for place in range(len(tours)):
                for other in self._turns(tours[place], dearer):
                    changed = total + self._daily([other]) - self._daily([tours[place]])
                    if self._risk(changed) < self._risk(total) * (1 - _ROUNDING):
                        tours[place], total = other, changed
                        turning = self._scenario.settings.planning.risk != "mean"
        return tours

    def _turns(self, tour: Tour, dearer: bool) -> Iterator[Tour]:
        scenario, other = self._scenario, tour._replace(stops=tour.stops[::-1].copy())
        most = np.inf if dearer else planned_cost(scenario, [tour]) * (1 + _ROUNDING)
        if planned_cost(scenario, [other]) <= most and not violations(scenario, [other]):
            yield other

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self._scenario)

    @cached_property
    def _days(self) -> list[Days]:
        sampler = Sampler(self._scenario, self._seed, training=True)
        return list(self._replay.blocks(sampler, 0, self._count))

    def _daily(self, tours: Sequence[Tour]) -> Floats:
        tallies = (self._replay.tally(tours, days) for days in self._days)
        return np.concatenate([cost_of(tally.days, self._replay.rules) for tally in tallies])

    def _risk(self, daily: Floats) -> float:
        return risk_of(daily, self._scenario.settings.planning)
