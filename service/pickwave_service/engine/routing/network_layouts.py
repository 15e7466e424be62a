"""Measures the distances among the stops of a graph or a matrix."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.problem import GraphLayout, Location, MatrixLayout, Warehouse
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.contraction import ArcLengths, without_passages
from pickwave_service.engine.routing.distance_tables import (
    Distances,
    SecondsLeft,
    sorted_arcs,
    through_graph,
    through_matrix,
)
from pickwave_service.engine.routing.narrow_graphs import find_sweep
from pickwave_service.engine.routing.stop_map import StopMap
from pickwave_service.engine.routing.tables import NARROW_GRAPH, NETWORK, STEP, STOP

# Shrinking a graph pays from this many stops, if it has fewer arcs for each node than this.
_SHRINKING_STOPS, _SHRINKING_ARCS = 100, 3
# A smaller saving is rounding in the caller's table, and not worth a warning.
_NOTABLE_SHORT_CUT_M = 1e-6


def map_graph(
    layout: GraphLayout, locations: Sequence[Location], seconds_left: SecondsLeft
) -> StopMap:
    number = {node_id: index for index, node_id in enumerate(layout.node_ids)}
    arcs: ArcLengths = {}
    for edge in layout.edges:
        start, end, length_m = number[edge.from_id], number[edge.to_id], edge.length_m
        if start != end:
            if length_m <= arcs.get((start, end), length_m):
                arcs[start, end] = length_m
            if not edge.one_way and length_m <= arcs.get((end, start), length_m):
                arcs[end, start] = length_m
    dock = number[layout.dock_node_id]
    last = number[layout.drop_off_node_id or layout.dock_node_id]
    nodes = sorted({dock, last, *(number[location.node_id] for location in locations)})
    stops = np.zeros(len(nodes), STOP)
    sweep = find_sweep(arcs, dock) if last == dock else None
    if sweep and not sweep.places.keys() >= set(nodes):
        sweep = None  # A started tour's location may have been cut off since.
    if sweep:
        nodes.sort(key=sweep.places.__getitem__)
        stops["block"], stops["y"] = zip(*(sweep.places[node] for node in nodes), strict=True)
    stop_at = {node: stop for stop, node in enumerate(nodes)}
    distances = _distances(arcs, len(number), nodes, seconds_left)
    return StopMap(
        kind=NARROW_GRAPH if sweep else NETWORK,
        stops=stops,
        stop_of={location.id: stop_at[number[location.node_id]] for location in locations},
        dock=stop_at[dock],
        numbers=distances.table.ravel(),
        leg_m=distances.leg_m,
        steps=sweep.steps if sweep else np.zeros(0, STEP),
        drop_off=None if last == dock else stop_at[last],
    )


def _distances(
    arcs: ArcLengths, node_count: int, stops: list[int], seconds_left: SecondsLeft
) -> Distances:
    if len(stops) >= _SHRINKING_STOPS and len(arcs) < _SHRINKING_ARCS * node_count:
        arcs = without_passages(arcs, set(stops))
    # Nodes are numbered anew, so that those without an arc cost nothing.
    named = np.fromiter(chain(stops, chain.from_iterable(arcs)), np.int64)
    kept, numbers = np.unique(named, return_inverse=True)
    starts, ends = numbers[len(stops) :].reshape(-1, 2).T
    table = sorted_arcs(len(kept), starts, ends, np.fromiter(arcs.values(), np.float64))
    return through_graph(table, numbers[: len(stops)], seconds_left)


def map_matrix(
    warehouse: Warehouse,
    layout: MatrixLayout,
    locations: Sequence[Location],
    seconds_left: SecondsLeft,
) -> StopMap:
    row_of = {location.id: row for row, location in enumerate(warehouse.locations, start=1)}
    rows = np.array([0, *(row_of[location.id] for location in locations)], np.int64)
    table = np.asarray(layout.distances_m, np.float64).reshape(len(row_of) + 1, -1)
    names = ["the dock", *(repr(location.id) for location in locations)]
    if layout.ends_at_drop_off:
        table, rows = _with_drop_off(table), np.append(rows, len(table))
        names.append("the drop-off point")
    stated = table[np.ix_(rows, rows)]
    np.fill_diagonal(stated, 0)
    shortest, leg_m = through_matrix(table, rows, seconds_left)
    if layout.ends_at_drop_off:  # No tour goes straight there, so that entry is not in use.
        stated[0, -1] = shortest[0, -1]
    return StopMap(
        kind=NETWORK,
        stops=np.zeros(len(rows), STOP),
        stop_of={location.id: stop for stop, location in enumerate(locations, start=1)},
        dock=0,
        numbers=shortest.ravel(),
        leg_m=leg_m,
        warnings=_short_cut_warnings(warehouse.id, names, stated, shortest),
        drop_off=len(rows) - 1 if layout.ends_at_drop_off else None,
    )


def _with_drop_off(table: NDArray[np.float64]) -> NDArray[np.float64]:
    """The first column becomes a last one. No way leads to the dock, or on from the drop-off."""
    grown = np.full((len(table) + 1, len(table) + 1), NEVER)
    grown[:-1, 1:-1], grown[:-1, -1] = table[:, 1:], table[:, 0]
    return grown


def _short_cut_warnings(
    warehouse_id: str, names: list[str], stated: NDArray[np.float64], shortest: NDArray[np.float64]
) -> tuple[str, ...]:
    saved = stated - shortest
    shortened = saved > _NOTABLE_SHORT_CUT_M
    count = int(shortened.sum())
    if not count:
        return ()
    by_dock = shortened & (shortest[:, :1] + shortest[0] <= shortest + _NOTABLE_SHORT_CUT_M)
    by_dock[0] = by_dock[:, 0] = False
    way, mend = "another location", ""
    if by_dock.any():
        way = "the dock" if by_dock.sum() == count else "the dock or another location"
        mend = (
            " That way is through the dock. If tours end somewhere else than they start, set "
            "matrix.ends_at_drop_off."
        )
        saved *= by_dock
    start, end = np.unravel_index(saved.argmax(), saved.shape)
    return (
        f"Warehouse {warehouse_id!r}: going by way of {way} is shorter than {count} of "
        f"the matrix entries in use, and the shorter way counts. From {names[start]} to "
        f"{names[end]} it is {shortest[start, end]:g} m, not {stated[start, end]:g} m.{mend}",
    )
