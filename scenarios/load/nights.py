"""Windows in the small hours, for vehicles that start the evening before."""

import math
from dataclasses import replace

import pandas as pd

from scenarios.errors import listing
from scenarios.files.cells.times import DAY
from scenarios.files.tables.windows import united, window_columns, windows_of
from scenarios.sources import Sources

_NIGHT = 14 * 60  # The most minutes from the start to the close of a window on the next day.


def after_midnight(sources: Sources, start: float) -> Sources:
    """The sources with those windows a day later that only make sense after midnight.

    Such a window is over when the first vehicle leaves, at `start`, and comes round again within
    the night, or before a depot closes.
    """
    sites = sources.sites
    if not DAY - _NIGHT <= start < DAY or "latest" not in sites:
        return sources
    closing = sites["latest"][sites["depot"] & (sites["latest"] < math.inf)].max()

    def moved(opens: float, closes: float) -> tuple[float, float]:
        reached = closes + DAY <= start + _NIGHT or opens + DAY < closing
        later = (opens and opens + DAY, closes + DAY)
        return later if closes < start and reached else (opens, closes)

    before = [windows_of(site) for site in sites.to_dict("records")]
    after = [united(moved(*window) for window in row) for row in before]
    if after == before:
        return sources
    ids = sites["id"][[old != new for old, new in zip(before, after, strict=True)]]
    note = f"Vehicles start in the evening, so the window of {listing(ids)} is after midnight."
    columns = pd.DataFrame(window_columns(after), index=sites.index)
    sites = sites.drop(columns="windows", errors="ignore").assign(**columns)
    return replace(sources, sites=sites, notes=(*sources.notes, note))
