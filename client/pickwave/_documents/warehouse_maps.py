"""What the report's script needs to draw a warehouse. Lengths are metres."""

import heapq
import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any

from pickwave._errors import invalid_input
from pickwave.v1.warehouse_pb2 import (
    AISLE_DIRECTION_DOWN,
    AISLE_DIRECTION_UP,
    AisleLayout,
    GraphLayout,
    Location,
    Point,
    Warehouse,
)

Position = tuple[float, float]
DistancesFrom = Callable[[int], Sequence[float]]
"""The distances from one place to every place."""


def warehouse_map(warehouse: Warehouse, used: Sequence[Location]) -> dict[str, Any]:
    """`places` follows `used`. A sketch has positions that are estimated from distances.

    `dropOff` is None where tours end at the dock.
    """
    match warehouse.WhichOneof("layout"):
        case "aisles" if warehouse.aisles.aisle_x and warehouse.aisles.cross_aisle_y:
            if len(warehouse.aisles.aisle_directions) in (0, len(warehouse.aisles.aisle_x)):
                return _aisles(warehouse.aisles, used)
        case "graph" if plan := _graph(warehouse.graph, used):
            return plan
        case "matrix" if len(warehouse.matrix.distances_m) == (len(warehouse.locations) + 1) ** 2:
            return _matrix(warehouse, used)
    fault = f"warehouse {warehouse.id!r} has a faulty layout; `validate` says why"
    raise invalid_input("INVALID_VALUE", fault, field="problem.warehouses")


def _spot(point: Point) -> Position:
    return point.x, point.y


def _aisles(layout: AisleLayout, used: Sequence[Location]) -> dict[str, Any]:
    """An aisle's direction is 1 if it goes up, -1 if it goes down, and 0 if it is two-way."""
    signs = {AISLE_DIRECTION_UP: 1, AISLE_DIRECTION_DOWN: -1}
    directions: dict[float, int] = {}
    for x, direction in zip_longest(layout.aisle_x, layout.aisle_directions):
        sign = signs.get(direction, 0)
        # An aisle that is listed twice may be walked in each of its directions.
        directions[x] = sign if directions.get(x, sign) == sign else 0
    return {
        "kind": "aisles",
        "aisles": list(directions),
        "directions": list(directions.values()),
        "crossings": list(dict.fromkeys(layout.cross_aisle_y)),
        "dock": _spot(layout.dock),
        "dropOff": _spot(layout.drop_off) if layout.HasField("drop_off") else None,
        "places": [_spot(location.position) for location in used],
    }


def _graph(graph: GraphLayout, used: Sequence[Location]) -> dict[str, Any] | None:
    number = {node.id: at for at, node in enumerate(graph.nodes)}
    try:
        edges = [(number[e.from_id], number[e.to_id], e.length_m, e.one_way) for e in graph.edges]
        dock, stands = number[graph.dock_node_id], [number[each.node_id] for each in used]
        end = number[graph.drop_off_node_id or graph.dock_node_id]
    except KeyError:
        return None
    is_sketch = not all(node.HasField("position") for node in graph.nodes)
    if is_sketch:
        nodes = _sketch(_graph_reach(len(graph.nodes), edges), dock)
    else:
        nodes = [_spot(node.position) for node in graph.nodes]
    return {
        "kind": "graph",
        "isSketch": is_sketch,
        "nodes": nodes,
        "edges": edges,
        "dockNode": dock,
        "endNode": end,
        "placeNodes": stands,
        "dock": nodes[dock],
        "dropOff": None if end == dock else nodes[end],
        "places": [nodes[node] for node in stands],
    }


def _graph_reach(size: int, edges: list[tuple[int, int, float, bool]]) -> DistancesFrom:
    neighbours: list[list[tuple[float, int]]] = [[] for _ in range(size)]
    for start, end, length_m, _ in edges:
        neighbours[start].append((length_m, end))
        neighbours[end].append((length_m, start))

    def reach(source: int) -> list[float]:
        settled: dict[int, float] = {}
        queue = [(0.0, source)]
        while queue:
            walked_m, node = heapq.heappop(queue)
            if node not in settled:
                settled[node] = walked_m
                for length_m, neighbour in neighbours[node]:
                    heapq.heappush(queue, (walked_m + length_m, neighbour))
        return [settled.get(node, 0.0) for node in range(size)]

    return reach


def _matrix(warehouse: Warehouse, used: Sequence[Location]) -> dict[str, Any]:
    row_of = {location.id: row for row, location in enumerate(warehouse.locations, start=1)}
    rows, size = [0, *(row_of[location.id] for location in used)], len(row_of) + 1
    table = warehouse.matrix.distances_m

    def reach(source: int) -> list[float]:
        at = rows[source]
        return [min(table[at * size + to], table[to * size + at]) * (to != at) for to in rows]

    def reach_with_drop_off(source: int) -> list[float]:
        """It comes last. The table has no way from the dock to it but through a location."""
        if source not in (0, len(rows)):
            return [table[rows[source]], *reach(source)[1:], table[rows[source] * size]]
        through = min((table[at] + table[at * size] for at in range(1, size)), default=0.0)
        if source == 0:
            return [0.0, *(table[to] for to in rows[1:]), through]
        return [through, *(table[at * size] for at in rows[1:]), 0.0]

    has_drop_off = warehouse.matrix.ends_at_drop_off
    dock, *places = _sketch(reach_with_drop_off if has_drop_off else reach, 0)
    drop_off = places.pop() if has_drop_off else None
    return {"kind": "matrix", "isSketch": True, "dock": dock, "dropOff": drop_off, "places": places}


def _sketch(measure: DistancesFrom, dock: int) -> list[Position]:
    """FastMap (Faloutsos and Lin): each axis joins two far places, and the rest project on it."""
    reach = cache(measure)

    def axis(squares: DistancesFrom) -> list[float]:
        def farthest(source: int) -> int:
            return max(enumerate(squares(source)), key=lambda each: each[1])[0]

        end = farthest(dock)
        from_start, from_end = squares(farthest(end)), squares(end)
        length = math.sqrt(max(from_start[end], 0.0)) or math.inf
        return [(a - b) / (2 * length) for a, b in zip(from_start, from_end, strict=True)]

    xs = axis(lambda source: [metres**2 for metres in reach(source)])
    ys = axis(lambda at: [m**2 - (x - xs[at]) ** 2 for m, x in zip(reach(at), xs, strict=True)])
    return [(round(x, 2), round(y, 2)) for x, y in zip(xs, ys, strict=True)]
