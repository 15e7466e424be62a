"""Reads XLSB, whose parts are those of XLSX as binary records. [MS-XLSB] is its specification."""

from collections.abc import Iterator
from struct import unpack_from

from pickwave._importing.tables.cells import trim
from pickwave._importing.tables.workbooks.archive import LARGEST_MINOR_PART
from pickwave._importing.tables.workbooks.limits import SPARE_ENTRIES, Budget, oversized
from pickwave._importing.tables.workbooks.package import Package
from pickwave._importing.tables.workbooks.sheet import Sheet, put
from pickwave._importing.tables.workbooks.values import (
    error_cell,
    format_codes,
    number_cell,
    truth_cell,
)

_BOOK_PROPERTIES, _SHEET, _SHARED_STRING = 153, 156, 19
_NUMBER_FORMAT, _STYLE, _CELL_STYLES_START, _CELL_STYLES_END = 44, 47, 617, 618
_ROW, _COLUMNS, _MERGED, _SHEET_END = 0, 60, 176, 130
_BLANK, _SMALL_NUMBER, _ERROR, _TRUTH, _NUMBER, _TEXT, _STRING_INDEX, _RICH_TEXT = (
    *range(1, 8),
    62,
)
# A formula's record starts with its result, laid out as a constant of that type.
_FORMULAS = {8: _TEXT, 9: _NUMBER, 10: _TRUTH, 11: _ERROR}
_CELLS = {kind: kind for kind in (*range(_BLANK, _STRING_INDEX + 1), _RICH_TEXT)} | _FORMULAS
# These leave out the column, which is the next one.
_SHORT_CELLS = {kind + 11: kind for kind in range(_BLANK, _STRING_INDEX + 1)}
_SMALLEST_CELL_BYTES = 10


class XlsbReader:
    def __init__(self, package: Package) -> None:
        self._archive = package.archive
        self._is_1904 = False
        links, states = {}, {}
        for kind, body in self._minor_part(package.workbook):
            if kind == _BOOK_PROPERTIES:
                self._is_1904 = bool(body[0] & 1)
            elif kind == _SHEET:
                link_id, end = _text(body, 8)
                name = _text(body, end)[0]
                links[name], states[name] = link_id, body[0]
        self._parts = package.sheet_parts(links.items())
        self.is_visible = {name: states[name] == 0 for name in self._parts}
        self._formats = self._number_formats(package.styles) if package.styles else {}
        sheets_size = sum(map(self._archive.size, self._parts.values()))
        self._strings = []
        for count, (kind, body) in enumerate(_records(package.read_strings(sheets_size))):
            if count > SPARE_ENTRIES + sheets_size // _SMALLEST_CELL_BYTES:
                raise oversized(package.strings or "")
            if kind == _SHARED_STRING:
                self._strings.append(trim(_text(body, 1)[0]))

    def read(self, name: str) -> Iterator[Sheet]:
        part, sheet = self._parts[name], Sheet(self._archive.budget)
        cells: list[str] = []
        number, column, is_hidden = 0, 0, False
        for kind, body in _counted(self._archive.read(part), part, sheet.budget):
            if kind in _CELLS or kind in _SHORT_CELLS:
                if kind in _CELLS:
                    column, text = _whole(body, 0) + 1, self._cell(_CELLS[kind], body[4:])
                else:
                    column, text = column + 1, self._cell(_SHORT_CELLS[kind], body)
                if text or kind in _FORMULAS:
                    sheet.budget.count_values(1)
                if text:
                    put(cells, column, text)
            elif kind in (_ROW, _SHEET_END):
                sheet.add_row(number, cells, is_hidden=is_hidden)
                yield sheet
                if kind == _SHEET_END:
                    return
                cells, column = [], 0
                number, is_hidden = _whole(body, 0) + 1, bool(body[11] & 0x10)
            elif kind == _MERGED:
                top, bottom, left = unpack_from("<3I", body)
                sheet.merge(left + 1, top + 1, bottom + 1)
            elif kind == _COLUMNS:
                first, last, width, _, flags = unpack_from("<4IH", body)
                if flags & 1 or not width:
                    sheet.hidden_columns.append(range(first + 1, last + 2))
        raise ValueError("the sheet is cut short")

    def _cell(self, kind: int, body: bytes) -> str:
        """`body` has four bytes for the style, then the value."""
        if kind == _STRING_INDEX:
            return self._strings[_whole(body, 4)]
        if kind in (_NUMBER, _SMALL_NUMBER):
            value = unpack_from("<d", body, 4)[0] if kind == _NUMBER else _small_number(body[4:8])
            number_format = self._formats.get(_whole(body, 0) & 0xFFFFFF, "")
            return number_cell(value, number_format, is_1904=self._is_1904)
        if kind in (_TEXT, _RICH_TEXT):
            return trim(_text(body, 4 if kind == _TEXT else 5)[0])
        if kind == _TRUTH:
            return truth_cell(bool(body[4]))
        return error_cell(body[4]) if kind == _ERROR else ""

    def _number_formats(self, part: str) -> dict[int, str]:
        custom, ids, is_for_cells = {}, [], False
        for kind, body in self._minor_part(part):
            if kind == _NUMBER_FORMAT:
                custom[unpack_from("<H", body)[0]] = _text(body, 2)[0]
            elif kind in (_CELL_STYLES_START, _CELL_STYLES_END):
                is_for_cells = kind == _CELL_STYLES_START
            elif kind == _STYLE and is_for_cells:
                ids.append(unpack_from("<H", body, 2)[0])
        return format_codes(ids, custom)

    def _minor_part(self, part: str) -> Iterator[tuple[int, bytes]]:
        return _counted(self._archive.read(part, LARGEST_MINOR_PART), part, self._archive.budget)


def _counted(content: bytes, part: str, budget: Budget) -> Iterator[tuple[int, bytes]]:
    for record in _records(content):
        budget.count_entries(1, part)
        yield record


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _varint(content, at)
        size, at = _varint(content, at)
        if at + size > len(content):
            raise ValueError("a record is cut short")
        yield kind, content[at : at + size]
        at += size


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits a byte, and where it ends."""
    if (value := content[at]) < 0x80:
        return value, at + 1
    value = 0
    for count, byte in enumerate(content[at : at + 4]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, at + count + 1
    raise ValueError("a number has no end")


def _whole(body: bytes, at: int) -> int:
    return int(unpack_from("<I", body, at)[0])


def _text(body: bytes, at: int) -> tuple[str, int]:
    """A string after its length, and where it ends. The greatest length stands for none."""
    length = _whole(body, at)
    end = at + 4 + (0 if length == 0xFFFFFFFF else 2 * length)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _small_number(packed: bytes) -> float:
    """An RkNumber: 30 bits of an integer or of a double's top, and perhaps in hundredths."""
    bits = int.from_bytes(packed, "little", signed=True)
    if bits & 2:
        value = float(bits >> 2)
    else:
        value = unpack_from("<d", bytes([0, 0, 0, 0, packed[0] & 0xFC, *packed[1:]]))[0]
    return value / 100 if bits & 1 else value
