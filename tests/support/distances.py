"""Walking distances and shortest tours by brute force. It shares no code with the router."""

from itertools import pairwise, permutations

import numpy as np

from pickwave_service.domain.problem import AisleLayout, GraphLayout

DOCK = None


def distance_function(warehouse):
    """Metres between two location ids, or the dock, over the walkways as drawn."""
    layout = warehouse.layout
    if isinstance(layout, AisleLayout):
        node_of, arcs = _aisle_walkways(warehouse)
    elif isinstance(layout, GraphLayout):
        node_of = {DOCK: layout.dock_node_id} | {p.id: p.node_id for p in warehouse.locations}
        arcs = [(e.from_id, e.to_id, e.length_m) for e in layout.edges]
        arcs += [(e.to_id, e.from_id, e.length_m) for e in layout.edges if not e.one_way]
    else:
        names = [DOCK, *(place.id for place in warehouse.locations)]
        node_of = {name: row for row, name in enumerate(names)}
        arcs = [(*divmod(i, len(names)), m) for i, m in enumerate(layout.distances_m)]
    nodes = dict.fromkeys([*node_of.values(), *(n for arc in arcs for n in arc[:2])])
    number = {node: index for index, node in enumerate(nodes)}
    table = np.where(np.eye(len(number)), 0.0, np.inf)
    for start, end, length in arcs:
        table[number[start], number[end]] = min(table[number[start], number[end]], length)
    for via in range(len(table)):
        table = np.minimum(table, table[:, via, None] + table[via])
    return lambda start, end: table[number[node_of[start]], number[node_of[end]]]


def _aisle_walkways(warehouse):
    layout = warehouse.layout
    entry = (layout.dock.x, min(layout.cross_aisle_y, key=lambda y: abs(y - layout.dock.y)))
    node_of = {DOCK: "dock"}
    for place in warehouse.locations:
        aisle = min(layout.aisle_x, key=lambda x: abs(x - place.position.x))
        node_of[place.id] = (aisle, place.position.y)
    points = {(x, y) for x in layout.aisle_x for y in layout.cross_aisle_y}
    points |= {entry, *node_of.values()} - {"dock"}
    lines = [sorted(p for p in points if p[0] == x) for x in layout.aisle_x]
    lines += [sorted(p for p in points if p[1] == y) for y in layout.cross_aisle_y]
    edges = [(a, b, abs(a[0] - b[0]) + abs(a[1] - b[1])) for ln in lines for a, b in pairwise(ln)]
    edges.append(("dock", entry, abs(layout.dock.y - entry[1])))
    return node_of, edges + [(end, start, length) for start, end, length in edges]


def walk_length(distance, location_ids):
    return sum(distance(a, b) for a, b in pairwise([DOCK, *location_ids, DOCK]))


def shortest_tour(distance, location_ids):
    stops = list(set(location_ids))
    if len(stops) <= 4:
        return min(walk_length(distance, order) for order in permutations(stops))
    legs = np.array([[distance(a, b) for b in stops] for a in stops])
    bits = 1 << np.arange(len(stops))
    best = np.full((1 << len(stops), len(stops)), np.inf)
    best[bits, np.arange(len(stops))] = [distance(DOCK, stop) for stop in stops]
    for visited in range(1, len(best)):
        onward = (best[visited, :, None] + legs).min(axis=0)
        (new,) = np.nonzero(visited & bits == 0)
        best[visited | bits[new], new] = onward[new]
    return (best[-1] + [distance(stop, DOCK) for stop in stops]).min()
