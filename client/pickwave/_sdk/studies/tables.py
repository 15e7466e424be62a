"""Studies as flat tables, for CSV files and data frames. None stands for unknown."""

from typing import Any

from google.protobuf.descriptor import EnumDescriptor

from pickwave._json.enums import enum_names
from pickwave._wording import seconds
from pickwave.v1.options_pb2 import Goal
from pickwave.v1.plan_pb2 import Metrics
from pickwave.v1.solution_pb2 import TerminationReason
from pickwave.v1.trade_off_pb2 import TradeOff, TradeOffPoint
from pickwave.v1.what_if_pb2 import FloorRule, Resource, WhatIf, WhatIfResult, WhatIfRow

Record = dict[str, str | float | None]


def trade_off_table(trade_off: TradeOff) -> list[Record]:
    """One dictionary a point. `plan` counts `trade_off.solutions` from 1."""
    return [_point_record(point) for point in trade_off.points]


def what_if_table(what_if: WhatIf) -> list[Record]:
    """One dictionary a row. Changes are fractions of the first row, the problem as it is."""
    return [
        {"row": number, **_row_record(row, what_if.rows[0])}
        for number, row in enumerate(what_if.rows, start=1)
    ]


def _point_record(point: TradeOffPoint) -> Record:
    rated = point.HasField("satisfaction")
    return {
        "time_weight": point.time_weight,
        "cost_weight": point.cost_weight,
        "plan": point.solution_index + 1 if point.HasField("solution_index") else None,
        "time_score_s": point.time_score_s,
        "total_cost": point.total_cost,
        "goal": _name(Goal.DESCRIPTOR, point.goal),
        "objective": _known(point.objective, "value"),
        "lower_bound": _known(point.objective, "lower_bound"),
        "upper_bound": _known(point.objective, "upper_bound"),
        "gap": _known(point.objective, "gap"),
        "time_satisfaction": point.satisfaction.time if rated else None,
        "cost_satisfaction": point.satisfaction.cost if rated else None,
        "joint_gap": _known(point, "joint_gap"),
        **_service_columns(point),
    }


def _row_record(row: WhatIfRow, current: WhatIfRow) -> Record:
    fastest, cheapest = row.fastest, row.cheapest
    planned = fastest.HasField("metrics")
    is_overtime = row.resource == Resource.RESOURCE_OVERTIME
    is_counted = row.resource and not is_overtime and not row.lifted_rule
    return {
        "resource": _name(Resource.DESCRIPTOR, row.resource),
        "warehouse_id": row.warehouse_id or None,
        "value": row.value if is_counted else None,
        "value_is": ("change" if row.relative else "count") if is_counted else None,
        **_result_columns("time_score", "_s", fastest, current.fastest),
        "cost_of_fastest": fastest.metrics.total_cost if planned else None,
        "late_orders_of_fastest": fastest.metrics.late_order_count if planned else None,
        **_result_columns("total_cost", "", cheapest, current.cheapest),
        "time_score_of_cheapest_s": cheapest.metrics.time_score_s if planned else None,
        "late_orders_of_cheapest": cheapest.metrics.late_order_count if planned else None,
        "why_no_plan": None if planned else fastest.termination.detail,
        "overtime_s": seconds(row.overtime) if is_overtime else None,
        **_service_columns(row.on_time.metrics),
        "least_missed_orders": _known(row.on_time.certificate, "least_missed_order_count"),
        "least_missed_priority": _known(row.on_time.certificate, "least_missed_priority"),
        "least_deferred_priority": _known(row.on_time.certificate, "least_deferred_priority"),
        **_result_columns("on_time_cost", "", row.on_time, current.on_time),
        "deferred_orders_of_fastest": fastest.metrics.deferred_order_count if planned else None,
        "deferred_orders_of_cheapest": cheapest.metrics.deferred_order_count if planned else None,
        "skill": row.skill or None,
        "lifted_rule": _name(FloorRule.DESCRIPTOR, row.lifted_rule),
        "distance_of_cheapest_m": cheapest.metrics.distance_m if planned else None,
    }


def _service_columns(plan: Metrics | TradeOffPoint) -> Record:
    columns: Record = {
        "missed_orders": plan.missed_order_count,
        "missed_priority": plan.missed_priority,
        "deferred_orders": plan.deferred_order_count,
        "deferred_priority": plan.deferred_priority,
    }
    return columns if plan.HasField("missed_priority") else dict.fromkeys(columns)


def change(result: WhatIfResult, current: WhatIfResult) -> float | None:
    if result.objective.HasField("value") and current.objective.value:
        return result.objective.value / current.objective.value - 1
    return None


def change_is_proven(result: WhatIfResult, current: WhatIfResult) -> bool:
    """Whether the better plan beats the other variant's bound, so that the optima differ too.

    For the fastest and the cheapest plans. Both must defer the same, and that must be the least.
    """
    deferred = {each.metrics.deferred_priority for each in (result, current)}
    least = min(each.certificate.least_deferred_priority for each in (result, current))
    if change(result, current) is None or len(deferred) > 1 or max(deferred) > least:
        return False
    better, worse = sorted((result.objective, current.objective), key=lambda each: each.value)
    return better.value < worse.lower_bound


def _result_columns(name: str, unit: str, result: WhatIfResult, current: WhatIfResult) -> Record:
    return {
        f"{name}{unit}": _known(result.objective, "value"),
        f"{name}_lower_bound{unit}": _known(result.objective, "lower_bound"),
        f"{name}_gap": _known(result.objective, "gap"),
        f"{name}_change": change(result, current),
        f"{name}_termination": _name(TerminationReason.DESCRIPTOR, result.termination.reason),
    }


def _known(message: Any, field: str) -> float | None:
    return getattr(message, field) if message.HasField(field) else None


def _name(enum: EnumDescriptor, number: int) -> str | None:
    return next((name for name, value in enum_names(enum).items() if value == number), None)
