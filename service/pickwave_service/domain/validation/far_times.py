"""Warns of times so far from the start that they are likely to be placeholders or typing errors."""

from collections.abc import Iterator
from datetime import date

from pickwave_service.domain.problem import Problem
from pickwave_service.domain.validation.violation import quote

_DAY_S = 86_400
_FAR_S = 30 * _DAY_S
_LISTED_IDS = 3
_EPOCH = date(1970, 1, 1).toordinal()


def warn_of_far_times(problem: Problem) -> Iterator[str]:
    """A release long ago or a due time far ahead changes no plan, so it gets no warning."""
    late = "It counts as late by all that time"
    waiting = "The plan waits for it, or does without"
    for kind, field, sign, effect, moments in (
        ("Order", "due_time", -1, late, [(o.id, o.due_s) for o in problem.orders]),
        (
            "Order",
            "release_time",
            1,
            "The plan waits for it",
            [(o.id, o.release_s) for o in problem.orders],
        ),
        ("Picker", "available_time", 1, waiting, [(p.id, p.available_s) for p in problem.pickers]),
        ("Truck", "available_time", 1, waiting, [(t.id, t.available_s) for t in problem.trucks]),
    ):
        if far := [(name, at_s) for name, at_s in moments if _FAR_S < sign * at_s < float("inf")]:
            (name, at_s), others = far[0], [quote(other) for other, _ in far[1:]]
            side = "after" if sign > 0 else "before"
            yield (
                f"{kind} {quote(name)}: its {field}, {_day(problem, at_s)}, is "
                f"{abs(at_s) / _DAY_S:,.0f} days {side} the start, {_day(problem, 0.0)}"
                f"{_likewise(others)}. {effect}. Correct it or start_time, or leave it out."
            )


def _day(problem: Problem, at_s: float) -> str:
    days = round(problem.start_ns / 1e9 + at_s) // _DAY_S
    return date.fromordinal(min(max(_EPOCH + days, 1), date.max.toordinal())).isoformat()


def _likewise(ids: list[str]) -> str:
    more = f" and {len(ids) - _LISTED_IDS:,} more" if len(ids) > _LISTED_IDS else ""
    return f" (likewise {', '.join(ids[:_LISTED_IDS])}{more})" if ids else ""
