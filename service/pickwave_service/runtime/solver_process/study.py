"""Runs a trade-off or a what-if as one task, and tells the server how it is going."""

import threading
import time
import traceback
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from pickwave.v1.trade_off_pb2 import ExploreTradeOffRequest
from pickwave.v1.what_if_pb2 import ExploreWhatIfRequest
from pickwave_service.domain.solution import Progress, TerminationReason
from pickwave_service.runtime.codec.encode_solution import encode_progress
from pickwave_service.runtime.codec.encode_study import (
    Report,
    StudyEncoder,
    TradeOffEncoder,
    WhatIfEncoder,
)
from pickwave_service.runtime.frames import Frame, Kind, Task
from pickwave_service.runtime.requests.studies import check_trade_off, check_what_if
from pickwave_service.runtime.solver_process.baseline import BackgroundBaseline
from pickwave_service.runtime.solver_process.connection import Connection, Interruption
from pickwave_service.runtime.solver_process.reporter import PLAN_SHARE_OF_TIME, PROGRESS_INTERVAL_S
from pickwave_service.runtime.solver_process.solve import refuse_if_invalid
from pickwave_service.studies.sweep import Sweep
from pickwave_service.studies.what_if import WhatIfStudy

Outcome = TypeVar("Outcome", covariant=True)

# Between snapshots, which matter only after a crash. One is also sent whenever `turn` grows.
_REPORT_INTERVAL_S = 1.0


class Study(Protocol[Outcome]):
    @property
    def turn(self) -> int:
        """Counts the study's finished solves."""

    def explore(self) -> Outcome: ...

    def report(self) -> Outcome: ...

    def progress(self) -> Progress: ...

    def stop(self) -> None: ...


def run_trade_off(connection: Connection, task: Task, interruption: Interruption) -> None:
    request = ExploreTradeOffRequest.FromString(task.request)
    verdict, options, weights = check_trade_off(request, task.received_ns)
    if refuse_if_invalid(connection, verdict, options):
        return
    sweep = Sweep(verdict.problem, options, task.started_at, weights)
    background = BackgroundBaseline(sweep.baseline, task.started_at + options.time_limit_s)
    _StudyRunner(connection, sweep, TradeOffEncoder(verdict), background).run(interruption)


def run_what_if(connection: Connection, task: Task, interruption: Interruption) -> None:
    request = ExploreWhatIfRequest.FromString(task.request)
    verdict, options, variations = check_what_if(request, task.received_ns)
    if refuse_if_invalid(connection, verdict, options):
        return
    study = WhatIfStudy(verdict.problem, variations, options, task.started_at)
    encoder = WhatIfEncoder(verdict, include_solutions=request.include_solutions)
    _StudyRunner(connection, study, encoder, None).run(interruption)


class _StudyRunner(Generic[Report]):
    def __init__(
        self,
        connection: Connection,
        study: Study[Report],
        encoder: StudyEncoder[Report],
        background: BackgroundBaseline | None,
    ) -> None:
        self._connection, self._background = connection, background
        self._study: Study[Report] = study
        self._encoder: StudyEncoder[Report] = encoder
        self._finished = threading.Event()

    def run(self, interruption: Interruption) -> None:
        self._send_progress()
        watcher = threading.Thread(target=self._watch, name="reporter", daemon=True)
        interruption.forward_to(self._study.stop)
        watcher.start()
        report = self._study.explore()
        interruption.forward_to(None)
        self._finished.set()
        watcher.join()
        if interruption.is_abandoned:
            self._connection.send(Frame(Kind.ABANDONED))
            return
        if self._background:
            self._background.wait(is_stopped=report.summary.reason is TerminationReason.CANCELLED)
        self._send_progress()
        answer, responses = self._encode(report, is_last=True)
        self._send_findings(responses)
        self._connection.send(Frame(Kind.SOLUTION, answer))

    def _watch(self) -> None:
        reported_turn, due_at = 0, 0.0
        try:
            while not self._finished.wait(PROGRESS_INTERVAL_S):
                turn, now = self._study.turn, time.monotonic()
                if turn and (turn != reported_turn or now >= due_at):
                    cost_s = _processor_time(self._send_report)
                    reported_turn = turn
                    due_at = now + max(_REPORT_INTERVAL_S, cost_s / PLAN_SHARE_OF_TIME)
                self._send_progress()
        except BaseException:
            self._connection.fail(traceback.format_exc())

    def _send_report(self) -> None:
        # The snapshot goes first: whatever the caller has seen must survive a crash.
        answer, responses = self._encode(self._study.report(), is_last=False)
        self._connection.send(Frame(Kind.SNAPSHOT, answer))
        self._send_findings(responses)
        if self._background:
            self._background.start()

    def _encode(self, report: Report, *, is_last: bool) -> tuple[bytes, list[bytes]]:
        if self._background:
            self._encoder.baseline = self._background.baseline
        answer, responses = self._encoder.encode(report, is_last=is_last)
        return answer.pack(), responses

    def _send_findings(self, responses: list[bytes]) -> None:
        for response in responses:
            self._connection.send(Frame(Kind.FINDING, response))

    def _send_progress(self) -> None:
        progress = encode_progress(self._study.progress())
        self._connection.send(Frame(Kind.PROGRESS, progress.SerializeToString()))


def _processor_time(work: Callable[[], None]) -> float:
    before_s = time.thread_time()
    work()
    return time.thread_time() - before_s
