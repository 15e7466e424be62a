"""What is known of each distinct variant. Plans and bounds pass between them, so that their
differences come from the resources and not from the luck of the search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from pickwave_service.domain.criterion import CHEAPEST, FASTEST
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Evaluator, Schedule
from pickwave_service.domain.options import Goal
from pickwave_service.domain.problem import Picker, Problem, Truck
from pickwave_service.domain.solution import Solution
from pickwave_service.engine.portfolio.archive import Found
from pickwave_service.studies.refit import refit

GOALS = {Goal.FASTEST: FASTEST, Goal.CHEAPEST: CHEAPEST}
_BORROWED = "another variant"


class Means(NamedTuple):
    """All that variants differ in."""

    pickers: frozenset[Picker]
    trucks: frozenset[Truck]
    batch_size: int

    @classmethod
    def of(cls, problem: Problem) -> Self:
        size = min(problem.max_orders or len(problem.orders), len(problem.orders))
        return cls(frozenset(problem.pickers), frozenset(problem.trucks), size)

    def kinds(self) -> "Means":
        """Without regard to how many there are of each."""
        pickers = frozenset(replace(picker, id="") for picker in self.pickers)
        return Means(pickers, frozenset(replace(t, id="") for t in self.trucks), self.batch_size)

    def include(self, other: "Means") -> bool:
        return (
            other.batch_size <= self.batch_size
            and other.pickers <= self.pickers
            and other.trucks <= self.trucks
        )


@dataclass(slots=True, eq=False)
class Case:
    problem: Problem
    means: Means
    kinds: Means
    endings: dict[Goal, Solution] = field(default_factory=dict)
    """How each of its own solves ended, without the plan."""
    best: dict[Goal, Found] = field(default_factory=dict)

    def matches(self, other: "Case", goal: Goal) -> bool:
        """Whether it has a plan as good as any of the other's. Cost does not depend on time, so
        one picker or truck can do the work of all its equals for no more."""
        if goal is Goal.CHEAPEST:
            return self.kinds.include(other.kinds)
        return self.means.include(other.means)

    def gains_from(self, plan: Schedule) -> list[Goal]:
        def rank(goal: Goal, net_score_s: float, total_cost: float) -> tuple[float, ...]:
            return GOALS[goal].loss(net_score_s, total_cost), net_score_s, total_cost

        return [
            goal
            for goal in GOALS
            if goal not in self.best
            or rank(goal, plan.net_score_s, plan.total_cost) < rank(goal, *self.best[goal][:2])
        ]


class Exchange:
    """Holds the cases that have been opened. For one thread at a time."""

    def __init__(self, evaluator_of: Callable[[Problem], Evaluator]) -> None:
        self._evaluator_of = evaluator_of
        self._cases: list[Case] = []

    def open(self, case: Case) -> None:
        """It starts with the best of all plans so far that can be made to fit it."""
        others, self._cases = self._cases, [*self._cases, case]
        for other in others:
            for found in list(other.best.values()):
                self._lend(found.schedule, other, case)

    def offer(self, case: Case, decisions: Decisions, source: str) -> None:
        plan = self._evaluator_of(case.problem).schedule(decisions)
        _keep(case, plan, source)
        for other in self._cases:
            self._lend(plan, case, other)

    def _lend(self, plan: Schedule, owner: Case, case: Case) -> None:
        if not case.gains_from(plan):
            return
        fitted = refit(plan, owner.problem, self._evaluator_of(case.problem))
        if fitted and _keep(case, fitted, _BORROWED):
            # Fitting may have changed it, and the cases with more must not fall behind.
            for larger in self._cases:
                if larger.means.include(case.means):
                    self._lend(fitted, case, larger)


def best_bound(case: Case, goal: Goal, cases: Sequence[Case]) -> tuple[float | None, str]:
    """With its source. What bounds a variant also bounds any that has less."""
    bounds = [
        (ending.objective.lower_bound, ending.bound_source)
        for other in cases
        if (ending := other.endings.get(goal))
        and ending.objective.lower_bound is not None
        and other.matches(case, goal)
    ]
    return max(bounds, default=(None, ""))


def _keep(case: Case, plan: Schedule, source: str) -> bool:
    goals = case.gains_from(plan)
    case.best |= dict.fromkeys(goals, Found(plan.net_score_s, plan.total_cost, plan, source))
    return bool(goals)
