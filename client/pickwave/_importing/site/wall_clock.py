"""Times of day and days of the week, and the moments that they mean in the site's zone."""

import re
from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.section import expected, list_of
from pickwave._json.faults import quote

DAY = timedelta(days=1)
EVERY_DAY = frozenset(range(7))

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NAMED_TIMES = {"noon": "12:00", "midnight": "24:00"}
_RANGE_SIGN = re.compile(r"[-\u2010-\u2015\u2212]|\bto\b")
_TIME_OF_DAY = re.compile(
    r"(?P<hour>\d\d?)(?:(?:[:.h]|(?<=\d\d))(?P<minute>\d\d)(?::(?P<second>\d\d))?|(?=h| ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?|h|uhr)?"
)


@dataclass(frozen=True)
class Hours:
    """A part of each day, by the wall clock. It may run past midnight."""

    start: timedelta
    """After midnight."""
    length: timedelta

    def __str__(self) -> str:
        return f"{clock_text(self.start)}-{clock_text(self.start + self.length)}"


def clock_text(after_midnight: timedelta) -> str:
    return f"{datetime.min + after_midnight % DAY:%H:%M}"


def time_of_day(value: object) -> timedelta:
    """The time after midnight. "24:00" is a whole day."""
    if (found := _read_time(value.isoformat() if isinstance(value, time) else value)) is None:
        raise expected('a time of day, such as "15:00" or "3 pm"', value)
    return found


def hours(value: object) -> Hours:
    """From text such as "06:00-14:30". An end before the start is on the next day."""
    ends = _RANGE_SIGN.split(value.casefold()) if isinstance(value, str) else []
    start, end = map(_read_time, ends) if len(ends) == 2 else (None, None)
    if start is None or end is None:
        raise expected('two times of day, such as "06:00-14:30"', value)
    if start == end or start - end == DAY:
        raise BadValueError(f"{quote(value)} ends when it starts; correct one of the times")
    return Hours(start % DAY, end - start if end > start else end - start + DAY)


def _read_time(value: object) -> timedelta | None:
    text = " ".join(value.casefold().split()) if isinstance(value, str) else ""
    if not (found := _TIME_OF_DAY.fullmatch(_NAMED_TIMES.get(text, text))):
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (found["half"] == "p")
    after_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
    return after_midnight if minute < 60 and second < 60 and after_midnight <= DAY else None


def weekdays(value: object) -> frozenset[int]:
    """Monday is 0. From text such as "Mon-Fri" or "Mon, Wed", or a list of such."""
    days = frozenset[int]().union(*list_of(_read_days)(value))
    if not days:
        raise BadValueError("it names no day; name one, or leave it out for every day")
    return days


def _read_days(value: object) -> set[int]:
    days: set[int] = set()
    for part in re.split("[,;]", str(value).casefold()):
        ends = [_weekday(name.strip(" .\xa0")) for name in _RANGE_SIGN.split(part)]
        first, last = ends[0], ends[-1]
        if len(ends) > 2 or first is None or last is None:
            raise expected('days of the week, such as "Mon-Fri" or "Mon, Wed, Sat"', value)
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return days


def _weekday(name: str) -> int | None:
    fitting = [day for day, whole in enumerate(_DAY_NAMES) if whole.startswith(name)]
    return fitting[0] if len(fitting) == 1 else None


def moment_on(day: date, after_midnight: timedelta, zone: tzinfo) -> datetime:
    """In UTC, the first moment at which the site's clocks show this time or a later one.

    So a time that a clock change repeats is the first of the two, and one that it skips is the
    moment of the change.
    """
    wall = datetime.combine(day, time()) + after_midnight
    first, second = (wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first <= second:
        return first

    def shown(seconds: int) -> datetime:
        return (second + timedelta(seconds=seconds)).astimezone(zone).replace(tzinfo=None)

    skipped = range(int((first - second).total_seconds()) + 1)
    return second + timedelta(seconds=bisect_left(skipped, wall, key=shown))


def clock_change_note(day: date, after_midnight: timedelta, zone: tzinfo) -> str:
    """How `moment_on` settles a time that is skipped or repeated. Empty for any other."""
    wall = datetime.combine(day, time(), zone) + after_midnight
    if wall.utcoffset() == wall.replace(fold=1).utcoffset():
        return ""
    taken = moment_on(day, after_midnight, zone).astimezone(zone)
    if taken.time() == wall.time():
        return f"{wall:%H:%M} comes twice on {wall:%a}, and is taken as the first, in {taken:%Z}"
    return f"the clocks skip {wall:%H:%M} on {wall:%a}, so it is taken as {taken:%H:%M}"


def has_days_around(moment: datetime) -> bool:
    """False in the first and the last year, which exports use for "always" and "never"."""
    return date.min.year < moment.year < date.max.year
