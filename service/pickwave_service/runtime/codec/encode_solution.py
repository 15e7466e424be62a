"""Writes progress and solutions."""

import threading

from pickwave.v1 import (
    certificate_pb2,
    objective_pb2,
    options_pb2,
    progress_pb2,
    replanning_pb2,
    solution_pb2,
)
from pickwave_service.domain.options import Goal, Reference
from pickwave_service.domain.plan import Plan
from pickwave_service.domain.solution import (
    Certificate,
    Changes,
    Objective,
    Progress,
    Solution,
    TerminationReason,
)
from pickwave_service.domain.validation.violation import Verdict
from pickwave_service.runtime.codec.answer import Answer
from pickwave_service.runtime.codec.encode_plan import (
    MAX_INT32,
    encode_baseline,
    encode_plan,
    write_service,
)
from pickwave_service.runtime.codec.times import TimestampWriter, write_duration

YEAR_9999_WARNING = (
    "The plan runs past the year 9999, and later times are written as that year's end. "
    "Check the units of distances, speeds and durations."
)


def encode_progress(progress: Progress) -> progress_pb2.Progress:
    message = progress_pb2.Progress(
        phase=progress_pb2.Phase.Value(f"PHASE_{progress.phase.name}"),
        iteration=min(progress.work.iterations, MAX_INT32),
        objective=encode_objective(progress.objective),
        time_score_s=progress.time_score_s,
        total_cost=progress.total_cost,
        cut_count=progress.work.cuts,
        column_count=progress.work.columns,
        node_count=progress.work.nodes,
        plan_source=progress.plan_source,
        certificate=_encode_certificate(progress.certificate),
    )
    if progress.service:
        write_service(message, progress.service)
    write_duration(message.elapsed, progress.elapsed_s)
    return message


def encode_goal(goal: Goal) -> options_pb2.Goal.ValueType:
    return options_pb2.Goal.Value(f"GOAL_{goal.name}")


def encode_termination(reason: TerminationReason, detail: str) -> solution_pb2.Termination:
    number = solution_pb2.TerminationReason.Value(f"TERMINATION_REASON_{reason.name}")
    return solution_pb2.Termination(reason=number, detail=detail)


class SolutionEncoder:
    """Writes the plans and solutions of one solve, from any thread, converting each plan once."""

    def __init__(self, verdict: Verdict) -> None:
        self._verdict = verdict
        self._lock = threading.Lock()
        self._latest: tuple[Plan, bytes] | None = None

    def plan(self, plan: Plan) -> bytes:
        with self._lock:
            if self._latest is None or self._latest[0] is not plan:
                start_ns, skipped = self._verdict.problem.start_ns, self._verdict.skipped_orders
                self._latest = plan, encode_plan(plan, start_ns, skipped).SerializeToString()
            return self._latest[1]

    def answer(self, solution: Solution) -> Answer:
        message = solution_pb2.Solution(
            objective=encode_objective(solution.objective),
            reference=_encode_reference(solution.reference) if solution.reference else None,
            termination=encode_termination(solution.reason, solution.detail),
            warnings=(*self._verdict.warnings, *solution.warnings),
            goal=encode_goal(solution.goal),
            statistics=_encode_statistics(solution),
            history=map(encode_progress, solution.history),
            certificate=_encode_certificate(solution.certificate),
            changes=_encode_changes(solution.changes) if solution.changes else None,
        )
        start_ns = self._verdict.problem.start_ns
        for due_s, count in solution.certificate.cut_offs:
            cut_off = message.certificate.cut_offs.add(least_missed_order_count=count)
            TimestampWriter(start_ns).write(cut_off.due_time, due_s)
        if solution.baseline is not None:
            message.baseline.CopyFrom(encode_baseline(solution.baseline, start_ns))
        if solution.satisfaction is not None:
            message.satisfaction.time = solution.satisfaction.time
            message.satisfaction.cost = solution.satisfaction.cost
        if solution.plan is None:
            return Answer(message)
        if _last_moment_s(solution.plan) > TimestampWriter(start_ns).latest_s:
            message.warnings.append(YEAR_9999_WARNING)
        return Answer(message, self.plan(solution.plan))


def _encode_changes(changes: Changes) -> replanning_pb2.Changes:
    fields = changes._asdict()
    fields["handovers"] = [each._asdict() for each in changes.handovers]
    fields["put_backs"] = [
        each._asdict() | {"pick": each.pick._asdict()} for each in changes.put_backs
    ]
    return replanning_pb2.Changes(**fields)


def _last_moment_s(plan: Plan) -> float:
    return max((trip.end_s for trip in plan.trips), default=plan.metrics.makespan_s)


def encode_objective(objective: Objective) -> objective_pb2.Objective:
    return objective_pb2.Objective(
        value=objective.value,
        lower_bound=objective.lower_bound,
        upper_bound=objective.upper_bound,
        gap=objective.gap,
    )


def _encode_certificate(certificate: Certificate) -> certificate_pb2.Certificate | None:
    """Without its cut-offs. None if nothing is proven."""
    message = certificate_pb2.Certificate(
        least_time_score_s=certificate.least_time_score_s,
        least_total_cost=certificate.least_total_cost,
        joint_gap=certificate.joint_gap,
        least_missed_priority=certificate.least_missed_priority,
        least_deferred_priority=certificate.least_deferred_priority,
        least_missed_order_count=certificate.least_missed_count,
    )
    return message if message.ListFields() else None


def _encode_reference(reference: Reference) -> objective_pb2.Reference:
    return objective_pb2.Reference(
        best_time_score_s=reference.best_time_score_s,
        worst_time_score_s=reference.worst_time_score_s,
        best_total_cost=reference.best_total_cost,
        worst_total_cost=reference.worst_total_cost,
        proven=bool(reference.proven),
    )


def _encode_statistics(solution: Solution) -> solution_pb2.SolveStatistics:
    message = solution_pb2.SolveStatistics(
        iteration_count=min(solution.work.iterations, MAX_INT32),
        cut_count=solution.work.cuts,
        column_count=solution.work.columns,
        node_count=solution.work.nodes,
        plan_source=solution.plan_source,
        bound_source=solution.bound_source,
    )
    write_duration(message.elapsed, solution.elapsed_s)
    return message
