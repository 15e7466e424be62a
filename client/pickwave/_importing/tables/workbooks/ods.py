"""Reads ODS, which stores each cell both as a value and as the text that it shows."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pickwave._importing.tables.cells import NumberCell, UncalculatedCell, trim
from pickwave._importing.tables.workbooks.archive import LARGEST_MINOR_PART, Archive, elements
from pickwave._importing.tables.workbooks.limits import MOST_SHEETS, RANGE_ENTRIES, ROW_ENTRIES
from pickwave._importing.tables.workbooks.sheet import Sheet, check_row_count, has_password, put
from pickwave._importing.tables.workbooks.values import (
    ERRORS,
    iso_cell,
    number_cell,
    truth_cell,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHEET, _ROW, _COLUMN, _CELL = (_TABLE + "table" + end for end in ("", "-row", "-column", "-cell"))
_SHEET_STYLE, _PARAGRAPH = _STYLE + "style", _TEXT + "p"
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_CONTENT, _MANIFEST = "content.xml", "meta-inf/manifest.xml"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SEPARATORS = ".,'\u2019\xa0\u202f"
_DIGITS = re.compile(rf"\d[\d{_SEPARATORS}]*\d")
_AMOUNT = re.compile(rf"(0|[1-9]\d{{0,2}}([{_SEPARATORS}]\d{{3}})+|[1-9]\d*)([.,]0+)?")


def is_ods(archive: Archive) -> bool:
    return _MANIFEST in archive.parts or _CONTENT in archive.parts


class OdsReader:
    """All sheets are in one part, so all are read at once."""

    def __init__(self, archive: Archive) -> None:
        if _MANIFEST in archive.parts and (
            b"encryption-data" in archive.read(_MANIFEST, LARGEST_MINOR_PART)
        ):
            raise has_password()
        self.is_visible: dict[str, bool] = {}
        self._sheets: dict[str, Sheet] = {}
        hidden_styles = set()
        sheet, row, column = Sheet(archive.budget), 1, 1
        for element in elements(archive.read(_CONTENT), _CONTENT, archive.budget):
            if (tag := element.tag) == _ROW:
                archive.budget.count_entries(ROW_ENTRIES, _CONTENT)
                row += _add_rows(sheet, row, element)
                element.clear()
            elif tag == _COLUMN:
                archive.budget.count_entries(RANGE_ENTRIES, _CONTENT)
                first, column = column, column + _count(element, "columns-repeated")
                if _is_hidden(element):
                    sheet.hidden_columns.append(range(first, column))
            elif tag == _SHEET:
                name = element.get(_TABLE + "name", "")
                self._sheets[name] = sheet
                self.is_visible[name] = element.get(_TABLE + "style-name") not in hidden_styles
                if len(self._sheets) > MOST_SHEETS:
                    return  # Enough to be refused.
                sheet, row, column = Sheet(archive.budget), 1, 1
            elif tag == _SHEET_STYLE and any(x.get(_TABLE + "display") == "false" for x in element):
                hidden_styles.add(element.get(_STYLE + "name", ""))

    def read(self, name: str) -> Iterator[Sheet]:
        yield self._sheets[name]


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}") or 1), 1)


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility") in ("collapse", "filter")


def _add_rows(sheet: Sheet, number: int, row: Element) -> int:
    """Returns how many rows the element stands for."""
    cells: list[str] = []
    column = 1
    for cell in row:
        width = _count(cell, "columns-repeated")
        if cell.tag == _CELL and ((text := _cell(cell)) or len(cell)):
            sheet.budget.count_values(1)
            sheet.budget.count_entries(width, _CONTENT)
            for at in range(column, column + width) if text else ():
                put(cells, at, text)
            sheet.merge(column, number, number + _count(cell, "rows-spanned") - 1)
        column += width
    height = _count(row, "rows-repeated")
    if cells:
        check_row_count(len(sheet.rows) + height)
        sheet.budget.count_entries(height, _CONTENT)
        for at in range(number, number + height):
            sheet.add_row(at, cells.copy(), is_hidden=_is_hidden(row))
    return height


def _cell(cell: Element) -> str:
    kind, formula = cell.get(_OFFICE + "value-type"), cell.get(_TABLE + "formula")
    paragraphs = cell.findall(_PARAGRAPH)
    shown = trim("\n".join(map(_text, paragraphs)))
    if "error" in (kind, cell.get(_CALC_TYPE)) or (formula and shown in ERRORS.values()):
        # Other errors are LibreOffice's own, or in the user's language.
        return shown if shown in ERRORS.values() else "#VALUE!"
    if kind in ("float", "percentage", "currency") and (value := cell.get(_OFFICE + "value")):
        plain = number_cell(float(value), "")
        return (
            NumberCell(shown, float(value)) if kind == "float" and _is_id(shown, plain) else plain
        )
    if kind == "date":
        moment = cell.attrib[_OFFICE + "date-value"]
        return iso_cell(moment, "yyyy-mm-dd hh:mm" if ":" in shown else "yyyy-mm-dd")
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        days += hours / 24 + minutes / 1440 + seconds / 86400
        return number_cell(-days if parts[1] else days, "hh:mm")
    if kind == "boolean":
        return truth_cell(cell.get(_OFFICE + "boolean-value") in ("true", "1"))
    if formula and not paragraphs and kind != "string":
        return UncalculatedCell(formula)
    return shown or trim(cell.get(_OFFICE + "string-value", ""))


def _text(element: Element) -> str:
    pieces = [element.text or ""]
    for child in element:
        if child.tag in _SPACES:
            pieces.append(_SPACES[child.tag] * min(int(child.get(_TEXT + "c") or 1), 100))
        elif child.tag.startswith(_TEXT):
            pieces.append(_text(child))
        pieces.append(child.tail or "")
    return "".join(pieces)


def _is_id(shown: str, plain: str) -> bool:
    """Whether a whole number is shown as in 004711 or SO-0012, and not as in 4,711.00."""
    if shown == plain or not plain.isdigit() or plain not in re.sub(r"\D", "", shown):
        return False
    amounts = (run for run in _DIGITS.findall(shown) if not run.isdigit())
    return not any(map(_AMOUNT.fullmatch, amounts)) and "E+" not in shown
