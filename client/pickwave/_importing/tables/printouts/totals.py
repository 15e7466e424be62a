"""Recognises totals and subtotals, by their label or by their sum."""

import math
import re
from collections.abc import Iterable

from pickwave._importing.tables.numbers import possible_values
from pickwave._importing.tables.printouts.listing import LONGEST_LABEL, Cells, Listing, given

_WORD = (
    r"(?:(?:grand|sub|sous|order|page|report|overall)[ -]?)?"
    r"(?:totals?|totaal|totale|sum|(?:zwischen|gesamt|end)?summe|gesamt(?:ergebnis)?|ergebnis"
    r"|count|(?:carried|brought) forward|übertrag)"
)
_LABEL = re.compile(
    rf"\*+|[*' ]*{_WORD}\b[' :]*(?:(?:for|of|für) )?(?:order )?(?P<after>.*?):?"
    rf"|(?P<before>.+?)[ -]+{_WORD}:?|\*+ ?(?P<starred>.+)",
    re.IGNORECASE,
)


def is_total_label(cell: str) -> bool:
    return len(cell) < LONGEST_LABEL and bool(_LABEL.fullmatch(cell))


def is_labelled_total(listing: Listing, cells: Cells) -> bool:
    return any(_labels_a_total(listing, cells, index) for index, cell in enumerate(cells) if cell)


def _labels_a_total(listing: Listing, cells: Cells, index: int) -> bool:
    cell, key = cells[index], cells[listing.key]
    label = _LABEL.fullmatch(cell) if len(cell) < LONGEST_LABEL else None
    if not label or any(other != cell for other in given(cells, listing.place)):
        return False
    has_item = any(other != cell for other in given(cells, listing.sku))
    if subject := label["after"] or label["before"] or label["starred"]:
        # "Total SO-4" sums an order, but "Total Quartz" is an item and "Total Energies" a customer.
        if has_item:
            return False
        if any(subject in listing.values(each) for each in (index, listing.key)):
            return True
        is_first = not any(cells[:index]) and index not in (*listing.sku, *listing.place)
        return is_first and key in ("", cell) and not listing.is_like_an_order(key)
    if key in ("", cell) and not any(cells[:index]):
        return True
    if index in listing.place:
        return not has_item and cell[0] != "*"
    # Beside an order, only the empty item tells it from a line that lacks its location.
    return (
        not has_item
        and (bool(listing.sku) or not key)
        and (cell[0] != "*" or not any(cells[:index]))
    )


def is_a_sum(cell: str, sums: Iterable[float]) -> bool:
    values = possible_values(cell)
    return any(total and math.isclose(value, total) for total in sums for value in values)


class RunningSums:
    """The quantities of the lines so far, which a total without a label repeats."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._lines: list[Cells] = []
        self._sums = [0.0]
        """Before each line and after the last. It is brought up to date on demand."""
        self._order, self._order_start, self._group_start = "", 0, 0

    def add(self, line: Cells) -> None:
        if line[self._listing.key] not in ("", self._order):
            self._order, self._order_start = line[self._listing.key], len(self._lines)
        self._lines.append(line)

    def start_group(self) -> None:
        self._group_start = len(self._lines)

    def is_total(self, cells: Cells, *, is_last_row: bool) -> bool:
        listing, lines = self._listing, self._lines
        key, quantities = cells[listing.key], given(cells, listing.quantity)
        if not (lines and quantities and key in ("", self._order)):
            return False
        # Without an item column, little tells a sum from a line that lacks its location.
        if not listing.sku and (key or not is_last_row or len(lines) < 2):
            return False
        if not listing.has_only_figures(cells, lines[-1]):
            return False
        for line in lines[len(self._sums) - 1 :]:
            self._sums.append(self._sums[-1] + listing.amount(line))
        starts = [self._order_start] if key else [self._order_start, self._group_start, 0]
        return is_a_sum(quantities[0], (self._sums[-1] - self._sums[start] for start in starts))
