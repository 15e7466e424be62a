"""Reads the sheets of an XLSX workbook as rows.

openpyxl reads the workbook's strings and styles. The cells are walked here, because its quick mode
tells neither merged cells nor formulas without a result, and is still several times slower.
"""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any
from xml.etree.ElementTree import iterparse

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.cell import column_index_from_string, range_boundaries

from pickwave._errors import InvalidInputError
from pickwave._importing.tables.cells import Row
from pickwave._importing.tables.format import LARGEST_FILE_MB
from pickwave._importing.tables.sheet_cells import TAG, CellReader
from pickwave._importing.text import Document

# A few bytes can name a far cell, and the row then has every cell up to it.
_MOST_CELLS = 20_000_000
_ROW, _CELL, _MERGED = (TAG + name for name in ("row", "c", "mergeCell"))


class Workbook:
    def __init__(self, document: Document, content: bytes) -> None:
        self._document = document
        self._cell_count = 0
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            # zipfile reads no more of a part than the size that it declares.
            if sum(part.file_size for part in self._archive.infolist()) > LARGEST_FILE_MB << 20:
                text = f"it unpacks to more than the limit of {LARGEST_FILE_MB} MB"
                raise document.fault("TOO_LARGE", text)
            book = load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
        self._epoch = book.epoch
        self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)
        self.visible_names = [
            name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"
        ]

    def first_rows(self, name: str, count: int) -> list[Row]:
        with self._reading():
            return list(islice(self._rows(name, []), count))

    def rows(self, name: str, *, header_row: int) -> list[Row]:
        merged: list[str] = []
        with self._reading():
            rows = list(self._rows(name, merged))
            self._spread_merged_cells(rows, merged, header_row)
        return rows

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # About styles and charts.
                yield
        except InvalidInputError:
            raise
        except Exception as error:  # A damaged workbook fails in any of a dozen ways.
            text = "it is damaged, or not an XLSX workbook; save it again as XLSX or CSV"
            raise self._document.fault("UNREADABLE_FILE", text) from error

    def _count_cells(self, more: int) -> None:
        self._cell_count += more
        if self._cell_count > _MOST_CELLS:
            text = f"it spans more than the limit of {_MOST_CELLS:,} cells"
            raise self._document.fault("TOO_LARGE", text)

    def _rows(self, name: str, merged: list[str]) -> Iterator[Row]:
        """The rows that are not empty. `merged` gains the ranges, which come after them."""
        sheet = self._sheets[name]
        markup = self._archive.read(sheet._worksheet_path)
        if b"<!DOCTYPE" in markup.replace(b"\0", b""):
            raise ValueError("entities could swell the sheet, and no spreadsheet writes them")

        @cache
        def number_format(style: str) -> str:
            return ReadOnlyCell(sheet, 1, 1, None, style_id=int(style)).number_format or ""

        read = CellReader(sheet._shared_strings, number_format, self._epoch).read
        number = 0
        for _, element in iterparse(io.BytesIO(markup)):
            if element.tag == _MERGED:
                merged.append(element.attrib["ref"])
            if element.tag != _ROW:
                continue
            number, column = int(element.get("r", number + 1)), 0
            cells: list[str] = []
            for cell in element.iter(_CELL):
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                if text := read(cell):
                    _put(cells, column, text)
            element.clear()
            self._count_cells(len(cells))
            if cells:
                yield number, cells

    def _spread_merged_cells(self, rows: list[Row], ranges: list[str], header_row: int) -> None:
        """A cell merged down over several lines holds for each of them."""
        by_number = dict(rows)
        for merged in ranges:
            left, top, _, bottom = (edge or 1 for edge in range_boundaries(merged))
            if top > header_row and len(first := by_number.get(top, [])) >= left:
                self._count_cells(max(bottom - top, 0) * left)
                for cells in filter(None, map(by_number.get, range(top + 1, bottom + 1))):
                    _put(cells, left, first[left - 1])


def _put(cells: list[str], column: int, text: str) -> None:
    cells += [""] * (column - len(cells))
    cells[column - 1] = text
