"""Runs one solve in a solver process, and returns a result even if that crashes or hangs."""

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
from pickwave_service.runtime.supervision.event_buffer import Ending, EventBuffer
from pickwave_service.runtime.supervision.pool import PoolClosedError, SolverPool
from pickwave_service.runtime.supervision.process import SolverProcess
from pickwave_service.runtime.supervision.watchdog import Watchdog
from pickwave_service.runtime.telemetry.logs import Logger

# How soon a stop or a cancel is noticed.
POLL_S = 0.025
# A solve that is stopped while its process starts waits this long, so as to get a first plan.
START_WAIT_AFTER_STOP_S = 5.0
START_TIMEOUT_S = 900.0


class SolverFailedError(Exception):
    """Holds a traceback or the cause of a death. Its last line may be shown to the caller."""


class Supervisor:
    """`run` blocks, so give it a thread. The other methods may be called from any thread."""

    def __init__(self, received: Received, pool: SolverPool, logger: Logger) -> None:
        self.events = EventBuffer()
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
        """The best answer that the solver process has reported: a new object each time."""
        return self._snapshot

    def stop(self) -> None:
        """Ends the solve with its best plan."""
        self._stopped_at = self._stopped_at or time.monotonic()

    def abandon(self) -> None:
        """Ends the solve, whose caller has gone."""
        self._is_abandoned = True

    def elapsed_s(self) -> float | None:
        """Seconds of the time limit that are used. None until its clock has started."""
        return None if self._started_at is None else time.monotonic() - self._started_at

    def run(self) -> Ending:
        """The answer or the refusal. Events before it go to `events`. Never raises."""
        try:
            return self._validate_if_no_process_is_ready() or self._solve()
        except PoolClosedError:
            return refusals.shutting_down()
        except SolverFailedError as failure:
            if not self._is_abandoned:
                self._logger.error("worker failed", cause=str(failure))
            cause = str(failure).strip().splitlines()[-1]
        except Exception as error:
            self._logger.exception("solve failed")
            cause = repr(error)
        return self._last_snapshot(TerminationReason.ENGINE_FAILURE, f"The solver failed: {cause}")

    def _validate_if_no_process_is_ready(self) -> Status | None:
        """So that bad input is refused at once, and not after a process has started."""
        if self._pool.has_ready_process():
            return None
        verdict = self._received.check()
        return refusals.invalid_request(verdict.violations) if verdict.violations else None

    def _solve(self) -> Ending:
        try:
            return self._solve_on(self._pool.take())
        except SolverFailedError as failure:
            if self._is_accepted or self._is_abandoned:
                raise
            # The solver process may have died while idle, which is no fault of this solve.
            self._logger.warning("worker lost before the solve began", cause=str(failure))
            return self._solve_on(self._pool.take())

    def _solve_on(self, process: SolverProcess) -> Ending:
        is_reusable = False
        try:
            if not self._wait_until_ready(process):
                is_reusable = True
                detail = "Stopped before the solver had started."
                return self._last_snapshot(TerminationReason.CANCELLED, detail)
            ending = self._follow_task(process)
            is_reusable = ending is not None
            return self._end_unresponsive() if ending is None else ending
        finally:
            if is_reusable:
                self._pool.release(process)
            else:
                self._pool.discard(process)

    def _wait_until_ready(self, process: SolverProcess) -> bool:
        """False if the solve was ended first. The process goes on starting, for the next one."""
        announced = None
        while process.ready_at is None:
            phase = (
                progress_pb2.PHASE_COMPILING
                if process.is_compiling
                else progress_pb2.PHASE_STARTING
            )
            if phase != announced:
                self.events.put(Progress(phase=phase, elapsed=Duration()))
                announced = phase
            now = time.monotonic()
            if self._is_abandoned:
                return False
            if self._stopped_at is not None and (
                process.is_compiling or now > self._stopped_at + START_WAIT_AFTER_STOP_S
            ):
                return False
            if now > self._received.at + START_TIMEOUT_S:
                raise SolverFailedError(f"its process did not start in {START_TIMEOUT_S:g} s")
            self._receive(process)
        self._started_at = max(self._received.at, process.ready_at)
        return True

    def _follow_task(self, process: SolverProcess) -> Ending | None:
        """None if the solver process did not end the task in time."""
        assert self._started_at is not None
        payload = self._received.payload
        # An unreadable limit is NaN. The process refuses it, and needs no more time than for 0.
        watchdog = Watchdog(self._started_at, max(0, self._options.time_limit_s), len(payload))
        process.send(self._received.to_frame(self._started_at))
        self._logger.info("solve started", worker_pid=process.pid)
        sent: Kind | None = None
        while (now := time.monotonic()) < watchdog.expires_at:
            if self._is_abandoned and sent is not Kind.ABANDON:
                process.send(Frame(sent := Kind.ABANDON))
                watchdog.note_abandon(now)
            elif self._stopped_at is not None and sent is None:
                process.send(Frame(sent := Kind.STOP))
                watchdog.note_stop(now)
            match self._receive(process):
                case Frame(Kind.PROGRESS, progress):
                    self._is_accepted = True
                    self.events.put(Progress.FromString(progress))
                case Frame(Kind.IMPROVED_PLAN, plan):
                    self.events.put(ImprovedPlan(plan))
                case Frame(Kind.FINDING, response):
                    self.events.put(Finding(response))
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

    def _receive(self, process: SolverProcess) -> Frame | None:
        frame = process.receive(POLL_S)
        if frame is not None and frame.kind is Kind.FAILED:
            raise SolverFailedError(frame.payload.decode())
        return frame

    def _end_unresponsive(self) -> Answer:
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
