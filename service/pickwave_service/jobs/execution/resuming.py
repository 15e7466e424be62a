"""What one attempt at a job takes over from those before it."""

from pickwave.v1.objective_pb2 import Objective, Reference
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave.v1.solution_pb2 import TERMINATION_REASON_ENGINE_FAILURE, Solution
from pickwave_service.jobs.store.claims import Claim, StoredAnswer
from pickwave_service.runtime.codec.answer import Answer
from pickwave_service.runtime.codec.decode_options import decode_options
from pickwave_service.runtime.codec.times import write_duration

# However little of its limit is left, a resumed solve gets this long to report a plan.
MIN_RESUMED_S = 2.0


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
    if _values(old.reference) != _values(new.reference):
        return later
    is_maximised = new.HasField("reference")
    gain = (new.objective.value - old.objective.value) * (1 if is_maximised else -1)
    better, other = (later, old) if gain >= 0 else (earlier, new)
    summary = Solution()
    summary.CopyFrom(better.answer.summary)
    # An engine that fails at its end may be withdrawing its bounds.
    if new.termination.reason != TERMINATION_REASON_ENGINE_FAILURE and _tighten(
        summary.objective, other.objective, is_maximised=is_maximised
    ):
        summary.statistics.bound_source = other.statistics.bound_source
    if old.reference.proven:
        summary.reference.proven = True
    is_final = earlier.has_final_reference or later.has_final_reference
    return StoredAnswer(Answer(summary, better.answer.plan), is_final)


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
