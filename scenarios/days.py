"""Sampled days. Day 17 is the same whichever days are drawn with it, and by whom."""

import math
from typing import NamedTuple

import numpy as np

from scenarios.chance.generator import fill_normal, fill_uniform, keys_for
from scenarios.chance.sampling import Traffic, draw_amounts, draw_cancellations, packed
from scenarios.compiled import Flags, Floats, Ints, Keys
from scenarios.errors import InputError
from scenarios.scenario import Scenario


class Days(NamedTuple):
    """Consecutive days. Arrays are (sites, days); those of pickups have no rows without any."""

    demand: Floats
    pickup: Floats
    present: Flags  # There is an order or a pickup, and no cancellation. Otherwise both are 0.
    traffic: Traffic
    ordering: Flags  # An order was placed, which is known before loading. It may be cancelled.
    expected: Flags  # Present, for all that is known before loading.
    booked: Floats  # The demand before any cancellation that is heard of after loading.
    booked_pickup: Floats


class Sampler:
    """Draws a scenario's days. Solvers set `training`, for a stream that evaluation never uses."""

    def __init__(self, scenario: Scenario, seed: int, training: bool = False) -> None:
        self._scenario = scenario
        self._seed = seed
        self._training = training
        self._demand = packed([law.recipe() for law in scenario.demand_laws], self.keys("demand"))
        self._pickup = packed([law.recipe() for law in scenario.pickup_laws], self.keys("pickup"))
        self._cancellation_keys = self.keys("cancellation")
        self._travel_keys = self.keys("travel")
        self._day_keys = self.keys("day", ("demand", "travel", "history"))

    def keys(self, source: str, subjects: tuple[str, ...] | None = None) -> Keys:
        """The generator's keys for a source of chance: one a site, or one for each subject."""
        stream = "training" if self._training else "evaluation"
        return keys_for(self._seed, f"{stream} {source}", subjects or self._scenario.ids)

    def draw(self, first: int, count: int) -> Days:
        """Days `first` to `first + count - 1`."""
        scenario = self._scenario
        sites = len(scenario.ids)
        own_weight, common = self._shared(0, scenario.settings.demand.correlation, first, count)
        if scenario.history is None:
            demand = np.empty((sites, count))
            draw_amounts(self._demand, first, own_weight, common, demand)
            ordering = expected = np.ones((sites, count), dtype=bool)
        else:
            demand = np.ascontiguousarray(scenario.history[:, self._past_days(first, count)])
            ordering = demand > 0
            expected = ordering | (scenario.pickup > 0)[:, None]
        pickup = np.empty((sites if scenario.has_pickups else 0, count))
        draw_amounts(self._pickup, first, own_weight, common, pickup)
        present, booked = expected, (demand, pickup)
        if scenario.cancel_probability.any():
            chances, present = scenario.cancel_probability, expected.copy()
            draw_cancellations(self._cancellation_keys, chances, first, present)
            demand, pickup = demand * present, pickup * present[: len(pickup)]
            if scenario.settings.cancellations.notice == "morning":
                expected, booked = present, (demand, pickup)
        traffic = self._traffic(first, count)
        return Days(demand, pickup, present, traffic, ordering, expected, *booked)

    def _traffic(self, first: int, count: int) -> Traffic:
        kind, shift, scale, _ = self._scenario.travel_law.recipe()
        correlation = self._scenario.settings.travel.correlation
        own_weight, common = self._shared(1, correlation, first, count)
        return Traffic(self._travel_keys, kind, shift, scale, own_weight, common, int(first))

    def _shared(self, key: int, correlation: float, first: int, count: int) -> tuple[float, Floats]:
        """A one-factor Gaussian copula: the own score's weight, and the weighted shared score."""
        common = np.zeros(count)
        if correlation > 0:
            fill_normal(self._day_keys[key], first, common)
        return math.sqrt(1 - correlation), math.sqrt(correlation) * common

    def _past_days(self, first: int, count: int) -> Ints:
        assert self._scenario.history is not None
        recorded = self._scenario.history.shape[1]
        if self._training:  # In turn, so that each past day counts equally.
            return np.arange(first, first + count) % recorded
        if self._scenario.replays_history:
            if first + count > recorded:
                raise InputError(
                    f"{self._scenario.origin}: the history has {recorded} days to replay, not "
                    f'{first + count}. Ask for fewer, or set history.order = "resample".'
                )
            return np.arange(first, first + count)
        chances = np.empty(count)
        fill_uniform(self._day_keys[2], first, chances)
        return (chances * recorded).astype(np.int64)
