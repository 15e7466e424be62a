"""Checks a warehouse's layout, and finds the locations that no tour can visit."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from pickwave_service.domain.problem import AisleLayout, GraphLayout, MatrixLayout, Warehouse
from pickwave_service.domain.validation.ids import KnownIds, check_ids
from pickwave_service.domain.validation.subject import LARGEST_VALUE, Subject
from pickwave_service.domain.validation.violation import Reason, Violation, figure, quote

LISTED_MATRIX_CELLS = 20

Unreachable = dict[str, Violation]
"""By location id. Such a location is a fault only if an order line names it."""


def check_warehouse(subject: Subject, warehouse: Warehouse) -> Unreachable:
    check_ids(subject, "locations", "location", (place.id for place in warehouse.locations))
    for index, place in enumerate(warehouse.locations):
        if place.position and not all(abs(metres) <= LARGEST_VALUE for metres in place.position):
            _location(subject, warehouse, index).point("position", place.position)
    match warehouse.layout:
        case AisleLayout() as aisles:
            return _check_aisles(subject, warehouse, aisles)
        case GraphLayout() as graph:
            return _check_graph(subject, warehouse, graph)
        case MatrixLayout() as matrix:
            _check_matrix(subject, warehouse, matrix)
        case None:
            fault = "it has no layout. Set one of aisles, graph and matrix."
            subject.report("layout", Reason.MISSING_VALUE, fault)
    return {}


def _location(subject: Subject, warehouse: Warehouse, index: int) -> Subject:
    name = f"Location {quote(warehouse.locations[index].id)} in warehouse {quote(warehouse.id)}"
    return subject.part(f"locations[{index}]", name)


def _check_aisles(subject: Subject, warehouse: Warehouse, layout: AisleLayout) -> Unreachable:
    span = _check_centre_lines(subject.part("aisles", subject.name), layout)
    unreachable = {}
    for index, place in enumerate(warehouse.locations):
        if place.position is None:
            fault = "it has no position. An aisle layout needs x and y for each location."
            _location(subject, warehouse, index).report("position", Reason.MISSING_VALUE, fault)
        elif span and abs(y := place.position.y) <= LARGEST_VALUE and not span[0] <= y <= span[1]:
            fault = (
                f"y = {figure(y)} is outside the aisles, which run from y = {figure(span[0])} "
                f"to {figure(span[1])}. Move the location, or add a cross aisle beyond it."
            )
            unreachable[place.id] = _location(subject, warehouse, index).violation(
                "position.y", Reason.UNREACHABLE_LOCATION, fault
            )
    return unreachable


def _check_centre_lines(subject: Subject, layout: AisleLayout) -> tuple[float, float] | None:
    """Returns the y at which the aisles start and end, if that is well defined."""
    subject.point("dock", layout.dock)
    if not layout.aisle_x:
        subject.report("aisle_x", Reason.MISSING_VALUE, "aisle_x is empty. Give each aisle's x.")
    for index, x in enumerate(layout.aisle_x):
        subject.coordinate(f"aisle_x[{index}]", x)
    crossings = layout.cross_aisle_y
    valid = [subject.coordinate(f"cross_aisle_y[{i}]", y) for i, y in enumerate(crossings)]
    if not all(valid):
        return None
    if len(set(crossings)) < 2:
        fault = "cross_aisle_y needs two different values. Give the y of both ends of the aisles."
        subject.report("cross_aisle_y", Reason.MISSING_VALUE, fault)
        return None
    return min(crossings), max(crossings)


def _check_graph(subject: Subject, warehouse: Warehouse, layout: GraphLayout) -> Unreachable:
    graph = subject.part("graph", subject.name)
    nodes = KnownIds("node", layout.node_ids, "the graph's nodes")
    check_ids(graph, "nodes", "node", layout.node_ids)
    connected = nodes.check(graph, "dock_node_id", layout.dock_node_id)
    for index, edge in enumerate(layout.edges):
        ends_known = edge.from_id in nodes.ids and edge.to_id in nodes.ids
        if not (ends_known and 0 <= edge.length_m <= LARGEST_VALUE):
            ends = f"{quote(edge.from_id)} to {quote(edge.to_id)}"
            part = graph.part(f"edges[{index}]", f"Edge {ends} in warehouse {quote(warehouse.id)}")
            nodes.check(part, "from_id", edge.from_id)
            nodes.check(part, "to_id", edge.to_id)
            part.number("length_m", edge.length_m)
        connected &= ends_known

    arcs = [(edge.from_id, edge.to_id) for edge in layout.edges]
    arcs += [(edge.to_id, edge.from_id) for edge in layout.edges if not edge.one_way]
    outward = _reached(layout.dock_node_id, arcs)
    returning = _reached(layout.dock_node_id, ((head, tail) for tail, head in arcs))
    unreachable = {}
    for index, place in enumerate(warehouse.locations):
        node = place.node_id
        if node not in nodes.ids:
            nodes.check(_location(subject, warehouse, index), "node_id", node)
        # With a misspelt dock or edge, an unreachable node may only follow from that fault.
        elif connected and not (node in outward and node in returning):
            way = f"from the dock to its node {quote(node)}"
            if node in outward:
                way = f"from its node {quote(node)} back to the dock"
            fault = f"no way leads {way}. Add an edge, or check one_way."
            unreachable[place.id] = _location(subject, warehouse, index).violation(
                "node_id", Reason.UNREACHABLE_LOCATION, fault
            )
    return unreachable


def _reached(start: str, arcs: Iterable[tuple[str, str]]) -> set[str]:
    heads = defaultdict(list)
    for tail, head in arcs:
        heads[tail].append(head)
    reached, frontier = {start}, [start]
    while frontier:
        for head in heads[frontier.pop()]:
            if head not in reached:
                reached.add(head)
                frontier.append(head)
    return reached


def _check_matrix(subject: Subject, warehouse: Warehouse, layout: MatrixLayout) -> None:
    cells, side = layout.distances_m, len(warehouse.locations) + 1
    if cells.size != side * side:
        fault = (
            f"distances_m has {cells.size} values, but the dock and {side - 1} locations need "
            f"{side} x {side} = {side * side}. Give them row by row, the dock first."
        )
        subject.report("matrix.distances_m", Reason.WRONG_MATRIX_SIZE, fault)
        return
    faulty = np.flatnonzero(~((cells >= 0) & (cells <= LARGEST_VALUE)))
    listed = faulty[:LISTED_MATRIX_CELLS].tolist()
    for cell in listed:
        origin, target = (
            quote(warehouse.locations[at - 1].id) if at else "the dock" for at in divmod(cell, side)
        )
        name = f"{subject.name}, from {origin} to {target}"
        if cell == listed[-1] and faulty.size > len(listed):
            name += f" (and {faulty.size - len(listed)} more faulty distances)"
        subject.part("matrix", name).number(f"distances_m[{cell}]", float(cells[cell]))
