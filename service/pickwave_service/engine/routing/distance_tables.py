"""The shortest distances among the stops of a graph or a matrix, as far as time allows.

If the whole table cannot be measured in time, the search works with estimates, and only the legs
that a plan walks are measured.
"""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.shortest_paths import (
    HEAP_ENTRY,
    PIVOTS_A_PASS,
    Arcs,
    bound_by_landmarks,
    relax_rows,
    search_graph,
)

Table = NDArray[np.float64]
Nodes = NDArray[np.int64]
SecondsLeft = Callable[[], float]

_PIVOT_BLOCK = 8 * PIVOTS_A_PASS
_LANDMARKS = 8
# If fewer than this part of a matrix's rows are stops, Dijkstra from each beats Floyd-Warshall.
_FEW_STOPS = 1 / 8
# Work that would end within this time is always finished, since estimating is no quicker.
_ALWAYS_ALLOWED_S = 0.5
# The pace is judged only after this much work.
_TRIAL_S = 0.05
_NO_LANDMARKS = np.zeros((0, 0))


class Distances(NamedTuple):
    table: Table
    """Metres by stop and stop: estimates, if there is a `leg_m`."""
    leg_m: Callable[[int, int], float] | None = None
    """Measures the way from one stop to another."""


def sorted_arcs(count: int, starts: Nodes, ends: Nodes, lengths_m: Table) -> Arcs:
    order = np.argsort(starts, kind="stable")
    first = np.searchsorted(starts[order], np.arange(count + 1))
    return Arcs(first, ends[order].astype(np.int32), lengths_m[order])


def through_graph(arcs: Arcs, stops: Nodes, seconds_left: SecondsLeft) -> Distances:
    """Exact if there is time, and otherwise lower bounds from landmarks."""
    if (table := _row_by_row(arcs, stops, seconds_left)) is not None:
        return Distances(table)
    count = len(arcs.first) - 1
    starts = np.repeat(np.arange(count), np.diff(arcs.first))
    backward = sorted_arcs(count, arcs.ends.astype(np.int64), starts, arcs.lengths_m)
    legs = _LegMeter(arcs, backward, stops)
    table = np.zeros((len(stops), len(stops)))
    bound_by_landmarks(np.ascontiguousarray(legs.landmarks[stops].T), table)
    return Distances(table, legs.measure)


def through_matrix(stated: Table, stops: Nodes, seconds_left: SecondsLeft) -> Distances:
    """Exact if there is time, and otherwise the stated entries, as far as they were shortened."""
    matrix = stated.copy()
    np.fill_diagonal(matrix, 0)
    few = len(stops) < _FEW_STOPS * len(matrix)
    if not few and _floyd_warshall(matrix, seconds_left):
        return Distances(matrix[np.ix_(stops, stops)])
    # An entry that has been shortened is on no shortest path.
    useful = (matrix == stated) & (matrix <= matrix[:, :1] + matrix[0])
    arcs = _arcs_of(matrix, useful)
    if few and (table := _row_by_row(arcs, stops, seconds_left)) is not None:
        return Distances(table)
    backward = arcs if np.array_equal(matrix, matrix.T) else _arcs_of(matrix.T, useful.T)
    return Distances(matrix[np.ix_(stops, stops)], _LegMeter(arcs, backward, stops).measure)


class _Pace:
    """Tells, as work goes on, whether all of it will be done in time."""

    def __init__(self, seconds_left: SecondsLeft) -> None:
        self._seconds_left, self._began_at = seconds_left, time.monotonic()

    def is_too_slow(self, done: int, total: int) -> bool:
        spent_s = time.monotonic() - self._began_at
        needed_s = spent_s * (total - done) / done
        return spent_s > _TRIAL_S and needed_s > max(self._seconds_left(), _ALWAYS_ALLOWED_S)


def _from_node(arcs: Arcs, heap: NDArray[np.void], source: int) -> Table:
    to = np.full(len(arcs.first) - 1, NEVER)
    search_graph(arcs, _NO_LANDMARKS, heap, source, -1, to)
    return to


def _new_heap(arcs: Arcs) -> NDArray[np.void]:
    return np.zeros(len(arcs.ends) + 1, HEAP_ENTRY)


def _row_by_row(arcs: Arcs, stops: Nodes, seconds_left: SecondsLeft) -> Table | None:
    table, heap, pace = np.zeros((len(stops), len(stops))), _new_heap(arcs), _Pace(seconds_left)
    for row, source in enumerate(stops.tolist()):
        table[row] = _from_node(arcs, heap, source)[stops]
        if pace.is_too_slow(row + 1, len(stops)):
            return None
    return table


def _floyd_warshall(matrix: Table, seconds_left: SecondsLeft) -> bool:
    """In place, by blocks of nodes that fit the processor's cache. False if time runs out."""
    size, pace = len(matrix), _Pace(seconds_left)
    for first in range(0, size, _PIVOT_BLOCK):
        own = matrix[first : first + _PIVOT_BLOCK]
        for at, pivot in enumerate(own):
            np.minimum(own, own[:, first + at, None] + pivot, out=own)
        pivots = np.full((_PIVOT_BLOCK, size), NEVER)
        pivots[: len(own)] = own
        relax_rows(matrix, pivots, first)
        if pace.is_too_slow(first + len(own), size):
            return False
    return True


def _arcs_of(matrix: Table, useful: NDArray[np.bool_]) -> Arcs:
    first = np.append(0, np.cumsum(useful.sum(axis=1)))
    ends = np.broadcast_to(np.arange(len(matrix), dtype=np.int32), matrix.shape)
    return Arcs(first, ends[useful], matrix[useful])


class _LegMeter:
    """A* search with landmarks (Goldberg and Harrelson 2005). Any thread may use it."""

    def __init__(self, arcs: Arcs, backward: Arcs, stops: Nodes) -> None:
        """`backward` has every arc turned round."""
        self._arcs, self._stops, self._heap = arcs, stops.tolist(), _new_heap(arcs)
        self.landmarks = np.column_stack(self._landmark_distances(backward, stops))
        """By node and landmark. A column never rises by more than the way between two nodes."""
        self._to = np.zeros(len(self.landmarks))
        self._known: dict[tuple[int, int], float] = {}
        self._lock = threading.Lock()

    def measure(self, start: int, end: int) -> float:
        with self._lock:
            if (start, end) not in self._known:
                source, target = self._stops[start], self._stops[end]
                self._to.fill(NEVER)
                search_graph(self._arcs, self.landmarks, self._heap, source, target, self._to)
                self._known[start, end] = float(self._to[target])
            return self._known[start, end]

    def _landmark_distances(self, backward: Arcs, stops: Nodes) -> list[Table]:
        """From each landmark, and negated to it. Each is the stop farthest from those before."""
        arcs, heap, columns = self._arcs, self._heap, []
        nearest_m = _from_node(arcs, heap, int(stops[0]))[stops]
        for _ in range(_LANDMARKS):
            landmark = int(stops[nearest_m.argmax()])
            outward = _from_node(arcs, heap, landmark)
            inward = outward if backward is arcs else _from_node(backward, heap, landmark)
            columns += [outward, -inward]
            nearest_m = np.minimum(nearest_m, outward[stops])
        return columns
