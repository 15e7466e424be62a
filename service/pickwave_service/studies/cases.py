"""What is known of each distinct variant. Plans and bounds pass between them, so that their
differences come from the resources and not from the luck of the search."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pickwave_service.domain.criterion import CHEAPEST, FASTEST
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.options import Goal
from pickwave_service.domain.plan import Prospects, Service
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.solution import Solution
from pickwave_service.engine.portfolio.archive import Found
from pickwave_service.studies.means import Means
from pickwave_service.studies.refit import refit
from pickwave_service.studies.shared_routes import SharedRoutes
from pickwave_service.studies.variants import has_cut_offs

CRITERIA = {Goal.ON_TIME: CHEAPEST, Goal.FASTEST: FASTEST, Goal.CHEAPEST: CHEAPEST}
_BORROWED = "another variant"


def goals_of(problem: Problem) -> tuple[Goal, ...]:
    """In the order in which they are solved."""
    if problem.may_defer or has_cut_offs(problem):
        return Goal.ON_TIME, Goal.FASTEST, Goal.CHEAPEST
    return Goal.FASTEST, Goal.CHEAPEST


class Proof(NamedTuple):
    """How one solve ended. Its bounds reach as far as what its own plan misses and defers."""

    ending: Solution
    service: Service


@dataclass(slots=True, eq=False)
class Case:
    problem: Problem
    goals: tuple[Goal, ...]
    means: Means
    kinds: Means
    overdue_s: float
    endings: dict[Goal, Solution] = field(default_factory=dict)
    """How its own solves of each goal ended, without the plan."""
    proofs: tuple[Proof, ...] = ()
    prospects: Prospects = field(default_factory=Prospects)
    best: dict[Goal, Found] = field(default_factory=dict)

    def gains_from(self, plan: Schedule) -> list[Goal]:
        return [
            goal
            for goal in self.goals
            if goal not in self.best or _rank(plan, goal) < _rank(self.best[goal].schedule, goal)
        ]


class Exchange:
    """Holds the cases that have been opened. For one thread at a time."""

    def __init__(self, routes: SharedRoutes) -> None:
        self._routes = routes
        self._cases: list[Case] = []

    def open(self, case: Case) -> None:
        """It starts with the best of all plans so far that can be made to fit it."""
        others, self._cases = self._cases, [*self._cases, case]
        for other in others:
            for found in list(other.best.values()):
                self._lend(found.schedule, other, case)

    def offer(self, case: Case, decisions: Decisions, source: str) -> None:
        plan = self._routes.evaluator(case.problem, case.means).schedule(decisions)
        _keep(case, plan, source)
        for other in self._cases:
            self._lend(plan, case, other)

    def _lend(self, plan: Schedule, owner: Case, case: Case) -> None:
        if case.means.parts != owner.means.parts:
            return
        # Without a rule of routing the tours are shorter, so even a plan that looks worse may gain.
        if case.means.routing and not owner.means.routing:
            self._routes.remember(plan, case.problem, case.means)
        elif not case.gains_from(plan):
            return
        fitted = refit(plan, owner.problem, self._routes.evaluator(case.problem, case.means))
        if fitted and _keep(case, fitted, _BORROWED):
            # Fitting may have changed it, and the cases with more must not fall behind.
            for larger in self._cases:
                if larger.means.include(case.means):
                    self._lend(fitted, case, larger)


def _rank(plan: Schedule, goal: Goal) -> tuple[float, ...]:
    objectives = plan.net_score_s, plan.total_cost
    return *plan.service.rank(goal), CRITERIA[goal].loss(*objectives), *objectives


def _keep(case: Case, plan: Schedule, source: str) -> bool:
    goals = case.gains_from(plan)
    case.best |= dict.fromkeys(goals, Found(plan.net_score_s, plan.total_cost, plan, source))
    return bool(goals)
