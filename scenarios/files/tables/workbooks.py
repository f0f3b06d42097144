"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scenarios import limits
from scenarios.errors import InputError, suggestion
from scenarios.spelling import folded

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_REMEDY = "Delete stray cells far from the table, or save the sheet as CSV."
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_REPEATS = re.compile(rb"-repeated=[\"'](\d{1,18})")
_NO_VALUE = re.compile(
    rb' t="e"|:value-type="error"'  # An error in xlsx, or in ods,
    rb'|<c r="\w+"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'  # or a formula never run.
)
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{6}[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"  # A BOOLERR record,
    rb"|\x06\x00.{8}\x02.[\x00\x07\x0f\x17\x1d\x24\x2a].{3}\xff\xff",  # or a FORMULA's result.
    re.DOTALL,
)


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def sheets(data: bytes, path: Path, wanted: str | None) -> dict[str, list[list[Any]]]:
    """The rows of the `wanted` sheet, or else of each visible one, by name."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(data)), path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
            and (
                folded(sheet.name) == folded(wanted)
                if wanted
                else sheet.visible == SheetVisibleEnum.Visible
            )
        ]
        if not names:
            advice = suggestion(wanted or "", book.sheet_names)
            raise InputError(f"{path}: there is no sheet '{wanted}'. {advice}")
        return {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError):
        raise InputError(
            f"{path}: this workbook is damaged or has a password. Save it again, as xlsx or CSV."
        ) from None


def cells_without_value(data: bytes) -> int:
    """How many cells of a workbook are read as empty though they are not."""
    if not data.startswith(b"PK"):
        return len(_XLS_ERROR.findall(data))
    archive = zipfile.ZipFile(io.BytesIO(data))
    return sum(
        len(_NO_VALUE.findall(piece))
        for name in archive.namelist()
        if name == "content.xml" or _is_xlsx_sheet(name)
        for piece in _pieces(archive, name)
    )


def _is_xlsx_sheet(name: str) -> bool:
    return "worksheets/" in name and name.endswith(".xml")


def _check_size(archive: zipfile.ZipFile, path: Path) -> None:
    """A sheet is read into a full rectangle, so one far cell in a tiny file can fill the memory."""
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.at_most(limits.UNPACKED_BYTES, unpacked, "bytes unpacked", path, "Save it as CSV.")
    cells = 0
    for name in archive.namelist():
        if name == "content.xml":
            cells += _ods_cells(_pieces(archive, name))
        elif _is_xlsx_sheet(name):
            cells += _xlsx_cells(_pieces(archive, name))
    limits.at_most(limits.CELLS, cells, "cells", path, _REMEDY)


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A member in pieces that end with a whole tag."""
    rest = b""
    with archive.open(name) as member:
        while piece := member.read(1 << 22):
            whole, end, rest = (rest[-10_000:] + piece).rpartition(b">")
            yield whole + end


def _xlsx_cells(pieces: Iterator[bytes]) -> int:
    height = width = 0
    for piece in pieces:
        filled = re.findall(rb" r=[\"']([A-Z]{1,7})(\d{1,12})[\"'][^>]*+(?<!/)>", piece)
        for letters in {letters for letters, _ in filled}:
            width = max(width, sum((each - 64) * 26**at for at, each in enumerate(letters[::-1])))
        height = max(height, max((int(row) for _, row in filled), default=0))
    return height * width


def _ods_cells(pieces: Iterator[bytes]) -> int:
    total = height = width = row = column = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
            if tag == b"table":
                total, height, width, row = total + height * width, 0, 0, 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value" in attributes:
                    height, width = row, max(width, column)
    return total + height * width
