"""Checks a warehouse's layout, and finds the locations that no tour can visit."""

import numpy as np

from pickwave_service.domain.problem import AisleLayout, GraphLayout, MatrixLayout, Warehouse
from pickwave_service.domain.validation.forced_order import heads_of, only_direction, reached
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
    faults_before = len(subject.found)
    span = _check_centre_lines(subject.part("aisles", subject.name), layout)
    unreachable = {}
    if len(subject.found) == faults_before and only_direction(layout):
        unreachable = _against_the_aisles(subject, warehouse, layout)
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


def _against_the_aisles(subject: Subject, warehouse: Warehouse, layout: AisleLayout) -> Unreachable:
    """Where all aisles go one way, a tour visits only what lies between its start and its end."""
    sign, way = only_direction(layout), layout.aisle_directions[0].value
    start_y, end_y = (
        min(layout.cross_aisle_y, key=lambda y: abs(y - point.y))
        for point in (layout.dock, layout.drop_off or layout.dock)
    )
    leaving = "from it to the drop-off point" if layout.drop_off else "from it back to the dock"
    unreachable = {}
    for index, place in enumerate(warehouse.locations):
        if place.position and not sign * start_y <= sign * place.position.y <= sign * end_y:
            missing = "from the dock to it" if sign * place.position.y < sign * start_y else leaving
            fault = (
                f"no way leads {missing}, since every aisle goes {way}. "
                "In aisle_directions, let an aisle go the other way, or both ways."
            )
            unreachable[place.id] = _location(subject, warehouse, index).violation(
                "position.y", Reason.UNREACHABLE_LOCATION, fault
            )
    return unreachable


def _check_centre_lines(subject: Subject, layout: AisleLayout) -> tuple[float, float] | None:
    """Returns the y at which the aisles start and end, if that is well defined."""
    subject.point("dock", layout.dock)
    if layout.drop_off:
        subject.point("drop_off", layout.drop_off)
    if len(layout.aisle_directions) not in (0, len(layout.aisle_x)):
        fault = (
            f"aisle_directions has a length of {len(layout.aisle_directions)}, and aisle_x of "
            f"{len(layout.aisle_x)}. Give one direction for each aisle, or none."
        )
        subject.report("aisle_directions", Reason.OUT_OF_RANGE, fault)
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
    if layout.drop_off_node_id:
        connected &= nodes.check(graph, "drop_off_node_id", layout.drop_off_node_id)
    for index, edge in enumerate(layout.edges):
        ends_known = edge.from_id in nodes.ids and edge.to_id in nodes.ids
        if not (ends_known and 0 <= edge.length_m <= LARGEST_VALUE):
            ends = f"{quote(edge.from_id)} to {quote(edge.to_id)}"
            part = graph.part(f"edges[{index}]", f"Edge {ends} in warehouse {quote(warehouse.id)}")
            nodes.check(part, "from_id", edge.from_id)
            nodes.check(part, "to_id", edge.to_id)
            part.number("length_m", edge.length_m)
        connected &= ends_known

    outward = reached(layout.dock_node_id, heads_of(layout))
    last = layout.drop_off_node_id or layout.dock_node_id
    returning = reached(last, heads_of(layout, backward=True))
    home = f"to the drop-off node {quote(last)}" if layout.drop_off_node_id else "back to the dock"
    unreachable = {}
    for index, place in enumerate(warehouse.locations):
        node = place.node_id
        if node not in nodes.ids:
            nodes.check(_location(subject, warehouse, index), "node_id", node)
        # With a misspelt dock or edge, an unreachable node may only follow from that fault.
        elif connected and not (node in outward and node in returning):
            way = f"from the dock to its node {quote(node)}"
            if node in outward:
                way = f"from its node {quote(node)} {home}"
            fault = f"no way leads {way}. Add an edge, or check one_way."
            unreachable[place.id] = _location(subject, warehouse, index).violation(
                "node_id", Reason.UNREACHABLE_LOCATION, fault
            )
    return unreachable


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
