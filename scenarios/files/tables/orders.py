"""Past orders: a row for each order, a column for each day, or a row for each day."""

import re
from typing import Any

import numpy as np
import pandas as pd

from scenarios import limits
from scenarios.compiled import Floats, Ints
from scenarios.errors import InputError, listing
from scenarios.files.cells import numbers
from scenarios.files.cells.columns import (
    ABOUT_AMOUNTS,
    IDS,
    NAMES,
    QUANTITIES,
    Columns,
    Fields,
    candidates,
    count_known,
    lacking,
    recognise,
    tiers,
)
from scenarios.files.cells.dates import DateError, dates_of, is_date
from scenarios.files.cells.headers import CONSTRAINING, meanings
from scenarios.files.cells.ids import Directory, refuse_repeats
from scenarios.files.cells.table import Table, as_text, is_total
from scenarios.files.tables.amounts import Measure, conversion, load_column
from scenarios.settings.inputs import History

HISTORY_FIELDS: Fields = {
    "date": tiers(
        "date",
        "delivery+date delivery+day delivered delivered+on pickup+date stop+date service+date",
        "order+date date+time timestamp datetime",
        "day",
        "scenario period sample",
    ),
    "customer": tiers(*IDS[1:3], NAMES[2], NAMES[1], *NAMES[3:], IDS[0], IDS[3], NAMES[0]),
    "quantity": tiers("quantity", *QUANTITIES, "deliveries", beside=ABOUT_AMOUNTS + " demand"),
}
_LABEL = re.compile(r"(?:scenario|day|period|sample|s|d)?[ _-]?\d{1,4}", re.IGNORECASE)
# Who drove, and when, is no constraint in a record of the past.
_CONSTRAINING = CONSTRAINING - {"vehicle", "depot", "time", "days", "start", "end", "duration"}
_SKIP = ' To leave such customers out, set history.unknown_customers = "skip".'


def header_score(row: list[str], keys: History, directory: Directory) -> int:
    """A row of orders has one date and one customer, so it takes several to count."""
    known = count_known(row, HISTORY_FIELDS, keys.columns)
    days = sum(is_date(cell) for cell in row[:40] if not cell.isdigit() or known)
    sites = len({directory.find(cell) for cell in row[:40] if not cell.isdigit()} - {-1})
    return 2 * known + 3 * (days > 2 or (days > 0 and known > 0)) + 3 * (sites > 2 and known > 0)


def read_history(
    table: Table, keys: History, directory: Directory, measure: Measure
) -> pd.DataFrame:
    """A row for each day, by date or label, and a column for each id that the table has."""
    found = candidates(table.headers, HISTORY_FIELDS).keys() | keys.columns.keys()
    across = [at for at, header in enumerate(table.headers) if is_date(header)]
    if "date" not in found and not across:
        across = [at for at, header in enumerate(table.headers) if _LABEL.fullmatch(header)]
    by_day = not table.headers[0] and any(map(is_date, table.texts(0)[:3]))
    if "date" in found and "customer" in found:
        days, sites, amounts = _long(table, keys, directory, measure)
    elif "date" in found or by_day:
        days, sites, amounts = _day_rows(table, keys, directory)
    elif across:
        days, sites, amounts = _day_columns(table, keys, directory, across)
    else:
        raise lacking(table, "date")
    if not amounts.any():
        raise InputError(
            f"{table.where}: it holds no order of any site. Check the ids and amounts."
        )
    frame = pd.DataFrame(amounts, index=days, columns=[directory.ids[site] for site in sites])
    if isinstance(days, pd.DatetimeIndex):
        return frame.sort_index()
    numbered = days.str.fullmatch(r"[0-9]{1,9}").all()
    return frame.sort_index(key=lambda labels: labels.astype(int)) if numbered else frame


def _days(texts: list[str], keys: History, labelled: bool) -> pd.Index:
    if labelled and all(texts) and not any(map(is_date, texts)):
        return pd.Index(texts)
    return pd.DatetimeIndex(dates_of(texts, keys.dates))


def _days_in(table: Table, column: int, keys: History) -> tuple[Ints, pd.Index]:
    """For each row a place among the distinct days, and those days."""
    table.refuse(~table.filled(column), column, "is empty. Fill in the day of each row.")
    places, cells = table.distinct(column)
    # Timestamps may all differ, so their times go before they are parsed.
    stamps = pd.Series([as_text(cell) for cell in cells])
    merged, texts = pd.factorize(stamps.str.replace(r"[T ]\d{1,2}:\d\d.*$", "", regex=True))
    places = merged[places]
    _check_size(table, len(texts), 1)
    labelled = "date" not in meanings(table.headers[column])
    try:
        codes, days = pd.factorize(_days(list(texts), keys, labelled))
    except DateError as error:
        undated = [at for at, text in enumerate(texts) if not is_date(text)] or [error.place]
        table.refuse(np.isin(places, undated), column, str(error))
        raise table.error(int(np.argmax(places == error.place)), column, str(error)) from None
    return codes[places], days


def _check_size(table: Table, days: int, sites: int) -> None:
    limits.at_most(limits.HISTORY_DAYS, days, "days", table.where, "Keep the recent ones.")
    limits.at_most(limits.CELLS, days * sites, "customer-days", table.where, "Keep fewer days.")


def _known(table: Table, column: int, keys: History, directory: Directory) -> Table:
    """The table less its totals and, if the keys allow, the customers who are not sites."""
    if (unknown := directory.places(table, column) < 0).any():
        table = table.without(unknown & table.totals())
    if keys.unknown_customers == "skip":
        table = table.without(directory.places(table, column) < 0, "none of the sites")
    return table


def _long(
    table: Table, keys: History, directory: Directory, measure: Measure
) -> tuple[pd.Index, Ints, Floats]:
    found, columns = Columns(table, HISTORY_FIELDS), {}
    for name in HISTORY_FIELDS:
        column = load_column(found, name, measure) if name == "quantity" else found.take_any(name)
        if column is None:
            raise lacking(table, name)
        columns[name] = column
    table.note_unused(columns.values(), _CONSTRAINING)
    if (undated := ~table.filled(columns["date"])).any():
        nameless = ~table.filled(columns["customer"]) & (np.arange(len(table)) == len(table) - 1)
        table = table.without(undated & (table.totals() | nameless))
    table = _known(table, columns["customer"], keys, directory)
    sites, places = np.unique(
        directory.require(table, columns["customer"], _SKIP), return_inverse=True
    )
    amounts = numbers.loads(table, columns["quantity"])
    table.refuse(np.isnan(amounts), columns["quantity"], "is missing. Write the amount, or 0.")
    amounts *= conversion(table, columns["quantity"], measure.unit)
    day, days = _days_in(table, columns["date"], keys)
    _check_size(table, len(days), len(sites))
    cell = day * len(sites) + places
    if repeats := len(cell) - np.count_nonzero(np.bincount(cell)):
        table.notes.append(
            f"{table.name}: summed {repeats:,} lines into others of the same customer and day."
        )
    used = ", ".join(f"'{table.headers[columns[name]]}' as {name}" for name in HISTORY_FIELDS)
    if [table.headers[columns[name]].lower() for name in HISTORY_FIELDS] != list(HISTORY_FIELDS):
        table.notes.append(f"{table.name}: read {used}.")
    totals = np.bincount(cell, amounts, len(days) * len(sites)).astype(float)
    return days, sites, totals.reshape(len(days), len(sites))


def _block(table: Table, columns: Any) -> Floats:
    """The amounts in many columns. An empty cell is no order."""
    if (plain := numbers.plain_block(table, np.array(columns))) is not None:
        return plain
    mark = numbers.decimal_mark(table, columns)
    return np.nan_to_num(np.column_stack([numbers.amounts(table, at, mark) for at in columns]))


def _day_columns(
    table: Table, keys: History, directory: Directory, across: list[int]
) -> tuple[pd.Index, Ints, Floats]:
    others = [at for at in range(len(table.headers)) if at not in across]
    if not others:
        raise lacking(table, "customer")
    column = max(others, key=lambda at: directory.count_in(table, at))
    if "customer" in keys.columns:
        column = recognise(table, HISTORY_FIELDS)["customer"]
    for at in others:
        header = table.headers[at]
        if at > across[0] and not is_total(header) and len(re.findall(r"\d+", header)) > 1:
            raise InputError(f"{table.where}: header '{header}' is not a date. Write 2026-03-31.")
    table.note_unused([*across, column], _CONSTRAINING - {"quantity", "weight", "demand"})
    table = _known(table, column, keys, directory)
    sites = directory.require(table, column, _SKIP)
    refuse_repeats(table, column, sites, "Keep one row for each customer.")
    _check_size(table, len(across), len(sites))
    headers = [table.headers[at] for at in across]
    try:
        days = _days(headers, keys, labelled=True)
    except DateError as error:
        raise InputError(f"{table.where}: the header '{headers[error.place]}' {error}") from None
    if days.has_duplicates:
        twice = headers[days.duplicated().argmax()]
        raise InputError(f"{table.where}: two columns are for '{twice}'. Keep one.")
    return days, sites, _block(table, across).T


def _day_rows(table: Table, keys: History, directory: Directory) -> tuple[pd.Index, Ints, Floats]:
    column = recognise(table, HISTORY_FIELDS).get("date", 0)
    sites = np.array([directory.find(header) for header in table.headers])
    sites[column] = -1
    if not len(across := np.flatnonzero(sites >= 0)):
        raise lacking(table, "customer")
    strangers = [
        header
        for at, header in enumerate(table.headers)
        if sites[at] < 0
        and at != column
        and header
        and not is_total(header)
        and any(as_text(cell)[:1].isdigit() for cell in table.distinct(at)[1])
    ]
    if strangers and keys.unknown_customers == "refuse":
        raise InputError(f"{table.where}: no site is called {listing(strangers)}.{_SKIP}")
    if len(set(sites[across])) < len(across):
        twice = directory.ids[np.bincount(sites[across]).argmax()]
        raise InputError(f"{table.where}: two columns are for '{twice}'. Keep one.")
    table = table.without(table.totals())
    day, days = _days_in(table, column, keys)
    refuse_repeats(table, column, day, "Keep one row for each day.")
    return days[day], sites[across], _block(table, across)
