"""A solve of a day that is under way: it plans what remains, and answers for the whole."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pickwave_service.domain.audit.resolved_plan import ResolvedPlan
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Evaluator, OvertimeError, RouteFinder, Schedule
from pickwave_service.domain.options import Goal, Method, Options
from pickwave_service.domain.plan import Plan
from pickwave_service.domain.problem import Problem, Replanning, TimeMeasure
from pickwave_service.domain.replanning.changes import changes_of
from pickwave_service.domain.replanning.commitments import NoPlanError
from pickwave_service.domain.replanning.outline import Outline, outline
from pickwave_service.domain.replanning.provisional import with_provisional_batches
from pickwave_service.domain.replanning.remainder import Remainder
from pickwave_service.domain.replanning.waiting import max_wait_s, wait_limits, with_waiting
from pickwave_service.domain.solution import (
    Baseline,
    Certificate,
    Changes,
    Progress,
    Solution,
    TerminationReason,
)
from pickwave_service.domain.stated_plan import StatedPlan
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.construction.repair import repaired_plans
from pickwave_service.engine.portfolio.certificate import with_sunk
from pickwave_service.engine.portfolio.remainders import remainder_baseline, remainder_of
from pickwave_service.engine.portfolio.reserve import Reserve
from pickwave_service.engine.portfolio.solve import Solve
from pickwave_service.engine.portfolio.steady_choice import SteadyChoice
from pickwave_service.engine.search.previous_batches import Steadiness

_SOURCE = "previous plan"
# Stated times are rounded.
_TOLERANCE_S = 0.01


def solve_for(
    problem: Problem,
    options: Options,
    started_at: float,
    initial: ResolvedPlan | StatedPlan | None = None,
) -> Solve:
    """A re-plan takes its initial plan as stated, and any other solve as resolved."""
    if problem.replanning:
        stated = initial if isinstance(initial, StatedPlan) else None
        return Replan(problem, problem.replanning, options, started_at, stated)
    return Solve(
        problem, options, started_at, initial if isinstance(initial, ResolvedPlan) else None
    )


class Replan(Solve):
    _remainder: Remainder
    """Set before the first plan is found."""

    def __init__(
        self,
        problem: Problem,
        replanning: Replanning,
        options: Options,
        started_at: float,
        initial: StatedPlan | None,
    ) -> None:
        super().__init__(problem, options, started_at)
        self._whole, self._replanning, self._stated_initial = problem, replanning, initial
        self._waiting: dict[Decisions, set[int]] = {}
        self._changes: tuple[Plan, Changes] | None = None

    def run(self) -> Solution:
        keeps_stops = self._options.method is Method.FIRST_COME
        try:
            self._remainder = remainder = remainder_of(
                self._whole, self._replanning, self.layouts, keeps_stops=keeps_stops
            )
        except NoPlanError as error:
            reasons = TerminationReason.NO_PLAN_FOUND, TerminationReason.INFEASIBLE
            return self.snapshot(reasons[error.is_proven], str(error))
        self._problem, self._warnings = remainder.problem, remainder.warnings
        self._hub.overdue_s = self._whole.overdue_score_s() + remainder.sunk.net_score_s
        self._hub.sunk_cost = remainder.sunk.total_cost
        return super().run()

    def progress(self) -> Progress:
        progress = super().progress()
        if not progress.service:
            return progress
        return replace(
            progress,
            service=progress.service.plus(self._remainder.sunk.service),
            certificate=replace(self._with_sunk(progress.certificate), cut_offs=()),
        )

    def snapshot(self, reason: TerminationReason, detail: str) -> Solution:
        solution = super().snapshot(reason, detail)
        if not (plan := solution.plan):
            return solution
        known = self._changes
        changes = known[1] if known and known[0] is plan else changes_of(plan, self._remainder, ())
        return replace(solution, changes=changes, certificate=self._with_sunk(solution.certificate))

    def baseline(self) -> Baseline:
        return remainder_baseline(self._remainder, self.layouts)

    def _with_sunk(self, certificate: Certificate) -> Certificate:
        sunk = self._remainder.sunk
        due_s = sorted(self._whole.orders[number].due_s for number in sunk.missed)
        return with_sunk(certificate, sunk.service, due_s)

    def _routes(self, find: RouteFinder) -> RouteFinder:
        return self._remainder.routes(find)

    def _fixed_routes(self, find: RouteFinder) -> RouteFinder:
        return self._remainder.committed_routes(find)

    def _write_out(self, schedule: Schedule) -> Plan:
        plan = self._remainder.write_out(schedule, self.prospects)
        if self._replanning.change_threshold and self._options.method is not Method.FIRST_COME:
            plan = with_provisional_batches(plan, self._replanning)
        names = self._remainder.names(schedule.decisions)[0]
        waiting = (names[batch] for batch in self._waiting.get(schedule.decisions, ()))
        self._changes = plan, changes_of(plan, self._remainder, waiting)
        return plan

    def _construct(self, wave: Wave, evaluator: Evaluator) -> None:
        """A steady plan grows from the previous one alone, or the search would not return to it."""
        previous = outline(self._replanning.previous, self._remainder)
        repaired = list(self._repaired(wave, evaluator, previous)) if previous.batches else []
        is_steady = self._replanning.change_threshold > 0 and bool(repaired)
        self._choose_steadily(wave, evaluator, previous, repaired[0] if is_steady else None)
        for schedule in repaired:
            self._hub.add(schedule, _SOURCE)
        if self._stated_initial:
            initial = outline(self._stated_initial, self._remainder)
            for schedule in self._repaired(wave, evaluator, initial):
                self._hub.add(schedule, "initial plan")
        if not is_steady:
            super()._construct(wave, evaluator)

    def _repaired(self, wave: Wave, evaluator: Evaluator, earlier: Outline) -> Iterator[Schedule]:
        for decisions in repaired_plans(wave, earlier, self.prospects):
            try:
                yield evaluator.schedule(decisions)
            except OvertimeError:  # It was timed with estimated tours.
                continue

    def _choose_steadily(
        self, wave: Wave, evaluator: Evaluator, previous: Outline, first: Schedule | None
    ) -> None:
        """`first` is the previous plan with the least repair, if changes have a price."""
        replanning, goal = self._replanning, self._options.goal
        now_s, steadiness = max(replanning.freeze_s, 0.0), None
        if first:
            steadiness = Steadiness(wave, previous, now_s, *self._price_of_change(first))
        stands = first is not None and self._stands(previous, first)
        wait_s, margin_s = max_wait_s(replanning, goal), replanning.safety_margin_s
        extends = not stands or replanning.max_wait_s is not None
        limits_s = wait_limits(
            self._problem, replanning.freeze_s, previous, wait_s, extends=extends
        )

        def wait(schedule: Schedule) -> Schedule:
            if not wait_s:
                return schedule
            later, batches = with_waiting(evaluator, schedule, limits_s, margin_s)
            self._waiting[schedule.decisions] = batches
            return later

        reserve = None
        if goal is Goal.ON_TIME and replanning.change_threshold and margin_s and not stands:
            reserve = Reserve(self._problem, wave, previous, now_s, margin_s)
        if steadiness or wait_s or reserve:
            standing = first.decisions if first and stands else None
            self._hub.steady = SteadyChoice(goal, steadiness, wait, standing, reserve)

    def _price_of_change(self, plan: Schedule) -> tuple[float, float]:
        """In Z1 and in Z2. The time that has passed already is no batch's doing."""
        problem, batches = self._problem, plan.decisions.batches
        weight = math.fsum(problem.orders[order].priority for batch in batches for order in batch)
        weight = len(batches) if problem.time_measure is TimeMeasure.PER_BATCH else weight
        score_s = max(plan.net_score_s - weight * max(self._replanning.freeze_s, 0.0), 0.0)
        share = self._replanning.change_threshold / max(len(batches), 1)
        return share * score_s, share * plan.total_cost

    def _stands(self, previous: Outline, plan: Schedule) -> bool:
        """Whether nothing is new: the same orders and pickers, and every tour can start on time."""
        problem, known = self._problem, set(self._replanning.previous.picker_ids)
        if known and not known.issuperset(picker.id for picker in problem.pickers):
            return False
        batches = tuple(batch.orders for batch in previous.batches if batch.has_all_orders)
        if plan.decisions.batches != batches or set(plan.deferred) != previous.deferred:
            return False
        warehouse_at = self._remainder.facts.warehouse_at
        return all(
            (was := batch.tours.get(warehouse_at[tour.picker.warehouse_id]))
            and was.picker >= 0
            and problem.pickers[was.picker] is tour.picker
            and (was.start_s is None or tour.start_s <= was.start_s + _TOLERANCE_S)
            for batch, tours in zip(previous.batches, plan.tours, strict=False)
            for tour in tours
        )
