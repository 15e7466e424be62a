"""Shares the threads out between the search and the Benders engine."""

import threading
import time
from collections.abc import Iterator
from functools import partial

import structlog

from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.domain.options import Method
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.portfolio.bound_driver import BoundDriver
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.engine.portfolio.search_driver import SearchDriver
from pickwave_service.engine.search.parameters import ITERATION_EFFORT, TEAM
from pickwave_service.engine.search.team import Team

# A thread inside an LP cannot be interrupted, and the answer does not wait for it.
_JOIN_S = 0.2
# Of all threads' time.
_BOUND_SHARE = 0.15


class Portfolio:
    """The calling thread leads: it searches, counts the iterations and moves through the stages."""

    def __init__(self, wave: Wave, evaluator: Evaluator, hub: Hub, threads: int) -> None:
        self._wave, self._evaluator, self._hub, self._threads = wave, evaluator, hub, threads
        proves = hub.options.method is not Method.SEARCH and not wave.router.estimated
        # Every thread helps a large wave's plan, so there the bounds get only a part of the time.
        share = _BOUND_SHARE * max(threads, 2) if wave.size >= TEAM.least_orders else 1.0
        self._bounds = BoundDriver(wave, evaluator, hub, min(share, 1.0)) if proves else None
        self._team = Team(wave, hub.options.seed) if wave.size >= TEAM.least_orders else None
        self._steps = self._lead()
        self._search_credit = 0

    def run(self) -> None:
        hub = self._hub
        next(self._steps)
        others = [
            threading.Thread(target=self._follow, args=(number,), daemon=True)
            for number in range(1, self._threads)
        ]
        try:
            for thread in others:
                thread.start()
            while self._bounds and not others and (stage := self._open_stage()):
                self._bounds.run_stage(stage, self._search_in_turn)
                while self._open_stage() is stage and not self._bounds_have_work(stage):
                    next(self._steps, None)
            for _ in self._steps:
                pass
        finally:
            hub.finished = True
            deadline = time.monotonic() + _JOIN_S
            for thread in others:
                thread.join(max(deadline - time.monotonic(), 0))

    def _open_stage(self) -> Stage | None:
        return None if self._hub.finished else self._hub.stage

    def _bounds_have_work(self, stage: Stage) -> bool:
        return self._bounds is not None and self._bounds.has_work(stage)

    def _lead(self) -> Iterator[None]:
        hub, search = self._hub, None
        for phase in hub.phases():
            stage = hub.begin(phase)
            yield
            if hub.is_over(stage):
                continue
            search = search or SearchDriver(self._wave, self._evaluator, hub, 0, self._team)
            for _ in search.run_stage(stage):
                hub.budget.iterations += 1
                yield
        hub.finished = True

    def _search_in_turn(self, effort: int) -> None:
        """With one thread, the search gets as much effort as the engine has just had."""
        self._search_credit += effort
        while self._search_credit >= ITERATION_EFFORT and not self._hub.finished:
            self._search_credit -= ITERATION_EFFORT
            next(self._steps, None)

    def _follow(self, number: int) -> None:
        hub, search = self._hub, None

        def is_called_back(stage: Stage) -> bool:
            return number == 1 and self._bounds_have_work(stage)

        def must_leave(stage: Stage) -> bool:
            return self._open_stage() is not stage or is_called_back(stage)

        try:
            while stage := self._open_stage():
                if self._bounds and number == 1 and self._bounds.has_work(stage):
                    self._bounds.run_stage(stage, lambda effort: None)
                if self._team:
                    self._team.follow(number, partial(must_leave, stage))
                elif not (hub.is_over(stage) or is_called_back(stage)):
                    search = search or SearchDriver(self._wave, self._evaluator, hub, number)
                    for _ in search.run_stage(stage):
                        if is_called_back(stage):
                            break
                while not must_leave(stage):
                    time.sleep(0.002)
        except Exception as error:  # The other threads can still finish a good plan.
            structlog.get_logger().exception("solver thread failed")
            hub.fault = f"a solver thread failed with {error!r}"
