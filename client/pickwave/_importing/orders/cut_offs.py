"""Gives orders the due times of the site file's cut-offs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cache

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.cut_offs import CutOff
from pickwave._importing.site.site import Site
from pickwave._importing.site.wall_clock import clock_change_note, has_days_around, moment_on
from pickwave._importing.tables.headers import find_column, list_headers
from pickwave._importing.tables.table import Table
from pickwave._wording import count, weekday_time

_LISTED_TIMES = 6

_DayAndTime = tuple[date, timedelta]


class CutOffs:
    """The cut-off of each order of an export."""

    def __init__(self, table: Table, site: Site, orders: dict[str, list[int]]) -> None:
        self._table = table
        self._zone: tzinfo = site.zone or UTC
        self._start = site.start or datetime.now(UTC)
        self._rules = _first_matches(table, site.cut_offs, orders)
        self._moment_on = cache(lambda day, at: moment_on(day, at, self._zone))
        self._last_by, self._first_after = cache(self._find_last_by), cache(self._find_first_after)
        self._taken: Counter[_DayAndTime] = Counter()
        self._unmatched: list[str] = []

    def due_time(
        self, order_id: str, release: datetime | None, due: datetime | None, *, has_hour: bool
    ) -> datetime | None:
        """`due` is the export's, and stands if it `has_hour`."""
        if (rule := self._rules.get(order_id)) is None:
            if due is None:
                self._unmatched.append(order_id)
            return due
        if due and (has_hour or not has_days_around(due)):
            return due
        # A release in the year 9999 means never, and one in the year 1 means always.
        if not due and release and not has_days_around(max(release, self._start)):
            return None
        taken = self._last_by(rule, due) if due else self._first_after(rule, release)
        self._taken[taken] += 1
        return self._moment_on(*taken)

    def _find_last_by(self, rule: CutOff, due: datetime) -> _DayAndTime:
        day = due.astimezone(self._zone).date()
        return max(each for each in rule.around(day) if each[0] <= day)

    def _find_first_after(self, rule: CutOff, release: datetime | None) -> _DayAndTime:
        ready = earliest = self._start
        if release:
            ready, earliest = max(ready, release), max(earliest, release + rule.lead_time)
        return next(
            each
            for each in rule.around(earliest.astimezone(self._zone).date())
            if (moment := self._moment_on(*each)) >= earliest and moment > ready
        )

    def warn_of_unmatched(self, site_name: str) -> None:
        if names := self._unmatched:
            self._table.findings.warn(
                f"{site_name}, cut_offs: none fits {count(len(names), 'order')} without a due "
                f"time, which can then never be late ({list_headers(names[:5])}"
                f"{', ...' * (len(names) > 5)}); a last [[cut_offs]] without where fits all others"
            )

    def describe(self) -> Iterator[str]:
        """How many orders each cut-off was given to, and what a clock change does to it."""
        taken = sorted(self._taken.items())
        parts = []
        for (day, at), size in taken[:_LISTED_TIMES]:
            moment = self._moment_on(day, at)
            shown = weekday_time(moment, self._zone)
            if abs(moment - self._start).days >= 6:
                shown = f"{day} {shown}"
            parts.append(f"{shown} for {count(size, 'order')}")
        if later := sum(size for _, size in taken[_LISTED_TIMES:]):
            parts.append(f"later ones for {later:,}")
        yield ", ".join(parts) or "given to no order"
        yield from filter(None, (clock_change_note(*each, self._zone) for each, _ in taken))


def _first_matches(
    table: Table, rules: Sequence[CutOff], orders: dict[str, list[int]]
) -> dict[str, CutOff]:
    """By order, the first rule that it fits."""
    cells = {
        header: _cells_by_order(table, header, rule.section, orders)
        for header, rule in {h: rule for rule in reversed(rules) for h in rule.where}.items()
    }
    matches: dict[str, CutOff] = {}
    for rule in rules:
        wanted = {header: set(map(str.casefold, each)) for header, each in rule.where.items()}
        for order_id in orders.keys() - matches.keys():
            if all(values & cells[header][order_id] for header, values in wanted.items()):
                matches[order_id] = rule
    return matches


def _cells_by_order(
    table: Table, header: str, section: str, orders: dict[str, list[int]]
) -> dict[str, set[str]]:
    """In lower case. An empty cell counts only if the order has no other."""
    column = [""] * len(table.rows)
    try:
        index = find_column(table.header, header, f"{section}.where")
    except BadValueError as error:
        table.findings.report(error, table.name, [table.header_row])
    else:
        table.shown_columns.append(index)
        column = table.column(index)
    return {
        order_id: {column[at].casefold() for at in rows if column[at]} or {""}
        for order_id, rows in orders.items()
    }
