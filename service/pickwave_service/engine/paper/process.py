"""Runs a method in a process of its own, since only a kill interrupts a MIP solver."""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, cast

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.domain.options import Options
from pickwave_service.engine.paper.steps import Step, Task

# -P keeps the working directory off the module path, where it could shadow a library.
_COMMAND = (sys.executable, "-P", "-m", "pickwave_service.engine.paper")
_POLL_S = 0.02


class MethodProcess:
    """The child works only while a step is awaited, so an iteration limit is repeatable."""

    def __init__(
        self, evaluator: Evaluator, options: Options, batches: tuple[Numbers, ...]
    ) -> None:
        demands = evaluator.demands(tuple(range(len(evaluator.problem.orders))))
        circuits = {warehouse: demand.route.location_ids for warehouse, demand in demands.items()}
        self._runner_arguments = (evaluator.problem, options, circuits, batches)
        self._process: subprocess.Popen[bytes] | None = None

    def steps(self, task: Task, give_up: Callable[[], bool]) -> Iterator[Step]:
        """Giving up in mid-step ends the process. The next task then starts afresh."""
        if not self._process:
            self._start()
        self._requests.put(task)
        while True:
            try:
                step = self._replies.get(timeout=_POLL_S)
            except Empty:
                if give_up():
                    self.close()
                    return
            else:
                if not step:
                    return
                yield step
                self._requests.put(None)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._requests.put(None)
            self._process = None

    def _start(self) -> None:
        self._requests: SimpleQueue[Task | None] = SimpleQueue()
        self._replies: SimpleQueue[Step | None] = SimpleQueue()
        self._process = subprocess.Popen(_COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        parts = (self._process, self._requests, self._replies)
        threading.Thread(target=self._exchange, args=parts, daemon=True).start()

    def _exchange(
        self,
        process: subprocess.Popen[bytes],
        requests: SimpleQueue[Task | None],
        replies: SimpleQueue[Step | None],
    ) -> None:
        to_child, from_child = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
        with suppress(OSError, EOFError, pickle.UnpicklingError), process:
            pickle.dump(self._runner_arguments, to_child)
            while True:
                pickle.dump(requests.get(), to_child)
                to_child.flush()
                replies.put(pickle.load(from_child))
        replies.put(Step(fault=f"its solver's process ended with status {process.wait()}"))
