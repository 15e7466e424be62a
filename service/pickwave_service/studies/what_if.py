"""A what-if: the fastest, the cheapest and the on-time plan of each variant, in one time limit."""

import threading
import time
from bisect import insort
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from itertools import chain

from pickwave_service.domain.evaluator import OvertimeError, Schedule
from pickwave_service.domain.options import Goal, Options
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.solution import Phase, Progress, Solution, TerminationReason, Work
from pickwave_service.domain.validation.validate import validate
from pickwave_service.domain.validation.violation import Reason
from pickwave_service.engine.portfolio.solve import DETAILS, RESERVE_S_A_LINE, Solve
from pickwave_service.studies.cases import Case, Exchange, Proof, goals_of
from pickwave_service.studies.findings import Row, Staffing, WhatIf
from pickwave_service.studies.leftovers import extended, leftover_problem
from pickwave_service.studies.means import Means
from pickwave_service.studies.plan_cache import PlanCache
from pickwave_service.studies.results import Results
from pickwave_service.studies.shared_bounds import Proven, proven
from pickwave_service.studies.shared_routes import SharedRoutes
from pickwave_service.studies.staffing import Shortfall, next_variant, shortfall_of, staffing_of
from pickwave_service.studies.variants import (
    Resource,
    Variant,
    Variation,
    has_cut_offs,
    make_variants,
)

_PHASES = {
    Goal.ON_TIME: Phase.GOAL,
    Goal.FASTEST: Phase.PAYOFF_TIME,
    Goal.CHEAPEST: Phase.PAYOFF_COST,
}
_NO_PLAN_EXISTS = (
    Reason.NO_PICKER,
    Reason.MISSING_SKILL,
    Reason.ORDER_TOO_LARGE,
    Reason.TOO_FEW_BATCHES,
)
# Past the limit, this is enough for a first plan.
_LAST_TURN_S = 0.05
_SETTLED = (TerminationReason.OPTIMAL, TerminationReason.INFEASIBLE)
_FALSE_BOUND = "A bound passed a known plan, so all bounds are withdrawn."
_LARGEST_RESERVE = 0.25
# The part of the time limit for the on-time plans, which come first: where shifts end or the
# fewest pickers are sought, so that the answers rest on them, and where they are one goal of three.
_MAIN_SHARE, _SIDE_SHARE = 0.8, 0.4
# How many rows a search for the fewest pickers is expected to need at first, and then yet.
_ROWS_A_SEARCH, _MORE_ROWS_A_SEARCH = 3, 1


class WhatIfStudy:
    """`explore` blocks. `report`, `progress` and `stop` may be called from any thread meanwhile."""

    def __init__(
        self, problem: Problem, variations: Sequence[Variation], options: Options, started_at: float
    ) -> None:
        """The problem is sound."""
        self._problem, self._variations, self._started_at = problem, variations, started_at
        self._options = replace(options, reference=None, skip_invalid_orders=False)
        self._goals = goals_of(problem)
        self._cases: dict[Means, Case] = {}
        self._original = self._paired(Variant(problem))
        self._series = [list(map(self._paired, make_variants(problem, v))) for v in variations]
        """For each variation, its variants from the lowest value, each with its case."""
        self._routes = SharedRoutes(problem, started_at + options.time_limit_s)
        self._exchange = Exchange(self._routes)
        self._plan_cache, self._lock = PlanCache(), threading.Lock()
        self._running: tuple[Goal, Solve] | None = None
        self._line_count = sum(len(order.lines) for order in problem.orders)
        self._is_stopped = False
        self._fault = ""
        self._bounds_hold = True
        self.turn = 0
        """How many solves have ended."""

    def explore(self) -> WhatIf:
        if Goal.ON_TIME in self._goals:
            self._plan_on_time()
        filled = {case: case.best.get(Goal.ON_TIME) for case in self._compared_cases()}
        self._plan_fastest_and_cheapest()
        for case, best in filled.items():
            # Those solves may have saved another order, with a plan that uses no overtime.
            if best and case.best[Goal.ON_TIME] is not best and not self._is_stopped:
                self._plan_leftovers(case, max(self._seconds_left(), _LAST_TURN_S))
        if self._fault:
            detail = f"The plans are the best found, but a solve failed. {self._fault}"
            return self._what_if(TerminationReason.ENGINE_FAILURE, detail)
        if self._is_stopped:
            return self._what_if(TerminationReason.CANCELLED, DETAILS[TerminationReason.CANCELLED])
        what_if = self._what_if(TerminationReason.TIME_LIMIT, "")
        reason = _overall({s.reason for row in what_if.rows for s in row.solutions})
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

    def _paired(self, variant: Variant) -> tuple[Variant, Case]:
        """Variants with the same resources share a case."""
        problem = variant.problem
        means = Means.of(variant, self._problem)
        case = Case(problem, self._goals, means, means.kinds(), problem.overdue_score_s())
        return variant, self._cases.setdefault(means, case)

    def _seconds_left(self) -> float:
        limit_s = self._options.time_limit_s
        writing_s = len(self._goals) * len(self._cases) * self._line_count * RESERVE_S_A_LINE
        ends_at = self._started_at + limit_s - min(writing_s, _LARGEST_RESERVE * limit_s)
        return max(ends_at - time.monotonic(), 0.0)

    def _may_go_on(self) -> bool:
        """The first turn is taken in any case, so that there is an answer."""
        return not self.turn or (not self._is_stopped and self._seconds_left() > 0)

    def _plan_on_time(self) -> None:
        """Each case once, while the searches add cases. Then again those that answers rest on."""
        searches = sum(variation.find_fewest for variation in self._variations)
        share = _MAIN_SHARE if searches or self._problem.may_defer else _SIDE_SHARE
        spared_s, rows_to_come = (1 - share) * self._seconds_left(), _ROWS_A_SEARCH * searches

        def share_s(turns_left: int) -> float:
            left_s = self._seconds_left()
            return max(
                (left_s - spared_s) / turns_left, left_s / (turns_left + 2 * len(self._cases))
            )

        while self._may_go_on():
            if not (waiting := [case for case in self._cases.values() if not case.endings]):
                if rows_to_come := _MORE_ROWS_A_SEARCH * self._advance_searches():
                    continue
                break
            second_turns = 1 + len(self._variations) if self._variations else 0
            turns_left = len(waiting) + rows_to_come + second_turns
            self._take_turn(waiting[0], Goal.ON_TIME, share_s(turns_left))
        decisive, overtime = self._decisive_cases(), self._cases_of(Resource.OVERTIME)
        for number, case in enumerate(decisive):
            if self._may_go_on():
                turns_left = len(decisive) - number + bool(overtime)
                self._take_turn(case, Goal.ON_TIME, share_s(turns_left))
        compared = self._compared_cases()
        for number, case in enumerate(compared):
            if self._may_go_on():
                self._plan_leftovers(case, share_s(len(compared) - number))

    def _compared_cases(self) -> list[Case]:
        overtime = self._cases_of(Resource.OVERTIME)
        return [self._original[1], *overtime] if overtime else []

    def _cases_of(self, *resources: Resource) -> list[Case]:
        return [case for variant, case in chain(*self._series) if variant.resource in resources]

    def _advance_searches(self) -> int:
        """Gives each search for the fewest pickers its next variant. Returns how many go on."""
        chosen = [
            (series, variant)
            for variation, series in zip(self._variations, self._series, strict=True)
            if variation.find_fewest
            and (
                variant := next_variant(
                    self._problem,
                    variation,
                    self._shortfall(self._original[1]),
                    [(variant, self._shortfall(case)) for variant, case in series],
                )
            )
        ]
        with self._lock:
            for series, variant in chosen:
                insort(series, self._paired(variant), key=lambda pair: pair[0].value)
        return len(chosen)

    def _decisive_cases(self) -> list[Case]:
        """The problem as it is, the overtime and the training that are compared with it, and the
        most pickers that were found, but not proven, too few."""
        decisive = [self._original[1]] if len(self._cases) > 1 else []
        decisive += self._cases_of(Resource.OVERTIME, Resource.TRAINING)
        for series in self._series:
            staffed = [case for variant, case in series if variant.resource is Resource.PICKERS]
            decisive += [case for case in staffed if self._shortfall(case).is_undecided][-1:]
        endings = {case: case.endings.get(Goal.ON_TIME) for case in decisive}
        return [case for case, end in endings.items() if end and end.reason not in _SETTLED]

    def _plan_fastest_and_cheapest(self) -> None:
        cases, goals = list(self._cases.values()), (Goal.FASTEST, Goal.CHEAPEST)
        # Every change is measured from the first, so it also gets to start from the others' plans.
        turns = [(case, goal) for case in cases + cases[: len(cases) > 1] for goal in goals]
        for number, (case, goal) in enumerate(turns):
            if not self._may_go_on():
                break
            is_second_turn = number >= len(goals) * len(cases)
            ending = case.endings.get(goal)
            if not ending or (is_second_turn and ending.reason not in _SETTLED):
                self._take_turn(case, goal, self._seconds_left() / (len(turns) - number))

    def _take_turn(self, case: Case, goal: Goal, seconds: float) -> None:
        if not case.endings and not self._open(case):
            return
        start = case.best.get(goal)
        solve = self._start(case, case.problem, goal, seconds, start.schedule if start else None)
        solution = solve.run()
        ending = replace(solution, plan=None)
        with self._lock:
            self.turn += 1
            if solution.plan:
                case.prospects = solve.prospects
                case.proofs += (Proof(ending, solution.plan.metrics.service),)
            if decisions := solve.best_decisions():
                self._exchange.offer(case, decisions, ending.plan_source)
            if earlier := case.endings.get(goal):
                ending = _continued(earlier, ending)
            for each in case.goals if ending.reason is TerminationReason.INFEASIBLE else (goal,):
                case.endings[each] = replace(ending, goal=each)
            if ending.reason is TerminationReason.ENGINE_FAILURE:
                self._fault = ending.detail
            self._check_bounds()

    def _plan_leftovers(self, case: Case, seconds: float) -> None:
        if (
            not (best := case.best.get(Goal.ON_TIME))
            or case.endings[Goal.ON_TIME].reason in _SETTLED
        ):
            return
        if leftover := leftover_problem(case.problem, best.schedule):
            solve = self._start(case, leftover, Goal.ON_TIME, seconds, None)
            source = solve.run().plan_source
            if decisions := solve.best_decisions():
                # A tour that just fits may not in the whole day, where times are rounded otherwise.
                with self._lock, suppress(OvertimeError):
                    self._exchange.offer(case, extended(best.schedule, decisions), source)
                    self._check_bounds()

    def _start(
        self, case: Case, problem: Problem, goal: Goal, seconds: float, plan: Schedule | None
    ) -> Solve:
        options = replace(self._options, goal=goal, time_limit_s=seconds)
        initial = self._routes.as_initial(plan, case.means) if plan else None
        layouts = self._routes.layouts(case.problem, case.means)
        solve = Solve(problem, options, time.monotonic(), initial, layouts)
        self._running = goal, solve
        if self._is_stopped:
            solve.stop()
        return solve

    def _open(self, case: Case) -> bool:
        """False for a variant that `Solve` would refuse."""
        is_original = case is self._original[1]
        faults = () if is_original else validate(case.problem, self._options).violations
        with self._lock:
            if not faults:
                self._exchange.open(case)
                return True
            proofs = [fault for fault in faults if fault.reason in _NO_PLAN_EXISTS]
            reason = TerminationReason.INFEASIBLE if proofs else TerminationReason.NO_PLAN_FOUND
            detail = (proofs or faults)[0].description
            case.endings = {goal: Solution(goal, reason, detail, 0.0) for goal in case.goals}
            return False

    def _check_bounds(self) -> None:
        cases = list(self._cases.values())
        if any(self._proven(case, goal, cases).is_refuted for case in cases for goal in case.best):
            self._bounds_hold, self._fault = False, _FALSE_BOUND

    def _proven(self, case: Case, goal: Goal, cases: Sequence[Case]) -> Proven:
        if self._bounds_hold and goal in case.best:
            return proven(case, goal, cases)
        return Proven()

    def _shortfall(self, case: Case, cases: Sequence[Case] = ()) -> Shortfall:
        known = self._proven(case, Goal.ON_TIME, cases or list(self._cases.values()))
        return shortfall_of(case, known.certificate, self._original[1])

    def _what_if(self, reason: TerminationReason, detail: str) -> WhatIf:
        with self._lock:
            copies = {
                case: replace(case, endings=dict(case.endings), best=dict(case.best))
                for case in self._cases.values()
            }
            pairs = [(v, copies[case]) for v, case in chain([self._original], *self._series)]
        if reason is not TerminationReason.TIME_LIMIT:
            pairs = [(variant, case) for variant, case in pairs if case.endings]
        every = list(copies.values())
        plans = self._plan_cache.build(
            (found.schedule, case.problem, case.prospects)
            for _, case in pairs
            for found in case.best.values()
        )
        results = Results(plans, self._options.gap_tolerance, reason, self._bounds_hold)
        rows = []
        for variant, case in pairs:
            of = {g: results.of(case, g, self._proven(case, g, every)) for g in case.goals}
            is_done = len(case.endings) == len(case.goals)
            rows.append(
                Row(variant, of[Goal.FASTEST], of[Goal.CHEAPEST], of.get(Goal.ON_TIME), is_done)
            )
        staffing: tuple[Staffing, ...] = ()
        if pairs and has_cut_offs(self._problem):
            tried = [(variant, self._shortfall(case, every)) for variant, case in pairs]
            staffing = staffing_of(self._variations, tried, pairs[0][1])
        endings = [ending for case in every for ending in case.endings.values()]
        summary = Solution(
            goal=Goal.FASTEST,
            reason=reason,
            detail=detail,
            elapsed_s=time.monotonic() - self._started_at,
            warnings=tuple(dict.fromkeys(w for ending in endings for w in ending.warnings)),
            work=_total_work(endings),
        )
        return WhatIf(summary, tuple(rows), staffing)


def _continued(earlier: Solution, later: Solution) -> Solution:
    """Two solves of one variant, as one."""
    return replace(
        later,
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
