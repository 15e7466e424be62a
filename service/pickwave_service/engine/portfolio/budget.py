"""How much of a solve's time and iterations is used."""

import time

from pickwave_service.domain.options import Options
from pickwave_service.domain.solution import TerminationReason

_SEARCH_SHARE = 0.15


class Budget:
    def __init__(self, options: Options, started_at: float, reserve_s: float, threads: int) -> None:
        """`reserve_s` is kept back for writing the plan out."""
        self._started_at, self._iteration_limit = started_at, options.iteration_limit
        self._seconds = max(options.time_limit_s - reserve_s, 1e-9)
        # In a repeatable solve the clock may stop the work, but never steer it.
        self.repeatable = threads == 1 and options.iteration_limit is not None
        self.iterations = 0
        self.cancelled = False

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._started_at

    @property
    def seconds_left(self) -> float:
        return self._seconds - self.elapsed_s

    def measuring_seconds(self) -> float:
        """What measuring distances may still take, so that some of the time is left to search."""
        if self.cancelled:
            return 0.0
        return self.seconds_left - (0.0 if self.repeatable else _SEARCH_SHARE * self._seconds)

    def used(self) -> float:
        """From 0 to 1."""
        of_iterations = self.iterations / self._iteration_limit if self._iteration_limit else 0.0
        return max(of_iterations, 0.0 if self.repeatable else self.elapsed_s / self._seconds)

    def exhausted(self) -> TerminationReason | None:
        if self.cancelled:
            return TerminationReason.CANCELLED
        if self._iteration_limit and self.iterations >= self._iteration_limit:
            return TerminationReason.ITERATION_LIMIT
        return TerminationReason.TIME_LIMIT if self.seconds_left <= 0 else None
