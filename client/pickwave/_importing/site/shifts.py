"""Reads the shifts and breaks that repeat from day to day."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.section import (
    Section,
    duration,
    expected,
    report_repeats,
    text,
    whole_number,
)
from pickwave._importing.site.wall_clock import DAY, EVERY_DAY, Hours, hours, weekdays
from pickwave._json.faults import quote, suggest
from pickwave._wording import span

_MOST_SITTINGS = 100
_LONGEST_USUAL_NIGHT = timedelta(hours=13)
"""A longer shift across midnight is likely to have swapped times, or to lack a "pm"."""


@dataclass(frozen=True)
class DailyBreak:
    hours: Hours
    """Of the first sitting."""
    sittings: int
    stagger: timedelta
    """From the start of one sitting to the start of the next."""


@dataclass(frozen=True)
class Shift:
    name: str
    """Empty for one that a group of pickers gives by its hours."""
    hours: Hours
    days: frozenset[int] = EVERY_DAY
    """The weekdays on which it starts."""
    breaks: tuple[DailyBreak, ...] = ()

    def start_of(self, pause: DailyBreak) -> timedelta:
        """After the midnight before the shift starts, so more than a day late in a night shift."""
        return self.hours.start + (pause.hours.start - self.hours.start) % DAY


NamedShifts = dict[str, Shift | None]
"""By id. None for one whose fault has been reported."""


def read_named_shifts(root: Section) -> NamedShifts:
    shifts = []
    for section in root.sections("shifts"):
        name = section.need("id", text, "a name by which pickers can refer to it") or ""
        worked = _read_hours(section, "06:00-14:30")
        days = section.get("days", weekdays) or EVERY_DAY
        _warn_of_long_night(section, "hours", worked)
        shift = Shift(name, worked, days) if worked else None
        shifts.append((name, _with_breaks(section, shift)))
    report_repeats(root, "shifts", (name for name, _ in shifts))
    return dict(shifts)


def read_group_shift(section: Section, named: NamedShifts) -> Shift | None:
    """The shift of one [[pickers]] section. Its own breaks replace those of a named shift."""
    example = 'as in shift = "06:00-14:30"'
    section.refuse("shift_end_time", f"give the shift's start and end together, {example}")
    shift = section.get("shift", lambda value: _find_shift(value, named))
    if "shift" not in section.values and "breaks" in section.values:
        section.report("breaks", f"they need a shift; add one, {example}", "MISSING_VALUE")
    if "shift" in section.values and "available_time" in section.values:
        fault = f"the shift already says when they start; remove it, or give the hours, {example}"
        section.report("available_time", fault, "CONFLICTING_FIELDS")
    if shift and not shift.name:
        _warn_of_long_night(section, "shift", shift.hours)
    return _with_breaks(section, shift)


def _find_shift(value: object, named: NamedShifts) -> Shift | None:
    if type(value) not in (str, int):
        raise expected('the id of a shift, or hours such as "06:00-14:30"', value)
    name = text(value)
    for known in (name, *(each for each in named if each.casefold() == name.casefold())):
        if known in named:
            return named[known]
    if re.match(r"\d", name):
        return Shift("", hours(name))
    hint = 'add it under [[shifts]], or give its hours, such as "06:00-14:30"'
    hint = suggest(name, named) if any(named) else hint
    raise BadValueError(f"there is no shift {quote(name)}; {hint}", "UNKNOWN_ID")


def _read_hours(section: Section, example: str) -> Hours | None:
    for key in ("start", "end", "start_time", "end_time"):
        section.refuse(key, f'give the start and the end together, as in hours = "{example}"')
    return section.need("hours", hours, f'its start and its end, as in "{example}"')


def _warn_of_long_night(section: Section, key: str, worked: Hours | None) -> None:
    if worked and worked.start + worked.length > DAY and worked.length > _LONGEST_USUAL_NIGHT:
        section.warn(
            key,
            f"{worked} ends on the next day, after {span(worked.length.total_seconds())}; "
            'if it should not, swap the times or write the afternoon as in "17:00"',
        )


def _with_breaks(section: Section, shift: Shift | None) -> Shift | None:
    breaks = []
    for part in section.sections("breaks", short_for="hours"):
        if (pause := _read_break(part)) and shift:
            if fault := _misfit(pause, shift):
                part.report("", fault, "OUT_OF_RANGE")
            breaks.append(pause)
    return replace(shift, breaks=tuple(breaks)) if shift and "breaks" in section.values else shift


def _read_break(section: Section) -> DailyBreak | None:
    first = _read_hours(section, "12:00-12:30")
    sittings = section.get("sittings", whole_number(1, _MOST_SITTINGS)) or 1
    stagger_s = section.get("stagger", duration)
    if stagger_s is not None and "sittings" not in section.values:
        fault = "it needs sittings, the number of turns in which the break is taken"
        section.report("stagger", fault, "MISSING_VALUE")
    if first is None:
        return None
    stagger = first.length if stagger_s is None else timedelta(seconds=stagger_s)
    return DailyBreak(first, sittings, stagger)


def _misfit(pause: DailyBreak, shift: Shift) -> str:
    """Why the break does not lie within the shift, if it does not."""
    first = pause.hours
    spare = shift.hours.start + shift.hours.length - shift.start_of(pause) - first.length
    if spare < timedelta() and first.start + first.length > DAY and first.length > DAY / 2:
        return f"{first} ends before it starts; swap the times"
    if spare < timedelta():
        return f"{first} is not within the shift, {shift.hours}; move it, or lengthen the shift"
    if spare < (pause.sittings - 1) * pause.stagger:
        return (
            f"the last of its {pause.sittings} sittings ends after the shift, {shift.hours}; "
            "start earlier, or use fewer sittings or a shorter stagger"
        )
    return ""
