"""Reads XLSX, in its usual (Transitional) and its Strict form."""

import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from pickwave._importing.tables.cells import UncalculatedCell, trim
from pickwave._importing.tables.workbooks.archive import count_elements, elements
from pickwave._importing.tables.workbooks.limits import (
    RANGE_ENTRIES,
    ROW_ENTRIES,
    SPARE_ENTRIES,
    oversized,
)
from pickwave._importing.tables.workbooks.package import Package
from pickwave._importing.tables.workbooks.sheet import Sheet, check_row_count, put
from pickwave._importing.tables.workbooks.values import (
    format_codes,
    iso_cell,
    number_cell,
    truth_cell,
)
from pickwave._json.faults import escape_surrogates

_NAMESPACES = (
    "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}",
    "{http://purl.oclc.org/ooxml/spreadsheetml/main}",
)
_ROW, _COLUMN, _MERGED, _STRING = (
    frozenset(namespace + name for namespace in _NAMESPACES)
    for name in ("row", "col", "mergeCell", "si")
)
_TRUE = ("1", "true")
_ESCAPED_LETTER = re.compile(r"_x([0-9A-F]{4})_")
# A cell that refers to a string takes about 35 bytes. A plain string has two elements, and one
# with fonts of its own has more.
_STRING_ELEMENTS_PER_SHEET_BYTE = 0.25


class _Tags(NamedTuple):
    cell: str
    value: str
    formula: str
    inline: str
    text: str
    run: str


class XlsxReader:
    def __init__(self, package: Package) -> None:
        self._archive = archive = package.archive
        book = archive.tree(package.workbook)
        sheets = {each.attrib["name"]: each for each in book.iterfind("{*}sheets/{*}sheet")}
        if not book.tag.endswith("workbook"):
            raise ValueError("it is another kind of document")
        self._parts = package.sheet_parts((name, _link_id(each)) for name, each in sheets.items())
        self.is_visible = {
            name: sheets[name].get("state") not in ("hidden", "veryHidden") for name in self._parts
        }
        self._is_1904 = any(x.get("date1904") in _TRUE for x in book.iterfind("{*}workbookPr"))
        self._formats = _number_formats(archive.tree(package.styles)) if package.styles else {}
        sheets_size = sum(map(archive.size, self._parts.values()))
        self._strings_part = package.strings or ""
        self._strings_markup = package.read_strings(sheets_size)
        most = SPARE_ENTRIES + _STRING_ELEMENTS_PER_SHEET_BYTE * sheets_size
        if count_elements(self._strings_markup) > most:
            raise oversized(self._strings_part)

    def read(self, name: str) -> Iterator[Sheet]:
        part, sheet = self._parts[name], Sheet(self._archive.budget)
        markup = _without_empty_end(self._archive.read(part))
        check_row_count(markup.count(b"</row>"))
        number = 0
        for element in elements(markup, part, sheet.budget):
            if (tag := element.tag) in _ROW:
                sheet.budget.count_entries(ROW_ENTRIES, part)
                number = int(element.get("r") or number + 1)
                sheet.add_row(number, self._cells(element), is_hidden=_is_hidden(element, "ht"))
                element.clear()
                yield sheet
            elif tag in _MERGED:
                sheet.budget.count_entries(RANGE_ENTRIES, part)
                left, top, _, bottom = (
                    edge or 1 for edge in range_boundaries(element.attrib["ref"])
                )
                sheet.merge(left, top, bottom)
            elif tag in _COLUMN and _is_hidden(element, "width"):
                sheet.budget.count_entries(RANGE_ENTRIES, part)
                first = int(element.get("min") or 1)
                sheet.hidden_columns.append(range(first, int(element.get("max") or first) + 1))
        yield sheet

    @cached_property
    def _strings(self) -> list[str]:
        strings = []
        for element in elements(self._strings_markup, self._strings_part):
            if element.tag in _STRING:
                strings.append(_rich_text(element, _tags(element.tag)))
                element.clear()
        return strings

    def _cells(self, row: Element) -> list[str]:
        tags, column, values = _tags(row.tag), 0, 0
        cells: list[str] = []
        for cell in row.iter(tags.cell):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if len(cell):
                values += 1
                if text := self._cell(cell, tags):
                    put(cells, column, text)
        self._archive.budget.count_values(values)
        return cells

    def _cell(self, cell: Element, tags: _Tags) -> str:
        kind, value = cell.get("t") or "n", cell.findtext(tags.value)
        if kind == "inlineStr" and (inline := cell.find(tags.inline)) is not None:
            return _rich_text(inline, tags)
        if not value:
            # A formula that gave empty text is marked as text.
            is_pending = kind != "str" and cell.find(tags.formula) is not None
            return UncalculatedCell(f"={cell.findtext(tags.formula)}") if is_pending else ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return truth_cell(value not in ("0", "false"))
        if kind not in ("n", "d"):
            return _plain(value)
        number_format = self._formats.get(int(cell.get("s") or 0), "")
        if kind == "d":
            return iso_cell(value, number_format)
        return number_cell(float(value), number_format, is_1904=self._is_1904)


@cache
def _tags(neighbour: str) -> _Tags:
    """Those in the namespace of another tag."""
    namespace = neighbour[: neighbour.index("}") + 1]
    return _Tags(*(namespace + name for name in ("c", "v", "f", "is", "t", "r")))


def _link_id(sheet: Element) -> str:
    return next((value for key, value in sheet.items() if key.endswith("}id")), "")


def _number_formats(styles: Element) -> dict[int, str]:
    custom = {
        int(each.attrib["numFmtId"]): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    ids = (int(each.get("numFmtId") or 0) for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return format_codes(ids, custom)


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _TRUE or element.get(size) in ("0", "0.0")


def _without_empty_end(markup: bytes) -> bytes:
    """Formatting whole columns can leave a million rows without a value below the table."""
    end = markup.rfind(b"</sheetData>")
    if end < 0:
        return markup
    last_value = max(markup.rfind(tag, 0, end) for tag in (b"<v", b"<is", b"<f"))
    row_end = markup.find(b"</row>", last_value, end)
    if last_value < 0 or row_end < 0:
        return markup
    return markup[: row_end + len(b"</row>")] + markup[end:]


def _rich_text(string: Element, tags: _Tags) -> str:
    """Without its phonetic guides."""
    return _plain(
        "".join(part.findtext(tags.text, "") for part in (string, *string.iter(tags.run)))
    )


def _plain(text: str) -> str:
    if "_x" in text:
        text = escape_surrogates(_ESCAPED_LETTER.sub(lambda code: chr(int(code[1], 16)), text))
    return trim(text)
