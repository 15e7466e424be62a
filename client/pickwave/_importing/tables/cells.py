"""A cell is trimmed text. A workbook's cell may know more about itself."""

from typing import Self

Row = tuple[int, list[str]]
"""A row's number, as a spreadsheet shows it, and its cells without the empty ones at the end."""

_PADDING = "\0 \t\n\r\v\f\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


class NumberCell(str):
    """Reads as the workbook shows an id, with its leading zeros."""

    value: float

    def __new__(cls, text: str, value: float) -> Self:
        cell = super().__new__(cls, text)
        cell.value = value
        return cell


class DateTimeCell(str):
    """A date, a time or both, in ISO 8601."""


class UncalculatedCell(str):
    """A formula whose result was never stored."""


def trim(text: str) -> str:
    text = text.strip(_PADDING)
    # Exports write ="007" to keep a spreadsheet from dropping the zeros.
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip(_PADDING)
    return text


def trim_all(cells: list[str]) -> list[str]:
    """`trim` for a whole row, without a call for each cell where none is needed."""
    if '="' in "".join(cells):
        return list(map(trim, cells))
    return [cell.strip(_PADDING) for cell in cells]


def without_empty_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
