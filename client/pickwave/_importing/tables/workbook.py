"""Reads the sheets of an XLSX workbook as rows."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.styles.numbers import is_datetime
from openpyxl.utils.cell import range_boundaries

from pickwave._errors import InvalidInputError
from pickwave._importing.tables.cells import (
    MomentCell,
    NumberCell,
    Row,
    UncalculatedCell,
    trim,
    without_empty_end,
)
from pickwave._importing.tables.format import LARGEST_FILE_MB
from pickwave._importing.text import Document
from pickwave._json.faults import escape_surrogates

# A few bytes can name a far cell, and every cell up to it is then walked.
_MOST_CELLS = 20_000_000
_SHEET_ROWS = 1_048_576
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_NO_RESULT = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")
_ESCAPED_LETTER = re.compile(r"_x([0-9A-F]{4})_")
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|([-/ ])|(0)|(.)')


class Workbook:
    def __init__(self, document: Document, content: bytes) -> None:
        self._document = document
        self._content = content
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            # zipfile reads no more of a part than the size that it declares.
            if sum(part.file_size for part in self._archive.infolist()) > LARGEST_FILE_MB << 20:
                text = f"it unpacks to more than the limit of {LARGEST_FILE_MB} MB"
                raise document.fault("TOO_LARGE", text)
            self._sheets = self._open(results=True)
        self.names = list(self._sheets)
        self.visible_names = [
            name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"
        ]

    def first_rows(self, name: str, count: int) -> list[Row]:
        with self._reading():
            return list(self._rows(name, {}, count))

    def rows(self, name: str, *, header_row: int) -> list[Row]:
        with self._reading():
            # In read-only mode, which is far quicker, openpyxl tells neither of these.
            markup = self._archive.read(self._sheets[name]._worksheet_path)
            formulas = self._formulas(name) if _NO_RESULT.search(markup) else {}
            rows = list(self._rows(name, formulas, _SHEET_ROWS))
            self._spread_merged_cells(rows, _MERGED.findall(markup), header_row)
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

    def _open(self, *, results: bool) -> dict[str, Any]:
        file = io.BytesIO(self._content)
        book = load_workbook(file, read_only=True, data_only=results, keep_links=False)
        sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # Some programs declare fewer rows than they write.
        return sheets

    def _cells(self, sheet: Any, last_row: int) -> Iterator[tuple[int, Any]]:
        walked = 0
        for number, cells in enumerate(sheet.iter_rows(), 1):
            walked += len(cells)
            self._check_size(walked)
            if number > last_row and last_row < _SHEET_ROWS:
                return
            if number > _SHEET_ROWS:
                raise ValueError("no sheet is this long")
            yield number, cells

    def _check_size(self, cells: int) -> None:
        if cells > _MOST_CELLS:
            text = f"a sheet spans more than the limit of {_MOST_CELLS:,} cells"
            raise self._document.fault("TOO_LARGE", text)

    def _formulas(self, name: str) -> dict[int, dict[int, str]]:
        found: dict[int, dict[int, str]] = defaultdict(dict)
        for number, cells in self._cells(self._open(results=False)[name], _SHEET_ROWS):
            for index, cell in enumerate(cells):
                if cell.data_type == "f":
                    found[number][index] = getattr(cell.value, "text", cell.value) or "="
        return found

    def _rows(self, name: str, formulas: dict[int, dict[int, str]], last: int) -> Iterator[Row]:
        for number, cells in self._cells(self._sheets[name], last):
            texts = ["" if cell.value is None else _text(cell) for cell in cells]
            for index, formula in formulas.get(number, {}).items():
                # A formula that gave empty text is marked as text.
                if cells[index].value is None and cells[index].data_type != "str":
                    texts[index] = UncalculatedCell(formula)
            if without_empty_end(texts):
                yield number, texts

    def _spread_merged_cells(self, rows: list[Row], ranges: list[bytes], header_row: int) -> None:
        """A cell merged down over several lines holds for each of them."""
        by_number = dict(rows)
        walked = 0
        for merged in ranges:
            left, top, _, bottom = (edge or 0 for edge in range_boundaries(merged.decode()))
            if top <= header_row or len(first := by_number.get(top, [])) < left:
                continue
            walked += max(bottom - top, 0) * left
            self._check_size(walked)
            for cells in filter(None, map(by_number.get, range(top + 1, bottom + 1))):
                cells += [""] * (left - len(cells))
                cells[left - 1] = first[left - 1]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        if "_x" in value:
            value = escape_surrogates(_ESCAPED_LETTER.sub(lambda m: chr(int(m[1], 16)), value))
        return trim(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return NumberCell(_shown(value, cell.number_format), float(value))
    if isinstance(value, timedelta) and timedelta(0) <= value < timedelta(days=1):
        value = (datetime.min + value).time()
    if isinstance(value, datetime):
        is_day = value.time() == time() and is_datetime(cell.number_format.lower()) == "date"
        return MomentCell(value.date().isoformat() if is_day else value.isoformat(" "))
    return MomentCell(value.isoformat()) if isinstance(value, date | time) else str(value)


def _shown(value: float, number_format: str) -> str:
    if value != int(value) or abs(value) >= 1e15:
        return f"{value:.15G}"  # A spreadsheet keeps no more digits than these.
    if value < 0 or not (mask := _id_mask(number_format)):
        return str(int(value))
    digits = str(int(value)).zfill(mask.count(None))
    surplus = len(digits) - mask.count(None)
    places = iter([digits[: surplus + 1], *digits[surplus + 1 :]])
    return "".join(next(places) if part is None else part for part in mask).strip()


@lru_cache(maxsize=256)
def _id_mask(number_format: str) -> tuple[str | None, ...]:
    """A format such as 000000 or "SO-"0000 as literals, with None for each digit. Else empty."""
    parts = _FORMAT_PART.findall(number_format.split(";")[0])
    if any(other for *_, other in parts) or not any(part[3] for part in parts):
        return ()
    return tuple(None if part[3] else "".join(part) for part in parts)
