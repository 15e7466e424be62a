"""Reads the carriers' cut-offs, which give orders their due times."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from pickwave._importing.site.formats import read_filter
from pickwave._importing.site.section import Section, duration, list_of
from pickwave._importing.site.wall_clock import DAY, EVERY_DAY, time_of_day, weekdays


@dataclass(frozen=True, eq=False)
class CutOff:
    section: str
    """Its path in the site file."""
    times: tuple[timedelta, ...]
    """After midnight, in ascending order."""
    days: frozenset[int]
    where: dict[str, list[str]]
    """By header, the values of which an order must have one."""
    lead_time: timedelta
    """An order that is released less than this before a cut-off takes the next."""

    def around(self, day: date) -> Iterator[tuple[date, timedelta]]:
        """Each day and time at which it falls within eight days of `day`, in order."""
        for each in (day + step * DAY for step in range(-8, 9)):
            if each.weekday() in self.days:
                yield from ((each, at) for at in self.times)


def read_cut_offs(root: Section) -> tuple[CutOff, ...]:
    return tuple(map(_read_cut_off, root.sections("cut_offs")))


def _read_cut_off(section: Section) -> CutOff:
    times = section.need("time", list_of(time_of_day), 'a time of day such as "15:00", or a list')
    if times == []:
        section.report("time", 'it is empty; give a time of day, such as "15:00"', "MISSING_VALUE")
    lead_time = timedelta(seconds=section.get("lead_time", duration) or 0)
    if lead_time > 7 * DAY:
        section.report("lead_time", "it is over a week; shorten it", "OUT_OF_RANGE")
    return CutOff(
        section.path,
        tuple(sorted(times or ())),
        section.get("days", weekdays) or EVERY_DAY,
        read_filter(section.section("where")),
        lead_time,
    )
