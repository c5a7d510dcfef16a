"""Writes one table as CSV, xlsx, xls or ods, with number formats, hidden rows and merged cells."""

import csv
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt

WORKBOOKS = ("xlsx", "xls", "ods")


class Shown(NamedTuple):
    """A number with Excel's format code, and the text that this displays."""

    value: float
    code: str
    text: str


class Sheet(NamedTuple):
    """Lines count from 1. A merge is its first line, its last line, and its column from 0."""

    rows: list
    hidden: tuple = ()
    merges: tuple = ()


def written(path, sheets, separator=","):
    """`sheets` is a Sheet, its rows, or a dict of them by title."""
    sheets = sheets if isinstance(sheets, dict) else {"Orders": sheets}
    sheets = {title: sheet if isinstance(sheet, Sheet) else Sheet(sheet) for title, sheet in sheets.items()}
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            rows = next(iter(sheets.values())).rows
            csv.writer(file, delimiter=separator).writerows([getattr(c, "text", c) for c in row] for row in rows)
    else:
        {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets)
    return path


def _cells(sheet):
    for line, row in enumerate(sheet.rows, 1):
        for column, cell in enumerate(row):
            if cell not in (None, ""):
                yield line, column, *(cell[:2] if isinstance(cell, Shown) else (cell, "General"))


def _xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        for line, column, value, code in _cells(sheet):
            page.cell(line, column + 1, value).number_format = code
        for line in sheet.hidden:
            page.row_dimensions[line].hidden = True
        for first, last, column in sheet.merges:
            page.merge_cells(None, first, column + 1, last, column + 1)
    book.save(path)


def _xls(path, sheets):
    book = xlwt.Workbook()
    for title, sheet in sheets.items():
        page = book.add_sheet(title, cell_overwrite_ok=True)
        for first, last, column in sheet.merges:
            page.merge(first - 1, last - 1, column, column)
        for line, column, value, code in _cells(sheet):
            page.write(line - 1, column, value, xlwt.easyxf(num_format_str=code))
        for line in sheet.hidden:
            page.row(line - 1).hidden = True
    book.save(str(path))


def _ods(path, sheets):
    body = ""
    for title, sheet in sheets.items():
        body += f"<table:table table:name={quoteattr(title)}>"
        spans = {(first, column): last - first + 1 for first, last, column in sheet.merges}
        for line, row in enumerate(sheet.rows, 1):
            cells = "".join(_ods_cell(cell, spans.get((line, at), 1)) for at, cell in enumerate(row))
            visibility = "filter" if line in sheet.hidden else "visible"
            body += f'<table:table-row table:visibility="{visibility}">{cells}<table:table-cell/></table:table-row>'
        body += "</table:table>"
    write_ods(path, body)


def _ods_cell(cell, span):
    if cell in (None, ""):
        return "<table:table-cell/>"
    value, text = (cell.value, cell.text) if isinstance(cell, Shown) else (cell, str(cell))
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    attributes = f'office:value-type={kind} table:number-rows-spanned="{span}"'
    return f"<table:table-cell {attributes}><text:p>{escape(text)}</text:p></table:table-cell>"


def write_ods(path, body):
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{part}="{urn}:{part}:1.0"' for part in ("office", "table", "text"))
    content = f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{urn}:manifest:1.0"/>')
        archive.writestr("content.xml", f"<office:document-content {spaces}>{content}</office:document-content>")
    return path
