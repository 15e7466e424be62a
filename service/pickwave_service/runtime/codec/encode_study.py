"""Writes trade-offs and what-ifs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Generic, TypeVar

from pickwave.v1 import objective_pb2, solution_pb2, trade_off_pb2, what_if_pb2
from pickwave_service.domain.solution import Baseline, Solution
from pickwave_service.domain.validation.violation import Verdict
from pickwave_service.runtime.codec.answer import Answer
from pickwave_service.runtime.codec.encode_solution import (
    SolutionEncoder,
    encode_goal,
    encode_objective,
)
from pickwave_service.runtime.codec.encode_violations import encode_skipped_order
from pickwave_service.runtime.codec.times import NS_PER_S
from pickwave_service.studies.findings import Point, Row, TradeOff, WhatIf

Report = TypeVar("Report", TradeOff, WhatIf)


class StudyEncoder(ABC, Generic[Report]):
    """For one thread at a time. A plan that was in the last report is not converted again."""

    def __init__(self, verdict: Verdict) -> None:
        self.baseline: Baseline | None = None
        self._verdict = verdict
        # By the identity of the plan, which its encoder keeps alive.
        self._encoders: dict[int, SolutionEncoder] = {}
        self._sent: set[object] = set()

    @abstractmethod
    def encode(self, report: Report, *, is_last: bool) -> tuple[Answer, list[bytes]]:
        """The answer, and a response for each point or row finished since the last call."""

    def _summary(self, report: Report) -> solution_pb2.Solution:
        return SolutionEncoder(self._verdict).answer(report.summary).summary

    def _solutions(self, solutions: list[Solution]) -> Iterator[solution_pb2.Solution]:
        self._encoders = {
            id(each.plan): self._encoders.get(id(each.plan)) or SolutionEncoder(self._verdict)
            for each in solutions
        }
        for solution in solutions:
            encoder = self._encoders[id(solution.plan)]
            answer = encoder.answer(replace(solution, baseline=self.baseline))
            if answer.plan:
                answer.summary.plan.MergeFromString(answer.plan)
            yield answer.summary

    def _mark_sent(self, key: object, *, is_due: bool) -> bool:
        is_new = is_due and key not in self._sent
        if is_new:
            self._sent.add(key)
        return is_new


class TradeOffEncoder(StudyEncoder[TradeOff]):
    def encode(self, report: TradeOff, *, is_last: bool) -> tuple[Answer, list[bytes]]:
        summary = self._summary(report)
        message = trade_off_pb2.TradeOff(
            solutions=self._solutions(list(report.solutions)),
            goal=summary.goal,
            reference=summary.reference if summary.HasField("reference") else None,
            warnings=summary.warnings,
        )
        if report.objective_bounds:
            message.time_score_lower_bound_s, message.total_cost_lower_bound = (
                report.objective_bounds
            )
        for time_score_s, total_cost in report.corners:
            message.bound_corners.add(time_score_s=time_score_s, total_cost=total_cost)
        responses = []
        for point in report.points:
            message.points.append(encoded := _encode_point(point))
            message.points[-1].solution_index = point.solution_index
            if self._mark_sent(point.time_weight, is_due=point.is_done or is_last):
                responses.append(trade_off_pb2.ExploreTradeOffResponse(point=encoded))
        return Answer(summary, message.SerializeToString()), [
            n.SerializeToString() for n in responses
        ]


class WhatIfEncoder(StudyEncoder[WhatIf]):
    def __init__(self, verdict: Verdict, *, include_solutions: bool) -> None:
        super().__init__(verdict)
        self._include_solutions = include_solutions

    def encode(self, report: WhatIf, *, is_last: bool) -> tuple[Answer, list[bytes]]:
        summary = self._summary(report)
        skipped = map(encode_skipped_order, self._verdict.skipped_orders)
        message = what_if_pb2.WhatIf(skipped_orders=skipped, warnings=summary.warnings)
        for staffing in report.staffing:
            message.staffing.add(**asdict(staffing))
        solutions = self._solutions([s for r in report.rows for s in r.solutions])
        responses = []
        for row in report.rows:
            own = [next(solutions) for _ in row.solutions]
            message.rows.append(encoded := _encode_row(row, own))
            for result, solution in zip(_results(message.rows[-1]), own, strict=False):
                if self._include_solutions and solution.HasField("plan"):
                    result.solution.CopyFrom(solution)
            if self._mark_sent(id(row.variant), is_due=row.is_done or is_last):
                responses.append(what_if_pb2.ExploreWhatIfResponse(row=encoded))
        return Answer(summary, message.SerializeToString()), [
            n.SerializeToString() for n in responses
        ]


def _encode_point(point: Point) -> trade_off_pb2.TradeOffPoint:
    rating = point.satisfaction
    return trade_off_pb2.TradeOffPoint(
        time_weight=point.time_weight,
        cost_weight=point.cost_weight,
        time_score_s=point.objectives[0],
        total_cost=point.objectives[1],
        goal=encode_goal(point.goal),
        objective=encode_objective(point.objective),
        satisfaction=objective_pb2.Satisfaction(time=rating.time, cost=rating.cost)
        if rating
        else None,
        joint_gap=point.joint_gap,
        missed_priority=point.service.missed_priority,
        deferred_priority=point.service.deferred_priority,
        missed_order_count=point.service.missed_count,
        deferred_order_count=point.service.deferred_count,
    )


def _results(row: what_if_pb2.WhatIfRow) -> tuple[what_if_pb2.WhatIfResult, ...]:
    """In the order of `Row.solutions`."""
    return row.fastest, row.cheapest, row.on_time


def _encode_row(row: Row, solutions: list[solution_pb2.Solution]) -> what_if_pb2.WhatIfRow:
    variant = row.variant
    message = what_if_pb2.WhatIfRow(
        warehouse_id=variant.warehouse_id,
        value=variant.value,
        relative=variant.relative,
        current_value=variant.current_value,
        removed_ids=variant.removed_ids,
        skill=variant.skill,
        trained_picker_ids=variant.trained_ids,
    )
    if variant.lifted:
        message.lifted_rule = what_if_pb2.FloorRule.Value(f"FLOOR_RULE_{variant.lifted.name}")
    if variant.resource:
        message.resource = what_if_pb2.Resource.Value(f"RESOURCE_{variant.resource.name}")
    if variant.overtime_s is not None:
        message.overtime.FromNanoseconds(round(variant.overtime_s * NS_PER_S))
    for copy_id, original_id in variant.added:
        message.added_resources.add(id=copy_id, original_id=original_id)
    for result, solution in zip(_results(message), solutions, strict=False):
        result.termination.CopyFrom(solution.termination)
        if solution.HasField("plan"):
            result.objective.CopyFrom(solution.objective)
            result.metrics.CopyFrom(solution.plan.metrics)
        if solution.HasField("certificate"):
            result.certificate.CopyFrom(solution.certificate)
    return message
