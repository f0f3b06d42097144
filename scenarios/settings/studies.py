"""The keys that say what to compare."""

from typing import Any

from pydantic import model_validator

from scenarios.settings.base import Section
from scenarios.settings.model import Recourse


class Strategy(Section):
    """`[[strategy]]`: a solver or a given plan, and the policy if it is not the scenario's."""

    name: str | None = None
    solver: str | None = None
    plan: str | None = None
    options: dict[str, Any] = {}  # noqa: RUF012
    recourse: Recourse | None = None
    repair: bool | None = None
    by_weekday: bool | None = None

    @model_validator(mode="before")
    @classmethod
    def _gather_options(cls, data: Any) -> Any:
        """A solver's options may stand beside its name, and the policy in a table of its own."""
        if not isinstance(data, dict):
            return data
        if isinstance(data.get("policy"), dict):
            data = {key: data[key] for key in data if key != "policy"} | data["policy"]
        if "solver" not in data or not isinstance(data.get("options", {}), dict):
            return data
        own = {key: value for key, value in data.items() if key in cls.model_fields}
        others = {key: value for key, value in data.items() if key not in own}
        return own | {"options": data.get("options", {}) | others}

    @model_validator(mode="after")
    def _one_source(self) -> "Strategy":
        if (self.solver is None) == (self.plan is None):
            raise ValueError('give either solver = "NAME" or plan = "FILE"')
        return self
