"""A what-if: the fastest and the cheapest plan of each variant, within one time limit."""

import threading
import time
from collections.abc import Sequence
from dataclasses import astuple, replace
from functools import cached_property, lru_cache

from pickwave_service.domain.audit.resolved_plan import ResolvedPlan
from pickwave_service.domain.criterion import is_within
from pickwave_service.domain.evaluator import Evaluator, RouteFinder, Schedule
from pickwave_service.domain.options import Goal, Options
from pickwave_service.domain.plan import Plan
from pickwave_service.domain.solution import Phase, Progress, Solution, TerminationReason, Work
from pickwave_service.domain.validation.validate import validate
from pickwave_service.domain.validation.violation import Reason
from pickwave_service.engine.portfolio.archive import Found
from pickwave_service.engine.portfolio.solve import DETAILS, RESERVE_S_A_LINE, Solve
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.router import Router
from pickwave_service.studies.cases import GOALS, Case, Exchange, Means, best_bound
from pickwave_service.studies.findings import Row, WhatIf
from pickwave_service.studies.plan_cache import PlanCache
from pickwave_service.studies.variants import Variant

_PHASES = {Goal.FASTEST: Phase.PAYOFF_TIME, Goal.CHEAPEST: Phase.PAYOFF_COST}
_NO_PLAN_EXISTS = (Reason.NO_PICKER, Reason.ORDER_TOO_LARGE, Reason.TOO_FEW_BATCHES)
_SETTLED = (TerminationReason.OPTIMAL, TerminationReason.INFEASIBLE)
_TOO_LATE = "The time limit came before this variant's turn. Allow more time, or try fewer values."
_FALSE_BOUND = "A bound passed a known plan, so all bounds are withdrawn."
_LARGEST_RESERVE, _ROUNDING, _REMEMBERED_ROUTES = 0.25, 1e-9, 50_000
# The part of the time limit that measuring distances may take, once for all variants.
_MEASURING_SHARE = 0.5


class WhatIfStudy:
    """`explore` blocks. `report`, `progress` and `stop` may be called from any thread meanwhile."""

    def __init__(self, variants: Sequence[Variant], options: Options, started_at: float) -> None:
        """The first variant is the problem as it is, and is sound."""
        self._variants, self._started_at = variants, started_at
        self._options = replace(options, reference=None, skip_invalid_orders=False)
        self._means = [Means.of(variant.problem) for variant in variants]
        self._cases: dict[Means, Case] = {}
        for variant, means in zip(variants, self._means, strict=True):
            self._cases.setdefault(means, Case(variant.problem, means, means.kinds()))
        lines = sum(len(order.lines) for order in variants[0].problem.orders)
        writing_s = len(GOALS) * len(self._cases) * lines * RESERVE_S_A_LINE
        reserve_s = min(writing_s, _LARGEST_RESERVE * options.time_limit_s)
        self._ends_at = started_at + options.time_limit_s - reserve_s
        measured_by = started_at + _MEASURING_SHARE * options.time_limit_s
        self._layouts = Layouts(variants[0].problem, lambda: measured_by - time.monotonic())
        self._exchange = Exchange(lambda problem: Evaluator(problem, self._route))
        self._plan_cache, self._lock = PlanCache(), threading.Lock()
        self._running: tuple[Goal, Solve] | None = None
        self._overdue_s = variants[0].problem.overdue_score_s()
        self._is_stopped = False
        self._fault = ""
        self._bounds_hold = True

    @property
    def turn(self) -> int:
        """How many solves have ended."""
        return sum(len(case.endings) for case in self._cases.values())

    def explore(self) -> WhatIf:
        cases = list(self._cases.values())
        # Every change is measured from the first, so it also gets to start from the others' plans.
        turns = [(case, goal) for case in cases + cases[: len(cases) > 1] for goal in GOALS]
        for number, (case, goal) in enumerate(turns):
            if number and (self._is_stopped or time.monotonic() >= self._ends_at):
                break
            is_second_turn = number >= len(GOALS) * len(cases)
            ending = case.endings.get(goal)
            if not ending or (is_second_turn and ending.reason not in _SETTLED):
                self._take_turn(case, goal, len(turns) - number)
        if self._fault:
            detail = f"The plans are the best found, but a solve failed. {self._fault}"
            return self._what_if(TerminationReason.ENGINE_FAILURE, detail)
        if self._is_stopped:
            return self._what_if(TerminationReason.CANCELLED, DETAILS[TerminationReason.CANCELLED])
        what_if = self._what_if(TerminationReason.TIME_LIMIT, "")
        reason = _overall({s.reason for row in what_if.rows for s in (row.fastest, row.cheapest)})
        summary = replace(what_if.summary, reason=reason, detail=DETAILS[reason])
        return replace(what_if, summary=summary)

    def report(self) -> WhatIf:
        """The answer, if the process died now."""
        return self._what_if(TerminationReason.ENGINE_FAILURE, "")

    def stop(self) -> None:
        self._is_stopped = True
        if running := self._running:
            running[1].stop()

    def progress(self) -> Progress:
        elapsed_s = time.monotonic() - self._started_at
        if not (running := self._running):
            return Progress(elapsed_s, Phase.PREPARING)
        return replace(running[1].progress(), elapsed_s=elapsed_s, phase=_PHASES[running[0]])

    @cached_property
    def _route(self) -> RouteFinder:
        """Variants share their orders and warehouses, and so their routes."""
        route = lru_cache(_REMEMBERED_ROUTES)(
            Router(self._variants[0].problem, self._layouts).route
        )
        return lambda warehouse, orders: route(warehouse, tuple(orders))

    def _take_turn(self, case: Case, goal: Goal, turns_left: int) -> None:
        if not case.endings and not self._open(case):
            return
        now = time.monotonic()
        seconds = max(self._ends_at - now, 0) / turns_left
        options = replace(self._options, goal=goal, time_limit_s=seconds)
        start = case.best.get(goal)
        initial = _resolved_plan(start.schedule) if start else None
        solve = Solve(case.problem, options, now, initial, self._layouts)
        self._running = goal, solve
        if self._is_stopped:
            solve.stop()
        ending = replace(solve.run(), plan=None)
        with self._lock:
            if decisions := solve.best_decisions():
                self._exchange.offer(case, decisions, ending.plan_source)
            if earlier := case.endings.get(goal):
                ending = _continued(earlier, ending)
            for each in GOALS if ending.reason is TerminationReason.INFEASIBLE else (goal,):
                case.endings[each] = replace(ending, goal=each)
            if ending.reason is TerminationReason.ENGINE_FAILURE:
                self._fault = ending.detail
            self._check_bounds()

    def _open(self, case: Case) -> bool:
        """False for a variant that `Solve` would refuse."""
        is_original = case.problem is self._variants[0].problem
        faults = () if is_original else validate(case.problem, self._options).violations
        with self._lock:
            if not faults:
                self._exchange.open(case)
                return True
            proofs = [fault for fault in faults if fault.reason in _NO_PLAN_EXISTS]
            reason = TerminationReason.INFEASIBLE if proofs else TerminationReason.NO_PLAN_FOUND
            detail = (proofs or faults)[0].description
            case.endings = {goal: Solution(goal, reason, detail, 0.0) for goal in GOALS}
            return False

    def _check_bounds(self) -> None:
        cases = list(self._cases.values())
        for case in cases:
            for goal, found in case.best.items():
                least = best_bound(case, goal, cases)[0] or 0
                if least > self._value(goal, found) * (1 + _ROUNDING):
                    self._bounds_hold, self._fault = False, _FALSE_BOUND

    def _value(self, goal: Goal, found: Found) -> float:
        """As users see it, like the bounds that solves return."""
        return GOALS[goal].loss(self._overdue_s + found.net_score_s, found.total_cost)

    def _what_if(self, reason: TerminationReason, detail: str) -> WhatIf:
        with self._lock:
            cases = {
                key: replace(case, endings=dict(case.endings), best=dict(case.best))
                for key, case in self._cases.items()
            }
        every = list(cases.values())
        plans = self._plan_cache.build(
            (f.schedule, c.problem) for c in every for f in c.best.values()
        )
        rows = []
        for variant, means in zip(self._variants, self._means, strict=True):
            case = cases[means]
            if case.endings or reason is TerminationReason.TIME_LIMIT:
                fastest, cheapest = (
                    self._result(case, goal, every, plans, reason) for goal in GOALS
                )
                rows.append(Row(variant, fastest, cheapest, len(case.endings) == len(GOALS)))
        endings = [ending for case in every for ending in case.endings.values()]
        summary = Solution(
            goal=Goal.FASTEST,
            reason=reason,
            detail=detail,
            elapsed_s=time.monotonic() - self._started_at,
            warnings=tuple(dict.fromkeys(w for ending in endings for w in ending.warnings)),
            work=_total_work(endings),
        )
        return WhatIf(summary, tuple(rows))

    def _result(
        self,
        case: Case,
        goal: Goal,
        cases: Sequence[Case],
        plans: dict[Schedule, Plan],
        cut_by: TerminationReason,
    ) -> Solution:
        unsolved = Solution(goal, TerminationReason.NO_PLAN_FOUND, _TOO_LATE, 0.0)
        ending, found = case.endings.get(goal, unsolved), case.best.get(goal)
        if found is None:
            return ending
        value = self._value(goal, found)
        least, source = best_bound(case, goal, cases) if self._bounds_hold else (None, "")
        objective = GOALS[goal].objective(value, None if least is None else min(least, value), 0.0)
        loss = GOALS[goal].loss(*found[:2])
        least_loss = None if least is None else loss - (value - least)
        reason = ending.reason
        if is_within(self._options.gap_tolerance, loss, least_loss):
            reason = TerminationReason.OPTIMAL
        elif not self._bounds_hold:
            reason = TerminationReason.ENGINE_FAILURE
        elif reason is TerminationReason.NO_PLAN_FOUND:
            reason = cut_by
        return replace(
            ending,
            reason=reason,
            detail=ending.detail if reason is ending.reason else DETAILS.get(reason, ""),
            plan=plans[found.schedule],
            objective=objective,
            plan_source=found.source,
            bound_source=source,
        )


def _resolved_plan(plan: Schedule) -> ResolvedPlan:
    return ResolvedPlan(plan.decisions, [], [], {}, (), (), is_whole=True)


def _continued(earlier: Solution, later: Solution) -> Solution:
    """Two solves of one variant, as one."""
    prover = max(earlier, later, key=lambda ending: ending.objective.lower_bound or 0)
    return replace(
        later,
        objective=prover.objective,
        bound_source=prover.bound_source,
        elapsed_s=earlier.elapsed_s + later.elapsed_s,
        work=_total_work((earlier, later)),
    )


def _total_work(endings: Sequence[Solution]) -> Work:
    return Work(*map(sum, zip(*(astuple(ending.work) for ending in endings), strict=True)))


def _overall(reasons: set[TerminationReason]) -> TerminationReason:
    unproven = reasons.difference(_SETTLED)
    if not unproven:
        return TerminationReason.OPTIMAL
    by_iterations = unproven == {TerminationReason.ITERATION_LIMIT}
    return TerminationReason.ITERATION_LIMIT if by_iterations else TerminationReason.TIME_LIMIT
