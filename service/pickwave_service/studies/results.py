"""Writes what is known of a what-if's case as a solution for each goal."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from pickwave_service.domain.criterion import is_within
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.options import Goal
from pickwave_service.domain.plan import Plan
from pickwave_service.domain.solution import Solution, TerminationReason
from pickwave_service.engine.portfolio.solve import DETAILS
from pickwave_service.studies.cases import CRITERIA, Case
from pickwave_service.studies.shared_bounds import Proven

_TOO_LATE = "The time limit came before this variant's turn. Allow more time, or try fewer values."


@dataclass(frozen=True, slots=True)
class Results:
    plans: Mapping[Schedule, Plan]
    gap_tolerance: float
    cut_by: TerminationReason
    """Why a plan that no solve of its own goal returned is not proven optimal."""
    bounds_hold: bool

    def of(self, case: Case, goal: Goal, known: Proven) -> Solution:
        unsolved = Solution(goal, TerminationReason.NO_PLAN_FOUND, _TOO_LATE, 0.0)
        ending, found = case.endings.get(goal, unsolved), case.best.get(goal)
        if found is None:
            return ending
        criterion, plan = CRITERIA[goal], self.plans[found.schedule]
        # As users see it, like the bounds that solves return.
        value = criterion.loss(plan.metrics.time_score_s, found.total_cost)
        least, loss = known.least, criterion.loss(*found[:2])
        objective = criterion.objective(value, None if least is None else min(least, value), 0.0)
        least_loss = None if least is None else loss - (value - least)
        reason = ending.reason
        # With the overdue part and without it, as in a solve: either may hide a wide gap.
        gaps = (loss, least_loss), (value, least)
        if known.is_rank_proven and all(is_within(self.gap_tolerance, *gap) for gap in gaps):
            reason = TerminationReason.OPTIMAL
        elif not self.bounds_hold:
            reason = TerminationReason.ENGINE_FAILURE
        elif reason in (TerminationReason.NO_PLAN_FOUND, TerminationReason.OPTIMAL):
            reason = self.cut_by
        return replace(
            ending,
            reason=reason,
            detail=ending.detail if reason is ending.reason else DETAILS.get(reason, ""),
            plan=plan,
            objective=objective,
            plan_source=found.source,
            bound_source=known.source,
            certificate=known.certificate,
        )
