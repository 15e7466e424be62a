"""Reads dates and times, whose order of day and month the table as a whole must settle."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from pickwave._importing.findings import BadValueError
from pickwave._json.faults import quote

DATE_ORDERS = ("day-first", "month-first", "year-first")
END_OF_DAY = time(23, 59, 59)

# Hours between a time alone and the start, if both were on one day. A deadline moves to the next
# day once that is nearer. A release or a picker's arrival moves later, since one that lies in the
# past is ordinary, and moving it holds work back.
_DEADLINE_TOMORROW_H = 12
_READY_TOMORROW_H = 16
_READY_YESTERDAY_H = 20
# A time further from the start than these keeps its day, but with a warning.
_SURELY_TODAY_H = 18
_READY_SURELY_TODAY_H = 8

_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|[\s,]+(?:at\s+)?)(?P<hour>\d{1,2})"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"|(?=\s*[ap]\.?m))\s*(?:(?P<half>[ap])\.?m\.?|uhr|h)?"
    r"\s*(?P<zone>[a-z]{1,5})?\s*(?P<offset>[-+]\d\d?(?::?\d\d)?)?$"
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?(z?))?")
_DAY_AND_BARE_CLOCK = re.compile(r"^(\d+[-/.]\w+[-/.]\d+)[t ](\d\d)(\d\d)$")
_HOUR_WORD = re.compile(r"(?<![\d:.])(\d\d?) ?(?:h|uhr) ?(\d\d)?$")
_SERIAL = re.compile(r"[3-7]\d{4}([.,]\d+)?")
_SERIAL_EPOCH = datetime(1899, 12, 30)


@dataclass(frozen=True)
class _Spelling:
    days: dict[str, date]
    """The day under each date order that fits. Empty for a time of day."""
    clock: time | None = None
    zone_name: str = ""
    offset: tzinfo | None = None


class TimeReader:
    def __init__(
        self,
        cells: Iterable[str],
        *,
        zone: tzinfo | None,
        start: datetime | None,
        date_order: str | None,
    ) -> None:
        self._zone = zone
        self._start = start or datetime.now(UTC)
        self._today = self._start.astimezone(zone or UTC).date()
        self._is_set = date_order is not None
        self._orders = {date_order} if date_order else set(DATE_ORDERS)
        if not date_order:
            for cell in set(cells):
                with suppress(BadValueError):
                    self._orders &= set(self._spelling(cell).days or DATE_ORDERS)

    def read(self, cell: str, *, clock: time = time()) -> datetime:
        """`clock` is the time of a day that has none."""
        spelling = self._spelling(cell)
        day = self._day(cell, spelling.days) if spelling.days else self._today
        return self._on_day(cell, day, spelling, clock)

    def is_dated(self, cell: str) -> bool:
        return bool(self._spelling(cell).days)

    def has_hour(self, cell: str) -> bool:
        return self._spelling(cell).clock is not None

    def read_near_start(self, cell: str, *, is_deadline: bool) -> tuple[datetime, str]:
        """Like `read`, but a time alone may lie across midnight from the start.

        Also gives what was assumed, where another day is conceivable.
        """
        spelling = self._spelling(cell)
        if spelling.days or spelling.clock is None:
            return self.read(cell, clock=END_OF_DAY if is_deadline else time()), ""
        start = self._start.astimezone(spelling.offset or self._zone or UTC)
        ahead = datetime.combine(start.date(), spelling.clock) - start.replace(tzinfo=None)
        hours = ahead / timedelta(hours=1)
        days, taken = 0, "on the day of the start"
        if hours <= -(_DEADLINE_TOMORROW_H if is_deadline else _READY_TOMORROW_H):
            days, taken = 1, "on the day after the start"
        elif hours >= _READY_YESTERDAY_H and not is_deadline:
            days, taken = -1, "on the day before the start"
        moment = self._on_day(cell, start.date() + timedelta(days=days), spelling, time())
        if not days and (0 if is_deadline else -_READY_SURELY_TODAY_H) <= hours < _SURELY_TODAY_H:
            return moment, ""
        return moment, (
            f"a time alone is taken to be {taken}, which is at {start:%H:%M}; "
            "if it means another day, add the date"
        )

    def _on_day(self, cell: str, day: date, spelling: _Spelling, clock: time) -> datetime:
        local = datetime.combine(day, spelling.clock or clock)
        try:
            if spelling.offset is not None:
                return local.replace(tzinfo=spelling.offset).astimezone(UTC)
            return self._in_zone(cell, local, spelling)
        except OverflowError:
            # Exports write 9999-12-31 for "never" and 0001-01-01 for "always".
            return local.replace(tzinfo=UTC)

    def _spelling(self, cell: str) -> _Spelling:
        try:
            if len(cell) < 100:
                return _parse(" ".join(cell.casefold().split()), self._today.year)
        except (ValueError, OverflowError):
            pass
        text = f'{quote(cell)} is not a date or a time, such as "2026-03-16 14:30" or "14:30"'
        raise BadValueError(text, "WRONG_TYPE")

    def _day(self, cell: str, days: dict[str, date]) -> date:
        fitting = {order: day for order, day in days.items() if order in self._orders}
        if len(set(fitting.values())) == 1:
            return next(iter(fitting.values()))
        if self._is_set:
            [order] = self._orders
            text = f"{quote(cell)} is not a {order} date, as export.date_order says"
            raise BadValueError(text, "WRONG_TYPE")
        if not fitting and len(days) == len(DATE_ORDERS) and len(set(days.values())) == 1:
            return days["year-first"]
        cause = "may be" if fitting else "is among dates written in different orders, and may be"
        choices = fitting or days
        readings = " or ".join(f"{day.day} {day:%B %Y}" for day in dict.fromkeys(choices.values()))
        settings = " or ".join(map(quote, choices))
        raise BadValueError(
            f"{quote(cell)} {cause} {readings}; decide with export.date_order = {settings}",
            "AMBIGUOUS_VALUE",
        )

    def _in_zone(self, cell: str, local: datetime, spelling: _Spelling) -> datetime:
        if self._zone is None:
            raise BadValueError(
                'the time has no zone; set time_zone in the site file, such as "Europe/Paris"',
                "AMBIGUOUS_VALUE",
            )
        folds = [local.replace(tzinfo=self._zone, fold=fold) for fold in (0, 1)]
        if spelling.zone_name:
            folds = [fold for fold in folds if str(fold.tzname()).casefold() == spelling.zone_name]
        if not folds:
            text = f"{quote(cell)} names a zone that is not the site's; write it as +01:00 or alike"
            raise BadValueError(text, "AMBIGUOUS_VALUE")
        if spelling.clock is not None and folds[0].utcoffset() != folds[-1].utcoffset():
            raise BadValueError(
                f"{quote(cell)} falls in the hour when the clocks change in {self._zone}; "
                f"add its offset, such as {folds[0]:%z}",
                "AMBIGUOUS_VALUE",
            )
        return folds[0].astimezone(UTC)


def _parse(text: str, this_year: int) -> _Spelling:
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups()[:6])
        clock = time(hour, minute, second) if compact[4] else None
        return _Spelling(_certain(date(year, month, day)), clock, "", UTC if compact[7] else None)
    if re.fullmatch(r"[12]\d{9}(\d{3})?", text):
        moment = datetime.fromtimestamp(int(text[:10]), UTC)
        return _Spelling(_certain(moment.date()), moment.time(), offset=UTC)
    if serial := _SERIAL.fullmatch(text):
        moment = _SERIAL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
        return _Spelling(_certain(moment.date()), moment.time() if serial[1] else None)
    text = _DAY_AND_BARE_CLOCK.sub(r"\1 \2:\3", text)
    text = _HOUR_WORD.sub(lambda found: f"{found[1]}:{found[2] or '00'}", text)
    if _NUMERIC_DATE.fullmatch(text) or not (found := _CLOCK.search(text)):
        return _Spelling(_parse_day(text, this_year))
    rest = text[: found.start()]
    if not rest and "." in text[:3] and not (found["half"] or text.endswith(("h", "uhr"))):
        raise ValueError("16.03 is a day as likely as a time")
    # A date column joined to a time column may bring a midnight of its own.
    rest = re.sub(r"[t ]00:00(:00)?$", "", rest)
    days = _parse_day(rest, this_year) if rest else {}
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(text)
        hour = hour % 12 + 12 * (found["half"] == "p")
    minute, second = int(found["minute"] or 0), int(found["second"] or 0)
    microsecond = int((found["fraction"] or "")[:6].ljust(6, "0"))
    is_day_end = (hour, minute, second) == (24, 0, 0)
    clock = END_OF_DAY if is_day_end else time(hour, minute, second, microsecond)
    return _Spelling(days, clock, found["zone"] or "", _offset(found["zone"], found["offset"]))


def _offset(zone_name: str | None, offset: str | None) -> tzinfo | None:
    if not offset:
        return UTC if zone_name in ("z", "utc", "gmt") else None
    digits = offset[1:].replace(":", "")
    hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
    length = timedelta(hours=int(hours), minutes=int(minutes))
    return timezone(-length if offset[0] == "-" else length)


def _certain(day: date) -> dict[str, date]:
    return dict.fromkeys(DATE_ORDERS, day)


def _parse_day(text: str, this_year: int) -> dict[str, date]:
    if re.fullmatch(r"\d{8}", text):
        return _certain(date.fromisoformat(text))
    if not (numeric := _NUMERIC_DATE.fullmatch(text)):
        return _certain(_parse_named_month(text))
    first, middle, last = (int(numeric[group]) for group in (1, 3, 4))
    if len(numeric[1]) == 4:
        return _certain(date(first, middle, last))
    if len(numeric[1]) == 3 or len(numeric[4]) not in (2, 4):
        raise ValueError(text)
    year = last if len(numeric[4]) == 4 else 2000 + last
    parts = {"day-first": (year, middle, first), "month-first": (year, first, middle)}
    # Two leading digits are a year only if that is within one of the current year.
    if len(numeric[4]) == 2 and abs(2000 + first - this_year) <= 1:
        parts = parts if abs(year - this_year) <= 1 else {}
        parts["year-first"] = (2000 + first, middle, last)
    days = {}
    for order, (year, month, day) in parts.items():
        with suppress(ValueError):
            days[order] = date(year, month, day)
    if not days:
        raise ValueError(text)
    return days


def _parse_named_month(text: str) -> date:
    from dateutil.parser import parse  # Slow to import, and seldom needed.

    if not re.search(r"[a-z]{3}", text) or ":" in text:
        raise ValueError(text)
    # dateutil takes missing parts from its default, so two defaults reveal an incomplete date.
    days = {
        parse(text, default=filling, dayfirst=True, ignoretz=True).date()
        for filling in (datetime(2000, 1, 1), datetime(2004, 3, 2))
    }
    if len(days) > 1:
        raise ValueError(text)
    return days.pop()
