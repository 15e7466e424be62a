"""Puts the pickers on the shifts of one working day, and says who works when."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo

from pickwave._importing.site.selections import folded
from pickwave._importing.site.shifts import Shift
from pickwave._importing.site.working_day import WorkingDay
from pickwave._wording import count, span, weekday_time
from pickwave.v1.picker_pb2 import Picker


@dataclass(frozen=True)
class PickerGroup:
    """One [[pickers]] section."""

    pickers: Sequence[Picker]
    shift: Shift | None


def roster(groups: Sequence[PickerGroup], day: WorkingDay, start: datetime) -> Iterator[Picker]:
    """The pickers, with the times of their shifts and breaks from `start` on."""
    working = [
        group.pickers[0] for group in groups if group.shift is None or group.shift in day.planned
    ]
    # Sittings rotate within a warehouse, so that it is never left empty without need.
    turns: Counter[tuple[Shift, str]] = Counter()
    for group in groups:
        if (shift := group.shift) is None:
            yield from group.pickers
        elif dated := day.planned.get(shift):
            for picker in group.pickers:
                if dated.start > start:
                    picker.available_time.FromDatetime(dated.start)
                picker.shift_end_time.FromDatetime(dated.end)
                for begin, end in sorted(day.breaks(shift, turns[shift, picker.warehouse_id])):
                    if end > start:
                        picker.breaks.add(start_time=begin, end_time=end)
                turns[shift, picker.warehouse_id] += 1
                yield picker
        elif not any(_can_replace(other, group.pickers[0]) for other in working):
            # They stay, with no time left, so that orders that need them are deferred, not refused.
            for picker in group.pickers:
                picker.shift_end_time.FromDatetime(start)
                yield picker


def _can_replace(other: Picker, picker: Picker) -> bool:
    limits = {field.name: limit for field, limit in picker.capacity.ListFields()}
    if set(map(folded, picker.skills)) - set(map(folded, other.skills)):
        return False
    return other.warehouse_id == picker.warehouse_id and all(
        field.name in limits and limit >= limits[field.name]
        for field, limit in other.capacity.ListFields()
    )


def describe_roster(
    groups: Sequence[PickerGroup], day: WorkingDay, start: datetime, zone: tzinfo
) -> Iterator[str]:
    """A line for each shift, and one for each effect of a clock change."""
    sizes: Counter[str] = Counter()
    for shift, dated in day.planned.items():
        line = f"{weekday_time(dated.start, zone)} to {weekday_time(dated.end, zone)}"
        if dated.start < start:
            line += f", under way with {span((dated.end - start).total_seconds())} left"
        staff = sum(len(group.pickers) for group in groups if group.shift == shift)
        sizes[f"{shift.name}, {line}" if shift.name else line] += staff
    for group in groups:
        if group.shift is None:
            sizes["no shift, so no end"] += len(group.pickers)
        elif group.shift not in day.planned:
            sizes[f"{group.shift.name or group.shift.hours}, off duty"] += len(group.pickers)
    yield from (f"{line}: {count(size, 'picker')}" for line, size in sizes.items())
    yield from dict.fromkeys(note for shift in day.planned for note in day.clock_changes(shift))
