"""The schema of the scenario file."""

from typing import Any

from pydantic import field_validator

from scenarios.settings.base import Count
from scenarios.settings.cases import Case
from scenarios.settings.inputs import History, Sites
from scenarios.settings.model import (
    Cancellations,
    Demand,
    Fleet,
    Planning,
    Policy,
    Prices,
    Travel,
)
from scenarios.settings.operations import Operations
from scenarios.settings.studies import Strategy

SCENARIO_FORMAT = 1


class Settings(Operations):
    """Every key of a scenario, checked, with the defaults filled in."""

    format: Count = SCENARIO_FORMAT
    name: str | None = None
    sites: Sites = Sites()
    travel: Travel = Travel()
    demand: Demand = Demand()
    history: History = History()
    cancellations: Cancellations = Cancellations()
    fleet: tuple[Fleet, ...] = (Fleet(),)
    policy: Policy = Policy()
    prices: Prices = Prices()
    planning: Planning = Planning()
    strategy: tuple[Strategy, ...] = ()
    case: tuple[Case, ...] = ()

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if number > SCENARIO_FORMAT:
            raise ValueError("this file is from a later release; upgrade dispatch-twin to open it")
        return number

    @field_validator("fleet", "strategy", "case", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return [value] if isinstance(value, dict) else value
