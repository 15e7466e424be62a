"""Chooses a re-plan's answer among the plans of the best rank, by their loss and their changes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pickwave_service.domain.criterion import Criterion
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.options import Goal
from pickwave_service.engine.portfolio.archive import Found
from pickwave_service.engine.portfolio.reserve import Reserve
from pickwave_service.engine.search.previous_batches import Steadiness


class _Candidate(NamedTuple):
    plan: Found
    score_s: float
    """Z1, or a reserve's score."""
    changes: float

    def covers(self, other: "_Candidate") -> bool:
        is_as_cheap = self.plan.total_cost <= other.plan.total_cost
        return is_as_cheap and self.score_s <= other.score_s and self.changes <= other.changes


class SteadyChoice:
    def __init__(
        self,
        goal: Goal,
        steadiness: Steadiness | None,
        wait: Callable[[Schedule], Schedule],
        standing: Decisions | None,
        reserve: Reserve | None,
    ) -> None:
        """`standing` is the previous plan, if nothing is new. Any other changes all its batches."""
        self._goal, self.steadiness, self._wait, self._standing = goal, steadiness, wait, standing
        self.reserve, self._rank = reserve, (math.inf, math.inf)
        self._plans: list[_Candidate] = []
        """None covers another."""
        self._waited: tuple[Found, Found] | None = None

    def add(self, schedule: Schedule, source: str) -> None:
        if (rank := schedule.service.rank(self._goal)) > self._rank:
            return
        plans, self._rank = self._plans if rank == self._rank else [], rank
        found = Found(schedule.net_score_s, schedule.total_cost, schedule, source)
        changes = self.steadiness.changes(schedule.decisions) if self.steadiness else 0.0
        if self._standing is schedule.decisions:
            changes = -len(schedule.decisions.batches)
        if self.reserve and not self.reserve.has_price:
            self.reserve.set_price(schedule)
        score_s = self.reserve.score_s(schedule) if self.reserve else schedule.net_score_s
        new = _Candidate(found, score_s, changes)
        if not any(plan.covers(new) for plan in plans):
            self._plans = [*(plan for plan in plans if not new.covers(plan)), new]

    def best(self, criterion: Criterion) -> Found:
        criterion = self.reserve.criterion if self.reserve else criterion
        price = self.steadiness.price(criterion) if self.steadiness else 0.0

        def merit(candidate: _Candidate) -> tuple[float, ...]:
            plan, score_s, changes = candidate
            return criterion.loss(score_s, plan.total_cost) + price * changes, changes, *plan[:2]

        return min(self._plans, key=merit).plan

    def with_waiting(self, plan: Found) -> Found:
        """For one thread at a time."""
        if not self._waited or self._waited[0] is not plan:
            later = self._wait(plan.schedule)
            self._waited = plan, Found(later.net_score_s, later.total_cost, later, plan.source)
        return self._waited[1]
