"""Searches a pool depth first for a cheaper way to batch a few dozen orders."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from pickwave_service.engine.bounds.benders.closing.pool import Pool
from pickwave_service.engine.kernels.decorators import NEVER, Record, Records, entry, kernel
from pickwave_service.engine.kernels.intrinsics import by_reference, copy_record

MOST_ORDERS = 64
_MOST_OPTIONS = 160_000

# A batch of the pool, with a bit for each of its orders and their share of its reduced cost.
OPTION = np.dtype([("orders", "u8"), ("row", "i8"), ("reduced", "f8"), ("share", "f8")])
# The orders left, the options that fit them, and the order whose options are being tried.
LEVEL = np.dtype(
    [("left", "u8"), ("pivot", "u8")]
    + [(name, "i8") for name in ("first", "last", "next")]
    + [("reduced", "f8"), ("cost", "f8")]
)
# A cover is wanted if it is below both `reduced` and `cost`, and does not use `banned`.
TASK = np.dtype(
    [("banned", "u8"), ("reduced", "f8"), ("cost", "f8")]
    + [(name, "i8") for name in ("most_batches", "effort", "found")]
)


class Cover(NamedTuple):
    task: Records
    members: NDArray[np.int32]  # The pool, by rising reduced cost.
    reduced: NDArray[np.float64]
    costs: NDArray[np.float64]
    bits: NDArray[np.uint64]  # By order: zero for those that stay where they are.
    options: Records
    levels: Records
    counts: NDArray[np.int64]
    shares: NDArray[np.float64]
    best: NDArray[np.int64]


@kernel
def _list_options(c: Cover) -> int:
    task, size, padding = c.task[0], 0, len(c.bits) - 1
    for row in range(len(c.members)):
        if c.reduced[row] >= task.reduced or size == len(c.options) // 8:
            break
        orders, count = np.uint64(0), 0
        for order in c.members[row]:
            if order != padding:
                if not c.bits[order]:
                    count = 0
                    break
                orders, count = orders | c.bits[order], count + 1
        if count and orders != task.banned:
            option = c.options[size]
            option.orders, option.row, option.reduced = orders, row, c.reduced[row]
            option.share = option.reduced / count
            size += 1
        task.effort -= 5
    return size


@kernel
def _narrow(c: Cover, parent: Record, level: Record) -> bool:
    """List the level's options and pick its hardest order. False if no cover can be wanted."""
    task, size = c.task[0], parent.last
    spare = task.reduced - level.reduced
    for bit in range(MOST_ORDERS):
        c.counts[bit], c.shares[bit] = 0, NEVER
    for at in range(parent.first, parent.last):
        option = c.options[at]
        if option.reduced >= spare or size == len(c.options):
            break
        task.effort -= 2
        orders = option.orders
        if not orders & ~level.left:
            copy_record(c.options[size], option)
            size += 1
            while orders:
                bit = trailing_zeros(orders)
                c.counts[bit], c.shares[bit] = c.counts[bit] + 1, min(c.shares[bit], option.share)
                orders &= orders - np.uint64(1)
    level.first, level.next, level.last = parent.last, parent.last, size
    task.effort -= 150 + 15 * (size - parent.last)
    fewest = len(c.options)
    for bit in range(MOST_ORDERS):
        if (level.left >> np.uint64(bit)) & np.uint64(1):
            spare -= c.shares[bit]
            if c.counts[bit] < fewest:
                fewest, level.pivot = c.counts[bit], np.uint64(1) << np.uint64(bit)
    return bool(spare > 0)


@entry
def search_covers(arrays: Cover) -> bool:
    """Put the best cover's rows into `best`. Return whether the effort sufficed to try all."""
    c = by_reference(arrays)
    task, depth = c.task[0], 1
    c.levels[0].first, c.levels[0].last = 0, _list_options(c)
    if not _narrow(c, c.levels[0], c.levels[1]):
        return True
    while depth and task.effort > 0:
        level, child = c.levels[depth], c.levels[depth + 1]
        if level.next == level.last:
            depth -= 1
            continue
        option = c.options[level.next]
        level.next += 1
        child.reduced = level.reduced + option.reduced
        if child.reduced >= task.reduced:
            depth -= 1
        elif option.orders & level.pivot:
            child.left, child.cost = level.left ^ option.orders, level.cost + c.costs[option.row]
            if child.left:
                depth += depth < task.most_batches and _narrow(c, level, child)
            elif child.cost < task.cost:
                task.reduced -= task.cost - child.cost
                task.cost, task.found = child.cost, depth
                for at in range(depth):
                    c.best[at] = c.options[c.levels[at + 1].next - 1].row
    return depth == 0


class Limits(NamedTuple):
    """A cover must stay below the first two."""

    reduced: float
    cost: float
    most_batches: int
    banned: int = 0
    """This many of the first orders must not form a batch."""


class Covered(NamedTuple):
    rows: list[int]
    """Empty if no cover was found."""
    tried_all: bool
    effort: int


class CoverSearch:
    """Keeps the kernel's scratch arrays from search to search."""

    def __init__(self, order_count: int) -> None:
        self._task, self._bits = np.zeros(1, TASK), np.zeros(order_count + 1, np.uint64)
        self._levels, self._best = np.zeros(MOST_ORDERS + 3, LEVEL), np.zeros(MOST_ORDERS, np.int64)
        counts, shares = np.zeros(MOST_ORDERS, np.int64), np.zeros(MOST_ORDERS)
        self._scratch = np.zeros(_MOST_OPTIONS, OPTION), self._levels, counts, shares, self._best

    def search(
        self,
        pool: Pool,
        reduced: NDArray[np.float64],
        orders: Sequence[int],
        limits: Limits,
        effort: int,
    ) -> Covered:
        """`reduced` has the pool's reduced costs, which must rise and not be negative."""
        self._bits[:] = 0
        self._bits[orders] = np.uint64(1) << np.arange(len(orders), dtype=np.uint64)
        self._task[0] = (1 << limits.banned) - 1, *limits[:3], effort, 0
        self._levels["left"][1] = (1 << len(orders)) - 1
        cover = Cover(self._task, pool.members, reduced, pool.costs, self._bits, *self._scratch)
        tried_all, task = search_covers(cover), self._task[0]
        return Covered(
            self._best[: task["found"]].tolist(), tried_all, effort - int(task["effort"])
        )
