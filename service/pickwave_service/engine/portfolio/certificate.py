"""Turns proven bounds into what they mean in seconds, money and orders."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion
from pickwave_service.domain.options import Goal
from pickwave_service.domain.plan import Service
from pickwave_service.domain.solution import Certificate, CutOffBound
from pickwave_service.engine.bounds.service import ServiceBounds
from pickwave_service.engine.portfolio.archive import Found


def certify(
    plan: Found,
    least: tuple[float, float] | None,
    proven: Iterable[tuple[Criterion, float | None]],
    overdue_s: float,
    sunk_cost: float = 0.0,
) -> Certificate:
    """From bounds on the net time score and on the cost, and on the losses of any criteria."""
    bounds = [*proven, *zip((FASTEST, CHEAPEST), least or (), strict=False)]
    gaps = [
        criterion.joint_gap(*plan[:2], least_loss, overdue_s, sunk_cost)
        for criterion, least_loss in bounds
        if least_loss is not None
    ]
    score_s, cost = (
        (max(overdue_s + least[0], 0.0), sunk_cost + least[1]) if least else (None, None)
    )
    return Certificate(score_s, cost, min(gaps, default=None))


def with_sunk(certificate: Certificate, sunk: Service, due_s: Sequence[float]) -> Certificate:
    """Adds what a re-plan's started work misses: orders that were due at these rising moments."""
    missed, deferred, count = (
        certificate.least_missed_priority,
        certificate.least_deferred_priority,
        certificate.least_missed_count,
    )
    if missed is None or deferred is None or count is None:
        return certificate
    least, own = Service(missed, deferred, count).plus(sunk), certificate.cut_offs
    cut_offs = (
        CutOffBound(
            at_s,
            bisect_right(due_s, at_s) + max([0, *(n for by_s, n in own if by_s <= at_s)]),
        )
        for at_s in sorted({*due_s, *(each.due_s for each in own)})
    )
    return replace(
        certificate,
        least_missed_priority=least.missed_priority,
        least_deferred_priority=least.deferred_priority,
        least_missed_count=least.missed_count,
        cut_offs=tuple(cut_offs),
    )


def with_service(
    certificate: Certificate,
    bounds: ServiceBounds | None,
    goal: Goal,
    best_rank: tuple[float, float] | None,
) -> Certificate:
    """`best_rank` is given if it is proven that no plan ranks higher under the goal."""
    if bounds is None:
        return certificate
    missed, deferred = bounds.missed_priority, bounds.deferred_priority
    if best_rank and goal.ranks_missed:
        missed = best_rank[0]
    elif best_rank:
        deferred = best_rank[1]
    return replace(
        certificate,
        least_missed_priority=missed,
        least_deferred_priority=deferred,
        least_missed_count=bounds.missed_count,
        cut_offs=bounds.cut_offs,
    )
