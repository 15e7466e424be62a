"""Bounds the work of reading one workbook, so that an oversized one is refused early."""

from pickwave._importing.findings import BadValueError

MOST_SHEETS = 1000
# A few bytes can name a far cell, and the row then has every cell up to it.
_MOST_CELLS = 20_000_000
# An entry is an XML element or a binary record. This many take about half a second to read.
SPARE_ENTRIES = 500_000
# Work is counted in entries. Interpreting a row, or a range of cells or columns, adds this many.
ROW_ENTRIES, RANGE_ENTRIES = 2, 8
# Enough for a value's own markup, and for formatted empty cells beside it.
_ENTRIES_PER_VALUE = 50


def too_large(text: str) -> BadValueError:
    return BadValueError(text, "TOO_LARGE")


def oversized(part: str) -> BadValueError:
    return too_large(
        f"its part {part} is far larger than its cells need; "
        "paste the values into a new workbook, or save it as CSV"
    )


class Budget:
    """Entries that hold no value are limited in proportion to those that do."""

    def __init__(self) -> None:
        self._entries_left = SPARE_ENTRIES
        self._cells_left = _MOST_CELLS

    def count_entries(self, count: int, part: str) -> None:
        self._entries_left -= count
        if self._entries_left < 0:
            raise oversized(part)

    def count_values(self, count: int) -> None:
        self._entries_left += count * _ENTRIES_PER_VALUE

    def count_cells(self, count: int) -> None:
        self._cells_left -= count
        if self._cells_left < 0:
            raise too_large(f"it spans more than the limit of {_MOST_CELLS:,} cells")
