"""The robust evaluation functions, and the plans that no other beats on all of them."""

import math
from typing import Any, Literal

import numpy as np

from scenarios.compiled import Floats
from scenarios.days import Sampler
from scenarios.scenario import Scenario
from scenarios.tours import Tour, planned_cost
from solvers.pricing.risk import cvar
from solvers.pricing.rules import cost_of
from solvers.published.search import SearchLog
from solvers.replay.blocks import Replay

Criterion = Literal["mean", "worst", "std", "mean+std", "cvar", "chance", "planned"]
Measures = dict[str, float]

_COMPARED = ("mean", "std", "worst", "chance")


def measures_of(costs: Floats, scenario: Scenario, threshold: float | None) -> Measures:
    """Of a plan's daily costs. `low` and `high` bound the mean with 95% confidence."""
    planning = scenario.settings.planning
    mean, std = float(costs.mean()), float(costs.std(ddof=1)) if len(costs) > 1 else 0.0
    margin = 1.959964 * std / math.sqrt(len(costs))
    found = {
        "mean": mean,
        "low": mean - margin,
        "high": mean + margin,
        "std": std,
        "worst": float(costs.max()),
        "mean+std": mean + planning.std_weight * std,
        "cvar": cvar(costs, planning.cvar_level),
    }
    return found if threshold is None else found | {"chance": float((costs > threshold).mean())}


class Evaluator:
    """Replays every plan on the same days: sampled ones, or the list that a history gives."""

    def __init__(self, scenario: Scenario, seed: int, days: int, threshold: float | None) -> None:
        self._scenario = scenario
        self._threshold = threshold
        sampler = Sampler(scenario, seed, training=True)
        if scenario.history is not None and scenario.replays_history:
            # Only the evaluation stream keeps a history's order. No run has a negative seed.
            sampler, days = Sampler(scenario, -1 - abs(seed)), scenario.history.shape[1]
        elif not scenario.is_uncertain:
            days = 1
        self._replay = Replay(scenario)
        self._blocks = list(self._replay.blocks(sampler, 0, days))
        self._replay.tally([Tour(np.array(scenario.customers[:1]))], self._blocks[0])  # Compiles.

    def measures(self, tours: list[Tour], search: SearchLog) -> Measures:
        costs = []
        for days in self._blocks:
            costs.append(cost_of(self._replay.tally(tours, days).days, self._replay.rules))
            search.out_of_time()  # Reports progress. A plan is judged whole, even so.
        found = measures_of(np.concatenate(costs), self._scenario, self._threshold)
        return {"planned": planned_cost(self._scenario, tours)} | found


class Front:
    """The plans that no other matches or beats on mean, deviation, worst case and chance."""

    def __init__(self) -> None:
        self._plans: list[tuple[Measures, list[Tour]]] = []

    def offer(self, measures: Measures, tours: list[Tour]) -> None:
        if not any(_covers(kept, measures) for kept, _ in self._plans):
            others = [plan for plan in self._plans if not _covers(measures, plan[0])]
            self._plans = [*others, (measures, tours)]

    def listed(self, scenario: Scenario) -> list[dict[str, Any]]:
        """By rising mean, with each route's customer ids."""
        return [
            {**measures, "routes": [[scenario.ids[stop] for stop in tour.stops] for tour in tours]}
            for measures, tours in sorted(self._plans, key=lambda plan: plan[0]["mean"])
        ]


def _covers(one: Measures, other: Measures) -> bool:
    return all(one[name] <= other[name] * (1 + 1e-12) for name in _COMPARED if name in one)
