"""Reads the site file's start, and the times at which pickers and trucks become available."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._errors import invalid_input
from pickwave._importing.findings import BadValueError
from pickwave._importing.site.section import Section, expected
from pickwave._importing.tables.times import TimeReader
from pickwave._wording import local_time

_NOW = "now"
_ACROSS_MIDNIGHT = timedelta(hours=18)
"""A start this far from now is likely to mean the other side of midnight."""


class SiteTimes:
    def __init__(
        self,
        root: Section,
        zone: ZoneInfo | None,
        date_order: str | None,
        start_time: datetime | str | None,
    ) -> None:
        """`start_time` replaces the site file's."""
        self.zone, self._date_order = zone, date_order
        start, is_dated = root.get("start_time", self._read_start) or (None, False)
        self.has_dated_start = is_dated and start_time is None
        if start_time is not None:
            try:
                start, is_dated = self._read_start(start_time)
            except BadValueError as error:
                raise invalid_input(error.reason, error.text, field="start_time") from None
        self.start = start
        if start and not is_dated and abs(start - datetime.now(UTC)) > _ACROSS_MIDNIGHT:
            text = f"a time alone is today, so the plan starts on {local_time(start, zone)}"
            root.warn("start_time", f"{text}; for another day, give --start-time with the date")

    def available_time(self, section: Section) -> Timestamp | None:
        if not (found := section.get("available_time", self._read_available)):
            return None
        moment, doubt = found
        if doubt:
            section.warn("available_time", doubt)
        timestamp = Timestamp()
        timestamp.FromDatetime(moment)
        return timestamp

    def read_dated(self, value: object) -> datetime:
        """A moment that names its day and its hour."""
        text = _text(value)
        reader = TimeReader([text], zone=self.zone, start=None, date_order=self._date_order)
        if not (reader.is_dated(text) and reader.has_hour(text)):
            raise expected('a time, such as "06:00" or "2026-03-16 06:00"', value)
        return reader.read(text)

    def _read_start(self, value: object) -> tuple[datetime, bool]:
        """Also whether it names its day."""
        if (text := _text(value)) == _NOW:
            return now(), False
        reader = TimeReader([text], zone=self.zone, start=None, date_order=self._date_order)
        return reader.read(text), reader.is_dated(text)

    def _read_available(self, value: object) -> tuple[datetime, str]:
        """Also what is in doubt about it."""
        if (text := _text(value)) == _NOW:
            return now(), ""
        reader = TimeReader([text], zone=self.zone, start=self.start, date_order=self._date_order)
        moment, doubt = reader.read_near_start(text, is_deadline=False)
        if (self.start or now()) - moment > _ACROSS_MIDNIGHT:
            doubt = "its day has passed, so it has no effect; a time alone holds for every day"
        return moment, doubt


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if not isinstance(value, str):
        raise expected('a time, such as "06:00" or "2026-03-16 06:00"', value)
    return _NOW if value.strip().casefold() == _NOW else value
