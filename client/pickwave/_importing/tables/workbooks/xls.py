"""Reads XLS with xlrd, after measuring the records, on which xlrd sets no limit."""

import io
from collections.abc import Iterator
from struct import pack_into, unpack_from

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from pickwave._importing.tables.cells import trim, without_empty_end
from pickwave._importing.tables.workbooks.limits import SPARE_ENTRIES, Budget, oversized
from pickwave._importing.tables.workbooks.sheet import Sheet, has_password
from pickwave._importing.tables.workbooks.values import error_cell, number_cell, truth_cell

_PART = "Workbook"
_PASSWORD, _SHARED_STRINGS, _NUMBERS, _MERGED, _UNUSED = 0x2F, 0xFC, 0xBD, 0xE5, 0xFFFF
_BLANKS = (0x0201, 0x00BE)
# Numbers, texts, booleans and formulas, in the format's five versions.
_VALUES = frozenset((2, 3, 4, 5, 6, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x206, 0x27E, 0x406, _NUMBERS))
# Styles, fonts, formats and names are slow in xlrd, so each counts as more entries of the budget.
_COSTLY = frozenset((0xE0, 0x43, 0x243, 0x443, 0x31, 0x231, 0x1E, 0x41E, 0x293, 0x18, 0x7D, 0x1B8))
_COSTLY_ENTRIES, _PLAIN_ENTRIES = 20, 2


class XlsReader:
    def __init__(self, content: bytes, budget: Budget, encoding: str | None) -> None:
        self._budget = budget
        stream = _workbook_stream(content) if content.startswith(SIGNATURE) else content
        self._book = xlrd.open_workbook(
            file_contents=_measured(stream, budget),
            logfile=io.StringIO(),
            encoding_override=encoding,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        # The public attribute belongs to a sheet, which would have to be loaded.
        states = self._book._sheet_visibility  # type: ignore[attr-defined]
        self.is_visible = {
            name: state == 0 for name, state in zip(self._book.sheet_names(), states, strict=True)
        }
        codes = {key: each.format_str or "" for key, each in self._book.format_map.items()}
        self._formats = {at: codes.get(x.format_key, "") for at, x in enumerate(self._book.xf_list)}

    def read(self, name: str) -> Iterator[Sheet]:
        source, sheet = self._book.sheet_by_name(name), Sheet(self._budget)
        self._budget.count_entries(source.nrows, _PART)
        for top, end, left, _ in source.merged_cells:
            sheet.merge(left + 1, top + 1, end)
        sheet.hidden_columns = [
            range(at + 1, at + 2) for at, x in source.colinfo_map.items() if x.hidden or not x.width
        ]
        for row in range(source.nrows):
            cells = [
                self._cell(source, row, column) if kind else ""
                for column, kind in enumerate(source.row_types(row))
            ]
            is_hidden = row in source.rowinfo_map and bool(source.rowinfo_map[row].hidden)
            sheet.add_row(row + 1, without_empty_end(cells), is_hidden=is_hidden)
            yield sheet
        yield sheet

    def _cell(self, source: xlrd.sheet.Sheet, row: int, column: int) -> str:
        kind, value = source.cell_type(row, column), source.cell_value(row, column)
        if isinstance(value, str):
            return trim(value)
        if kind == xlrd.XL_CELL_BOOLEAN:
            return truth_cell(bool(value))
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(int(value))
        number_format = self._formats.get(source.cell_xf_index(row, column), "")
        return number_cell(float(value), number_format, is_1904=self._book.datemode == 1)


def _workbook_stream(content: bytes) -> bytes:
    container = CompDoc(content, logfile=io.StringIO())
    streams = {entry.name.lower(): entry for entry in container.dirlist}
    if "encryptedpackage" in streams:
        raise has_password()
    entry = streams.get("workbook") or streams["book"]
    if entry.tot_size < container.min_size_std_stream:  # type: ignore[attr-defined]
        # xlrd would follow a circular chain of small sectors for ever.
        sector, seen = entry.first_SID, set()
        while sector >= 0:
            if sector in seen:
                raise ValueError("the sectors form a circle")
            seen.add(sector)
            sector = container.SSAT[sector]
    memory, start, size = container.locate_named_stream(entry.name)
    return bytes((memory or b"")[start : start + size])


def _measured(stream: bytes, budget: Budget) -> bytes:
    """Counts the records, and disables the formatted empty cells, which xlrd would store."""
    records = bytearray(stream)
    at = strings = values = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind in _VALUES:
            count = max(size // 6 - 1, 1) if kind == _NUMBERS else 1
            values += count
            budget.count_values(count)
        elif kind in _BLANKS:
            pack_into("<H", records, at, _UNUSED)
        elif kind == _PASSWORD:
            raise has_password()
        elif kind == _SHARED_STRINGS:
            strings += unpack_from("<I", stream, at + 8)[0]
        elif kind == _MERGED:
            budget.count_entries(size // 8, _PART)
        budget.count_entries(_COSTLY_ENTRIES if kind in _COSTLY else _PLAIN_ENTRIES, _PART)
        at += 4 + size
    if strings > SPARE_ENTRIES + values:
        raise oversized(_PART)
    return bytes(records)
