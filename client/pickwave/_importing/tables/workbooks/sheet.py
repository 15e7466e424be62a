"""What every kind of workbook is read into."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from pickwave._importing.findings import BadValueError
from pickwave._importing.tables.cells import Row
from pickwave._importing.tables.format import MOST_ROWS
from pickwave._importing.tables.workbooks.limits import Budget, too_large

LAST_COLUMN = 16_384
_SPARE_ROWS = 1000


@dataclass
class Sheet:
    """Rows and columns count from 1."""

    budget: Budget
    rows: list[Row] = field(default_factory=list)
    """Those that are not empty."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    _merged: list[tuple[int, int, int]] = field(default_factory=list)

    def add_row(self, number: int, cells: list[str], *, is_hidden: bool) -> None:
        if cells:
            self.budget.count_cells(len(cells))
            self.rows.append((number, cells))
            if is_hidden:
                self.hidden_rows.add(number)

    def hidden_column_indices(self, width: int) -> set[int]:
        """Counted from 0, among the first `width` columns."""
        indices: set[int] = set()
        next_column = 1
        for span in sorted(self.hidden_columns, key=lambda span: span.start):
            indices.update(range(max(span.start, next_column) - 1, min(span.stop - 1, width)))
            next_column = max(next_column, span.stop)
        return indices

    def merge(self, column: int, top: int, bottom: int) -> None:
        if bottom > top:
            self._merged.append((column, top, bottom))

    def spread_merged_cells(self, header_row: int) -> None:
        """A cell merged down over several lines holds for each of them."""
        by_number = dict(self.rows)
        merged = [
            (column, top, bottom)
            for column, top, bottom in self._merged
            if top > header_row and len(by_number.get(top, ())) >= column
        ]
        self.budget.count_cells(sum((bottom - top) * column for column, top, bottom in merged))
        for column, top, bottom in merged:
            for cells in filter(None, map(by_number.get, range(top + 1, bottom + 1))):
                put(cells, column, by_number[top][column - 1])


class Reader(Protocol):
    """One kind of workbook."""

    @property
    def is_visible(self) -> Mapping[str, bool]:
        """By the name of each sheet of cells."""

    def read(self, name: str) -> Iterator[Sheet]:
        """The one sheet again and again as it fills, so that its top can be seen early."""


def put(cells: list[str], column: int, text: str) -> None:
    if column == len(cells) + 1 <= LAST_COLUMN:
        cells.append(text)
        return
    if not 1 <= column <= LAST_COLUMN:
        raise ValueError(f"no sheet has a column {column}")
    cells += [""] * (column - len(cells))
    cells[column - 1] = text


def check_row_count(count: int) -> None:
    """For a count that is known before the rows are read. It may include titles and totals."""
    if count > MOST_ROWS + _SPARE_ROWS:
        raise too_large(f"it has more than the limit of {MOST_ROWS:,} rows")


def has_password() -> BadValueError:
    return BadValueError("it has a password; save it without one", "UNREADABLE_FILE")
