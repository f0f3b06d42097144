"""A look at a sites table before it is loaded, so that its columns can be confirmed."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from scenarios.files.columns import SITE_FIELDS, candidates, count_known
from scenarios.files.reader import read_table
from scenarios.files.table import as_text
from scenarios.settings.inputs import TableKeys


class Preview(NamedTuple):
    """What a table holds. `sites.columns` can give any of `fields` a header, or "" for none."""

    headers: list[str]
    columns: dict[str, str]  # The header recognised for each field; the first, where several fit.
    fields: tuple[str, ...]
    head: pd.DataFrame  # The first rows, as text.
    row_count: int


def preview_table(path: str | Path, rows: int = 5) -> Preview:
    table = read_table(
        Path(path), lambda row: count_known(row, SITE_FIELDS, {}), "sites", TableKeys(), []
    )
    found = candidates(table.headers, SITE_FIELDS)
    places = {header: at for at, header in reversed(list(enumerate(table.headers))) if header}
    headers = sorted(places, key=places.__getitem__)
    head = {each: [as_text(cell) for cell in table.cells[:rows, places[each]]] for each in headers}
    columns = {name: table.headers[columns[0]] for name, columns in found.items()}
    return Preview(headers, columns, tuple(SITE_FIELDS), pd.DataFrame(head), len(table))
