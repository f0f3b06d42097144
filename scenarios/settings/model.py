"""The keys that describe the world: uncertainty, fleet, policy, prices and the aim of planning."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from scenarios.settings.base import Amount, Count, Limit, Minutes, Positive, Section, Share, Whole
from scenarios.settings.inputs import Roads

Recourse = Literal["none", "simple", "unsplit", "preventive", "reoptimize"]
Distribution = Literal[
    "fixed", "uniform", "normal", "lognormal", "gamma", "poisson", "discrete", "history"
]


def _interval(spread: Any) -> tuple[float, float]:
    """0.1 means from -10% to +10%."""
    try:
        low, high = spread if isinstance(spread, list | tuple) else (-spread, spread)
        if not isinstance(spread, bool) and -1 <= low <= high < math.inf:
            return low, high
    except (TypeError, ValueError):
        pass
    raise ValueError("should be a share such as 0.1 for ±10%, or [low, high] with low at least -1")


Spread = Annotated[tuple[float, float], BeforeValidator(_interval)]


class Travel(Roads):
    """`[travel]`: the roads, and the factor by which a leg's time and cost vary."""

    distribution: Literal["fixed", "uniform", "lognormal"] | None = None
    spread: Spread | None = None
    cv: Amount | None = None
    scale: Positive = 1.0
    correlation: Share = 0.0


class Demand(Section):
    """`[demand]`: how orders and pickups vary around their nominal amounts."""

    distribution: Distribution | None = None
    cv: Amount | None = None
    spread: Spread | None = None
    values: tuple[Amount, ...] | None = None  # discrete: the possible amounts,
    factors: tuple[Amount, ...] | None = None  # or multiples of the nominal amount.
    probabilities: tuple[Amount, ...] | None = None
    mean: Amount | None = None
    step: Positive | None = None  # Draws are rounded to multiples of this, such as whole pallets.
    scale: Amount = 1.0
    correlation: Share = 0.0

    @model_validator(mode="after")
    def _one_list(self) -> "Demand":
        if self.values is not None and self.factors is not None:
            raise ValueError("give values or factors, not both")
        return self


class Cancellations(Section):
    """`[cancellations]`: how often customers cancel, and when the driver hears of it."""

    probability: Share = 0.0
    notice: Literal["morning", "en-route", "door"] = "morning"


class Fleet(Section):
    """`[fleet]` or one `[[fleet]]`: a type of vehicle."""

    name: str | None = None
    depot: str | None = None
    count: Whole | None = None
    capacity: Positive | None = None
    fixed_cost: Amount = 0.0
    distance_cost: Amount = 1.0
    start: Minutes | None = None
    shift: Annotated[Minutes, Field(gt=0)] = math.inf
    max_overtime: Minutes = math.inf


class PolicyKeys(Section):
    """`[policy]`: what a driver does when the day differs from the plan."""

    recourse: Recourse = "simple"
    repair: bool = True
    grid: Annotated[Count, Field(ge=10, le=20_000)] = 250  # Load steps, for continuous demand.


class Prices(Section):
    """`[prices]`: per unit unmet, and per minute of overtime or lateness."""

    unmet: Amount | None = None
    overtime: Amount = 0.0
    late: Amount = 0.0


class Planning(Section):
    """`[planning]`: what solvers may do, and what they minimise."""

    max_fill: Limit = 1.0
    risk: Literal["mean", "mean+std", "cvar", "worst"] = "mean"
    std_weight: Amount = 1.0
    cvar_level: Annotated[Share, Field(lt=1)] = 0.95
