"""Kernels for shortest distances: through a graph, and through a full table."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import Records, entry, inlined
from pickwave_service.engine.kernels.intrinsics import copy_record

HEAP_ENTRY = np.dtype([("node", "i8"), ("key", "f8")])
# `relax_rows` takes this many intermediate nodes in one pass over a row.
PIVOTS_A_PASS = 4
# A* counts its lower bounds this much higher, so that of equal paths it follows one to the end.
_TIE_BREAK = 1 + 1e-10


class Arcs(NamedTuple):
    """The arcs from node n are numbered from `first[n]` up to `first[n + 1]`."""

    first: NDArray[np.int64]
    ends: NDArray[np.int32]
    lengths_m: NDArray[np.float64]


@inlined
def _push(heap: Records, size: int, node: int, key: float) -> None:
    while size and heap[(size - 1) // 2].key > key:
        copy_record(heap[size], heap[(size - 1) // 2])
        size = (size - 1) // 2
    heap[size].node, heap[size].key = node, key


@inlined
def _drop_top(heap: Records, size: int) -> None:
    """`size` is what the heap shrinks to."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1].key < heap[child].key:
            child += 1
        if heap[child].key >= heap[size].key:
            break
        copy_record(heap[at], heap[child])
        at = child
    copy_record(heap[at], heap[size])


@inlined
def _least_m(landmarks: NDArray[np.float64], start: int, end: int) -> float:
    least = 0.0
    for at in range(landmarks.shape[1]):
        least = max(least, landmarks[end, at] - landmarks[start, at])
    return least


@entry
def search_graph(
    arcs: Arcs,
    landmarks: NDArray[np.float64],
    heap: Records,
    source: int,
    target: int,
    to: NDArray[np.float64],
) -> None:
    """Fill `to` with metres from the source: to every node, or with a target only to that.

    Without a target (-1) this is Dijkstra's method. With one it is A*, guided by the landmarks.
    `to` starts at NEVER, and `heap` has room for every arc and one more.
    """
    to[source], size = 0.0, 1
    heap[0].node, heap[0].key = source, 0.0
    while size and (target < 0 or heap[0].key < to[target]):
        node, key = heap[0].node, heap[0].key
        size -= 1
        _drop_top(heap, size)
        length = to[node]
        if key > length + (0.0 if target < 0 else _TIE_BREAK * _least_m(landmarks, node, target)):
            continue
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            end, longer = arcs.ends[arc], length + arcs.lengths_m[arc]
            if longer < to[end] and (target < 0 or longer < to[target]) and size < len(heap):
                ahead = 0.0 if target < 0 else _TIE_BREAK * _least_m(landmarks, end, target)
                to[end] = longer
                _push(heap, size, end, longer + ahead)
                size += 1


@entry
def bound_by_landmarks(landmarks: NDArray[np.float64], table: NDArray[np.float64]) -> None:
    """Raise `table` to lower bounds on the distances. `landmarks` goes by landmark and stop."""
    for start in range(len(table)):
        row = table[start]
        for at in range(len(landmarks)):
            along = landmarks[at]
            origin = along[start]
            for end in range(len(row)):
                least = along[end] - origin
                row[end] = least if least > row[end] else row[end]


@entry
def relax_rows(rows: NDArray[np.float64], pivots: NDArray[np.float64], first_pivot: int) -> None:
    """One step of Floyd and Warshall: shorten the rows by way of the nodes that `pivots` are of.

    `pivots` has a multiple of `PIVOTS_A_PASS` rows, of which any past the last node are NEVER.
    """
    last = rows.shape[1] - 1
    for number in range(len(rows)):
        row = rows[number]
        for at in range(0, len(pivots), PIVOTS_A_PASS):
            via = first_pivot + at
            a, b, c, d = pivots[at], pivots[at + 1], pivots[at + 2], pivots[at + 3]
            to_a, to_b = row[min(via, last)], row[min(via + 1, last)]
            to_c, to_d = row[min(via + 2, last)], row[min(via + 3, last)]
            for end in range(len(row)):
                # Unlike `min`, these comparisons compile to vector instructions.
                by_a, by_b, by_c, by_d = to_a + a[end], to_b + b[end], to_c + c[end], to_d + d[end]
                by_a, by_c = by_a if by_a < by_b else by_b, by_c if by_c < by_d else by_d
                by_a = by_a if by_a < by_c else by_c
                row[end] = by_a if by_a < row[end] else row[end]
