"""A table's rows before it is known which of them are lines."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from pickwave._importing.tables.numbers import possible_values
from pickwave._importing.tables.table import Table

LONGEST_LABEL = 200
Cells = list[str]


def shape(text: str) -> str:
    """The text with each number as 0, so that "Page 2" equals "Page 3" and "SO-1" "SO-2"."""
    return re.sub(r"\d+", "0", " ".join(text.casefold().split()))


def given(cells: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [cells[index] for index in columns if cells[index]]


class Listing:
    def __init__(self, table: Table) -> None:
        self.header = table.header
        self.rows = [cells for _, cells in table.rows]
        self._roles = table.match.rivals | table.match.columns
        self.order, self.place = self.columns("order"), self.columns("location")
        self.sku, self.quantity = self.columns("sku"), self.columns("quantity")
        self.key = (self.order or self.place or (0,))[0]
        self.read_columns = {index for indices in self._roles.values() for index in indices}
        self._values: dict[int, set[str]] = {}

    def columns(self, role: str) -> tuple[int, ...]:
        return self._roles.get(role, ())

    def values(self, index: int) -> set[str]:
        """A column's cells, in the rows that have a location."""
        if index not in self._values:
            placed = (cells for cells in self.rows if given(cells, self.place))
            self._values[index] = {cells[index] for cells in placed} - {""}
        return self._values[index]

    @cached_property
    def _order_shapes(self) -> set[str]:
        coded = (
            cells for cells in self.rows if len("".join(given(cells, self.place)).split()) == 1
        )
        return set(map(shape, {cells[self.key] for cells in coded} - {""}))

    def is_like_an_order(self, cell: str) -> bool:
        return shape(cell) in self._order_shapes

    def lines_below(self, at: int) -> Iterator[Cells]:
        """Up to the next row that has nothing to pick, or only a label."""
        for below in range(at + 1, len(self.rows)):
            cells = self.rows[below]
            telling = given(cells, (*self.order, *self.place, *self.sku))
            is_label = len(telling) == 1 and telling[0].endswith(")")
            if is_label or not given(cells, (*self.place, *self.sku)):
                return
            yield cells

    def amount(self, line: Cells) -> float:
        return min(possible_values(line[self.quantity[0]]), default=0.0)

    def has_only_figures(self, cells: Cells, line: Cells) -> bool:
        """Whether each cell is a number, the order, or a repeat of `line`, such as its unit."""
        return all(
            not cell or cell == line[index] or index in self.order or possible_values(cell)
            for index, cell in enumerate(cells)
        )
