"""Rows of cells, saved in the ways that people save them."""

import csv
import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from scenarios.errors import InputError


def refused(*fragments):
    """Expects an InputError whose message has each of the fragments."""
    pattern = "(?s)" + "".join(f"(?=.*{re.escape(each)})" for each in fragments)
    return pytest.raises(InputError, match=pattern)


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def delimited(rows, delimiter=",", encoding="utf-8", **dialect):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, **dialect).writerows(rows)
    return out.getvalue().encode(encoding)


def xlsx(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(sheets, start=1):
        sheet = book.create_sheet(f"Sheet{number}")
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    styles = {datetime.date: "yyyy-mm-dd", datetime.time: "hh:mm"}
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            style = xlwt.easyxf(num_format_str=styles.get(type(cell), "General"))
            sheet.write(down, across, cell, style)
    book.save(out)
    return out.getvalue()


def ods(rows, repeats=1):
    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    sheet = table.Table(name="Sheet1")
    for row in rows:
        line = table.TableRow(numberrowsrepeated=repeats)
        for cell in row:
            kind = {"valuetype": "string"}
            if isinstance(cell, int | float):
                kind = {"valuetype": "float", "value": cell}
            elif isinstance(cell, datetime.date):
                kind = {"valuetype": "date", "datevalue": cell.isoformat()}
            box = table.TableCell(**kind)
            box.addElement(text.P(text=str(cell)))
            line.addElement(box)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.save(out)
    return out.getvalue()


def with_member(archive, name, change):
    """A zip archive with one member changed."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(out, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return out.getvalue()


def _each(rows, change, kinds=(int, float)):
    return [[change(cell) if isinstance(cell, kinds) else cell for cell in row] for row in rows]


def _continental(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def _titled(rows):
    return [["Export, 2026-03-01"], [], ["Printed for the north region"], *rows]


# For each way to save a table: its file's ending, and its bytes.
FORMS = {
    "plain": ("csv", delimited),
    "byte-order mark": ("csv", lambda rows: delimited(rows, encoding="utf-8-sig")),
    "UTF-16 with tabs": ("txt", lambda rows: delimited(rows, "\t", "utf-16")),
    "UTF-16 unmarked": ("csv", lambda rows: delimited(rows, encoding="utf-16-be")),
    "Western code page": ("csv", lambda rows: delimited(rows, encoding="cp1252")),
    "old Mac line ends": ("csv", lambda rows: delimited(rows, lineterminator="\r")),
    "tabs": ("tsv", lambda rows: delimited(rows, "\t")),
    "bars": ("csv", lambda rows: delimited(rows, "|")),
    "declared delimiter": ("csv", lambda rows: b"sep=;\n" + delimited(rows, ";")),
    "all quoted": ("csv", lambda rows: delimited(rows, quoting=csv.QUOTE_ALL)),
    "decimal commas": ("csv", lambda rows: delimited(_each(rows, _continental), ";")),
    "quoted decimal commas": ("csv", lambda rows: delimited(_each(rows, _continental))),
    "thousands commas": ("csv", lambda rows: delimited(_each(rows, "{:,}".format))),
    "thousands spaces": (
        "csv",
        lambda rows: delimited(_each(rows, lambda each: f"{each:,}".replace(",", "\u202f"))),
    ),
    "stray spaces": ("csv", lambda rows: delimited(_each(rows, " {}\u00a0".format, object))),
    "capitals": ("csv", lambda rows: delimited([[str(h).upper() for h in rows[0]], *rows[1:]])),
    "title": ("csv", lambda rows: delimited(_titled(rows))),
    "title and semicolons": ("csv", lambda rows: delimited(_titled(rows), ";")),
    "empty rows": ("csv", lambda rows: delimited([*rows[:2], [], ["", " "], *rows[2:], [""] * 3])),
    "total row": ("csv", lambda rows: delimited([*rows, ["Total", *[""] * (len(rows[0]) - 2), 9]])),
    "footer": ("csv", lambda rows: delimited([*rows, [], ["Exported by the office"]])),
    "repeated header": ("csv", lambda rows: delimited([*rows[:2], rows[0], *rows[2:]])),
    "extra column": (
        "csv",
        lambda rows: delimited(
            [[*row, "Remark"] for row in rows[:1]] + [[*row, "a, b\nc"] for row in rows[1:]]
        ),
    ),
    "trailing delimiter": ("csv", lambda rows: delimited([[*row, ""] for row in rows])),
    "xlsx": ("xlsx", xlsx),
    "xlsx of text": ("xlsx", lambda rows: xlsx(_each(rows, str, object))),
    "xlsx, second sheet": ("xlsx", lambda rows: xlsx([["Read me"], ["Ask Ann"]], _titled(rows))),
    "xlsx, indented": ("xlsx", lambda rows: xlsx([[], *([None, *row] for row in rows)])),
    "xlsx called csv": ("csv", xlsx),
    "xls": ("xls", xls),
    "ods": ("ods", ods),
}
