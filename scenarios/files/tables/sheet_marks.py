"""What a workbook marks beside its values: hidden rows, and cells whose value is not known."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

_ERROR = re.compile(rb'<c [^>]*\bt="e"')
_FORMULA = re.compile(rb"<c [^>]*><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>)?")
_ROW = re.compile(rb"<row [^>]*\bhidden=\"(?:1|true)\"[^>]*>")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_REPEATS = re.compile(rb"-repeated=[\"'](\d{1,18})")
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{6}[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"  # A BOOLERR record,
    rb"|\x06\x00.{8}\x02.[\x00\x07\x0f\x17\x1d\x24\x2a].{3}\xff\xff",  # or a FORMULA's result.
    re.DOTALL,
)
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"  # The BOF record of a worksheet.
_XLS_ROW = re.compile(rb"\x08\x02\x10\x00(..).{10}(.).{3}", re.DOTALL)
_XLS_HIDDEN = 0x20


class Marks(NamedTuple):
    hidden: list[range]  # Of row numbers, from 1.
    lost: int  # Cells with an error, or a formula with no result. They read as empty.
    stale: int = 0  # Formulas that hold 0 because no spreadsheet has calculated them.


def marks_of(data: bytes, sheet: str, number: int) -> Marks:
    """The marks of the sheet with this name and place, from 0."""
    if not data.startswith(b"PK"):
        own = [*data.split(_XLS_SHEET)[number + 1 :], b""][0]
        rows = [(struct.unpack("<H", row)[0] + 1, flags[0]) for row, flags in _XLS_ROW.findall(own)]
        hidden = [range(row, row + 1) for row, flags in rows if flags & _XLS_HIDDEN]
        return Marks(hidden, len(_XLS_ERROR.findall(own)))
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return _ods_marks(archive, number)
    member = _xlsx_member(archive, sheet)
    return _xlsx_marks(archive, member) if member in archive.namelist() else Marks([], 0)


def pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A member in pieces that end with a whole row, or else a whole tag."""
    rest = b""
    with archive.open(name) as member:
        while piece := member.read(1 << 22):
            text = rest[-1_000_000:] + piece
            whole, end, rest = text.rpartition(b"</row>" if b"</row>" in text else b">")
            yield whole + end
    yield rest


def ods_tags(archive: zipfile.ZipFile) -> Iterator[tuple[bytes, bytes, int]]:
    """Each table, row and cell: its tag, its attributes, and how often it is repeated."""
    for piece in pieces(archive, "content.xml"):
        for tag, attributes in _ODS_TAG.findall(piece):
            yield tag, attributes, int(found[1]) if (found := _REPEATS.search(attributes)) else 1


def _ods_marks(archive: zipfile.ZipFile, number: int) -> Marks:
    sheet, row, hidden, lost = -1, 1, [], 0
    for tag, attributes, repeats in ods_tags(archive):
        sheet += tag == b"table"
        if sheet == number and tag == b"table-row":
            if re.search(rb'visibility="(collapse|filter)"', attributes):
                hidden.append(range(row, row + repeats))
            row += repeats
        elif sheet == number:
            unrun = b":formula=" in attributes and b":value-type=" not in attributes
            lost += unrun or b':value-type="error"' in attributes
    return Marks(hidden, lost)


def _xlsx_member(archive: zipfile.ZipFile, sheet: str) -> str:
    """The sheet's part of the archive."""

    def tags(name: str, tag: str) -> list[dict[str, str]]:
        text = archive.read(name).decode(errors="replace") if name in archive.namelist() else ""
        pairs = (
            re.findall(r'(\w+)="([^"]*)"', each) for each in re.findall(f"<{tag} [^>]*>", text)
        )
        return [{key: unescape(value) for key, value in each} for each in pairs]

    ids = [each.get("id") for each in tags("xl/workbook.xml", "sheet") if each.get("name") == sheet]
    links = tags("xl/_rels/workbook.xml.rels", "Relationship")
    targets = [each.get("Target", "") for each in links if each.get("Id") in ids]
    return posixpath.join("xl", targets[0]).lstrip("/") if targets else ""


def _xlsx_marks(archive: zipfile.ZipFile, member: str) -> Marks:
    hidden, lost, results = [], 0, []
    for piece in pieces(archive, member):
        numbers = (re.search(rb' r="(\d{1,9})"', row) for row in _ROW.findall(piece))
        hidden += [range(int(found[1]), int(found[1]) + 1) for found in numbers if found]
        lost += len(_ERROR.findall(piece))
        results += [found[1] for found in _FORMULA.finditer(piece) if b't="str"' not in found[0]]
    lost += sum(not result for result in results)
    # Programs that write formulas without calculating store 0, and ask for that on opening.
    pending = b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
    zeros = results.count(b"0")
    return Marks(hidden, lost, zeros if pending and not set(results) - {b"0", b"", None} else 0)
