"""What validation reports."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from pickwave_service.domain.problem import Problem

MAX_QUOTED_LENGTH = 60
MAX_VIOLATIONS = 1000
_LISTED_IDS = 3


class Reason(Enum):
    """The names are part of the API."""

    MALFORMED_REQUEST = auto()
    MISSING_VALUE = auto()
    DUPLICATE_ID = auto()
    UNKNOWN_ID = auto()
    UNKNOWN_ENUM_VALUE = auto()
    NOT_FINITE = auto()
    OUT_OF_RANGE = auto()
    WRONG_MATRIX_SIZE = auto()
    UNREACHABLE_LOCATION = auto()
    NO_PICKER = auto()
    ORDER_TOO_LARGE = auto()
    MISSING_SKILL = auto()
    CONTRADICTION = auto()
    TOO_FEW_BATCHES = auto()
    MODEL_TOO_LARGE = auto()
    NOT_MODELLED = auto()
    LIMIT_EXCEEDED = auto()
    TOO_MANY_VIOLATIONS = auto()

    # Of a caller's plan.
    ORDER_NOT_PLANNED = auto()
    ORDER_PLANNED_TWICE = auto()
    BATCH_TOO_LARGE = auto()
    TOO_MANY_BATCHES = auto()
    MIXED_DESTINATIONS = auto()
    MISSING_TOUR = auto()
    UNNEEDED_TOUR = auto()
    WRONG_PICKER = auto()
    OVER_CAPACITY = auto()
    WRONG_STOPS = auto()
    WRONG_PICKS = auto()
    BATCH_NOT_LOADED = auto()
    BATCH_LOADED_TWICE = auto()
    TOO_EARLY = auto()
    WRONG_FIGURE = auto()
    DEFERRAL_NOT_ALLOWED = auto()
    DURING_BREAK = auto()
    AFTER_SHIFT_END = auto()
    OUT_OF_SEQUENCE = auto()
    MIXED_BATCH_GROUPS = auto()
    STARTED_WORK_CHANGED = auto()
    PINNED_BATCH_CHANGED = auto()


@dataclass(frozen=True, slots=True)
class Violation:
    field: str
    description: str
    reason: Reason


class TooManyViolationsError(Exception):
    """Ends the checks that report to a full `ViolationList`."""


class ViolationList(list[Violation]):
    """Keeps `most` violations and one more, which shows that the list was cut.

    With `stops_checks`, adding that one raises TooManyViolationsError.
    """

    def __init__(self, most: int = MAX_VIOLATIONS, *, stops_checks: bool = True) -> None:
        super().__init__()
        self._most = most
        self._stops_checks = stops_checks

    @property
    def is_cut(self) -> bool:
        return len(self) > self._most

    def append(self, violation: Violation) -> None:
        if not self.is_cut:
            super().append(violation)
        if self.is_cut and self._stops_checks:
            raise TooManyViolationsError


def capped(violations: Iterable[Violation]) -> tuple[Violation, ...]:
    """The first `MAX_VIOLATIONS` and, if there are more, a last one that says so."""
    listed = tuple(violations)
    if len(listed) <= MAX_VIOLATIONS:
        return listed
    description = f"Only the first {MAX_VIOLATIONS:,} faults are listed. Mend them, and try again."
    return (*listed[:MAX_VIOLATIONS], Violation("", description, Reason.TOO_MANY_VIOLATIONS))


@dataclass(frozen=True, slots=True)
class SkippedOrder:
    order_id: str
    reasons: tuple[Violation, ...]


@dataclass(frozen=True, slots=True)
class Verdict:
    """The outcome of validation."""

    problem: Problem
    """Without skipped orders, and with large ones in parts. Solve it only without violations."""
    violations: tuple[Violation, ...]
    skipped_orders: tuple[SkippedOrder, ...]
    warnings: tuple[str, ...]


def quote(caller_id: str) -> str:
    """An id as it appears in a message: short, and with control characters escaped."""
    if len(caller_id) > MAX_QUOTED_LENGTH:
        return repr(caller_id[:MAX_QUOTED_LENGTH]) + "..."
    return repr(caller_id)


def likewise(ids: Sequence[str]) -> str:
    """The other ids of which a message is true, in brackets after a space. Empty for none."""
    more = f" and {len(ids) - _LISTED_IDS:,} more" if len(ids) > _LISTED_IDS else ""
    return f" (likewise {', '.join(map(quote, ids[:_LISTED_IDS]))}{more})" if ids else ""


def figure(value: float) -> str:
    """A number as it appears in a message: without float noise or a trailing `.0`."""
    return f"{value:.12g}"
