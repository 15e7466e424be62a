"""What one attempt at a job takes over from those before it."""

import math
from collections.abc import Collection
from typing import NamedTuple

from pickwave.v1.certificate_pb2 import Certificate
from pickwave.v1.objective_pb2 import Objective, Reference
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.plan_pb2 import Metrics, Plan
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave.v1.solution_pb2 import TERMINATION_REASON_ENGINE_FAILURE, Solution
from pickwave_service.domain.plan import Service
from pickwave_service.jobs.store.claims import Claim, StoredAnswer
from pickwave_service.runtime.codec.answer import Answer
from pickwave_service.runtime.codec.decode_options import decode_options
from pickwave_service.runtime.codec.times import write_duration
from pickwave_service.runtime.codec.wire_counts import message_field

# However little of its limit is left, a resumed solve gets this long to report a plan.
MIN_RESUMED_S = 2.0
# The joint gap is in neither, since it is measured from one plan.
_BOUNDS_OVER_ALL_PLANS = (
    "least_missed_priority",
    "least_deferred_priority",
    "least_missed_order_count",
)
_BOUNDS_WITHIN_RANK = ("least_time_score_s", "least_total_cost")


class _Rank(NamedTuple):
    """Rule 9, then the goal, then its ties. Lower is better."""

    missed_priority: float
    deferred_priority: float
    loss: float
    time_score_s: float
    total_cost: float


def time_limit_s(request: SolveRequest) -> float:
    return decode_options(request.options, []).time_limit_s


def resumed_request(claim: Claim) -> SolveRequest:
    """The job's request, with the time that is left and the best stored plan to start from."""
    request = SolveRequest.FromString(claim.request)
    if claim.best is None:
        return request
    limit_s = time_limit_s(request)
    left_s = max(limit_s - claim.used_s, min(limit_s, MIN_RESUMED_S))
    write_duration(request.options.time_limit, left_s)
    request.initial_plan.ParseFromString(claim.best.answer.plan)
    summary = claim.best.answer.summary
    # The payoff table is not found twice, so the objective keeps its meaning.
    if claim.best.has_final_reference and summary.HasField("reference"):
        request.options.reference.CopyFrom(_values(summary.reference))
    return request


def best_of(earlier: StoredAnswer | None, later: StoredAnswer) -> StoredAnswer:
    """Neither a plan nor a proven bound of an earlier attempt is lost. Changes neither argument."""
    if earlier is None:
        return later
    if not later.answer.plan:
        return earlier
    old, new = earlier.answer.summary, later.answer.summary
    old_rank, new_rank = (_rank(each.answer, new) for each in (earlier, later))
    if _values(old.reference) != _values(new.reference):
        return later if new_rank[:2] <= old_rank[:2] else earlier
    better, other = (later, old) if new_rank <= old_rank else (earlier, new)
    kept, lost = sorted((old_rank, new_rank))
    summary = Solution()
    summary.CopyFrom(better.answer.summary)
    # An engine that fails at its end may be withdrawing its bounds.
    if new.termination.reason != TERMINATION_REASON_ENGINE_FAILURE:
        _raise_bounds(summary.certificate, other.certificate, _BOUNDS_OVER_ALL_PLANS)
        _merge_cut_offs(summary.certificate, other.certificate)
        # The other bounds reach only as far as what their own plan misses and defers.
        if kept.missed_priority <= lost.missed_priority and (
            kept.deferred_priority <= lost.deferred_priority
        ):
            _raise_bounds(summary.certificate, other.certificate, _BOUNDS_WITHIN_RANK)
            if _tighten(summary.objective, other.objective, is_maximised=new.HasField("reference")):
                summary.statistics.bound_source = other.statistics.bound_source
    if old.reference.proven:
        summary.reference.proven = True
    is_final = earlier.has_final_reference or later.has_final_reference
    return StoredAnswer(Answer(summary, better.answer.plan), is_final)


def _rank(answer: Answer, latest: Solution) -> _Rank:
    """Under the goal of the `latest` attempt. It reads no more of a large plan than its metrics."""
    metrics = Metrics.FromString(message_field(Plan.DESCRIPTOR, answer.plan, "metrics"))
    missed = metrics.missed_priority
    if not metrics.HasField("missed_priority") and metrics.late_order_count:
        missed = math.inf  # Stored by version 0.1, which did not add it up.
    goal = decode_options(SolveOptions(goal=latest.goal), []).goal
    loss = answer.summary.objective.value * (-1 if latest.HasField("reference") else 1)
    service = Service(missed, metrics.deferred_priority)
    return _Rank(*service.rank(goal), loss, metrics.time_score_s, metrics.total_cost)


def _raise_bounds(own: Certificate, other: Certificate, names: Collection[str]) -> None:
    for field, least in other.ListFields():
        if field.name in names:
            setattr(own, field.name, max(least, getattr(own, field.name)))


def _merge_cut_offs(own: Certificate, other: Certificate) -> None:
    """Keeps the due times at which the higher of the two counts rises."""
    both = [(c.due_time.ToNanoseconds(), c.least_missed_order_count) for c in own.cut_offs]
    both += [(c.due_time.ToNanoseconds(), c.least_missed_order_count) for c in other.cut_offs]
    del own.cut_offs[:]
    for due_ns, count in sorted(both, key=lambda pair: (pair[0], -pair[1])):
        if not own.cut_offs or count > own.cut_offs[-1].least_missed_order_count:
            own.cut_offs.add(least_missed_order_count=count).due_time.FromNanoseconds(due_ns)


def _tighten(objective: Objective, other: Objective, *, is_maximised: bool) -> bool:
    """Takes the other's bound if it is nearer to the value without passing it."""

    def slack(bounds: Objective) -> float | None:
        if is_maximised:
            return bounds.upper_bound - objective.value if bounds.HasField("upper_bound") else None
        return objective.value - bounds.lower_bound if bounds.HasField("lower_bound") else None

    own, offered = slack(objective), slack(other)
    if offered is None or offered < 0 or (own is not None and own <= offered):
        return False
    if is_maximised:
        objective.upper_bound = other.upper_bound
    else:
        objective.lower_bound = other.lower_bound
    objective.ClearField("gap")
    if objective.value or not offered:
        objective.gap = offered and offered / abs(objective.value)
    return True


def _values(reference: Reference) -> Reference:
    values = Reference()
    values.CopyFrom(reference)
    values.ClearField("proven")
    return values
