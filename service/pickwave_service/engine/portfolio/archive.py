"""The plans of the best rank found so far that no other beats in both objectives."""

import math
from typing import NamedTuple

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.options import Goal, Reference

# Of the orders: a plan that misses or defers so many more has nearly the same rank.
_NEAR_RANK = 0.02


class Found(NamedTuple):
    net_score_s: float
    total_cost: float
    schedule: Schedule
    source: str

    def covers(self, other: "Found") -> bool:
        return self.net_score_s <= other.net_score_s and self.total_cost <= other.total_cost


class Archive:
    def __init__(self, goal: Goal) -> None:
        self._goal, self.rank = goal, (math.inf, math.inf)
        self.plans: list[Found] = []
        self._fastest_displaced: Found | None = None

    def add(self, schedule: Schedule, source: str) -> None:
        new = Found(schedule.net_score_s, schedule.total_cost, schedule, source)
        if (rank := schedule.service.rank(self._goal)) < self.rank:
            self._fastest_displaced = self._fastest_like(new)
            self.plans, self.rank = [new], rank
        elif rank == self.rank and not any(plan.covers(new) for plan in self.plans):
            self.plans = [*(plan for plan in self.plans if not new.covers(plan)), new]

    def best(self, criterion: Criterion) -> Found:
        return min(self.plans, key=lambda plan: (criterion.loss(*plan[:2]), *plan[:2]))

    def beats(self, plan: Found) -> bool:
        """Whether one of its plans is better in both objectives."""
        return any(
            own.net_score_s < plan.net_score_s and own.total_cost < plan.total_cost
            for own in self.plans
        )

    def _fastest_like(self, plan: Found) -> Found | None:
        """Among the plans of nearly its rank, displaced ones too.

        The search for the cheapest plan often saves one more order. The fastest plan of that rank
        is then unknown, and the one displaced is a far better estimate than the cheapest.
        """
        own, leeway = (
            plan.schedule.service,
            _NEAR_RANK * sum(map(len, plan.schedule.decisions.batches)),
        )
        alike = [
            other
            for other in filter(None, [*self.plans, self._fastest_displaced])
            if (service := other.schedule.service).rank(self._goal) == own.rank(self._goal)
            or max(
                service.missed_count - own.missed_count,
                service.deferred_count - own.deferred_count,
                1,
            )
            <= leeway
        ]
        return min(alike, key=lambda other: other[:2], default=None)

    def payoff_table(self, overdue_s: float, sunk_cost: float = 0.0, *, proven: bool) -> Reference:
        cheapest = self.best(CHEAPEST)
        fastest = self.best(FASTEST) if proven else self._fastest_like(cheapest) or cheapest
        return Reference(
            best_time_score_s=overdue_s + fastest.net_score_s,
            worst_time_score_s=overdue_s + cheapest.net_score_s,
            best_total_cost=sunk_cost + cheapest.total_cost,
            worst_total_cost=sunk_cost + max(fastest.total_cost, cheapest.total_cost),
            proven=proven,
        )
