"""What solvers learn from when orders come from a history, and which days are kept from them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from scenarios.compiled import Ints
from scenarios.history.fitted import fitted_to
from scenarios.load.scenario_file import build
from scenarios.overrides import overridden
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from solvers.protocol import Effort
from solvers.registry import make_plan
from twin.results.real_days import real_dates, weeks_of

_SHORT = 120  # Days. A search learns fewer than these by heart.
_FEWEST = 3  # Days from which anything can be learnt.
_FOLDS = 4
_ON_THE_FIT = ("deterministic", "buffer", "stochastic")  # The others are defined on the days.
# What limits and prices are worked out from. A plan must be valid in the user's own scenario.
_AS_GIVEN = ("name", "origin", "demand", "pickup", "unmet_price")


def training_scenario(scenario: Scenario) -> Scenario:
    """The scenario itself or, for a short history, one that draws days from its fitted model."""
    past = scenario.past_orders
    if past is None or real_dates(scenario) is None or len(past) >= _SHORT:
        return scenario
    if past.any(axis=1).sum() < _FEWEST:
        return scenario
    return _within_limits_of(scenario, fitted_to(scenario, past, recent=False))


def _within_limits_of(scenario: Scenario, fitted: Scenario) -> Scenario:
    def rebuild(_: Scenario, changes: Mapping[str, Any]) -> Scenario:
        return _within_limits_of(scenario.changed(changes), fitted.changed(changes))

    return replace(fitted, rebuild=rebuild, **{key: getattr(scenario, key) for key in _AS_GIVEN})


def trained_plan(
    scenario: Scenario,
    solver: str,
    effort: Effort,
    options: Mapping[str, Any] | None = None,
    start: Plan | None = None,
) -> Plan:
    """As `make_plan`, on the training scenario. The plan records the real days that made it."""
    seen = training_scenario(scenario) if solver in _ON_THE_FIT else scenario
    return with_days_seen(make_plan(seen, solver, effort, options, start), scenario)


def with_days_seen(plan: Plan, scenario: Scenario) -> Plan:
    if (dates := real_dates(scenario)) is None:
        return plan
    span = [f"{dates[0]:%Y-%m-%d}", f"{dates[-1]:%Y-%m-%d}"]
    return replace(plan, method={**plan.method, "days_seen": span})


def flattery(plan: Plan, scenario: Scenario) -> list[str]:
    """The warning for a given plan that is driven through the very days that made it."""
    dates, span = real_dates(scenario), plan.method.get("days_seen")
    if dates is None or not isinstance(span, list) or len(span) != 2:
        return []
    if not any(str(span[0]) <= day <= str(span[1]) for day in dates.strftime("%Y-%m-%d")):
        return []
    return [
        "The plan was made from the days on which it is judged, which flatters it. "
        "Comparing the solver itself holds days out."
    ]


class Folds(NamedTuple):
    """A history dealt out week by week, so that each fold spans all of it."""

    of_day: Ints  # For each real day, the fold that holds it out.
    unit: str

    @classmethod
    def of(cls, scenario: Scenario) -> "Folds | None":
        if (dates := real_dates(scenario)) is None:
            return None
        for unit, blocks in (("weeks", weeks_of(dates)), ("days", np.arange(len(dates)))):
            if len(dates) - np.bincount(blocks % _FOLDS).max() >= _FEWEST:
                return cls(blocks % _FOLDS, unit)
        return None

    @property
    def numbers(self) -> range:
        return range(self.of_day.max() + 1)

    def without(self, fold: int, scenario: Scenario) -> Scenario:
        """The scenario of a planner who has not seen that fold's days."""
        past: pd.DataFrame = scenario.past_orders
        kept = replace(scenario.sources, history=past[self.of_day != fold])
        refills_gaps = scenario.settings.history.empty_days == "keep"
        keys = overridden(scenario.given, {"history.empty_days": None} if refills_gaps else {})
        return replace(build(keys, kept), unmet_price=scenario.unmet_price)
