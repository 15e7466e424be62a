"""Takes the rows that are not order lines out of a table.

A row that may be a line, however faulty, stays. It is then refused by its number, and not lost.
"""

from collections.abc import Collection

from pickwave._importing.tables.headers import spelling
from pickwave._importing.tables.printouts.groups import take_counted_group, take_order_heading
from pickwave._importing.tables.printouts.listing import Listing, given
from pickwave._importing.tables.printouts.pages import is_note, page_kind
from pickwave._importing.tables.printouts.totals import (
    RunningSums,
    is_labelled_total,
    is_total_label,
)
from pickwave._importing.tables.table import Table

_TOTAL = "a total"


def remove_non_lines(table: Table, title_shapes: Collection[str]) -> list[tuple[int, str]]:
    """Returns the number and the kind of each row that is left out."""
    listing = Listing(table)
    if _has_only_lines(listing):
        return []
    # Page breaks go first, since one may fall between a group row and its lines.
    left_out = _remove(table, [page_kind(listing, cells, title_shapes) for cells in listing.rows])
    listing = Listing(table)
    sums = RunningSums(listing)
    kinds: list[str] = []
    for at, cells in enumerate(listing.rows):
        goes_on = kinds[-1:] == [_TOTAL] and _is_in_another_unit(listing, at)
        kinds.append(_TOTAL if goes_on else _group_kind(listing, at, sums))
        if kinds[-1]:
            sums.start_group()
        else:
            sums.add(cells)
    return left_out + _remove(table, kinds)


def _has_only_lines(listing: Listing) -> bool:
    """A shortcut for a plain export: each row has an order and a location code."""
    if not listing.place:
        return False
    keys, places = (
        {row[index] for row in listing.rows} for index in (listing.key, listing.place[0])
    )
    header = spelling(listing.header[listing.place[0]])
    return all(key[:1].isalnum() for key in keys) and not any(
        not place or " " in place or is_total_label(place) or spelling(place) == header
        for place in places
    )


def _remove(table: Table, kinds: list[str]) -> list[tuple[int, str]]:
    rows = table.rows
    table.rows = [row for row, kind in zip(rows, kinds, strict=True) if not kind]
    return [(row[0], kind) for row, kind in zip(rows, kinds, strict=True) if kind]


def _is_in_another_unit(listing: Listing, at: int) -> bool:
    """SAP gives a total one row for each unit, and labels only the first."""
    above, cells = listing.rows[at - 1 : at + 1]
    if not listing.sku or given(cells, (*listing.order, *listing.place, *listing.sku)):
        return False
    units = [index + 1 for index in listing.quantity if index + 1 < len(cells)]
    return any(cells[index].isalpha() and above[index] not in ("", cells[index]) for index in units)


def _group_kind(listing: Listing, at: int, sums: RunningSums) -> str:
    cells = listing.rows[at]
    places = given(cells, listing.place)
    if places and cells[listing.key] and not is_total_label(places[0]):
        return ""
    if is_labelled_total(listing, cells):
        return _TOTAL
    if not (listing.order and listing.place):
        return ""
    if take_counted_group(listing, at):
        return "a group row"
    if places or given(cells, listing.sku):
        return ""
    if take_order_heading(listing, at):
        return "a group row"
    if sums.is_total(cells, is_last_row=at + 1 == len(listing.rows)):
        return _TOTAL
    return "a note" if is_note(listing, cells) else ""
