"""The keys that say where a scenario's tables are and how to read them."""

from typing import Literal

from scenarios.settings.base import Amount, Positive, Section


class Sites(Section):
    """`[sites]`: the table of depots and customers."""

    file: str | None = None
    depot: str | tuple[str, ...] | None = None
    columns: dict[str, str] = {}  # noqa: RUF012
    service: Amount = 0.0  # Minutes a stop, where the table does not say.
    service_per_unit: Amount = 0.0  # Minutes for each unit handed over.


class Roads(Section):
    """The keys of `[travel]` that give the nominal distances and times."""

    distances: str | None = None
    durations: str | None = None
    rounding: Literal["none", "nearest", "tenths", "up"] = "none"
    speed: Positive | None = None  # km/h


class History(Section):
    """`[history]`: past orders."""

    file: str | None = None
    order: Literal["resample", "replay"] = "resample"
