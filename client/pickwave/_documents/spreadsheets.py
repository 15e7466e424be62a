"""Writes a table as CSV or XLSX, so that no text is ever taken for a formula."""

import csv
import io
import re
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

from pickwave._documents.tables import Cell, Table
from pickwave._errors import invalid_input

_FORMULA = re.compile(r"'*([\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_FORMULA_STARTS = "=#+-@"
# Characters that XML cannot hold, and text that looks like their _xHHHH_ escape.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_MOST_SHEET_ROWS = 1_048_575
_ROWS_MEASURED, _WIDEST_COLUMN = 200, 40


def spreadsheet_format(path: str | PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise invalid_input("INVALID_VALUE", f"{path} must end in .csv or .xlsx")
    return suffix


def spreadsheet(table: Table, kind: str) -> bytes:
    return _workbook(table) if kind == ".xlsx" else csv_text(table).encode()


def csv_text(table: Table) -> str:
    out = io.StringIO()
    csv.writer(out).writerows(map(_csv_cell, row) for row in (table.columns, *table.rows))
    text = out.getvalue()
    # Without the byte order mark, Excel reads UTF-8 as a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def unguarded(text: str) -> str:
    """The text of a CSV cell as it was before it was written."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(cell) else cell
    if isinstance(cell, datetime):
        return cell.isoformat()
    return "" if cell is None else repr(cell).removesuffix(".0")


def _workbook(table: Table) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if len(table.rows) > _MOST_SHEET_ROWS:
        raise invalid_input("TOO_LARGE", f"{len(table.rows):,} rows do not fit a sheet; use .csv")
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(table.name)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table.rows) + 1}"
    columns = zip(table.columns, *table.rows[:_ROWS_MEASURED], strict=True)
    for number, column in enumerate(columns, start=1):
        width = min(max(len(str(cell)) for cell in column) + 4, _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(number)].width = width

    def stored(value: Cell) -> Any:
        if isinstance(value, datetime):
            return value.replace(tzinfo=None)
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        return text_cell(value) if value[0] in _FORMULA_STARTS else _escaped(value)

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, _escaped(text))
        if text[0] in _FORMULA_STARTS:
            # The prefix keeps it text even after someone edits the cell.
            cell.data_type, cell.quotePrefix = "s", True
        return cell

    header = list(map(text_cell, table.columns))
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in table.rows:
        sheet.append([stored(value) for value in row])
    workbook.save(out := io.BytesIO())
    return out.getvalue()


def _escaped(text: str) -> str:
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
