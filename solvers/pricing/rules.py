"""A scenario's policy and prices as the compiled replay takes them, and what it reports."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats
from scenarios.scenario import Scenario

NONE, SIMPLE, UNSPLIT, PREVENTIVE = range(4)
RECOURSES = {"none": NONE, "simple": SIMPLE, "unsplit": UNSPLIT, "preventive": PREVENTIVE}

# The figures that every run has.
TALLIED = (
    "travel_cost",
    "fixed_cost",
    "unmet_cost",
    "ordered",
    "unmet",
    "short",
    "failures",
    "restocks",
    "overtime",
    "lateness",
)
TRAVEL_COST, FIXED_COST, UNMET_COST, ORDERED, UNMET, SHORT = range(6)
FAILURES, RESTOCKS, OVERTIME, LATENESS, MISSED = range(6, 11)
# The rows of a tally, whose columns are days. `missed` was not handed over at the first arrival.
ROWS = (*TALLIED, "missed")


class Rules(NamedTuple):
    recourse: int
    forewarned: bool  # It is known before loading that some have cancelled or have no order.
    skips: bool  # And the driver goes past them.
    daily_thresholds: bool  # And the thresholds allow for it, which takes a recursion each day.
    timed: bool  # There are windows or shifts.
    unmet_price: Floats
    absence: Floats
    doubt: Floats  # The chance that a customer who is expected at loading cancels after all.
    overtime_price: float
    late_price: float


def doubt_of(scenario: Scenario) -> Floats:
    return scenario.cancel_probability * (scenario.settings.cancellations.notice != "morning")


def rules_of(scenario: Scenario) -> Rules:
    settings = scenario.settings
    doubt = doubt_of(scenario)
    forewarned = bool((scenario.absence > doubt + 1e-12).any())
    return Rules(
        recourse=RECOURSES[settings.policy.recourse],
        forewarned=forewarned,
        skips=forewarned and settings.policy.repair,
        daily_thresholds=forewarned,
        timed=scenario.has_windows or scenario.has_shifts,
        unmet_price=scenario.unmet_price,
        absence=np.ascontiguousarray(scenario.absence),
        doubt=doubt,
        overtime_price=settings.prices.overtime,
        late_price=settings.prices.late,
    )


def cost_of(tally: Floats, rules: Rules) -> Floats:
    """Each day's cost: everything that is priced."""
    time_cost = rules.overtime_price * tally[OVERTIME] + rules.late_price * tally[LATENESS]
    return tally[TRAVEL_COST] + tally[FIXED_COST] + tally[UNMET_COST] + time_cost
