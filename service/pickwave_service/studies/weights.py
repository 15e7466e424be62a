"""The weights that a trade-off tries."""

from collections.abc import Sequence

from pickwave_service.domain.options import Goal
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Violation

DEFAULT_POINT_COUNT, MOST_POINTS = 11, 101


def choose_time_weights(
    point_count: int | None, listed: Sequence[float], goal: Goal, found: list[Violation]
) -> list[float]:
    """Each weight once, from the highest. Adds the request's faults to `found`."""
    subject = Subject("", "Trade-off", found)
    if goal in (Goal.FASTEST, Goal.CHEAPEST):
        fault = f"the goal {goal.value} has no weights. Use balanced, lai-hwang or weighted-sum."
        subject.report("options.goal", Reason.OUT_OF_RANGE, fault)
    elif goal is Goal.ON_TIME:
        fault = (
            "the goal on-time has no weights. Use balanced, which also misses and defers least: "
            "its plan at time weight 0 is the on-time plan."
        )
        subject.report("options.goal", Reason.OUT_OF_RANGE, fault)
    if not listed:
        count = DEFAULT_POINT_COUNT if point_count is None else point_count
        if not subject.number("point_count", count, least=2, most=MOST_POINTS):
            return []
        return [step / (count - 1) for step in reversed(range(count))]
    if point_count is not None:
        fault = "point_count and time_weights are both set. Give one of them."
        subject.report("point_count", Reason.OUT_OF_RANGE, fault)
    if len(listed) > MOST_POINTS:
        fault = f"time_weights has {len(listed)} values. Give at most {MOST_POINTS}."
        subject.report("time_weights", Reason.OUT_OF_RANGE, fault)
        return []
    for index, weight in enumerate(listed):
        subject.number(f"time_weights[{index}]", weight, most=1)
    return sorted({abs(weight) for weight in listed}, reverse=True)


def cost_weight(time_weight: float) -> float:
    """Rounded, so that 0.7 goes with 0.3 and not with 0.30000000000000004."""
    return round(1 - time_weight, 15)
