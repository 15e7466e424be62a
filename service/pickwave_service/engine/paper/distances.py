"""The paper's d_hij: shortest walks among the dock and some locations, in any kind of layout."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.problem import AisleLayout, GraphLayout, MatrixLayout, Point, Warehouse

Table = NDArray[np.float64]


def distance_table(warehouse: Warehouse, location_ids: Sequence[str]) -> Table:
    """Metres from row to column. The dock comes first."""
    number = {location.id: at for at, location in enumerate(warehouse.locations)}
    numbers = [number[location_id] for location_id in location_ids]
    locations = [warehouse.locations[at] for at in numbers]
    match warehouse.layout:
        case AisleLayout() as aisles:
            return _along_aisles(aisles, [place.position for place in locations if place.position])
        case GraphLayout() as graph:
            return _along_edges(graph, [graph.dock_node_id, *(p.node_id for p in locations)])
        case MatrixLayout() as matrix:
            table = matrix.distances_m.reshape(len(number) + 1, -1)
            rows = [0, *(at + 1 for at in numbers)]
            return np.array([_through_table(table, row)[rows] for row in rows])
    raise ValueError(f"warehouse {warehouse.id!r} has no layout")


def _along_aisles(layout: AisleLayout, positions: Sequence[Point]) -> Table:
    aisles, crossings = np.array(layout.aisle_x), np.array(layout.cross_aisle_y)
    entry_y = crossings[np.abs(crossings - layout.dock.y).argmin()]
    x = np.array([layout.dock.x, *(aisles[np.abs(aisles - p.x).argmin()] for p in positions)])
    y = np.array([entry_y, *(position.y for position in positions)])
    to_crossing = np.abs(y[:, None] - crossings)
    around = np.array([(own + to_crossing).min(axis=1) for own in to_crossing])
    across = np.abs(x[:, None] - x)
    table = np.where(across == 0, np.abs(y[:, None] - y), across + around)
    table[0, 1:] += abs(layout.dock.y - entry_y)
    table[1:, 0] += abs(layout.dock.y - entry_y)
    return np.asarray(table)


def _along_edges(layout: GraphLayout, node_ids: Sequence[str]) -> Table:
    arcs = defaultdict(list)
    for edge in layout.edges:
        arcs[edge.from_id].append((edge.length_m, edge.to_id))
        if not edge.one_way:
            arcs[edge.to_id].append((edge.length_m, edge.from_id))
    rows = []
    for source in node_ids:
        reach: dict[str, float] = {}
        queue = [(0.0, source)]
        while queue:
            metres, node = heapq.heappop(queue)
            if node not in reach:
                reach[node] = metres
                for length_m, end in arcs[node]:
                    heapq.heappush(queue, (metres + length_m, end))
        rows.append([reach[node] for node in node_ids])
    return np.array(rows)


def _through_table(table: Table, source: int) -> Table:
    reach, unsettled = np.full(len(table), math.inf), np.ones(len(table), bool)
    reach[source] = 0.0
    for _ in table:
        nearest = np.where(unsettled, reach, math.inf).argmin()
        unsettled[nearest] = False
        np.minimum(reach, reach[nearest] + table[nearest], out=reach)
    return reach
