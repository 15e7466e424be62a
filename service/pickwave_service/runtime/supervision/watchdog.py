"""Decides when a solver process that has not answered is taken to be stuck."""

import math

# With the time to send the last snapshot, a solve still returns within a second of its limit.
OVERRUN_S = 0.8
# Below a second, so that a cancel frees its core within one.
ABANDON_GRACE_S = 0.5
STOP_GRACE_S = 2.0
STOP_GRACE_S_PER_MB = 0.5
# A late plan is worth more than none, and reading a large problem can outlast a short limit.
FIRST_PLAN_GRACE_S = 5.0
FIRST_PLAN_GRACE_S_PER_MB = 3.0


class Watchdog:
    """All moments are on `time.monotonic()`. Each `note` counts only the first time."""

    def __init__(self, started_at: float, time_limit_s: float, request_bytes: int) -> None:
        megabytes = request_bytes / 1e6
        self._limit_at = started_at + time_limit_s
        self._first_plan_due_at = (
            started_at + FIRST_PLAN_GRACE_S + FIRST_PLAN_GRACE_S_PER_MB * megabytes
        )
        self._stop_grace_s = STOP_GRACE_S + STOP_GRACE_S_PER_MB * megabytes
        self._first_plan_at = self._stopped_at = self._abandoned_at = math.inf

    def note_plan(self, now: float) -> None:
        self._first_plan_at = min(self._first_plan_at, now)

    def note_stop(self, now: float) -> None:
        self._stopped_at = min(self._stopped_at, now)

    def note_abandon(self, now: float) -> None:
        self._abandoned_at = min(self._abandoned_at, now)

    @property
    def expires_at(self) -> float:
        """When to kill it: shortly after the limit or a stop, or later if it has no plan yet."""
        solve_due_at = min(self._limit_at + OVERRUN_S, self._stopped_at + self._stop_grace_s)
        first_plan_due_at = min(self._first_plan_at + OVERRUN_S, self._first_plan_due_at)
        return min(max(solve_due_at, first_plan_due_at), self._abandoned_at + ABANDON_GRACE_S)
