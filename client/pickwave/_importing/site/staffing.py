"""Settles who works in the plan: its start, its shifts, and the shift that follows."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.roster import PickerGroup, describe_roster, roster
from pickwave._importing.site.section import Section
from pickwave._importing.site.times import SiteTimes, now
from pickwave._importing.site.wall_clock import has_days_around, time_of_day
from pickwave._importing.site.working_day import WorkingDay
from pickwave._wording import local_time


class Staffing:
    def __init__(self, root: Section, groups: Sequence[PickerGroup], times: SiteTimes) -> None:
        """With shifts, this fixes the start in `times`, and may move it to the next shift."""
        self._times = times
        self._day: WorkingDay | None = None
        self.pickers = [picker for group in groups for picker in group.pickers]
        self.notes: list[str] = []
        """What is assumed, for a summary."""
        shifts = dict.fromkeys(group.shift for group in groups if group.shift)
        if not shifts or times.zone is None:
            return
        asked = times.start or now()
        if not has_days_around(asked):
            root.report("start_time", "its year is out of range; correct it", "OUT_OF_RANGE")
            return
        self._day = day = WorkingDay(shifts, asked, times.zone)
        times.start = start = asked
        if day.is_later_day and all(group.shift for group in groups):
            times.start = start = day.start
            self.notes.append(f"none is left at {local_time(asked, times.zone)}; the next:")
            root.warn(
                "start_time",
                f"no shift is left at {local_time(asked, times.zone)}, so the plan starts with the "
                f"next, on {local_time(start, times.zone)}, and times without a date count from "
                "then; for another start, give --start-time",
            )
        self.pickers = list(roster(groups, day, start))
        self.notes += describe_roster(groups, day, start, times.zone)

    def read_next_shift_time(self, scoring: Section) -> Timestamp | None:
        """By default, the start of the first shift that is not planned."""
        key = "next_shift_time"
        stated = scoring.get(key, self._read_stated)
        if self._day is None:
            if key in scoring.values:
                scoring.warn(key, "no picker has a shift, so it has no effect")
            return None
        moment = stated if key in scoring.values else self._day.next_shift_time()
        return Timestamp(seconds=int(moment.timestamp())) if moment else None

    def _read_stated(self, value: object) -> datetime | None:
        if value is False or str(value).strip().casefold() == "never":
            return None
        with suppress(BadValueError):
            after_midnight = time_of_day(value)
            return self._day.first_time_after(after_midnight) if self._day else None
        moment = self._times.read_dated(value)
        if self._day and moment <= self._day.start:
            fault = 'it is not after the start of the shift; write a time alone, such as "06:00"'
            raise BadValueError(fault, "OUT_OF_RANGE")
        return moment
