"""How good a plan is, and why an order is late, in plain words."""

import math
from typing import NamedTuple

from pickwave._documents.clock import Clock, epoch_s
from pickwave._documents.report_model import Parcel, Result
from pickwave._wording import count, seconds, span
from pickwave.v1 import options_pb2, solution_pb2
from pickwave.v1.solution_pb2 import Solution


class GoalWords(NamedTuple):
    aim: str
    measure: str
    is_maximised: bool = False


class Verdict(NamedTuple):
    headline: str
    detail: str


_BALANCE = GoalWords("a balance of early delivery and low cost", "balance score", True)
_GOALS = {
    options_pb2.GOAL_FASTEST: GoalWords("early delivery", "time score"),
    options_pb2.GOAL_CHEAPEST: GoalWords("low cost", "total cost"),
    options_pb2.GOAL_WEIGHTED_SUM: GoalWords("a low weighted sum of time and cost", "weighted sum"),
}
_ENDINGS = {
    solution_pb2.TERMINATION_REASON_TIME_LIMIT: "reached its time limit",
    solution_pb2.TERMINATION_REASON_ITERATION_LIMIT: "reached its iteration limit",
    solution_pb2.TERMINATION_REASON_CANCELLED: "was stopped",
    solution_pb2.TERMINATION_REASON_ENGINE_FAILURE: "failed",
}


def goal_words(goal: options_pb2.Goal.ValueType) -> GoalWords:
    return _GOALS.get(goal, _BALANCE)


def judge(result: Result) -> Verdict:
    if not isinstance(result, Solution):
        detail = "It was checked and scored as it stands, not optimised."
        if result.violations:
            return Verdict(f"This plan has {count(len(result.violations), 'fault')}.", detail)
        return Verdict("This plan obeys every rule.", detail)
    words, objective = goal_words(result.goal), result.objective
    ending = _ENDINGS.get(result.termination.reason, "ended")
    elapsed_s = seconds(result.statistics.elapsed)
    story = f"The solve aimed at {words.aim} and {ending} after {elapsed_s:.1f}\N{NO-BREAK SPACE}s."
    if words.is_maximised:
        story += (
            f" The plan scores {objective.value:.2f}, where about 1 would be both as fast as the "
            "fastest plan and as cheap as the cheapest."
        )
    if not objective.HasField("gap"):
        return Verdict("This is the best plan found. No gap is proven.", story)
    if not objective.gap:
        return Verdict(f"Proven optimal: no plan has a better {words.measure}.", story)
    # Rounded up, or the sentence would claim more than is proven.
    digits = 2 if objective.gap < 0.01 else 1
    gap = f"{math.ceil(objective.gap * 10 ** (digits + 2)) / 10**digits:,.{digits}f}%"
    claim = f"no plan can improve on this {words.measure} by more than {gap}."
    if result.termination.reason == solution_pb2.TERMINATION_REASON_OPTIMAL:
        return Verdict(f"Proven optimal within the tolerance: {claim}", story)
    caveat = "The gap is a guarantee, not an estimate: the best plan may be much closer."
    return Verdict(f"Proven gap: {claim}", f"{story} {caveat}")


def why_late(parcel: Parcel, clock: Clock) -> str:
    """The first step of the order's way at which it could no longer be on time."""
    order, batch, shipment = parcel
    due_s, ready_s = epoch_s(order.due_time), epoch_s(batch.ready_time)
    loading_s = epoch_s(shipment.trip.loading_start_time) if shipment else ready_s
    transit_s = epoch_s(batch.delivery_time) - loading_s
    needed_s = due_s - transit_s
    wait = f"waits {span(loading_s - ready_s)} for its truck to load."
    if due_s <= clock.start_s:
        cause = "It is already due when the plan starts."
    elif needed_s <= clock.start_s:
        cause = f"Loading and the drive alone take {span(transit_s)}."
    elif order.HasField("release_time") and epoch_s(order.release_time) >= needed_s:
        cause = f"It is released at {clock.time(order.release_time)}, too late to be on time."
    elif ready_s > needed_s:
        cause = f"Its batch is ready at {clock.time(ready_s)}, {span(ready_s - needed_s)} too late."
    else:
        return f"It is picked in time, then {wait}"
    return f"{cause} It also {wait}" if loading_s - ready_s >= 60 else cause
