"""One attempt at a claimed job: a supervised solve whose progress and plans go to the store."""

import threading
import time
from contextlib import suppress

from google.rpc import code_pb2, error_details_pb2
from google.rpc.status_pb2 import Status

from pickwave.v1 import solution_pb2
from pickwave.v1.job_pb2 import JobError
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave.v1.progress_pb2 import PHASE_GOAL, Progress
from pickwave.v1.solution_pb2 import Solution, TerminationReason
from pickwave_service.jobs.execution.resuming import best_of, resumed_request, time_limit_s
from pickwave_service.jobs.store import transitions
from pickwave_service.jobs.store.claims import Claim, Claims, Ending, Requeue, StoredAnswer
from pickwave_service.jobs.store.database import StoreError
from pickwave_service.runtime.codec.answer import Answer
from pickwave_service.runtime.codec.times import read_duration, write_duration
from pickwave_service.runtime.requests.received import Received
from pickwave_service.runtime.supervision.event_stream import stream_events
from pickwave_service.runtime.supervision.pool import SolverPool
from pickwave_service.runtime.supervision.supervisor import Supervisor
from pickwave_service.runtime.telemetry.logs import Logger

# How soon a cancel, through any server, is noticed.
CANCEL_POLL_S = 0.1
PLAN_INTERVAL_S = 0.5
PLAN_SHARE_OF_TIME = 0.1
# A solve that fails this late, with a plan, has little to gain from another attempt.
SPENT_SHARE_OF_LIMIT = 0.9


class Attempt:
    """A slow or absent store never slows the solve: events wait in a bounded buffer."""

    def __init__(self, claim: Claim, claims: Claims, pool: SolverPool, logger: Logger) -> None:
        self.used_s = claim.used_s
        self.best: StoredAnswer | None = None
        """Once `run` has returned, the solution to store."""
        self._claim = claim
        self._claims = claims
        self._pool = pool
        self._logger = logger
        self._is_cancelled = False
        self._goal_began_s: float | None = None
        self._stored_snapshot: Answer | None = None
        self._plan_due_at = 0.0

    def run(self, shutting_down: threading.Event) -> Ending:
        """`shutting_down` asks for the job to be requeued, with its best plan."""
        outcome = self._solve(resumed_request(self._claim), shutting_down)
        if self._claim.best and _code(outcome) == code_pb2.INVALID_ARGUMENT:
            self._logger.warning("stored plan not usable as a start")
            outcome = self._solve(SolveRequest.FromString(self._claim.request), shutting_down)
        if isinstance(outcome, Status):
            if outcome.code == code_pb2.UNAVAILABLE:
                return Requeue()
            # A job with a plan is retried, not failed: another worker may have the solver.
            return Requeue(crash=outcome.message) if self._claim.best else _job_error(outcome)
        summary = outcome.summary
        elapsed_s = read_duration(summary.statistics.elapsed)
        reason = TerminationReason.Name(summary.termination.reason)
        gap = summary.objective.gap if summary.objective.HasField("gap") else None
        self._logger.info("solve ended", reason=reason, elapsed_s=round(elapsed_s, 3), gap=gap)
        self.used_s = self._claim.used_s + elapsed_s
        self.best = self._to_store(outcome)
        return self._ending(summary, has_plan=bool(self.best.answer.plan))

    def _ending(self, summary: Solution, *, has_plan: bool) -> Ending:
        match summary.termination.reason:
            case solution_pb2.TERMINATION_REASON_CANCELLED:
                return transitions.CANCELLED if self._is_cancelled else Requeue()
            case solution_pb2.TERMINATION_REASON_ENGINE_FAILURE:
                limit_s = time_limit_s(SolveRequest.FromString(self._claim.request))
                if not has_plan or self.used_s < SPENT_SHARE_OF_LIMIT * limit_s:
                    return Requeue(crash=summary.termination.detail)
            case solution_pb2.TERMINATION_REASON_NO_PLAN_FOUND if has_plan:
                return solution_pb2.Termination(
                    reason=solution_pb2.TERMINATION_REASON_TIME_LIMIT,
                    detail="The time limit was reached.",
                )
        return summary.termination

    def _solve(self, request: SolveRequest, shutting_down: threading.Event) -> Answer | Status:
        # Every attempt counts from the same moment, so that they all solve the same problem.
        accepted_ns = self._claim.created_us * 1000
        received = Received(request, request.SerializeToString(), time.monotonic(), accepted_ns)
        supervisor = Supervisor(received, self._pool, self._logger)
        done = threading.Event()
        for work in (
            lambda: supervisor.events.put(supervisor.run()),
            lambda: self._relay_stops(supervisor, shutting_down, done),
        ):
            threading.Thread(target=work, name="job", daemon=True).start()
        try:
            for event in stream_events(supervisor):
                if isinstance(event, Progress):
                    self._record(event, supervisor.snapshot)
            assert isinstance(event, Answer | Status)
            return event
        finally:
            done.set()
            supervisor.abandon()

    def _relay_stops(
        self, supervisor: Supervisor, shutting_down: threading.Event, done: threading.Event
    ) -> None:
        while not done.wait(CANCEL_POLL_S):
            if shutting_down.is_set():
                supervisor.stop()
            with suppress(StoreError):
                is_cancelled = self._claims.is_cancelled(self._claim)
                if is_cancelled is None:
                    supervisor.abandon()
                elif is_cancelled:
                    self._is_cancelled = True
                    supervisor.stop()

    def _record(self, progress: Progress, snapshot: Answer) -> None:
        elapsed_s, began_at = read_duration(progress.elapsed), time.monotonic()
        if progress.phase == PHASE_GOAL and self._goal_began_s is None:
            self._goal_began_s = elapsed_s
        is_new = snapshot.plan and snapshot is not self._stored_snapshot
        best = self._to_store(snapshot) if is_new and began_at >= self._plan_due_at else None
        # A write that fails in an outage is not retried, since the next one supersedes it.
        with suppress(StoreError):
            self._claims.record(self._claim, progress, self._claim.used_s + elapsed_s, best)
            if best is not None:
                self._stored_snapshot = snapshot
                cost_s = time.monotonic() - began_at
                self._plan_due_at = began_at + max(PLAN_INTERVAL_S, cost_s / PLAN_SHARE_OF_TIME)

    def _to_store(self, answer: Answer) -> StoredAnswer:
        elapsed_s = read_duration(answer.summary.statistics.elapsed)
        is_final = self._goal_began_s is not None and elapsed_s >= self._goal_began_s
        best = best_of(self._claim.best, StoredAnswer(answer, is_final))
        summary = Solution()
        summary.CopyFrom(best.answer.summary)
        summary.ClearField("termination")
        write_duration(summary.statistics.elapsed, self._claim.used_s + elapsed_s)
        return StoredAnswer(Answer(summary, best.answer.plan), best.has_final_reference)


def _code(outcome: Answer | Status) -> int | None:
    return outcome.code if isinstance(outcome, Status) else None


def _job_error(status: Status) -> JobError:
    error = JobError(code=status.code, message=status.message)
    for detail in status.details:
        if detail.Unpack(info := error_details_pb2.ErrorInfo()):
            error.reason = info.reason
        elif detail.Unpack(bad_request := error_details_pb2.BadRequest()):
            for fault in bad_request.field_violations:
                error.violations.add(
                    field=fault.field, description=fault.description, reason=fault.reason
                )
    return error
