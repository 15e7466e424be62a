"""What validation reports."""

from dataclasses import dataclass
from enum import Enum, auto

from pickwave_service.domain.problem import Problem

LONGEST_QUOTED_ID = 60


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
    TOO_FEW_BATCHES = auto()
    MODEL_TOO_LARGE = auto()
    LIMIT_EXCEEDED = auto()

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


@dataclass(frozen=True, slots=True)
class Violation:
    field: str
    description: str
    reason: Reason


@dataclass(frozen=True, slots=True)
class SkippedOrder:
    order_id: str
    reasons: tuple[Violation, ...]


@dataclass(frozen=True, slots=True)
class Verdict:
    problem: Problem
    """Without the skipped orders. Fit to solve only when there are no violations."""
    violations: tuple[Violation, ...]
    skipped_orders: tuple[SkippedOrder, ...]
    warnings: tuple[str, ...]


def quote(caller_id: str) -> str:
    """An id as it appears in a message: short, and with control characters escaped."""
    if len(caller_id) > LONGEST_QUOTED_ID:
        return repr(caller_id[:LONGEST_QUOTED_ID]) + "..."
    return repr(caller_id)


def figure(value: float) -> str:
    """A number as it appears in a message: without float noise or a trailing `.0`."""
    return f"{value:.12g}"
