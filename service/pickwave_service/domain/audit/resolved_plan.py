"""A caller's plan with its ids resolved to the problem's orders, pickers and trucks."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.stated_plan import StatedBatch, StatedTour, StatedTrip
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Violation

Work = TypeVar("Work")


class ResolvedTour(NamedTuple):
    subject: Subject
    given: StatedTour
    picker: int


class ResolvedBatch(NamedTuple):
    subject: Subject
    given: StatedBatch
    orders: Numbers
    tours: dict[str, ResolvedTour]
    """By warehouse id."""


class ResolvedTrip(NamedTuple):
    subject: Subject
    given: StatedTrip
    truck: int
    batches: Numbers


@dataclass(frozen=True, slots=True)
class ResolvedPlan:
    """Parts that name nothing in the problem are left out, so the rest can still be checked."""

    decisions: Decisions
    batches: list[ResolvedBatch]
    trips: list[ResolvedTrip]
    """Truck by truck, as in `decisions`."""
    stop_orders: dict[tuple[int, frozenset[int]], tuple[str, ...]]
    """By a warehouse's number and the orders with a line there: the locations, as stated."""
    violations: tuple[Violation, ...]
    """Of batches, pickers and trips. With none, `decisions` can break only a shift's end."""
    stop_violations: tuple[Violation, ...]
    is_whole: bool
    """Whether every order is delivered or deferred exactly once, so that totals have a meaning."""
    warnings: tuple[str, ...] = ()


def in_sequence(listed: Iterable[tuple[float | None, float | None, Work]]) -> list[Work]:
    """One picker's or truck's work by its start and end. Without times, it stays where listed."""
    keyed, key = [], (-float("inf"), 0.0)
    for start_s, end_s, work in listed:
        if start_s is not None:
            key = (start_s, start_s if end_s is None else end_s)
        keyed.append((key, work))
    return [work for _, work in sorted(keyed, key=lambda pair: pair[0])]
