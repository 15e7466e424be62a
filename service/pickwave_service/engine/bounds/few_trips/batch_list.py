"""Every batch of a small wave, with the least that it takes and costs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import BatchTable, Wave
from pickwave_service.engine.bounds.context import Checkpoint
from pickwave_service.engine.bounds.exact.measuring import measure_batches
from pickwave_service.engine.bounds.exact.subset_table import possible_batches
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.rules import least_work, tour_cost, tour_duration

Amounts = NDArray[np.float64]

_MOST_BATCHES, _NEW_COLUMNS = 130_000, 25


class BatchList(NamedTuple):
    holds: NDArray[np.bool_]
    """By batch and order."""
    members: NDArray[np.int64]
    """By batch, padded with the number of orders."""
    sizes: NDArray[np.int64]
    work_s: Amounts
    """By batch and warehouse: its tour's time, shared out among all the pickers there."""
    costs: Amounts

    @property
    def pricing_effort(self) -> int:
        return 30 * len(self.costs)

    def orders(self, row: int) -> list[int]:
        return list(self.members[row, : self.sizes[row]].tolist())

    def sums(self, by_order: Amounts) -> Amounts:
        return np.asarray(np.append(by_order, 0.0)[self.members].sum(axis=1))


def batch_list(wave: Wave, checkpoint: Checkpoint, effort: float) -> BatchList | None:
    """None if they are too many, or would take more than the effort."""
    subsets, routing = possible_batches(wave), wave.router.new_tables(lower_bounds=True)
    if subsets is None or len(subsets) > _MOST_BATCHES:
        return None
    best = wave.best_picker

    def measure(chunk: list[Numbers]) -> Amounts:
        lengths, work = tour_lengths(routing, chunk), least_work(BatchTable(wave, chunk).lines)
        work_s = tour_duration(best, lengths, work) / np.maximum(best.last - best.first, 1)
        return np.column_stack([work_s, tour_cost(best, lengths, work).sum(axis=1)])

    rows = measure_batches(subsets, measure, routing, checkpoint, effort)
    if rows is None:
        return None
    holds, sizes = subsets[:, None] >> np.arange(wave.size) & 1 > 0, np.bitwise_count(subsets)
    members = np.full((len(subsets), sizes.max()), wave.size)
    members[np.arange(sizes.max()) < sizes[:, None]] = np.nonzero(holds)[1]
    return BatchList(
        holds, members, sizes.astype(np.int64), rows[:, :-1].copy(), rows[:, -1].copy()
    )


def most_negative(reduced: Amounts, tolerance: float) -> list[int]:
    """The rows that column generation should add next."""
    rows = np.flatnonzero(reduced < -tolerance)
    if len(rows) > _NEW_COLUMNS:
        rows = rows[np.argpartition(reduced[rows], _NEW_COLUMNS)[:_NEW_COLUMNS]]
    return list(rows.tolist())
