"""Checks pickers' breaks and shift ends, and warns of those that are likely to be mistakes."""

from collections.abc import Iterator
from math import inf

from pickwave_service.domain.problem import Break, Picker, Problem
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, figure, likewise, quote

# The time to place one tour grows with the breaks of its picker.
MAX_BREAKS_OF_PICKER = 100


def check_shift(subject: Subject, picker: Picker) -> None:
    # A far end, such as the year 9999, is a usual way to write "never".
    subject.moment("shift_end_time", picker.shift_end_s, latest_s=inf)
    if len(picker.breaks) > MAX_BREAKS_OF_PICKER:
        fault = (
            f"it has {len(picker.breaks):,} breaks, and the limit is {MAX_BREAKS_OF_PICKER}. "
            "Leave out those of other days."
        )
        subject.report("breaks", Reason.LIMIT_EXCEEDED, fault)
        return
    for index, pause in enumerate(picker.breaks):
        _check_break(subject.part(f"breaks[{index}]", f"{subject.name}, break {index + 1}"), pause)


def _check_break(subject: Subject, pause: Break) -> None:
    has_times = True
    for field, at_s in zip(("start_time", "end_time"), pause, strict=True):
        if at_s == inf:
            fault = f"it has no {field}. Give it one, or remove the break."
            subject.report(field, Reason.MISSING_VALUE, fault)
        has_times &= at_s != inf and subject.moment(field, at_s)
    if has_times and pause.end_s < pause.start_s:
        fault = (
            f"it ends {figure(pause.start_s - pause.end_s)} s before it starts. "
            "Swap start_time and end_time or, if it runs past midnight, correct the day."
        )
        subject.report("end_time", Reason.OUT_OF_RANGE, fault)


def warn_of_shifts(problem: Problem) -> Iterator[str]:
    ending = [picker for picker in problem.pickers if picker.shift_end_s < inf]
    idle = "so the picker gets no tour"
    for pickers, oddity, mend in (
        (
            [picker for picker in ending if picker.shift_end_s <= 0],
            f"is not after the problem's start_time, {idle}",
            "If the shift is not over, check the day and the time zone of both",
        ),
        (
            [picker for picker in ending if 0 < picker.shift_end_s <= picker.available_s],
            f"is not after its available_time, {idle}",
            "A night shift ends on the next day",
        ),
        (
            [picker for picker in ending if problem.next_shift_s < picker.shift_end_s],
            "is after scoring.next_shift_time, so a deferred order may count as delivered sooner "
            "than one that is picked",
            "Set next_shift_time to when the next shift would deliver",
        ),
    ):
        if pickers:
            first, *others = (picker.id for picker in pickers)
            yield f"Picker {quote(first)}{likewise(others)}: its shift_end_time {oddity}. {mend}."
    if problem.next_shift_s < inf and all(p.shift_end_s == inf for p in problem.pickers):
        yield (
            "scoring.next_shift_time has no effect, since no picker has a shift_end_time and so "
            "no order can be deferred. Give the pickers one, or leave it out."
        )
