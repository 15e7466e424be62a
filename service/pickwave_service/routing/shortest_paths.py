"""Shortest distances from one place, through a graph or through a full table."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.intrinsics import copy_record
from pickwave_service.kernels import NEVER, Records, entry, inlined

ARC = np.dtype([("end", "i8"), ("length_m", "f8")])


@inlined
def _push(heap: Records, size: int, node: int, length: float) -> None:
    while size and heap[(size - 1) // 2].length_m > length:
        copy_record(heap[size], heap[(size - 1) // 2])
        size = (size - 1) // 2
    heap[size].end, heap[size].length_m = node, length


@inlined
def _drop_top(heap: Records, size: int) -> None:
    """`size` is what the heap shrinks to."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1].length_m < heap[child].length_m:
            child += 1
        if heap[child].length_m >= heap[size].length_m:
            break
        copy_record(heap[at], heap[child])
        at = child
    copy_record(heap[at], heap[size])


@entry
def through_graph(
    first_arc: NDArray[np.int64], arcs: Records, heap: Records, source: int, to: NDArray[np.float64]
) -> None:
    """Dijkstra's method. `heap` has room for every arc and one more."""
    for node in range(len(to)):
        to[node] = NEVER
    to[source], size = 0.0, 1
    heap[0].end, heap[0].length_m = source, 0.0
    while size:
        node, length = heap[0].end, heap[0].length_m
        size -= 1
        _drop_top(heap, size)
        if length == to[node]:
            for number in range(first_arc[node], first_arc[node + 1]):
                arc = arcs[number]
                if length + arc.length_m < to[arc.end]:
                    to[arc.end] = length + arc.length_m
                    _push(heap, size, arc.end, to[arc.end])
                    size += 1


@entry
def through_table(
    table: NDArray[np.float64], sources: NDArray[np.int64], tried: NDArray[np.float64]
) -> None:
    """Shorten the sources' rows in place. `tried` starts at infinity, with a row for each.

    Several sources go together so that each row of a large table is fetched once for them all.
    """
    changed = True
    while changed:
        changed = False
        for via in range(len(table)):
            onward = table[via]
            for index in range(len(sources)):
                row = table[sources[index]]
                to_via = row[via]
                # A gain within rounding is not worth another pass.
                if to_via < tried[index, via] * (1 - 1e-12) and via != sources[index]:
                    tried[index, via], changed = to_via, True
                    for end in range(len(row)):
                        row[end] = min(row[end], to_via + onward[end])
