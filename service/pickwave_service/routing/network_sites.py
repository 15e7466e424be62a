"""Measures the distances among the stops of a graph or a matrix."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.problem import GraphLayout, Location, MatrixLayout, Warehouse
from pickwave_service.routing.narrow_graphs import plan_sweep
from pickwave_service.routing.shortest_paths import ARC, through_graph, through_table
from pickwave_service.routing.site_plan import SitePlan
from pickwave_service.routing.tables import NARROW_GRAPH, NETWORK, STEP, STOP

_SOURCES_AT_ONCE = 16
# A smaller saving is rounding in the caller's table, and not worth a warning.
_NOTABLE_SHORT_CUT_M = 1e-6


def plan_graph(layout: GraphLayout, locations: Sequence[Location]) -> SitePlan:
    number = {node_id: index for index, node_id in enumerate(layout.node_ids)}
    arcs: dict[tuple[int, int], float] = {}
    for edge in layout.edges:
        start, end = number[edge.from_id], number[edge.to_id]
        for arc in [(start, end)] if edge.one_way else [(start, end), (end, start)]:
            if start != end:
                arcs[arc] = min(edge.length_m, arcs.get(arc, np.inf))
    dock = number[layout.dock_node_id]
    nodes = sorted({dock, *(number[location.node_id] for location in locations)})
    stops = np.zeros(len(nodes), STOP)
    sweep = plan_sweep(arcs, dock)
    if sweep:
        nodes.sort(key=sweep.places.__getitem__)
        stops["block"], stops["y"] = zip(*(sweep.places[node] for node in nodes), strict=True)
    stop_at = {node: stop for stop, node in enumerate(nodes)}
    return SitePlan(
        kind=NARROW_GRAPH if sweep else NETWORK,
        stops=stops,
        stop_of={location.id: stop_at[number[location.node_id]] for location in locations},
        dock=stop_at[dock],
        numbers=_distances(arcs, len(number), nodes).ravel(),
        steps=sweep.steps if sweep else np.zeros(0, STEP),
    )


def _distances(
    arcs: dict[tuple[int, int], float], node_count: int, nodes: list[int]
) -> NDArray[np.float64]:
    pairs = sorted(arcs)
    table = np.array([(end, arcs[start, end]) for start, end in pairs], ARC)
    first_arc = np.searchsorted([start for start, _ in pairs], np.arange(node_count + 1))
    heap, reach = np.zeros(len(pairs) + 1, ARC), np.zeros(node_count)
    among, wanted = np.zeros((len(nodes), len(nodes))), np.array(nodes)
    for row, source in enumerate(nodes):
        through_graph(first_arc, table, heap, source, reach)
        among[row] = reach[wanted]
    return among


def plan_matrix(
    warehouse: Warehouse, layout: MatrixLayout, locations: Sequence[Location]
) -> SitePlan:
    row_of = {location.id: row for row, location in enumerate(warehouse.locations, start=1)}
    rows = np.array([0, *(row_of[location.id] for location in locations)], np.int64)
    table = np.array(layout.distances_m, np.float64).reshape(len(row_of) + 1, -1)
    np.fill_diagonal(table, 0)
    stated = table[np.ix_(rows, rows)]
    for first in range(0, len(rows), _SOURCES_AT_ONCE):
        sources = rows[first : first + _SOURCES_AT_ONCE]
        through_table(table, sources, np.full((len(sources), len(table)), np.inf))
    shortest = table[np.ix_(rows, rows)]
    names = ["the dock", *(repr(location.id) for location in locations)]
    return SitePlan(
        kind=NETWORK,
        stops=np.zeros(len(rows), STOP),
        stop_of={location.id: stop for stop, location in enumerate(locations, start=1)},
        dock=0,
        numbers=shortest.ravel(),
        warnings=_short_cut_warnings(warehouse.id, names, stated, shortest),
    )


def _short_cut_warnings(
    warehouse_id: str, names: list[str], stated: NDArray[np.float64], shortest: NDArray[np.float64]
) -> tuple[str, ...]:
    saved = stated - shortest
    count = int((saved > _NOTABLE_SHORT_CUT_M).sum())
    if not count:
        return ()
    start, end = np.unravel_index(saved.argmax(), saved.shape)
    return (
        f"Warehouse {warehouse_id!r}: going by way of another location is shorter than {count} of "
        f"the matrix entries in use, and the shorter way counts. From {names[start]} to "
        f"{names[end]} it is {shortest[start, end]:g} m, not {stated[start, end]:g} m.",
    )
