"""Warns of times so far from the start that they are likely to be placeholders or typing errors."""

from collections.abc import Iterator
from datetime import date
from math import inf

from pickwave_service.domain.problem import Problem
from pickwave_service.domain.validation.violation import likewise, quote

_DAY_S = 86_400
_FAR_S = 30 * _DAY_S
_EPOCH = date(1970, 1, 1).toordinal()
_MEND = "Correct it or start_time, or leave it out."


def warn_of_far_times(problem: Problem) -> Iterator[str]:
    """A release long ago or a due time far ahead changes no plan, so it gets no warning."""
    orders, pickers = problem.whole_orders(), problem.pickers
    late = "It counts as late by all that time"
    waiting = "The plan waits for it, or does without"
    unlimited = "It is unlikely to limit the plan"
    ends = [(p.id, p.shift_end_s) for p in pickers]
    pauses = [(p.id, at_s) for p in pickers for pause in p.breaks for at_s in pause]
    other_day = "It may be meant for another day"
    for kind, field, sign, effect, moments in (
        ("Order", "due_time", -1, late, [(o.id, o.due_s) for o in orders]),
        (
            "Order",
            "release_time",
            1,
            "The plan waits for it",
            [(o.id, o.release_s) for o in orders],
        ),
        ("Picker", "available_time", 1, waiting, [(p.id, p.available_s) for p in pickers]),
        ("Picker", "shift_end_time", 1, unlimited, ends),
        ("Picker", "break's start or end", -1, other_day, pauses),
        ("Picker", "break's start or end", 1, other_day, pauses),
        ("Truck", "available_time", 1, waiting, [(t.id, t.available_s) for t in problem.trucks]),
    ):
        if far := {name: at_s for name, at_s in moments if _FAR_S < sign * at_s < inf}:
            name, *others = far
            yield (
                f"{kind} {quote(name)}: its {_how_far(problem, field, far[name])}"
                f"{likewise(others)}. {effect}. {_MEND}"
            )
    if _FAR_S < abs(problem.next_shift_s) < inf:
        yield (
            f"Scoring: its {_how_far(problem, 'next_shift_time', problem.next_shift_s)}. "
            f"Deferred orders count as delivered then. {_MEND}"
        )


def _how_far(problem: Problem, field: str, at_s: float) -> str:
    return (
        f"{field}, {_day(problem, at_s)}, is {abs(at_s) / _DAY_S:,.0f} days "
        f"{'after' if at_s > 0 else 'before'} the start, {_day(problem, 0.0)}"
    )


def _day(problem: Problem, at_s: float) -> str:
    days = round(problem.start_ns / 1e9 + at_s) // _DAY_S
    return date.fromordinal(min(max(_EPOCH + days, 1), date.max.toordinal())).isoformat()
