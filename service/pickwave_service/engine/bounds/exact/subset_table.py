"""For every subset of the orders, the least that any batching of it adds up to.

A subset is a number with a bit for each order.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.kernels.decorators import NEVER, entry, inlined
from pickwave_service.engine.rules import load_fits

MOST_ORDERS = 21

Subsets = NDArray[np.int64]

_SLICE, _MOST_BATCHES = 30_000_000, 1_500_000
_LOW_BITS = (1 << 11) - 1


@inlined
def _extend_block(
    least: NDArray[np.float64], batch: int, measures: NDArray[np.float64], high: int, above: int
) -> None:
    low = free = above & ~batch
    while True:
        rest, whole = least[high | low], least[high | low | batch]
        for column in range(len(measures)):
            total = rest[column] + measures[column]
            whole[column] = total if total < whole[column] else whole[column]
        if low == 0:
            return
        low = (low - 1) & free


@entry
def _extend(
    least: NDArray[np.float64], batches: Subsets, measures: NDArray[np.float64], above: int
) -> None:
    """Try each batch with every subset of the other orders in `above`.

    Batches that agree in their high bits go through the table together, block by block, so that
    its rows stay in the processor's cache.
    """
    first = 0
    while first < len(batches):
        last = first + 1
        while last < len(batches) and (batches[last] ^ batches[first]) <= _LOW_BITS:
            last += 1
        high = free_high = above & ~batches[first] & ~_LOW_BITS
        while True:
            for row in range(first, last):
                _extend_block(least, batches[row], measures[row], high, above & _LOW_BITS)
            if high == 0:
                break
            high = (high - 1) & free_high
        first = last


def orders_of(subset: int) -> Numbers:
    return tuple(order for order in range(subset.bit_length()) if subset >> order & 1)


def possible_batches(wave: Wave) -> Subsets | None:
    """Those within the largest capacity of every warehouse, or None if they are too many."""
    limited = (wave.picker_groups["capacity"] < NEVER).any(axis=1)
    bulks, most = wave.parts["load"][:, limited], wave.picker_groups["capacity"][limited]
    found = []
    for orders in wave.destination_orders:
        batches, loads = np.zeros(1, np.int64), np.zeros((1, *most.shape))
        for order in orders.tolist():
            grown = loads + bulks[order]
            fits = (np.bitwise_count(batches) < wave.max_orders) & load_fits(grown, most).all(
                axis=1
            )
            batches = np.concatenate([batches, batches[fits] | 1 << order])
            loads = np.concatenate([loads, grown[fits]])
            if len(batches) > _MOST_BATCHES:
                return None
        found.append(batches[1:])
    return np.sort(np.concatenate(found))


def table_effort(size: int, batches: Subsets, columns: int) -> float:
    return float(_steps(size, batches).sum() * (2 + columns))


class SubsetTable:
    """Each column is minimised on its own, so a row need not belong to any one batching."""

    def __init__(
        self,
        size: int,
        batches: Subsets,
        measures: NDArray[np.float64],
        checkpoint: Callable[[int], None],
    ) -> None:
        self.least = np.full((1 << size, measures.shape[1]), NEVER)
        self.least[0] = 0.0
        self._by_first = []
        for first in range(size):
            rows = batches & -batches == 1 << first
            self._by_first.append((batches[rows], measures[rows]))
        for first in reversed(range(size)):
            own, own_measures = self._by_first[first]  # The order alone is always among them.
            efforts = np.cumsum(_steps(size, own) * (2 + measures.shape[1]))
            edges = [0, *(1 + np.flatnonzero(np.diff(efforts // _SLICE))).tolist(), len(own)]
            for start, end in pairwise(edges):
                above = (1 << size) - (1 << first)
                _extend(self.least, own[start:end], own_measures[start:end], above)
                checkpoint(int(efforts[end - 1] - efforts[start]))

    def first_batches(self, subset: int) -> tuple[Subsets, NDArray[np.float64]]:
        """The batches within the subset that hold its first order, and their rows."""
        batches, measures = self._by_first[(subset & -subset).bit_length() - 1]
        within = batches & ~subset == 0
        return batches[within], measures[within]

    def best_batching(self, subset: int, column: int) -> list[Numbers]:
        chosen = []
        while subset:
            batches, measures = self.first_batches(subset)
            totals = measures[:, column] + self.least[subset ^ batches, column]
            chosen.append(orders_of(batch := int(batches[totals.argmin()])))
            subset ^= batch
        return chosen


def _steps(size: int, batches: Subsets) -> NDArray[np.float64]:
    before = np.bitwise_count((batches & -batches) - 1).astype(int)
    return np.asarray(2.0 ** (size - before - np.bitwise_count(batches)))
