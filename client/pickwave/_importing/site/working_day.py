"""Chooses the shifts that a plan covers, and gives them their dates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo

from pickwave._importing.site.shifts import Shift
from pickwave._importing.site.wall_clock import DAY, clock_change_note, moment_on
from pickwave._wording import span

_DAYS_AHEAD = 23
"""A weekly shift comes twice in this many days, even if a clock change cancels it once."""
_LONGEST_HANDOVER = timedelta(hours=1)
"""The next shift may start this long before the last one ends."""


@dataclass(frozen=True)
class DatedShift:
    shift: Shift
    day: date
    """The one on which it starts."""
    start: datetime
    end: datetime


class WorkingDay:
    """The shifts under way at the start, those later that day, and those that overlap them.

    If there are none, it is the next day that has a shift. No shift is taken twice, since a picker
    has one start and one end.
    """

    def __init__(self, shifts: Iterable[Shift], start: datetime, zone: tzinfo) -> None:
        self._zone = zone
        today = start.astimezone(zone).date()
        self._coming = sorted(
            (each for shift in shifts for each in _dated(shift, today, zone) if each.end > start),
            key=lambda each: each.start,
        )
        day = max(today, self._coming[0].day)
        self.is_later_day = day > today
        day_end = max(each.end for each in self._first_of_each() if each.day <= day)
        self.planned = {
            each.shift: each
            for each in self._first_of_each()
            if each.day <= day or each.start < day_end - _LONGEST_HANDOVER
        }
        self.start = self._coming[0].start
        self.end = max(each.end for each in self.planned.values())

    def _first_of_each(self) -> Iterable[DatedShift]:
        first: dict[Shift, DatedShift] = {}
        for each in self._coming:
            first.setdefault(each.shift, each)
        return first.values()

    def next_shift_time(self) -> datetime:
        """When those who follow the planned shifts take over."""
        later = (each for each in self._coming if each != self.planned.get(each.shift))
        return max(self.end, next(each.start for each in later if each.end > self.end))

    def first_time_after(self, after_midnight: timedelta) -> datetime:
        """That time of day once the planned shifts end, on a day on which a shift starts."""
        moments = (moment_on(each.day, after_midnight, self._zone) for each in self._coming)
        return min(moment for moment in moments if moment >= self.end - _LONGEST_HANDOVER)

    def breaks(self, shift: Shift, turn: int) -> Iterator[tuple[datetime, datetime]]:
        """Those of the shift's picker number `turn`. A clock change never alters their length."""
        for pause in shift.breaks:
            first = moment_on(self.planned[shift].day, shift.start_of(pause), self._zone)
            start = first + turn % pause.sittings * pause.stagger
            yield start, start + pause.hours.length

    def clock_changes(self, shift: Shift) -> Iterator[str]:
        """What a change of the clocks does to a planned shift."""
        dated, hours = self.planned[shift], shift.hours
        if (length := dated.end - dated.start) != hours.length:
            way = "back" if length > hours.length else "forward"
            yield f"the clocks go {way}, so {hours} lasts {span(length.total_seconds())}"
        for at in (hours.start, *map(shift.start_of, shift.breaks), hours.start + hours.length):
            if note := clock_change_note(dated.day, at, self._zone):
                yield note


def _dated(shift: Shift, today: date, zone: tzinfo) -> Iterator[DatedShift]:
    for day in (today + ahead * DAY for ahead in range(-1, _DAYS_AHEAD)):
        start = moment_on(day, shift.hours.start, zone)
        end = moment_on(day, shift.hours.start + shift.hours.length, zone)
        if day.weekday() in shift.days and start < end:
            yield DatedShift(shift, day, start, end)
