"""The columns that say which rows are depots, or which depot serves a customer."""

from typing import Any

import numpy as np
import pandas as pd

from scenarios.compiled import Flags
from scenarios.files.cells import lists
from scenarios.files.cells.columns import Columns
from scenarios.files.cells.headers import meanings
from scenarios.files.cells.table import Cells
from scenarios.files.tables.depots import with_orders


def read_roles(columns: Columns, lines: pd.DataFrame) -> dict[str, Any]:
    """`type`, and `own_depot`: a column "depot" says either which rows are one, or who serves."""
    table, found = columns.table, dict[str, Any]()
    for column in columns.filled("type") + columns.filled("action"):
        if "type" not in found and any(
            "depot" in meanings(text) for text in set(table.texts(column))
        ):
            columns.taken.setdefault(column, "type")
            found["type"] = [text or None for text in table.texts(column)]
    own, vague = columns.take("own_depot"), columns.take("depot")
    if vague is not None and (flagged := _flagged(table.texts(vague), lines)) is not None:
        found["type"] = np.where(flagged, "depot", found.get("type", [None] * len(table)))
    elif own is None:
        own = vague
    return (
        found if own is None else found | {"own_depot": [text or None for text in table.texts(own)]}
    )


def _flagged(texts: Cells, lines: pd.DataFrame) -> Flags | None:
    """The rows with a yes, unless the cells are ids: a depot may be called 1 or N."""
    if not all(text.casefold() in ("", "depot") or lists.is_flag(text) for text in set(texts)):
        return None
    flagged = np.array([text.casefold() == "depot" or bool(lists.flag(text)) for text in texts])
    orders = with_orders(lines)
    named = np.isin(texts, lines["id"][~orders]) & orders
    lettered = any(text.isalpha() for text in texts[named])
    if flagged.all() or lettered or (named & flagged).any() or (named.any() and not flagged.any()):
        return None
    return None if (flagged & orders).sum() > max(1, flagged.sum() / 2) else flagged
