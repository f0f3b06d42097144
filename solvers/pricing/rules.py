"""A scenario's policy and prices as the compiled replay takes them, and what it reports."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import Floats
from scenarios.scenario import Scenario

NONE, SIMPLE, UNSPLIT, PREVENTIVE = range(4)
RECOURSES = {"none": NONE, "simple": SIMPLE, "unsplit": UNSPLIT, "preventive": PREVENTIVE}

# The rows of a tally, whose columns are days.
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
FAILURES, RESTOCKS, OVERTIME, LATENESS = range(6, 10)


class Rules(NamedTuple):
    recourse: int
    forewarned: bool  # Some customers cancel, and the driver knows in the morning.
    skips: bool  # And drives past them.
    timed: bool  # There are windows or shifts.
    unmet_price: Floats
    absence: Floats
    overtime_price: float
    late_price: float


def rules_of(scenario: Scenario) -> Rules:
    settings = scenario.settings
    forewarned = settings.cancellations.notice == "morning" and bool(scenario.absence.any())
    return Rules(
        recourse=RECOURSES[settings.policy.recourse],
        forewarned=forewarned,
        skips=forewarned and settings.policy.repair,
        timed=scenario.has_windows or scenario.has_shifts,
        unmet_price=scenario.unmet_price,
        absence=np.ascontiguousarray(scenario.absence),
        overtime_price=settings.prices.overtime,
        late_price=settings.prices.late,
    )


def cost_of(tally: Floats, rules: Rules) -> Floats:
    """Each day's cost: everything that is priced."""
    time_cost = rules.overtime_price * tally[OVERTIME] + rules.late_price * tally[LATENESS]
    return tally[TRAVEL_COST] + tally[FIXED_COST] + tally[UNMET_COST] + time_cost
