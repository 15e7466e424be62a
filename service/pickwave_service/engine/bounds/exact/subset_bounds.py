"""What each subset of the orders takes at least, where every warehouse has one picker."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import BatchTable, Wave
from pickwave_service.engine.bounds.exact.measuring import measure_batches
from pickwave_service.engine.bounds.exact.subset_table import (
    MOST_ORDERS,
    SubsetTable,
    possible_batches,
    table_effort,
)
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.rules import least_work, tour_cost, tour_duration

# The columns of the table. WORK is the mean picking time over each group of warehouses.
COST, BATCHES, WEIGHT, WORK = 0, 1, 2, slice(3, None)

_MOST_WAREHOUSES, _MOST_BATCHES = 4, 100_000


class SubsetBounds:
    def __init__(self, wave: Wave, table: SubsetTable) -> None:
        self.wave, self.table = wave, table
        sizes = np.bitwise_count(np.arange(len(table.least)))
        self.subsets_of_size = [np.flatnonzero(sizes == size) for size in range(wave.size + 1)]
        self.least_of_size = np.zeros((wave.size + 1, table.least.shape[1]))
        self.soonest_of_size = np.zeros(wave.size + 1)
        for size, subsets in enumerate(self.subsets_of_size):
            rows = table.least[subsets]
            self.least_of_size[size] = rows.min(axis=0)
            self.soonest_of_size[size] = rows[:, WORK].max(axis=1).min()


def is_single_sequence(wave: Wave) -> bool:
    """Whether the wave is small, and best picked in one sequence that all warehouses follow."""
    busy = wave.picker_groups[wave.parts["lines"].any(axis=0)]
    return bool(
        wave.size <= MOST_ORDERS
        and len(wave.destinations) == 1
        and len(busy) <= _MOST_WAREHOUSES
        and (busy["last"] - busy["first"] == 1).all()
        and np.ptp(busy["available_s"]) == 0
        and (wave.orders["release_s"] <= busy["available_s"][0]).all()
        and (wave.orders["due_s"] >= NEVER).all()
    )


def subset_bounds_of(
    wave: Wave, checkpoint: Callable[[int], None], effort: float
) -> SubsetBounds | None:
    """None if it would take more than the effort, or a tour is too long to solve exactly."""
    warehouses = np.flatnonzero(wave.parts["lines"].any(axis=0)).tolist()
    groups = [
        list(g) for size in range(len(warehouses)) for g in combinations(warehouses, size + 1)
    ]
    batches, routing = possible_batches(wave), wave.router.new_tables()
    if batches is None or len(batches) > _MOST_BATCHES:
        return None

    def measure(chunk: list[Numbers]) -> NDArray[np.float64]:
        sums, lengths = BatchTable(wave, chunk), tour_lengths(routing, chunk)
        work_s = tour_duration(wave.best_picker, lengths, least_work(sums.lines))
        loading = wave.trucks["batch_cost"].min() if len(wave.trucks) else 0.0
        columns = [
            tour_cost(wave.best_picker, lengths, least_work(sums.lines)).sum(axis=1) + loading,
            np.ones(len(chunk)),
            np.ones(len(chunk)) if wave.per_batch else sums.priority,
            *(work_s[:, group].mean(axis=1) for group in groups),
        ]
        return np.column_stack(columns)

    spare = effort - table_effort(wave.size, batches, 3 + len(groups))
    rows = measure_batches(batches, measure, routing, checkpoint, spare)
    if rows is None or routing.status["inexact_tours"][0]:
        return None
    return SubsetBounds(wave, SubsetTable(wave.size, batches, rows, checkpoint))
