"""Tells the server how a solve is going, without taking much of its time."""

import threading
import time
import traceback
from dataclasses import replace

from pickwave_service.domain.solution import Progress, Solution, TerminationReason
from pickwave_service.engine.portfolio.solve import Solve
from pickwave_service.runtime.codec.encode_solution import SolutionEncoder, encode_progress
from pickwave_service.runtime.frames import Frame, Kind
from pickwave_service.runtime.solver_process.baseline import BackgroundBaseline
from pickwave_service.runtime.solver_process.connection import Connection
from pickwave_service.runtime.solver_process.history import History

PROGRESS_INTERVAL_S = 0.1
# Without an improvement, progress is still sent this often, to keep its counts current.
QUIET_PROGRESS_INTERVAL_S = 0.4
# Progress is read more often than it is sent, to catch each phase's last bounds.
POLL_INTERVAL_S = 0.01
PLAN_INTERVAL_S = 0.1
PLAN_SHARE_OF_TIME = 0.05


class Reporter:
    def __init__(
        self,
        connection: Connection,
        solve: Solve,
        encoder: SolutionEncoder,
        background: BackgroundBaseline,
        *,
        ends_at: float,
        include_plans: bool,
    ) -> None:
        self._connection = connection
        self._solve = solve
        self._encoder = encoder
        self._background = background
        self._history = History()
        self._ends_at = ends_at
        self._include_plans = include_plans
        self._thread = threading.Thread(target=self._run, name="reporter", daemon=True)
        self._sending = threading.RLock()
        self._finished = threading.Event()
        self._unsent: Progress | None = None
        self._progress_sent_at = 0.0
        self._snapshot_is_stale = True
        self._plans_due_at = 0.0
        self._plans_cost_s = 0.0
        self._sent_plan_version = 0

    def start(self) -> None:
        self._send_progress(self._solve.progress())
        self._thread.start()

    def finish(self, solution: Solution | None) -> None:
        """Ends the task, with no solution if nobody waits for one.

        The answer is sent before the thread is joined, since that may be encoding a large plan.
        """
        with self._sending:
            self._finished.set()
        if solution is None:
            self._connection.send(Frame(Kind.ABANDONED))
        else:
            last = self._solve.progress()
            unsent = self._unsent
            for progress in (unsent, last) if unsent and unsent.phase != last.phase else (last,):
                self._connection.send(
                    Frame(Kind.PROGRESS, encode_progress(progress).SerializeToString())
                )
                self._history.add(progress)
            if solution.plan is not None:
                # Converted first, so that the wait takes only time that is really left.
                self._encoder.plan(solution.plan)
                self._background.wait(is_stopped=solution.reason is TerminationReason.CANCELLED)
            answer = self._encoder.answer(self._with_baseline_and_history(solution))
            # Whoever asked for plans gets at least one, however short the solve.
            if self._include_plans and answer.plan and not self._sent_plan_version:
                self._connection.send(Frame(Kind.IMPROVED_PLAN, answer.plan))
            self._connection.send(Frame(Kind.SOLUTION, answer.pack()))
        self._thread.join()

    def _with_baseline_and_history(self, solution: Solution) -> Solution:
        return replace(solution, baseline=self._background.baseline, history=self._history.points)

    def _run(self) -> None:
        try:
            while not self._finished.wait(POLL_INTERVAL_S):
                has_news = self._solve.wait_for_news(POLL_INTERVAL_S)
                self._report_progress(has_news)
                self._snapshot_is_stale |= has_news
                if self._plans_are_due():
                    self._report_plans()
        except BaseException:
            self._connection.fail(traceback.format_exc())

    def _report_progress(self, has_news: bool) -> None:
        silence_s = time.monotonic() - self._progress_sent_at
        interval_s = PROGRESS_INTERVAL_S if self._unsent else QUIET_PROGRESS_INTERVAL_S
        if not has_news and silence_s < interval_s:
            return
        progress = self._solve.progress()
        if self._unsent and self._unsent.phase != progress.phase:
            self._send_progress(self._unsent)
        if silence_s >= PROGRESS_INTERVAL_S:
            self._send_progress(progress)
        else:
            self._unsent = progress

    def _send_progress(self, progress: Progress) -> None:
        with self._sending:
            if self._send(Kind.PROGRESS, encode_progress(progress).SerializeToString()):
                self._unsent, self._progress_sent_at = None, time.monotonic()
                self._history.add(progress)

    def _plans_are_due(self) -> bool:
        if self._finished.is_set() or not (self._snapshot_is_stale and self._solve.plan_version):
            return False
        if not self._plans_due_at:
            return True
        # Converting a large plan close to the limit would hold up the answer.
        return self._plans_due_at <= time.monotonic() < self._ends_at - 3 * self._plans_cost_s

    def _report_plans(self) -> None:
        if self._unsent:
            self._send_progress(self._unsent)
        began_at, cpu_before_s = time.monotonic(), time.thread_time()
        self._snapshot_is_stale = False
        snapshot = self._solve.snapshot(TerminationReason.ENGINE_FAILURE, "")
        if snapshot.plan is None:
            return
        self._send(
            Kind.SNAPSHOT, self._encoder.answer(self._with_baseline_and_history(snapshot)).pack()
        )
        self._background.start()
        if self._include_plans:
            self._report_improved_plan()
        # Processor time, so that time spent waiting for a core does not lengthen the pause.
        self._plans_cost_s = time.thread_time() - cpu_before_s
        pause_s = max(PLAN_INTERVAL_S, self._plans_cost_s / PLAN_SHARE_OF_TIME)
        self._plans_due_at = began_at + pause_s

    def _report_improved_plan(self) -> None:
        version = self._solve.plan_version
        if version != self._sent_plan_version and (plan := self._solve.best_plan()):
            payload = self._encoder.plan(plan)
            with self._sending:
                if self._send(Kind.IMPROVED_PLAN, payload):
                    self._sent_plan_version = version

    def _send(self, kind: Kind, payload: bytes) -> bool:
        """Sends nothing once the task is ending, or it would be taken for part of the next."""
        with self._sending:
            if not self._finished.is_set():
                self._connection.send(Frame(kind, payload))
            return not self._finished.is_set()
