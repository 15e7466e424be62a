"""The plans of the best rank found so far that no other beats in both objectives."""

import math
from typing import NamedTuple

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.options import Goal, Reference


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

    def add(self, schedule: Schedule, source: str) -> None:
        new = Found(schedule.net_score_s, schedule.total_cost, schedule, source)
        if (rank := schedule.service.rank(self._goal)) < self.rank:
            self.plans, self.rank = [new], rank
        elif rank == self.rank and not any(plan.covers(new) for plan in self.plans):
            self.plans = [*(plan for plan in self.plans if not new.covers(plan)), new]

    def best(self, criterion: Criterion) -> Found:
        return min(self.plans, key=lambda plan: (criterion.loss(*plan[:2]), *plan[:2]))

    def payoff_table(self, overdue_s: float, *, proven: bool) -> Reference:
        fastest, cheapest = self.best(FASTEST), self.best(CHEAPEST)
        return Reference(
            best_time_score_s=overdue_s + fastest.net_score_s,
            worst_time_score_s=overdue_s + cheapest.net_score_s,
            best_total_cost=cheapest.total_cost,
            worst_total_cost=fastest.total_cost,
            proven=proven,
        )
