"""A table as it was found: headers, cells, and the row numbers that messages quote."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scenarios.compiled import Flags, Ints
from scenarios.errors import InputError, listing
from scenarios.files.safe_csv import restored
from scenarios.files.text import shown
from scenarios.settings.inputs import TableKeys

Cells = NDArray[np.object_]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in (0xFF0D, 0xFF0E, *range(0xFF10, 0xFF1B))}
_PLAINER = _INVISIBLE | _FULL_WIDTH
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt(summe|ergebnis)?)"
    r"\b.{0,30}|.{1,30} total:?|average|mean",
    re.IGNORECASE,
)


def cleaned(cell: Any) -> Any:
    """Text without stray spaces or a spreadsheet's quoting; other cells as they are."""
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_PLAINER))
    if not cell.isprintable():
        cell = _CONTROL.sub("", cell)
    return restored(" ".join(cell.split()))


def as_text(cell: Any) -> str:
    """A spreadsheet holds the id 12 as 12.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def text_of(raw: Any) -> str:
    """The text of a cell that has not been cleaned."""
    return as_text(cleaned(raw))


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


@dataclass(frozen=True, eq=False)
class Table:
    """The rows under a header. A cell is text, a number, a date or a time; an empty one is ""."""

    where: str  # The file, and the sheet if there are several.
    headers: list[str]
    cells: Cells  # (rows, columns)
    rows: Ints  # As a spreadsheet numbers them.
    section: str  # Of the scenario file: where the keys that settle a doubt go.
    keys: TableKeys
    notes: list[str]
    delimiter: str = ""
    _distinct: dict[int, tuple[Ints, list[Any]]] = field(default_factory=dict, init=False)

    @classmethod
    def of_frame(
        cls, frame: pd.DataFrame, where: str, section: str, keys: TableKeys, notes: list[str]
    ) -> "Table":
        """A DataFrame as a table. An index of labels becomes the first column."""
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"{where} is a {type(frame).__name__}. Pass a pandas DataFrame.")
        if frame.empty:
            raise InputError(f"{where} is empty. Give it rows.")
        labelled = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
        if labelled and not set(frame.index.names) & set(frame.columns):
            frame = frame.reset_index(names=[name or "" for name in frame.index.names])
        cells = frame.to_numpy(dtype=object, copy=True)
        cells[pd.isna(cells)] = ""
        for column in np.flatnonzero(frame.dtypes == "object"):
            cells[:, column] = [_flat(cell) for cell in cells[:, column]]
        headers = [text_of(header) for header in frame.columns]
        return cls(where, headers, cells, np.arange(1, len(frame) + 1), section, keys, notes)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        """`where` without the folders, for notes."""
        return re.sub(r"^[^,]*[/\\]", "", self.where)

    def distinct(self, column: int) -> tuple[Ints, list[Any]]:
        """For each row a place in the list of the column's distinct cells, and that list."""
        if column not in self._distinct:
            places, cells = pd.factorize(self.cells[:, column])
            self._distinct[column] = places, [cleaned(cell) for cell in cells]
        return self._distinct[column]

    def parsed(self, column: int, parse: Callable[[Any], Any], kind: type = object) -> NDArray[Any]:
        """The column through `parse`, whose ValueError says what is wrong and the remedy."""
        places, cells = self.distinct(column)
        values: NDArray[Any] = np.empty(len(cells), dtype=kind)
        for place, cell in enumerate(cells):
            try:
                values[place] = parse(cell)
            except ValueError as error:
                raise self.error(int(np.argmax(places == place)), column, str(error)) from None
        return values[places]

    def texts(self, column: int) -> Cells:
        return self.parsed(column, as_text)

    def filled(self, column: int) -> Flags:
        return self.parsed(column, lambda cell: cell != "", bool)

    def totals(self) -> Flags:
        """The rows with a cell such as "Total" among their first."""
        found = np.zeros(len(self), dtype=bool)
        for column in range(min(3, len(self.headers))):
            found |= self.parsed(
                column, lambda cell: isinstance(cell, str) and is_total(cell), bool
            )
        return found

    def without(self, dropped: Flags, what: str = "a total") -> "Table":
        """The table less some rows, with a note of which."""
        if not dropped.any():
            return self
        if dropped.all():
            raise InputError(
                f"{self.where}: every row is {what}. Check that it is the right table."
            )
        self.notes.append(f"{self.name}: row {listing(self.rows[dropped])} was left out as {what}.")
        return replace(self, cells=self.cells[~dropped], rows=self.rows[~dropped])

    def note_unused(self, used: Collection[int]) -> None:
        if unused := [each for at, each in enumerate(self.headers) if each and at not in used]:
            self.notes.append(f"{self.name}: did not use {listing(unused, most=8)}.")

    def error(self, row: int, column: int, problem: str) -> InputError:
        """What is wrong with a cell. `problem` continues a sentence that starts with its value."""
        cell = cleaned(self.cells[row, column])
        subject = self.headers[column] or f"column {column + 1}"
        value = "" if cell == "" else f" {shown(cell)}"
        return InputError(f"{self.where}, row {self.rows[row]}: {subject}{value} {problem}")

    def refuse(self, wrong: Flags, column: int, problem: str) -> None:
        """Raise `error` for the first of the `wrong` rows, if there is one."""
        if wrong.any():
            others = self.rows[wrong][1:]
            also = f" The same goes for row {listing(others)}." if len(others) else ""
            raise self.error(int(wrong.argmax()), column, problem + also)


def _flat(cell: Any) -> Any:
    return " ".join(map(str, cell)) if isinstance(cell, list | tuple | np.ndarray) else cell
