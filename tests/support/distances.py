"""Walking distances and shortest tours by brute force. It shares no code with the router."""

from itertools import pairwise, permutations

import numpy as np

from pickwave_service.domain.problem import AisleDirection, AisleLayout, GraphLayout

DOCK = None
_START, _END = object(), object()


def distance_function(warehouse):
    """Metres between two location ids, or the dock, over the walkways as drawn.

    As a target, the dock stands for where tours end. Where no way leads, it is infinite.
    """
    layout = warehouse.layout
    if isinstance(layout, AisleLayout):
        node_of, arcs = _aisle_walkways(warehouse)
    elif isinstance(layout, GraphLayout):
        node_of = {place.id: place.node_id for place in warehouse.locations}
        node_of[_START] = layout.dock_node_id
        node_of[_END] = layout.drop_off_node_id or layout.dock_node_id
        arcs = [(e.from_id, e.to_id, e.length_m) for e in layout.edges]
        arcs += [(e.to_id, e.from_id, e.length_m) for e in layout.edges if not e.one_way]
    else:
        names = [_START, *(place.id for place in warehouse.locations)]
        node_of = {name: row for row, name in enumerate(names)}
        node_of[_END] = len(names) if layout.ends_at_drop_off else 0
        cells = [(*divmod(i, len(names)), m) for i, m in enumerate(layout.distances_m)]
        arcs = [(row, column or node_of[_END], m) for row, column, m in cells]
    nodes = dict.fromkeys([*node_of.values(), *(n for arc in arcs for n in arc[:2])])
    number = {node: index for index, node in enumerate(nodes)}
    table = np.where(np.eye(len(number)), 0.0, np.inf)
    for start, end, length in arcs:
        table[number[start], number[end]] = min(table[number[start], number[end]], length)
    for via in range(len(table)):
        table = np.minimum(table, table[:, via, None] + table[via])
    index = {name: number[node] for name, node in node_of.items()}
    return lambda a, b: table[index[_START if a is DOCK else a], index[_END if b is DOCK else b]]


def _aisle_walkways(warehouse):
    layout = warehouse.layout
    ends = {_START: layout.dock, _END: layout.drop_off or layout.dock}
    joins = {
        end: (point.x, min(layout.cross_aisle_y, key=lambda y: abs(y - point.y)))
        for end, point in ends.items()
    }
    node_of = {}
    for place in warehouse.locations:
        aisle = min(layout.aisle_x, key=lambda x: abs(x - place.position.x))
        node_of[place.id] = (aisle, place.position.y)
    points = {(x, y) for x in layout.aisle_x for y in layout.cross_aisle_y}
    points |= {*joins.values(), *node_of.values()}
    directions = layout.aisle_directions or [AisleDirection.BOTH] * len(layout.aisle_x)
    lines = []
    for x, direction in zip(layout.aisle_x, directions, strict=True):
        upward = sorted(p for p in points if p[0] == x)
        lines += [upward] * (direction is not AisleDirection.DOWN)
        lines += [upward[::-1]] * (direction is not AisleDirection.UP)
    for y in layout.cross_aisle_y:
        across = sorted(p for p in points if p[1] == y)
        lines += [across, across[::-1]]
    arcs = [(a, b, abs(a[0] - b[0]) + abs(a[1] - b[1])) for ln in lines for a, b in pairwise(ln)]
    for end, point in ends.items():
        node_of[end], spur_m = (end if layout.drop_off else _START), abs(point.y - joins[end][1])
        arcs += [(node_of[end], joins[end], spur_m), (joins[end], node_of[end], spur_m)]
    return node_of, arcs


def walk_length(distance, location_ids):
    return sum(distance(a, b) for a, b in pairwise([DOCK, *location_ids, DOCK]))


def shortest_tour(distance, stops):
    """`stops` are location ids, or pairs of a sequence class and a location id."""
    visits = list({stop if isinstance(stop, tuple) else (0, stop) for stop in stops})
    if len(visits) <= 4:
        return min(
            walk_length(distance, [place for _, place in order])
            for order in permutations(visits)
            if all(a[0] <= b[0] for a, b in pairwise(order))
        )
    legs = np.array(
        [[distance(a, b) if low <= high else np.inf for high, b in visits] for low, a in visits]
    )
    bits = 1 << np.arange(len(visits))
    best = np.full((1 << len(visits), len(visits)), np.inf)
    best[bits, np.arange(len(visits))] = [distance(DOCK, place) for _, place in visits]
    for visited in range(1, len(best)):
        onward = (best[visited, :, None] + legs).min(axis=0)
        (new,) = np.nonzero(visited & bits == 0)
        best[visited | bits[new], new] = onward[new]
    return (best[-1] + [distance(place, DOCK) for _, place in visits]).min()
