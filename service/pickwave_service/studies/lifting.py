"""A problem without one of its floor rules.

Every plan of the problem is still a plan without the rule, in which no tour is longer and nothing
is later. So a bound without the rule holds with it too. A drop-off point is not among these rules,
since ending at the dock may be the longer way.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from enum import Enum

from pickwave_service.domain.problem import (
    AisleDirection,
    AisleLayout,
    GraphLayout,
    Load,
    Order,
    PartOf,
    Problem,
    Warehouse,
)


class FloorRule(Enum):
    """Each value names the rule to a user."""

    ONE_WAY_AISLES = "one-way aisles"
    SEQUENCE_CLASSES = "sequence classes"
    BATCH_GROUPS = "batch groups"
    SKILLS = "required skills"
    LINE_LIMITS = "limits on a picker's lines"
    TRUCK_CAPACITIES = "truck capacities"

    @property
    def changes_routes(self) -> bool:
        return self in (FloorRule.ONE_WAY_AISLES, FloorRule.SEQUENCE_CLASSES)


def rules_to_lift(problem: Problem) -> list[FloorRule]:
    """Those that the problem uses."""
    return [rule for rule in FloorRule if without(problem, rule) != problem]


def without(problem: Problem, rule: FloorRule) -> Problem:
    """Large orders stay cut as they are."""
    match rule:
        case FloorRule.ONE_WAY_AISLES:
            return replace(problem, warehouses=tuple(map(_two_way, problem.warehouses)))
        case FloorRule.SEQUENCE_CLASSES:
            return _with_orders(problem, _in_one_class)
        case FloorRule.BATCH_GROUPS:
            return _with_orders(problem, lambda order: replace(order, batch_group=""))
        case FloorRule.SKILLS:
            return replace(problem, warehouses=tuple(map(_open_to_all, problem.warehouses)))
        case FloorRule.LINE_LIMITS:
            pickers = (
                replace(p, capacity=p.capacity._replace(lines=math.inf)) for p in problem.pickers
            )
            return replace(problem, pickers=tuple(pickers))
        case FloorRule.TRUCK_CAPACITIES:
            trucks = (replace(truck, capacity=Load()) for truck in problem.trucks)
            return replace(problem, trucks=tuple(trucks))


def _two_way(warehouse: Warehouse) -> Warehouse:
    """The same object, if it has no one-way aisle or edge."""
    layout = warehouse.layout
    if isinstance(layout, AisleLayout) and set(layout.aisle_directions) - {AisleDirection.BOTH}:
        return replace(warehouse, layout=replace(layout, aisle_directions=()))
    if isinstance(layout, GraphLayout) and any(edge.one_way for edge in layout.edges):
        edges = tuple(replace(edge, one_way=False) for edge in layout.edges)
        return replace(warehouse, layout=replace(layout, edges=edges))
    return warehouse


def _open_to_all(warehouse: Warehouse) -> Warehouse:
    locations = (replace(each, required_skills=frozenset()) for each in warehouse.locations)
    return replace(warehouse, locations=tuple(locations))


def _in_one_class(order: Order) -> Order:
    return replace(order, lines=tuple(line._replace(sequence_class=0) for line in order.lines))


def _with_orders(problem: Problem, change: Callable[[Order], Order]) -> Problem:
    """A part's whole order changes with it, since a variant may cut that again."""
    wholes = {order.id: change(order) for order in problem.whole_orders()}
    orders = (
        replace(change(order), part_of=PartOf(wholes[order.whole.id], origin[1]))
        if (origin := order.part_of)
        else wholes[order.id]
        for order in problem.orders
    )
    return replace(problem, orders=tuple(orders))
