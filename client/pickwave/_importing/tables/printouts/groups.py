"""Recognises the rows that head a group of lines, and copies their values to those lines."""

import math
import re
from itertools import takewhile

from pickwave._importing.tables.headers import spelling
from pickwave._importing.tables.printouts.listing import LONGEST_LABEL, Cells, Listing, given
from pickwave._importing.tables.printouts.totals import is_a_sum

_COUNTED = re.compile(r"(?P<name>.*\S)\s*\((?P<size>\d{1,9})(?: [^\W\d]+)?\)")
_ORDER_LABEL = re.compile(r"(?P<label>[^:]+):\s*(?P<name>\S.*)")
_LOAD_ROLES = ("weight", "volume", "order_weight", "order_volume")


def take_counted_group(listing: Listing, at: int) -> bool:
    """Such as "SO-4 (2)". Its label may stand in the first column, whichever that is."""
    cells = listing.rows[at]
    index, label = next((index, cell) for index, cell in enumerate(cells) if cell)
    group = _COUNTED.fullmatch(label) if len(label) < LONGEST_LABEL else None
    telling = given(cells, (*listing.order, *listing.place, *listing.sku))
    if not group or any(cell != label for cell in telling):
        return False
    name, lines = group["name"], list(listing.lines_below(at))
    if index in listing.order:
        if label in listing.values(index):
            return False
    elif telling or given(cells, listing.quantity):
        # This could be a line of "Mug (2)" that lacks its location.
        is_named_below = bool(lines) and name in lines[0]
        is_counted = len(lines) == int(group["size"]) and _has_their_sum(listing, cells, lines)
        if not (is_named_below or is_counted):
            return False
    if lines and lines[0][listing.key] in ("", name):
        heading = dict(enumerate(cells)) | {index: ""}
        if index in listing.order or not telling:
            heading[listing.key] = name
        elif not lines[0][index]:
            heading[index] = name
        _hand_down(listing, heading, _of_order(listing, lines, name))
    elif index not in listing.order and lines and not lines[0][index]:
        _hand_down(listing, {index: name}, lines)
    return True


def take_order_heading(listing: Listing, at: int) -> bool:
    """A row with an order's own values and nothing to pick, above the order's lines."""
    cells, key = listing.rows[at], listing.key
    index, name = key, cells[key]
    first = next(filter(None, cells))
    labelled = _ORDER_LABEL.fullmatch(first) if len(first) < LONGEST_LABEL else None
    if labelled and spelling(labelled["label"]) in ("order", spelling(listing.header[key])):
        index, name = cells.index(first), labelled["name"]
    lines = _of_order(listing, list(listing.lines_below(at)), name) if name else []
    if not lines:
        return False
    is_named_again = bool(lines[0][key]) and name == cells[key]
    if is_named_again and at and listing.rows[at - 1][key] == name:
        return False
    if given(cells, listing.quantity):
        if not (listing.sku and _has_their_sum(listing, cells, lines)):
            return False
        if not listing.has_only_figures(cells, lines[0]):
            return False
    elif name == cells[key] and not (listing.sku or listing.quantity):
        return False  # In so narrow a table, a line that lacks its location looks the same.
    _hand_down(listing, dict(enumerate(cells)) | {index: "", key: name}, lines)
    return True


def _of_order(listing: Listing, lines: list[Cells], name: str) -> list[Cells]:
    return list(takewhile(lambda line: line[listing.key] in ("", name), lines))


def _has_their_sum(listing: Listing, cells: Cells, lines: list[Cells]) -> bool:
    quantities = given(cells, listing.quantity)
    return not quantities or is_a_sum(quantities[0], [math.fsum(map(listing.amount, lines))])


def _hand_down(listing: Listing, heading: dict[int, str], lines: list[Cells]) -> None:
    """A weight or a volume is that of all the lines together, so only the first gets it."""
    loads = {index for role in _LOAD_ROLES for index in listing.columns(role)}
    sums = {*listing.quantity, *listing.columns("unit_weight"), *listing.columns("unit_volume")}
    for index, cell in heading.items():
        is_open = index in listing.order or not any(line[index] for line in lines)
        if cell and is_open and index not in sums:
            for line in lines[:1] if index in loads else lines:
                line[index] = line[index] or cell
