"""What the solves of all variants prove of one of them.

Every plan of a variant is also a plan of any variant that has more, with the same figures. So a
bound passes from more to less, but only as far as it reached: over the plans that defer no more
than its solve's own plan and, if that solve's goal was on-time, miss no more.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion
from pickwave_service.domain.options import Goal
from pickwave_service.domain.plan import Service
from pickwave_service.domain.solution import Certificate, CutOffBound, TerminationReason
from pickwave_service.studies.cases import CRITERIA, Case, Proof

Number = TypeVar("Number", int, float)

# A bound may pass a plan by this fraction through rounding. More is a fault.
_ROUNDING = 1e-9


class Proven(NamedTuple):
    """Of a case's best plan for one goal."""

    certificate: Certificate = Certificate()
    least: float | None = None
    """The bound on the goal's own objective."""
    source: str = ""
    is_rank_proven: bool = False
    is_refuted: bool = False
    """Whether a bound passes that plan, which is a fault."""


def proven(case: Case, goal: Goal, cases: Sequence[Case]) -> Proven:
    plan, overdue_s = case.best[goal].schedule, case.overdue_s
    service, score_s, cost = plan.service, overdue_s + plan.net_score_s, plan.total_cost
    larger = [p for other in cases if other.means.include(case.means) for p in other.proofs]
    # Cost does not depend on time, so a bound on it also passes from fewer equals to more,
    # unless it counted on orders being on time.
    as_cheap = [
        proof
        for other in cases
        if other.kinds.include(case.kinds)
        for proof in other.proofs
        if not proof.ending.goal.ranks_missed
    ]
    for_time = [proof for proof in larger if _reaches(proof, goal, service)]
    for_cost = [proof for proof in (*larger, *as_cheap) if _reaches(proof, goal, service)]
    if CRITERIA[goal] is FASTEST:
        least, source = _goal_bound(for_time, FASTEST)
        least_s = least
        least_cost = _most(proof.ending.certificate.least_total_cost for proof in for_cost)
    else:
        least, source = _goal_bound(for_cost, CHEAPEST)
        least_cost = least
        least_s = _most(proof.ending.certificate.least_time_score_s for proof in for_time)
    certificates = [proof.ending.certificate for proof in larger]
    least_missed = _most(each.least_missed_priority for each in certificates)
    least_deferred = _most(each.least_deferred_priority for each in certificates)
    least_count = _most(each.least_missed_count for each in certificates)
    claims = [
        (least_s, score_s),
        (least_cost, cost),
        (least_missed, service.missed_priority),
        (least_deferred, service.deferred_priority),
        (least_count, service.missed_count),
    ]
    clipped = [None if bound is None else min(bound, value) for bound, value in claims]
    gaps = [
        1 - max(bound, 0) / value if value > max(bound, 0) else 0.0
        for bound, value in claims[:2]
        if bound is not None
    ]
    certificate = Certificate(
        least_time_score_s=clipped[0],
        least_total_cost=clipped[1],
        joint_gap=min(gaps, default=None),
        least_missed_priority=clipped[2],
        least_deferred_priority=clipped[3],
        least_missed_count=least_count,
        cut_offs=_cut_offs(certificates),
    )
    best_service = Service(least_missed or 0.0, least_deferred or 0.0)
    is_rank_proven = not any(map(_exceeds, service.rank(goal), best_service.rank(goal))) or any(
        proof.ending.reason is TerminationReason.OPTIMAL
        and proof.ending.goal.ranks_missed == goal.ranks_missed
        and proof.service.rank(goal) == service.rank(goal)
        for proof in larger
    )
    # A time score is rounded like the overdue part, even if it defers those orders.
    claims[0] = least_s, score_s + _ROUNDING * overdue_s
    is_refuted = any(_exceeds(bound or 0, value) for bound, value in claims)
    return Proven(certificate, least, source, is_rank_proven, is_refuted)


def _reaches(proof: Proof, goal: Goal, service: Service) -> bool:
    """Whether its bounds hold for all the plans that a bound on this goal must hold for."""
    if service.deferred_priority > proof.service.deferred_priority:
        return False
    most_missed = service.missed_priority if goal.ranks_missed else math.inf
    return not proof.ending.goal.ranks_missed or most_missed <= proof.service.missed_priority


def _goal_bound(proofs: Iterable[Proof], criterion: Criterion) -> tuple[float | None, str]:
    """With its source."""
    bounds = [
        (ending.objective.lower_bound, ending.bound_source)
        for ending, _ in proofs
        if CRITERIA[ending.goal] is criterion and ending.objective.lower_bound is not None
    ]
    return max(bounds, default=(None, ""))


def _cut_offs(certificates: Iterable[Certificate]) -> tuple[CutOffBound, ...]:
    rises: list[CutOffBound] = []
    every = {cut_off for certificate in certificates for cut_off in certificate.cut_offs}
    for cut_off in sorted(every, key=lambda each: (each.due_s, -each.least_missed_count)):
        if not rises or cut_off.least_missed_count > rises[-1].least_missed_count:
            rises.append(cut_off)
    return tuple(rises)


def _most(bounds: Iterable[Number | None]) -> Number | None:
    return max((bound for bound in bounds if bound is not None), default=None)


def _exceeds(first: float, second: float) -> bool:
    return first > second * (1 + _ROUNDING)
