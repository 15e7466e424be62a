"""Hands the tours of one warehouse to its pickers, one at a time."""

import heapq
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import BatchTable, Wave, columns
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.rules import overtime, tour_cost, tour_duration, tour_end


class Roster:
    def __init__(
        self,
        wave: Wave,
        warehouse: int,
        table: BatchTable,
        lengths_m: NDArray[np.float64],
        ready_s: NDArray[np.float64],
        *,
        by_cost: bool,
    ) -> None:
        """All warehouses share `ready_s`, by batch. Infinity marks one that fits no shift."""
        self._pickers = pickers = columns(wave.pickers_in(warehouse))
        self._breaks, self._free_s = wave.breaks_of(pickers), pickers.available_s.copy()
        self._lines, self._release_s = table.lines[:, warehouse], table.release_s[:, warehouse]
        self._has_shift_ends, self.ready_s, self.warehouse = wave.may_defer, ready_s, warehouse
        self.tours: dict[int, list[int]] = {number: [] for number in pickers.number.tolist()}
        """By picker's number."""
        work = lengths_m[:, None], table.work.at(np.s_[:, warehouse, None])
        able = table.able(warehouse, pickers)
        self._any_durations_s = np.where(able, tour_duration(pickers, *work), np.inf)
        if by_cost:
            costs = np.where(able, tour_cost(pickers, *work), np.inf)
            able &= costs == costs.min(axis=1, keepdims=True)
        self._durations_s = np.where(able, self._any_durations_s, np.inf)
        self._is_open = self._lines > 0
        self._place_of = {number: at for at, number in enumerate(self.tours)}

    def needing(self, batches: Iterable[int]) -> Iterator[int]:
        """Those that still need a tour here and are not deferred."""
        return (batch for batch in batches if self._is_open[batch] and self.ready_s[batch] < np.inf)

    def assign(self, batch: int, picker: int | None = None) -> float:
        """To the picker of this number if that is allowed, or else to the one who is done first.

        Returns the start, or zero if nobody has time.
        """
        if picker is not None:
            self._durations_s[batch] = self._any_durations_s[batch]
        end_s, self._is_open[batch] = self._ends(batch), False
        chosen = -1 if picker is None else self._place_of.get(picker, -1)
        if chosen < 0 or end_s[chosen] == np.inf:
            chosen = int(end_s.argmin())
        self.ready_s[batch] = max(self.ready_s[batch], end_s[chosen])
        if end_s[chosen] == np.inf:
            return 0.0
        self._free_s[chosen] = end_s[chosen]
        self.tours[self._pickers.number[chosen]].append(batch)
        return float(end_s[chosen] - self._durations_s[batch, chosen])

    def assign_by_deadline(self, ready_by_s: NDArray[np.float64], *, gives_up: bool) -> None:
        """A batch that is given up loses its deadline, in the other warehouses too."""
        unreleased = list(self.needing(np.argsort(-self._release_s, kind="stable").tolist()))
        released: list[tuple[float, int]] = []
        now_s = 0.0
        while unreleased or released:
            now_s = now_s if released else max(now_s, self._release_s[unreleased[-1]])
            while unreleased and self._release_s[unreleased[-1]] <= now_s:
                heapq.heappush(released, (ready_by_s[unreleased[-1]], unreleased.pop()))
            deadline_s, batch = heapq.heappop(released)
            if gives_up and deadline_s < min(self._ends(batch).min(), NEVER / 2):
                ready_by_s[batch] = NEVER
                heapq.heappush(released, (NEVER, batch))
            else:
                now_s = max(now_s, self.assign(batch))

    def _ends(self, batch: int) -> NDArray[np.float64]:
        """By picker: when the tour would end, or infinity if it is not allowed."""
        end_s = tour_end(
            self._breaks, self._free_s, self._release_s[batch], self._durations_s[batch]
        )
        if self._has_shift_ends:
            end_s[overtime(self._pickers, end_s) > 0] = np.inf
        return np.asarray(end_s)
