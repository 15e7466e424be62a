"""Where no way leads back, a layout forces the order in which its locations are visited.

That takes a drop-off point, and either one-way edges or aisles that all go the same way.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from pickwave_service.domain.problem import (
    AisleDirection,
    AisleLayout,
    GraphLayout,
    Problem,
    Warehouse,
)
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, quote

Heads = Mapping[str, list[str]]
"""By node id: where one edge leads."""


class ForcedOrder(NamedTuple):
    rank: dict[str, float]
    """By location id. No way leads to a lower rank. Has every location that a tour can visit."""
    leads: Callable[[str, str], bool]
    """Whether a way leads from one of those locations to another."""


def forced_order(warehouse: Warehouse) -> ForcedOrder | None:
    """None if a tour can take the locations in any order. The layout must be valid."""
    match warehouse.layout:
        case AisleLayout() as aisles if sign := only_direction(aisles):
            return _along_aisles(warehouse, aisles, sign)
        case GraphLayout() as graph if graph.drop_off_node_id:
            return _along_edges(warehouse, graph)
    return None


def check_forced_orders(root: Subject, problem: Problem) -> None:
    """Any orders may share a tour, so one walk must be able to pick all lines of a warehouse.

    `problem` must be valid otherwise.
    """
    for index, warehouse in enumerate(problem.warehouses):
        if not (forced := forced_order(warehouse)):
            continue
        visits = {
            (line.sequence_class, forced.rank[line.location_id], line.location_id)
            for order in problem.orders
            for line in order.lines
            if line.warehouse_id == warehouse.id
        }
        field, mend = "graph.edges", "Add an edge, or check one_way."
        if isinstance(warehouse.layout, AisleLayout):
            field, mend = "aisles.aisle_directions", "Let an aisle go the other way, or both ways."
        for (lower, _, start), (higher, _, end) in pairwise(sorted(visits)):
            if not forced.leads(start, end):
                fault = (
                    f"no way leads from location {quote(start)} to {quote(end)} or back, so no "
                    f"tour can visit both. {mend}"
                    if lower == higher
                    else f"no way leads from location {quote(start)}, which has a line of "
                    f"sequence_class {lower}, to {quote(end)}, which has one of class {higher}. "
                    f"{mend} Or change the classes."
                )
                subject = root.part(f"warehouses[{index}]", f"Warehouse {quote(warehouse.id)}")
                subject.report(field, Reason.UNREACHABLE_LOCATION, fault)
                break


def only_direction(layout: AisleLayout) -> int:
    """1 if every aisle goes up, -1 if every aisle goes down, and otherwise 0."""
    directions = set(layout.aisle_directions)
    return (directions == {AisleDirection.UP}) - (directions == {AisleDirection.DOWN})


def heads_of(layout: GraphLayout, *, backward: bool = False) -> Heads:
    heads = defaultdict(list)
    for edge in layout.edges:
        tail, head = (edge.to_id, edge.from_id) if backward else (edge.from_id, edge.to_id)
        heads[tail].append(head)
        if not edge.one_way:
            heads[head].append(tail)
    return heads


def reached(start: str, heads: Heads, may_enter: Callable[[str], bool] | None = None) -> set[str]:
    found, frontier = {start}, [start]
    while frontier:
        for head in heads[frontier.pop()]:
            if head not in found and (may_enter is None or may_enter(head)):
                found.add(head)
                frontier.append(head)
    return found


def _along_aisles(warehouse: Warehouse, layout: AisleLayout, sign: int) -> ForcedOrder:
    positions = {place.id: place.position for place in warehouse.locations if place.position}
    rank = {location_id: sign * position.y for location_id, position in positions.items()}
    crossings = sorted(sign * y for y in layout.cross_aisle_y)

    def aisle_of(location_id: str) -> float:
        return min(layout.aisle_x, key=lambda x: abs(x - positions[location_id].x))

    def leads(start: str, end: str) -> bool:
        if rank[end] < rank[start]:
            return False
        next_crossing = crossings[bisect_left(crossings, rank[start])]
        same_x = positions[start].x == positions[end].x
        return next_crossing <= rank[end] or same_x or aisle_of(start) == aisle_of(end)

    return ForcedOrder(rank, leads)


def _along_edges(warehouse: Warehouse, layout: GraphLayout) -> ForcedOrder | None:
    """Ranks the strongly connected components in topological order, by Kosaraju's method."""
    heads = heads_of(layout)
    if layout.dock_node_id in reached(layout.drop_off_node_id, heads):
        return None
    tails, finished = heads_of(layout, backward=True), list(_postorder(layout.dock_node_id, heads))
    unranked, component = set(finished), dict[str, float]()
    for number, node in enumerate(reversed(finished)):
        if node in unranked:
            members = reached(node, tails, unranked.__contains__)
            unranked -= members
            component |= dict.fromkeys(members, float(number))
    node_of = {place.id: place.node_id for place in warehouse.locations}
    rank = {name: component[node] for name, node in node_of.items() if node in component}

    def leads(start: str, end: str) -> bool:
        if rank[end] <= rank[start]:
            return rank[end] == rank[start]
        return node_of[end] in reached(node_of[start], heads, lambda n: component[n] <= rank[end])

    return ForcedOrder(rank, leads)


def _postorder(start: str, heads: Heads) -> Iterable[str]:
    """The nodes as a depth-first search finishes them."""
    seen = {start}
    stack: list[tuple[str, Iterator[str]]] = [(start, iter(heads[start]))]
    while stack:
        for head in stack[-1][1]:
            if head not in seen:
                seen.add(head)
                stack.append((head, iter(heads[head])))
                break
        else:
            yield stack.pop()[0]
