"""Moments as the site's clocks show them."""

import math
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._errors import invalid_input

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# A few days inside the calendar, so that no zone's offset leaves it.
_FIRST_S, _LAST_S = -62_135_000_000, 253_402_000_000


def site_zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name) if name else UTC
    except (KeyError, ValueError, OSError):
        fault = f"{name[:60]!r} is not a time zone; use an IANA name such as Europe/Berlin"
        raise invalid_input("INVALID_VALUE", fault, field="problem.time_zone") from None


def epoch_s(moment: Timestamp) -> float:
    return moment.seconds + moment.nanos / 1e9


class Clock:
    def __init__(self, zone_name: str, start: Timestamp) -> None:
        self.zone_name, self._zone = zone_name or "UTC", site_zone(zone_name)
        self.start_s = epoch_s(start)
        self.start = self.local(start)

    def local(self, moment: Timestamp | float) -> datetime:
        """To the second. A number is seconds since the Unix epoch."""
        at_s = epoch_s(moment) if isinstance(moment, Timestamp) else moment
        whole_s = round(min(max(at_s, _FIRST_S), _LAST_S))
        return (_EPOCH + timedelta(seconds=whole_s)).astimezone(self._zone)

    def time(self, moment: Timestamp | float) -> str:
        """With its day, unless that is the day on which the plan starts."""
        return self._text(self.local(moment), "%H:%M")

    def deadline(self, moment: Timestamp | float) -> str:
        """Like `time`, but never earlier than the moment, so that "due by" stays true."""
        at_s = epoch_s(moment) if isinstance(moment, Timestamp) else moment
        local = self.local(math.ceil(round(at_s, 3)))
        return self._text(local, "%H:%M:%S" if local.second else "%H:%M")

    def _text(self, local: datetime, pattern: str) -> str:
        # When the clocks go back, an hour comes twice.
        is_ambiguous = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
        text = local.strftime(f"{pattern} %Z" if is_ambiguous else pattern)
        if local.date() == self.start.date():
            return text
        year = "" if local.year == self.start.year else f" {local.year}"
        return f"{local.day} {local:%b}{year} {text}"
