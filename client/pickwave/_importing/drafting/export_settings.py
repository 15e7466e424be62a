"""Drafts what the site file says about the export as a whole."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime

from pickwave._importing.drafting.lines import guess, setting, todo
from pickwave._importing.findings import BadValueError
from pickwave._importing.tables.headers import TIME_ROLES, header_unit, spelling
from pickwave._importing.tables.system_headers import LINE_PREFIX
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.times import DATE_ORDERS, END_OF_DAY, TimeReader
from pickwave._importing.tables.vocabulary import UNITS
from pickwave._json.faults import quote

_DECIMALS = re.compile(r"-?\d+([.,])\d\d?")
_CHILD_TABLE = re.compile(r"\((Item Locations|Items|Locations)\)$")


def leave_out_put_aways(table: Table) -> list[str]:
    """Business Central lists each pick twice: as a Take from its bin, and a Place at the dock."""
    for index, header in table.unread().items():
        actions = {cell.casefold() for cell in table.distinct(index)}
        if spelling(header) == "actiontype" and actions <= {"take", "place"}:
            table.rows = [row for row in table.rows if row[1][index].casefold() != "place"]
            note = "such a row puts down what another has taken"
            scope = setting("filter_scope", {header: "line"})
            return [guess("drop_rows", {header: ["Place"]}, note), scope]
    return []


def export_settings(table: Table) -> Iterator[str]:
    if table.form.sheet:
        yield guess("sheet", table.form.sheet, "the first that holds order lines")
    if table.guessed_encoding:
        yield guess("encoding", table.guessed_encoding, "for a file that is not Unicode")
    for role, unit in (("weight", "kg"), ("volume", "m3")):
        headers = [*table.headers(role), *table.headers(f"unit_{role}")]
        headers += table.headers(f"order_{role}")
        bare = [header for header in headers if header_unit(header, role) is None]
        if bare and not table.has(f"{role}_unit"):
            yield guess(f"{role}_unit", "g" if spelling(bare[0]).endswith("grams") else unit)
    yield from _fill_down(table)
    # These are written down because a later export may have no cell that settles them.
    yield from _decimal_mark(table)
    yield from _date_order(table)


def start_time(table: Table) -> str:
    """A date would be stale the next day, so it is only offered for replaying this export."""
    note = 'or "06:00", for that time on the day of the run'
    cells = _time_cells(table)
    found = _read_times(cells, None)
    if cells and len(found) == len(cells):
        first = min(found.values())
        start = f"{first:%Y-%m-%d} {min(first.hour, 6):02}:00"
        if first.date() != datetime.now(UTC).date():
            note += f"; to replay this export, pass --start-time {quote(start)}"
    return guess("start_time", "now", note)


def _fill_down(table: Table) -> Iterator[str]:
    def is_of_lines(role: str) -> bool:
        return any(LINE_PREFIX.match(h) or _CHILD_TABLE.search(h) for h in table.headers(role))

    if not table.has("order"):
        return
    if is_of_lines("location") and not is_of_lines("order"):
        yield guess("fill_down", True, "such an export names an order on its first row only")
    elif "" in table.cells("order")[1:]:
        yield todo("if a row without an order goes on with the one above: fill_down = true")


def _decimal_mark(table: Table) -> Iterator[str]:
    cells = (cell for role in ("quantity", *UNITS) for cell in set(table.cells(role)))
    texts = sorted(cell for cell in cells if type(cell) is str)
    examples = {found[1]: found[0] for found in map(_DECIMALS.fullmatch, texts) if found}
    if len(examples) == 1 and not table.has("coordinates"):
        [(mark, example)] = examples.items()
        # A comma-separated file has a decimal point unless it shows otherwise.
        if (mark, table.delimiter) != (".", ","):
            yield guess("decimal_mark", mark, f"as in {quote(example)}")


def _date_order(table: Table) -> Iterator[str]:
    cells = _time_cells(table)
    settled = _read_times(cells, None)
    readings = {order: _read_times(cells, order) for order in DATE_ORDERS}
    if doubts := sorted(set().union(*readings.values()) - set(settled)):
        yield todo(f'for {quote(doubts[0])}, add date_order = "day-first" or "month-first"')
    elif len(fitting := [order for order in DATE_ORDERS if readings[order] == settled]) == 1:
        yield guess("date_order", fitting[0], "the one that fits every date in the export")


def _time_cells(table: Table) -> set[str]:
    return {cell for role in TIME_ROLES for cell in table.cells(role) if cell}


def _read_times(cells: set[str], date_order: str | None) -> dict[str, datetime]:
    """Those that can be read."""
    reader = TimeReader(cells, zone=UTC, start=None, date_order=date_order)
    found = {}
    for cell in cells:
        with suppress(BadValueError):
            found[cell] = reader.read(cell, clock=END_OF_DAY)
    return found
