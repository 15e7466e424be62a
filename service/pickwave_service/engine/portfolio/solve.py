"""One solve, from a checked problem to its solution."""

import math
import os
import random
import threading
from itertools import chain

import numpy as np

from pickwave_service.domain.audit.resolved_plan import ResolvedPlan
from pickwave_service.domain.criterion import FASTEST, satisfaction
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Evaluator, RouteFinder, Schedule
from pickwave_service.domain.itinerary import build_plan
from pickwave_service.domain.options import Goal, Method, Options
from pickwave_service.domain.plan import Plan, Prospects
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.solution import Baseline, Phase, Progress, Solution, TerminationReason
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.baselines.first_come import first_come_baseline, first_come_schedule
from pickwave_service.engine.bounds.service import ServiceBounds, service_bounds
from pickwave_service.engine.construction.first_plans import (
    InfeasibleError,
    first_plans,
    plans_by_due_time,
)
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.paper.conditioning import objection
from pickwave_service.engine.portfolio.budget import Budget
from pickwave_service.engine.portfolio.hub import Hub
from pickwave_service.engine.portfolio.paper_driver import FIRST_PLAN_NOTICE, PaperDriver
from pickwave_service.engine.portfolio.remainders import previous_stops
from pickwave_service.engine.portfolio.stated_plans import initial_decisions, keeping_shorter_routes
from pickwave_service.engine.portfolio.threads import Portfolio
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.router import Router

# Scoring, writing out and sending the last plan.
RESERVE_S_A_LINE = 25e-6

DETAILS = {
    TerminationReason.OPTIMAL: "The proven gap is within the tolerance.",
    TerminationReason.TIME_LIMIT: "The time limit was reached.",
    TerminationReason.ITERATION_LIMIT: "The iteration limit was reached.",
    TerminationReason.CANCELLED: "The caller stopped the solve.",
    TerminationReason.STEADY: (
        "The best plan is known. This one was chosen since it changes less, or lets carts wait."
    ),
    TerminationReason.INFEASIBLE: (
        "The orders cannot be packed into batching.max_batches batches that the pickers can carry. "
        "Allow more batches."
    ),
    TerminationReason.NO_PLAN_FOUND: (
        "No way to pack the orders into batching.max_batches batches was found in time, though one "
        "may exist. Allow more batches, or more time."
    ),
}


class _OutOfBudgetError(Exception):
    pass


class Solve:
    """`run` blocks. Every other method may be called from any thread meanwhile."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        started_at: float,
        initial: ResolvedPlan | None = None,
        layouts: Layouts | None = None,
    ) -> None:
        """`started_at` is the `time.monotonic()` at which the time limit began."""
        self._problem, self._options, self._initial = problem, options, initial
        self._threads = options.threads or min(2, _usable_cores())
        lines = sum(len(order.lines) for order in problem.orders)
        self._budget = Budget(options, started_at, lines * RESERVE_S_A_LINE, self._threads)
        self._hub = Hub(options, self._budget, problem.overdue_score_s())
        self.layouts = layouts or Layouts(
            problem, lambda: self._budget.measuring_seconds(), previous_stops(problem)
        )
        self._warnings: tuple[str, ...] = ()
        self._built: tuple[Schedule, Plan] | None = None
        self._building = threading.Lock()

    def run(self) -> Solution:
        reason = self._plan()
        if fault := self._hub.fault:
            detail = f"The plan is the best found, but {fault}."
            return self.snapshot(TerminationReason.ENGINE_FAILURE, detail)
        if self._options.method is Method.FIRST_COME and self._hub.stage:
            return self.snapshot(reason, "The first-come plan needs no search.")
        return self.snapshot(reason, DETAILS[reason])

    def baseline(self) -> Baseline:
        """Call it only once there is a plan."""
        return first_come_baseline(self._problem, self.layouts)

    def stop(self) -> None:
        self._budget.cancelled = True

    def wait_for_news(self, timeout_s: float) -> bool:
        happened = self._hub.news.wait(timeout_s)
        self._hub.news.clear()
        return happened

    def progress(self) -> Progress:
        return self._hub.progress()

    @property
    def plan_version(self) -> int:
        return self._hub.plan_version

    @property
    def prospects(self) -> Prospects:
        """What is proven of single orders, once there is a plan."""
        return self._hub.prospects

    def best_plan(self) -> Plan | None:
        stage = self._hub.stage
        return self._build(self._hub.answer(stage).schedule) if stage else None

    def best_decisions(self) -> Decisions | None:
        found = self._hub.current()
        return found.schedule.decisions if found else None

    def snapshot(self, reason: TerminationReason, detail: str) -> Solution:
        """The answer, if the solve ended now."""
        goal, standing, work = self._options.goal, self._hub.standing(), self._hub.work()
        if not standing:
            elapsed_s = self._budget.elapsed_s
            return Solution(goal, reason, detail, elapsed_s, warnings=self._warnings, work=work)
        found, reference = standing.plan, standing.reference
        plan = self._build(found.schedule)
        objectives = plan.metrics.time_score_s, plan.metrics.costs.total
        return Solution(
            goal=goal,
            reason=reason,
            detail=detail,
            elapsed_s=self._budget.elapsed_s,
            plan=plan,
            objective=standing.objective,
            reference=reference,
            satisfaction=satisfaction(reference, *objectives) if reference else None,
            warnings=self._warnings,
            work=work,
            plan_source=found.source,
            bound_source=standing.bound_source,
            certificate=standing.certificate,
        )

    def _plan(self) -> TerminationReason:
        problem, hub = self._problem, self._hub
        if self._options.method is Method.FIRST_COME:
            return self._plan_first_come()
        router = Router(problem, self.layouts)
        evaluator = Evaluator(problem, self._routes(router.route))
        self._warnings += router.warnings
        self._warnings += tuple(
            f"Warehouse {name!r}: the time limit was too short to measure all its distances. The "
            "search used estimates, and no bound is proven. The plan's own distances are exact. "
            "Allow more time for a better plan and a bound."
            for name in router.estimated
        )
        if not problem.orders:
            nothing = Decisions((), ((),) * len(problem.pickers), ((),) * len(problem.trucks))
            hub.offer(evaluator, nothing, "construction")
            hub.service_bounds = ServiceBounds()
            hub.prove_complete()
            hub.begin(Phase.GOAL)
            return TerminationReason.OPTIMAL
        wave = Wave(problem, router)
        hub.service_bounds = service_bounds(wave)
        if self._initial:
            decisions, warnings = initial_decisions(self._initial, evaluator)
            self._warnings += warnings
            hub.offer(evaluator, decisions, "initial plan")
        try:
            self._construct(wave, evaluator)
        except InfeasibleError:
            return TerminationReason.INFEASIBLE
        except _OutOfBudgetError:
            if not hub.standing():
                cancelled = self._budget.cancelled
                return TerminationReason.CANCELLED if cancelled else TerminationReason.NO_PLAN_FOUND
        if not router.estimated and self._runs_paper_method(is_ranked=self._is_ranked(wave)):
            PaperDriver(evaluator, hub).run()
        else:
            Portfolio(wave, evaluator, hub, self._threads).run()
        if hub.stage and hub.is_closed(hub.stage) and not self._budget.cancelled:
            is_best = hub.is_gap_closed(hub.stage, hub.answer(hub.stage))
            return TerminationReason.OPTIMAL if is_best else TerminationReason.STEADY
        return self._budget.exhausted() or TerminationReason.TIME_LIMIT

    def _plan_first_come(self) -> TerminationReason:
        schedule = first_come_schedule(self._problem, self.layouts, self._fixed_routes)
        if len(schedule.decisions.batches) > (self._problem.max_batches or math.inf):
            return TerminationReason.NO_PLAN_FOUND
        self._hub.add(schedule, "first come")
        self._hub.begin(Phase.GOAL)
        return TerminationReason.ITERATION_LIMIT

    def _routes(self, find: RouteFinder) -> RouteFinder:
        """The best routes known, given the router's."""
        return keeping_shorter_routes(self.layouts, self._initial, find) if self._initial else find

    def _fixed_routes(self, find: RouteFinder) -> RouteFinder:
        """Those that no method may change, and otherwise these."""
        return find

    def _write_out(self, schedule: Schedule) -> Plan:
        return build_plan(self._problem, schedule, self.prospects)

    def _runs_paper_method(self, *, is_ranked: bool) -> bool:
        method = self._options.method
        if not method.uses_arc_model:
            return False
        why_not = objection(self._problem, self._hub.best_for(FASTEST).schedule)
        if is_ranked:
            why_not = (
                "the goal balanced puts missed orders first, which its model cannot. To run it, "
                "choose another goal, such as lai-hwang"
            )
        replaced = f"The method {method.value} was replaced by benders, since {why_not}."
        self._warnings += (replaced if why_not else FIRST_PLAN_NOTICE,)
        return not why_not

    def _is_ranked(self, wave: Wave) -> bool:
        """Whether plans can differ in the priority that they miss or defer, and that counts."""
        at_risk = np.count_nonzero(wave.deadline_s < NEVER) > len(self.prospects.always_missed)
        return wave.may_defer or (self._options.goal.ranks_missed and bool(at_risk))

    def _construct(self, wave: Wave, evaluator: Evaluator) -> None:
        """The first plan is built even past the limit, unless packing it turns out hard."""
        allowance, has_plan = wave.size, self._hub.rank[0] < math.inf

        def checkpoint() -> None:
            nonlocal allowance
            allowance -= 1
            if allowance < 0 and (has_plan or self._budget.exhausted()):
                raise _OutOfBudgetError

        goal, rng = self._options.goal, random.Random(self._options.seed)
        for_time, for_cost = goal not in (Goal.CHEAPEST, Goal.ON_TIME), goal is not Goal.FASTEST
        plans = first_plans(wave, rng, checkpoint, for_time=for_time, for_cost=for_cost)
        if self._is_ranked(wave):
            plans = chain(plans_by_due_time(wave, self.prospects), plans)
        for decisions in plans:
            self._hub.offer(evaluator, decisions, "construction")
            if self._budget.exhausted():
                return

    def _build(self, schedule: Schedule) -> Plan:
        with self._building:
            if not self._built or self._built[0] is not schedule:
                self._built = (schedule, self._write_out(schedule))
            return self._built[1]


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
