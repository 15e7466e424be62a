"""What a what-if's row stands for."""

from collections.abc import Iterable
from copy import deepcopy
from typing import TypeVar

from pickwave._errors import invalid_input
from pickwave._wording import seconds, span
from pickwave.v1.picker_pb2 import Picker
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.transport_pb2 import Truck
from pickwave.v1.what_if_pb2 import Resource, WhatIfRow

Member = TypeVar("Member", Picker, Truck)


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
    return variant


def resource_name(row: WhatIfRow) -> str:
    """Such as "pickers in W1". It holds the caller's id as it is."""
    if row.resource == Resource.RESOURCE_PICKERS:
        return f"pickers in {row.warehouse_id or 'each warehouse'}"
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
    return f"{resource_name(row)}: {row.value:{'+d' if row.relative else 'd'}}"


def overtime_length(row: WhatIfRow) -> str:
    """Such as "1 h" or "1 h 30 min"."""
    return span(seconds(row.overtime)).removesuffix(" 00 min").removesuffix(" 00 s")


def _changed(members: Iterable[Member], row: WhatIfRow) -> list[Member]:
    by_id = {member.id: member for member in members}
    for named in (*row.removed_ids, *(added.original_id for added in row.added_resources)):
        if named not in by_id:
            fault = f"it has no {named!r}: give the problem of which the what-if was made"
            raise invalid_input("UNKNOWN_ID", fault, field="problem")
    changed = [member for member in by_id.values() if member.id not in row.removed_ids]
    for added in row.added_resources:
        changed.append(deepcopy(by_id[added.original_id]))
        changed[-1].id = added.id
    return changed
