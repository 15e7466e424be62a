"""Sees one solve through a worker, and finds it an ending whatever the worker does."""

import time

from google.protobuf.duration_pb2 import Duration
from google.rpc.status_pb2 import Status

from pickwave.v1 import progress_pb2
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import Solution
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.runtime import refusals
from pickwave_service.runtime.codec.answer import Answer, Finding, ImprovedPlan
from pickwave_service.runtime.codec.decode_options import decode_options
from pickwave_service.runtime.codec.encode_solution import encode_goal, encode_termination
from pickwave_service.runtime.codec.times import write_duration
from pickwave_service.runtime.frames import Frame, Kind
from pickwave_service.runtime.requests.received import Received
from pickwave_service.runtime.supervision.event_buffer import Ending, Mailbox
from pickwave_service.runtime.supervision.pool import PoolClosedError, WorkerPool
from pickwave_service.runtime.supervision.process import WorkerProcess
from pickwave_service.runtime.supervision.watchdog import Watchdog
from pickwave_service.runtime.telemetry.logs import Logger

# How soon a stop or a cancel is noticed.
POLL_S = 0.025
# A start takes seconds, and is worth waiting for even after a stop: it ends in a first plan.
START_WAIT_AFTER_STOP_S = 5.0
LONGEST_START_S = 900.0


class WorkerFailedError(Exception):
    """Holds a traceback or the cause of a death. Its last line is fit for the caller."""


class Supervisor:
    """`run` takes a thread of its own. The other methods may be called from any."""

    def __init__(self, received: Received, pool: WorkerPool, logger: Logger) -> None:
        self.mailbox = Mailbox()
        self._received = received
        self._options = decode_options(received.request.options, [])
        self._pool = pool
        self._logger = logger
        self._stopped_at: float | None = None
        self._is_abandoned = False
        self._is_accepted = False
        self._started_at: float | None = None
        self._snapshot = Answer(Solution(goal=encode_goal(self._options.goal)))

    @property
    def snapshot(self) -> Answer:
        """The best answer that the worker has reported: a new object each time."""
        return self._snapshot

    def stop(self) -> None:
        """Ends the solve with its best plan."""
        self._stopped_at = self._stopped_at or time.monotonic()

    def abandon(self) -> None:
        """Ends the solve, whose caller has gone."""
        self._is_abandoned = True

    def elapsed_s(self) -> float | None:
        """None until the time limit runs."""
        return None if self._started_at is None else time.monotonic() - self._started_at

    def run(self) -> Ending:
        try:
            return self._refuse_early() or self._solve()
        except PoolClosedError:
            return refusals.shutting_down()
        except WorkerFailedError as failure:
            if not self._is_abandoned:
                self._logger.error("worker failed", cause=str(failure))
            cause = str(failure).strip().splitlines()[-1]
        except Exception as error:
            self._logger.exception("solve failed")
            cause = repr(error)
        return self._last_snapshot(TerminationReason.ENGINE_FAILURE, f"The solver failed: {cause}")

    def _refuse_early(self) -> Status | None:
        """A ready worker checks the request itself, but bad input must not wait for a cold one."""
        if self._pool.has_ready_worker():
            return None
        verdict = self._received.check()
        return refusals.invalid_request(verdict.violations) if verdict.violations else None

    def _solve(self) -> Ending:
        try:
            return self._solve_on(self._pool.take())
        except WorkerFailedError as failure:
            if self._is_accepted or self._is_abandoned:
                raise
            # The worker may have died while idle, which is no fault of this solve.
            self._logger.warning("worker lost before the solve began", cause=str(failure))
            return self._solve_on(self._pool.take())

    def _solve_on(self, worker: WorkerProcess) -> Ending:
        is_reusable = False
        try:
            if not self._wait_until_ready(worker):
                is_reusable = True
                detail = "Stopped before the solver had started."
                return self._last_snapshot(TerminationReason.CANCELLED, detail)
            ending = self._follow_job(worker)
            is_reusable = ending is not None
            return self._give_up() if ending is None else ending
        finally:
            if is_reusable:
                self._pool.give_back(worker)
            else:
                self._pool.discard(worker)

    def _wait_until_ready(self, worker: WorkerProcess) -> bool:
        """False if the solve was ended first. The worker goes on starting, for the next one."""
        announced = None
        while worker.ready_at is None:
            phase = (
                progress_pb2.PHASE_COMPILING if worker.is_compiling else progress_pb2.PHASE_STARTING
            )
            if phase != announced:
                self.mailbox.put(Progress(phase=phase, elapsed=Duration()))
                announced = phase
            now = time.monotonic()
            if self._is_abandoned:
                return False
            if self._stopped_at is not None and (
                worker.is_compiling or now > self._stopped_at + START_WAIT_AFTER_STOP_S
            ):
                return False
            if now > self._received.at + LONGEST_START_S:
                raise WorkerFailedError(f"its process did not start in {LONGEST_START_S:g} s")
            self._receive(worker)
        self._started_at = max(self._received.at, worker.ready_at)
        return True

    def _follow_job(self, worker: WorkerProcess) -> Ending | None:
        """None if the worker did not end the job in time."""
        assert self._started_at is not None
        payload = self._received.payload
        # An unreadable limit is NaN. The worker refuses it, and needs no more time than for 0.
        watchdog = Watchdog(self._started_at, max(0, self._options.time_limit_s), len(payload))
        worker.send(self._received.to_frame(self._started_at))
        self._logger.info("solve started", worker_pid=worker.pid)
        told: Kind | None = None
        while (now := time.monotonic()) < watchdog.expires_at:
            if self._is_abandoned and told is not Kind.ABANDON:
                worker.send(Frame(told := Kind.ABANDON))
                watchdog.note_abandon(now)
            elif self._stopped_at is not None and told is None:
                worker.send(Frame(told := Kind.STOP))
                watchdog.note_stop(now)
            match self._receive(worker):
                case Frame(Kind.PROGRESS, progress):
                    self._is_accepted = True
                    self.mailbox.put(Progress.FromString(progress))
                case Frame(Kind.IMPROVED_PLAN, plan):
                    self.mailbox.put(ImprovedPlan(plan))
                case Frame(Kind.FINDING, response):
                    self.mailbox.put(Finding(response))
                case Frame(Kind.SNAPSHOT, snapshot):
                    self._snapshot = Answer.unpack(snapshot)
                    watchdog.note_plan(time.monotonic())
                case Frame(Kind.SOLUTION, solution):
                    return Answer.unpack(solution)
                case Frame(Kind.REFUSED, status):
                    return Status.FromString(status)
                case Frame(Kind.ABANDONED):
                    return self._last_snapshot(TerminationReason.CANCELLED, "The caller has gone.")
        return None

    def _receive(self, worker: WorkerProcess) -> Frame | None:
        frame = worker.receive(POLL_S)
        if frame is not None and frame.kind is Kind.FAILED:
            raise WorkerFailedError(frame.payload.decode())
        return frame

    def _give_up(self) -> Answer:
        self._logger.warning("worker did not answer in time")
        if self._stopped_at is not None or self._is_abandoned:
            reason, detail = TerminationReason.CANCELLED, "Stopped by the caller."
        elif self._snapshot.plan:
            reason, detail = TerminationReason.TIME_LIMIT, "The time limit was reached."
        else:
            reason, detail = TerminationReason.NO_PLAN_FOUND, "No plan was found in time."
        return self._last_snapshot(reason, f"{detail} The solver did not answer and was ended.")

    def _last_snapshot(self, reason: TerminationReason, detail: str) -> Answer:
        answer = self._snapshot
        answer.summary.termination.CopyFrom(encode_termination(reason, detail))
        write_duration(answer.summary.statistics.elapsed, self.elapsed_s() or 0.0)
        return answer
