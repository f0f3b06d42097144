"""CSV in which a spreadsheet finds no formula."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.files.atomic import write_text

_FORMULA = re.compile(r"['\s]*[=+\-@]|[\t\r]|'+[\d.,]+$")


def neutralised(cell: Any) -> Any:
    """Text that would start a formula gets an apostrophe, which `restored` takes off again."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def restored(text: str) -> str:
    """Undo `neutralised`, and the '007 and ="007" by which spreadsheets keep leading zeros."""
    if text.startswith("'") and (_FORMULA.match(text, 1) or _FORMULA.match(text)):
        return text[1:]
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text


def csv_text(frame: pd.DataFrame) -> str:
    """The frame without its index."""
    safe = frame.rename(columns=neutralised)
    for place, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(place, frame.iloc[:, place].map(neutralised, na_action="ignore"))
    return str(safe.to_csv(index=False, lineterminator="\n"))


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    """Write UTF-8, with the byte-order mark that Excel needs if there is more than ASCII."""
    text = csv_text(frame)
    write_text(Path(path), text if text.isascii() else "\ufeff" + text)
