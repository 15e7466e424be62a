"""Reads the orders' release and due times, and checks them against the start."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from statistics import median_low

from pickwave._importing.findings import BadValueError, name_rows
from pickwave._importing.orders.cut_offs import CutOffs
from pickwave._importing.site.site import Site
from pickwave._importing.tables.bare_clocks import bare_clocks
from pickwave._importing.tables.headers import TIME_ROLES, list_headers
from pickwave._importing.tables.table import Table
from pickwave._importing.tables.times import TimeReader
from pickwave._wording import local_time

_LONGEST_WAVE = timedelta(hours=18)
"""Orders that lie further from a start that has passed are likely to be another day's."""
_NEVER = 9000
"""Exports write a year from here on for "no date"."""
_MIDNIGHT = re.compile(r"\d[T ](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)$", re.IGNORECASE)

Times = list[datetime | None]


def read_times(table: Table, site: Site, orders: dict[str, list[int]]) -> tuple[Times, Times]:
    """Each order's release time, and each order's due time."""
    if not (site.cut_offs or any(map(table.has, TIME_ROLES))):
        return [None] * len(orders), [None] * len(orders)
    cells = [cell for role in TIME_ROLES for cell in table.cells(role)]
    reader = TimeReader(cells, zone=site.zone, start=site.start, date_order=table.form.date_order)
    releases, dues = (
        table.shared_by_lines(orders, role, _read_column(table, reader, role))
        for role in TIME_ROLES
    )
    _warn_of_bare_clocks(table)
    _warn_of_midnights(table)
    if site.cut_offs:
        dues = _with_cut_offs(table, site, reader, orders, releases, dues)
    _warn_of_overdue(table, site, orders, releases, dues)
    _warn_of_stale_start(table, site, [a or b for a, b in zip(releases, dues, strict=True)])
    return releases, dues


def _with_cut_offs(
    table: Table,
    site: Site,
    reader: TimeReader,
    orders: dict[str, list[int]],
    releases: Times,
    dues: Times,
) -> Times:
    cut_offs, cells = CutOffs(table, site, orders), table.cells("due_time")
    timed = set()
    for cell in set(cells) - {""}:
        with suppress(BadValueError):  # It has been reported.
            if reader.has_hour(cell):
                timed.add(cell)
    dues = [
        cut_offs.due_time(name, release, due, has_hour=any(cells[at] in timed for at in rows))
        for (name, rows), release, due in zip(orders.items(), releases, dues, strict=True)
    ]
    cut_offs.warn_of_unmatched(site.name)
    table.findings.cut_off_notes += cut_offs.describe()
    return dues


def _read_column(table: Table, reader: TimeReader, role: str) -> Times:
    doubts: dict[str, str] = {}

    def read(cell: str) -> datetime:
        moment, doubts[cell] = reader.read_near_start(cell, is_deadline=role == "due_time")
        return moment

    times = table.read(role, read)
    rows: dict[str, list[int]] = {}
    for (number, _), cell in zip(table.rows, table.cells(role), strict=True):
        if doubt := doubts.get(cell):
            rows.setdefault(doubt, []).append(number)
    for doubt, numbers in rows.items():
        table.findings.warn(f"{table.name}, {name_rows(numbers)}, {table.label(role)}: {doubt}")
    return times


def _warn_of_bare_clocks(table: Table) -> None:
    for role in TIME_ROLES:
        for index in table.indices(role):
            clocks = bare_clocks(table.header[index], table.column(index))
            if clocks and role not in table.form.columns:
                cell, clock = next(iter(clocks.items()))
                table.findings.warn(
                    f"{table.name}, {table.column_label(index)}: {cell} is read as the time of day "
                    f"{clock.removesuffix(':00')}, and so on; confirm with columns.{role}"
                )


def _warn_of_midnights(table: Table) -> None:
    """Databases write a day alone with 00:00:00, and SAP writes that for a time that is not set."""
    cells = table.cells("due_time")
    midnights = set(filter(_MIDNIGHT.search, set(cells)))
    has_time_column = len(table.indices("due_time")) > 1
    if midnights and (has_time_column or midnights == set(cells) - {""}):
        rows = [row[0] for row, cell in zip(table.rows, cells, strict=True) if cell in midnights]
        table.findings.warn(
            f"{table.name}, {name_rows(rows)}, {table.label('due_time')}: 00:00 is read as the "
            "start of its day; if any time of that day will do, give the date alone"
        )


def _warn_of_overdue(
    table: Table, site: Site, orders: dict[str, list[int]], releases: Times, dues: Times
) -> None:
    start = site.start or datetime.now(UTC)
    overdue, reversed_ = [], []
    for name, release, due in zip(orders, releases, dues, strict=True):
        if due and due < start:
            overdue.append(name)
        elif due and release and due < release:
            reversed_.append(name)
    causes = {f"the start, {local_time(start, site.zone)}": overdue, "their release": reversed_}
    for cause, names in causes.items():
        if names:
            table.findings.warn(
                f"{table.name}, {table.label('due_time')}: {len(names):,} of {len(orders):,} "
                f"orders are due before {cause}, and so are late in any plan "
                f"({list_headers(names[:5])}{', ...' * (len(names) > 5)})"
            )


def _warn_of_stale_start(table: Table, site: Site, times: Times) -> None:
    """A date in the site file holds for one day, and the file is used on many."""
    start, dated = site.start, [each for each in times if each and 1 < each.year < _NEVER]
    if not (start and site.has_dated_start and dated):
        return
    usual = median_low(dated)
    is_later_day = usual.astimezone(site.zone).date() > start.astimezone(site.zone).date()
    if is_later_day and min(usual, datetime.now(UTC)) - start > _LONGEST_WAVE:
        table.findings.warn(
            f"{site.name}, start_time: the plan starts on {local_time(start, site.zone)}, but "
            f"the orders' times lie around {local_time(usual, site.zone)}; if that start is "
            f'stale, write "{start.astimezone(site.zone):%H:%M}" for today, or give --start-time'
        )
