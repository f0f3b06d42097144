"""The keys that describe orders."""

from typing import Literal

from pydantic import model_validator

from scenarios.settings.base import Amount, Positive, Section, Share
from scenarios.settings.model import Spread

Distribution = Literal[
    "fixed", "uniform", "normal", "lognormal", "gamma", "poisson", "discrete", "history"
]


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
    order_probability: Share = 1.0
    known: Literal["on-arrival", "before-loading"] = "on-arrival"

    @model_validator(mode="after")
    def _one_list(self) -> "Demand":
        if self.values is not None and self.factors is not None:
            raise ValueError("give values or factors, not both")
        return self
