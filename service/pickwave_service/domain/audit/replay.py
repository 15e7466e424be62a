"""Runs a caller's plan through the evaluator at its own times, and checks what it states."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from pickwave_service.domain.audit.resolved_plan import ResolvedPlan
from pickwave_service.domain.evaluator import Evaluator, RouteFinder, Schedule
from pickwave_service.domain.itinerary import build_plan
from pickwave_service.domain.plan import Plan, Prospects
from pickwave_service.domain.problem import Picker, Problem
from pickwave_service.domain.stated_plan import StatedPlan
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Violation, ViolationList, figure

# Stated seconds and metres are rounded, so this much off counts as equal.
_TOLERANCE = 0.01


class Findings(NamedTuple):
    plan: Plan | None
    """With every figure computed again. None unless the resolved plan is whole."""
    violations: tuple[Violation, ...]
    warnings: tuple[str, ...]


def replay(
    problem: Problem,
    given: StatedPlan,
    resolved: ResolvedPlan,
    route: RouteFinder,
    prospects: Callable[[], Prospects],
    *,
    reschedule: bool,
    write_out: Callable[[Schedule, Prospects, Sequence[str]], Plan] | None = None,
) -> Findings:
    """`prospects` is called only for a plan that misses or defers an order.

    `write_out` takes the place of `build_plan`, where started work is to be added.
    """
    kind = _ReportingEvaluator if reschedule else _StatedTimesEvaluator
    evaluator = kind(problem, route, resolved)
    schedule = evaluator.schedule(resolved.decisions)
    if isinstance(evaluator, _StatedTimesEvaluator):
        evaluator.check_figures(schedule)
    violations = (*resolved.violations, *resolved.stop_violations, *evaluator.found)
    if not resolved.is_whole:
        return Findings(None, violations, ())
    proven = prospects() if schedule.missed or schedule.deferred else Prospects()
    batch_ids = [batch.given.id for batch in resolved.batches]
    plan = (write_out or partial(build_plan, problem))(schedule, proven, batch_ids)
    totals = {
        "time_score_s": (given.time_score_s, plan.metrics.time_score_s),
        "total_cost": (given.total_cost, plan.metrics.costs.total),
        "missed_priority": (given.missed_priority, plan.metrics.service.missed_priority),
        "deferred_priority": (given.deferred_priority, plan.metrics.service.deferred_priority),
    }
    warnings = tuple(
        f"The plan's metrics.{name} says {stated:,.2f}, but it comes to {computed:,.2f}."
        for name, (stated, computed) in totals.items()
        if stated is not None
        and not math.isclose(stated, computed, rel_tol=1e-6, abs_tol=_TOLERANCE)
    )
    return Findings(plan, violations, (*resolved.warnings, *(() if reschedule else warnings)))


class _ReportingEvaluator(Evaluator):
    """Lists broken rules instead of raising at the first."""

    def __init__(self, problem: Problem, route: RouteFinder, resolved: ResolvedPlan) -> None:
        super().__init__(problem, route)
        self.found = ViolationList(stops_checks=False)
        self._resolved = resolved

    def _require(self, holds: bool, fault: str) -> None:
        """`resolve` has reported these already, each with its place in the plan."""

    def _overtime(self, picker: Picker, batch: int, end_s: float) -> None:
        if (over_s := end_s - picker.shift_end_s) > _TOLERANCE:
            subject = self._resolved.batches[batch].tours[picker.warehouse_id].subject
            fault = (
                f"it ends {_rounded(over_s)} s after the picker's shift_end_time. "
                "Start it earlier, choose another picker, or defer orders."
            )
            self.found.append(subject.violation("", Reason.AFTER_SHIFT_END, fault))


class _StatedTimesEvaluator(_ReportingEvaluator):
    def check_figures(self, schedule: Schedule) -> None:
        for number, batch in enumerate(self._resolved.batches):
            for timed in schedule.tours[number]:
                subject, tour, _ = batch.tours[timed.picker.warehouse_id]
                self._compare(subject, "distance_m", tour.distance_m, timed.demand.route.length_m)
                self._compare(subject, "end_time", tour.end_s, timed.end_s)
            if self._resolved.is_whole:
                subject, given = batch.subject, batch.given
                self._compare(subject, "ready_time", given.ready_s, schedule.ready_s[number])
                self._compare(
                    subject, "delivery_time", given.delivery_s, schedule.delivery_s[number]
                )
        for (subject, trip, *_), run in zip(self._resolved.trips, schedule.trips, strict=True):
            self._compare(subject, "delivery_time", trip.delivery_s, run.delivery_s)
            end_s = run.delivery_s + run.destination.return_s
            self._compare(subject, "end_time", trip.end_s, end_s)

    def _tour_start(
        self, picker: Picker, batch: int, free_s: float, release_s: float, duration_s: float
    ) -> float:
        subject, tour, _ = self._resolved.batches[batch].tours[picker.warehouse_id]
        if free_s > max(picker.available_s, 0.0):
            busy = "the picker's previous tour ends"
        else:
            busy = "the picker is available" if free_s else "the problem's start_time"
        waits = {busy: free_s}
        if release_s > 0:
            waits["all its orders are released"] = release_s
        earliest_s = super()._tour_start(picker, batch, free_s, release_s, duration_s)
        if tour.start_s is None or abs(tour.start_s - earliest_s) <= _TOLERANCE:
            return earliest_s
        start_s = self._start(subject, "start_time", tour.start_s, waits)
        self._check_breaks(subject, picker, start_s, start_s + duration_s)
        return start_s

    def _check_breaks(self, subject: Subject, picker: Picker, start_s: float, end_s: float) -> None:
        for index, pause in enumerate(picker.breaks):
            if start_s < pause.end_s - _TOLERANCE and end_s > pause.start_s + _TOLERANCE:
                fault = (
                    f"it runs into the picker's breaks[{index}], and a tour is never interrupted. "
                    f"Start it {_rounded(pause.end_s - start_s)} s later, or leave start_time out."
                )
                self.found.append(subject.violation("start_time", Reason.DURING_BREAK, fault))
                return

    def _loading_start(self, trip: int, back_s: float, ready_s: float) -> float:
        subject, given, *_ = self._resolved.trips[trip]
        waits = {"the truck is in the yard": back_s, "all its batches are ready": ready_s}
        return self._start(subject, "loading_start_time", given.loading_start_s, waits)

    def _start(
        self, subject: Subject, field: str, stated_s: float | None, waits: dict[str, float]
    ) -> float:
        earliest_s = max(waits.values())
        if stated_s is None or abs(stated_s - earliest_s) <= _TOLERANCE:
            return earliest_s
        for event, at_s in waits.items():
            if stated_s < at_s - _TOLERANCE:
                fault = f"{field} is {_rounded(at_s - stated_s)} s before {event}."
                mend = "Make it later, or leave it out."
                self.found.append(subject.violation(field, Reason.TOO_EARLY, f"{fault} {mend}"))
        return max(stated_s, 0.0)

    def _compare(self, subject: Subject, field: str, stated: float | None, computed: float) -> None:
        if stated is None or math.isclose(stated, computed, rel_tol=1e-9, abs_tol=_TOLERANCE):
            return
        if field == "distance_m":
            fault = f"distance_m is {_rounded(stated)}, but its stops measure {_rounded(computed)}."
        else:
            side = "earlier" if stated < computed else "later"
            fault = f"{field} is {_rounded(abs(stated - computed))} s {side} than the rules give."
        mend = "Correct it, or leave it out."
        self.found.append(subject.violation(field, Reason.WRONG_FIGURE, f"{fault} {mend}"))


def _rounded(value: float) -> str:
    return figure(round(value, 2))
