"""How good a plan is, and why an order is late, in plain words."""

import math
from typing import NamedTuple

from pickwave._documents.certificate import ProblemTraits, percent_at_most, proviso
from pickwave._documents.clock import Clock, epoch_s
from pickwave._documents.report_model import OrderEntry, Result
from pickwave._documents.service import service_of
from pickwave._wording import count, seconds, span
from pickwave.v1 import options_pb2, solution_pb2
from pickwave.v1.solution_pb2 import Solution


class GoalWords(NamedTuple):
    aim: str
    measure: str
    is_maximised: bool = False


class Quality(NamedTuple):
    headline: str
    detail: str


_BALANCE = GoalWords("a balance of early delivery and low cost", "balance score", True)
_GOALS = {
    options_pb2.GOAL_FASTEST: GoalWords("early delivery", "time score"),
    options_pb2.GOAL_CHEAPEST: GoalWords("low cost", "total cost"),
    options_pb2.GOAL_ON_TIME: GoalWords("orders on time at a low cost", "total cost"),
    options_pb2.GOAL_WEIGHTED_SUM: GoalWords("a low weighted sum of time and cost", "weighted sum"),
}
_ENDINGS = {
    solution_pb2.TERMINATION_REASON_TIME_LIMIT: "reached its time limit",
    solution_pb2.TERMINATION_REASON_ITERATION_LIMIT: "reached its iteration limit",
    solution_pb2.TERMINATION_REASON_STEADY: "chose a plan that changes less or lets carts wait",
    solution_pb2.TERMINATION_REASON_CANCELLED: "was stopped",
    solution_pb2.TERMINATION_REASON_ENGINE_FAILURE: "failed",
}


def goal_words(goal: options_pb2.Goal.ValueType) -> GoalWords:
    return _GOALS.get(goal, _BALANCE)


def describe_quality(result: Result, traits: ProblemTraits) -> Quality:
    """Say what a solution's gap proves, or whether an evaluated plan obeys the rules."""
    if not isinstance(result, Solution):
        detail = "It was checked and scored as it stands, not optimised."
        if result.violations:
            return Quality(f"This plan has {count(len(result.violations), 'fault')}.", detail)
        return Quality("This plan obeys every rule.", detail)
    words, objective = goal_words(result.goal), result.objective
    ending = _ENDINGS.get(result.termination.reason, "ended")
    elapsed_s = seconds(result.statistics.elapsed)
    detail = (
        f"The solve aimed at {words.aim} and {ending} after {elapsed_s:.1f}\N{NO-BREAK SPACE}s."
    )
    if words.is_maximised:
        detail += (
            f" The plan scores {objective.value:.2f}, where about 1 would be both as fast as the "
            "fastest plan and as cheap as the cheapest."
        )
    if not (objective.HasField("gap") and 0 <= objective.gap < math.inf):
        return Quality("This is the best plan found. No gap is proven.", detail)
    unless = proviso(service_of(result.plan.metrics), result.goal, traits)
    is_optimal = result.termination.reason == solution_pb2.TERMINATION_REASON_OPTIMAL
    if not objective.gap:
        # Without the ending, a plan that misses or defers less may still exist.
        proven = "Proven optimal" if is_optimal else "Proven"
        return Quality(f"{proven}: no plan has a better {words.measure}{unless}.", detail)
    gap = percent_at_most(objective.gap)
    claim = f"no plan can improve on this {words.measure} by more than {gap}{unless}."
    if is_optimal:
        return Quality(f"Proven optimal within the tolerance: {claim}", detail)
    caveat = "The gap is a guarantee, not an estimate: the best plan may be much closer."
    return Quality(f"Proven gap: {claim}", f"{detail} {caveat}")


def why_late(entry: OrderEntry, clock: Clock) -> str:
    """Name the earliest step, from release to loading, that made the order late."""
    order, batch, numbered_trip = entry
    due_s, ready_s = epoch_s(order.due_time), epoch_s(batch.ready_time)
    loading_s = epoch_s(numbered_trip.trip.loading_start_time) if numbered_trip else ready_s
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
