"""A copy of a table with some cells corrected and some rows left out."""

import csv
import io
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from scenarios.files.atomic import write_text
from scenarios.files.cells.table import text_of
from scenarios.files.tables import workbooks
from scenarios.files.tables.reader import split_sheet
from scenarios.files.text import decoded, read_bytes
from scenarios.load.roles import any_table


def write_corrected(
    path: Path, cells: Mapping[tuple[int, int], str], left_out: Collection[int], folder: Path
) -> str:
    """Write the table at `path` into `folder` as text, and return its name there.

    `cells` go by row, as a spreadsheet numbers them, and by column from 0. All rows keep their
    numbers, so that a later message still names the row of the user's own file.
    """
    (file, sheet), table = split_sheet(path), any_table(path)
    data, name, delimiter = read_bytes(file), file.name, table.delimiter or "\t"
    if workbooks.is_workbook(data):
        found = next(iter(workbooks.sheets(data, file, sheet).values()))
        rows = [[text_of(cell) for cell in row] for row in found.rows]
        name = re.sub(r"[^\w. -]", " ", path.name) + ".csv"
    else:
        text = io.StringIO(decoded(data, file, []))
        rows = list(csv.reader(text, delimiter=delimiter, skipinitialspace=True))
    for (number, column), cell in cells.items():
        row = rows[number - 1]
        row += [""] * (column + 1 - len(row))
        row[column] = cell
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter).writerows(
        [] if number in left_out else row for number, row in enumerate(rows, start=1)
    )
    write_text(folder / name, written.getvalue())
    return name
