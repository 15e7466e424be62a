"""What a what-if's row stands for."""

from collections.abc import Container, Iterable
from copy import deepcopy
from typing import TypeVar

from pickwave._errors import invalid_input
from pickwave._wording import seconds, span
from pickwave.v1.picker_pb2 import Picker
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.transport_pb2 import Truck
from pickwave.v1.what_if_pb2 import FloorRule, Resource, WhatIfRow

Member = TypeVar("Member", Picker, Truck)

_RULE_NAMES = {
    FloorRule.FLOOR_RULE_ONE_WAY_AISLES: "one-way aisles",
    FloorRule.FLOOR_RULE_SEQUENCE_CLASSES: "sequence classes",
    FloorRule.FLOOR_RULE_BATCH_GROUPS: "batch groups",
    FloorRule.FLOOR_RULE_SKILLS: "required skills",
    FloorRule.FLOOR_RULE_LINE_LIMITS: "line limits",
    FloorRule.FLOOR_RULE_TRUCK_CAPACITIES: "truck capacities",
}
# A truck must state some limit, and no problem has more batches than this.
_ANY_NUMBER_OF_BATCHES = 1_000_000_000


def variant_problem(problem: Problem, row: WhatIfRow) -> Problem:
    """The problem that a row's plans solve, given the one of which the what-if was made."""
    variant = deepcopy(problem)
    if row.resource == Resource.RESOURCE_PICKERS:
        del variant.pickers[:]
        variant.pickers.extend(_changed(problem.pickers, row))
    elif row.resource == Resource.RESOURCE_TRUCKS:
        del variant.trucks[:]
        variant.trucks.extend(_changed(problem.trucks, row))
    elif row.resource == Resource.RESOURCE_BATCH_SIZE:
        variant.batching.max_orders = row.value
    elif row.resource == Resource.RESOURCE_OVERTIME:
        for picker in variant.pickers:
            if picker.HasField("shift_end_time") and row.warehouse_id in ("", picker.warehouse_id):
                end = picker.shift_end_time
                end.FromNanoseconds(end.ToNanoseconds() + row.overtime.ToNanoseconds())
    elif row.resource == Resource.RESOURCE_TRAINING:
        _require_ids(row.trained_picker_ids, {picker.id for picker in problem.pickers})
        for picker in variant.pickers:
            if picker.id in row.trained_picker_ids:
                picker.skills.append(row.skill)
    elif row.resource == Resource.RESOURCE_RULES:
        _lift(variant, row.lifted_rule)
    return variant


def _lift(problem: Problem, rule: FloorRule.ValueType) -> None:
    if rule == FloorRule.FLOOR_RULE_ONE_WAY_AISLES:
        for warehouse in problem.warehouses:
            if warehouse.HasField("aisles"):
                warehouse.aisles.ClearField("aisle_directions")
            for edge in warehouse.graph.edges:
                edge.one_way = False
    elif rule == FloorRule.FLOOR_RULE_SEQUENCE_CLASSES:
        for line in (line for order in problem.orders for line in order.lines):
            line.sequence_class = 0
    elif rule == FloorRule.FLOOR_RULE_BATCH_GROUPS:
        for order in problem.orders:
            order.batch_group = ""
    elif rule == FloorRule.FLOOR_RULE_SKILLS:
        for location in (each for warehouse in problem.warehouses for each in warehouse.locations):
            location.ClearField("required_skills")
    elif rule == FloorRule.FLOOR_RULE_LINE_LIMITS:
        for picker in problem.pickers:
            if picker.capacity.HasField("lines"):
                picker.capacity.ClearField("lines")
    elif rule == FloorRule.FLOOR_RULE_TRUCK_CAPACITIES:
        for truck in problem.trucks:
            truck.ClearField("capacity")
            truck.capacity_batches = truck.capacity_batches or _ANY_NUMBER_OF_BATCHES
    else:
        raise invalid_input("INVALID_VALUE", "it lifts an unknown rule: upgrade", field="row")


def rule_name(row: WhatIfRow) -> str:
    """Such as "one-way aisles"."""
    return _RULE_NAMES.get(row.lifted_rule, "unknown rules")


def pickers_name(skill: str, warehouse_id: str) -> str:
    """Such as "pickers with reach in W1"."""
    return f"pickers{f' with {skill}' if skill else ''} in {warehouse_id or 'each warehouse'}"


def resource_name(row: WhatIfRow) -> str:
    """Such as "pickers in W1". It holds the caller's id as it is."""
    if row.resource == Resource.RESOURCE_PICKERS:
        return pickers_name(row.skill, row.warehouse_id)
    if row.resource == Resource.RESOURCE_TRAINING:
        return f"trained for {row.skill} in {row.warehouse_id or 'each warehouse'}"
    if row.resource == Resource.RESOURCE_RULES:
        return "rule lifted"
    if row.resource == Resource.RESOURCE_OVERTIME:
        return f"overtime in {row.warehouse_id}" if row.warehouse_id else "overtime"
    names = {Resource.RESOURCE_TRUCKS: "trucks", Resource.RESOURCE_BATCH_SIZE: "batch size"}
    return names.get(row.resource, "as it is")


def variant_name(row: WhatIfRow) -> str:
    """Such as "pickers in W1: 3"."""
    if not row.resource:
        return resource_name(row)
    if row.resource == Resource.RESOURCE_OVERTIME:
        return f"{resource_name(row)}: {overtime_length(row)}"
    if row.resource == Resource.RESOURCE_RULES:
        return f"without {rule_name(row)}"
    return f"{resource_name(row)}: {row.value:{'+d' if row.relative else 'd'}}"


def overtime_length(row: WhatIfRow) -> str:
    """Such as "1 h" or "1 h 30 min"."""
    return span(seconds(row.overtime)).removesuffix(" 00 min").removesuffix(" 00 s")


def _changed(members: Iterable[Member], row: WhatIfRow) -> list[Member]:
    by_id = {member.id: member for member in members}
    _require_ids((*row.removed_ids, *(added.original_id for added in row.added_resources)), by_id)
    changed = [member for member in by_id.values() if member.id not in row.removed_ids]
    for added in row.added_resources:
        changed.append(deepcopy(by_id[added.original_id]))
        changed[-1].id = added.id
    return changed


def _require_ids(ids: Iterable[str], known: Container[str]) -> None:
    for named in ids:
        if named not in known:
            fault = f"it has no {named!r}: give the problem of which the what-if was made"
            raise invalid_input("UNKNOWN_ID", fault, field="problem")
