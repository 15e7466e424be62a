"""Computes a solve's baseline on a thread, so that neither the first plan nor the answer waits."""

import threading
import time
from collections.abc import Callable

import structlog

from pickwave_service.domain.solution import Baseline

# A solve may pass its time limit by one second, and the baseline may use this much of it.
_MAX_WAIT_S = 0.25


class BackgroundBaseline:
    def __init__(self, compute: Callable[[], Baseline], ends_at: float) -> None:
        self.baseline: Baseline | None = None
        self._compute, self._ends_at = compute, ends_at
        self._thread = threading.Thread(target=self._run, name="baseline", daemon=True)
        self._starting = threading.Lock()

    def start(self) -> None:
        """Does nothing the second time."""
        with self._starting:
            if self._thread.ident is None:
                self._thread.start()

    def wait(self, *, is_stopped: bool) -> None:
        """Gives up shortly after the time limit, or shortly from now after a stop."""
        self.start()
        left_s = self._ends_at - time.monotonic()
        self._thread.join(max((min(left_s, 0.5) if is_stopped else left_s) + _MAX_WAIT_S, 0.05))

    def _run(self) -> None:
        try:
            self.baseline = self._compute()
        except Exception:  # A plan without savings is still a plan.
            structlog.get_logger().exception("baseline failed")
