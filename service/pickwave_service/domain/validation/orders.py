"""Checks each order against the resources, keeping its faults apart so that it can be skipped."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf

from pickwave_service.domain.problem import Load, Order, OrderLine, Problem
from pickwave_service.domain.splitting.splitter import Splitter
from pickwave_service.domain.validation.ids import check_ids
from pickwave_service.domain.validation.order_sizes import check_size
from pickwave_service.domain.validation.resources import ResourceIndex
from pickwave_service.domain.validation.subject import LARGEST_VALUE, Subject
from pickwave_service.domain.validation.violation import (
    MAX_VIOLATIONS,
    Reason,
    TooManyViolationsError,
    Violation,
    ViolationList,
    quote,
)

# A skipped order lists this many of its faults, until this many are listed in all; then only one.
MAX_FAULTS_OF_SKIPPED_ORDER = 100
MAX_FAULTS_OF_SKIPPED_ORDERS = 100_000


def check_orders(
    problem: Problem, resources: ResourceIndex, planned: list[Order], *, skipping: bool
) -> Iterator[tuple[int, list[Violation]]]:
    """Each faulty order's index and faults. Orders that share a cause share its violation.

    Adds each valid order to `planned` or, if it is split, its parts.
    """
    splitter = None
    if problem.split_large_orders:
        ids = (order.id for order in problem.orders)
        splitter = Splitter(
            resources.abilities, resources.required_skills, resources.truck_capacities, ids
        )
    underway = _underway(problem)
    # Started work is a fact, whether or not today's pickers could do it.
    unlimited = replace(resources, capacities={name: [Load()] for name in resources.capacities})
    shared_id_faults = _shared_id_faults(problem.orders)
    needs_destination = len(problem.destinations) > 1
    most, listed = MAX_FAULTS_OF_SKIPPED_ORDER - 1 if skipping else MAX_VIOLATIONS, 0
    for index, order in enumerate(problem.orders):
        subject = Subject(
            f"problem.orders[{index}]", f"Order {quote(order.id)}", ViolationList(most)
        )
        with suppress(TooManyViolationsError):
            if not order.id:
                fault = f"orders[{index}] has no id. Give it one."
                subject.report("id", Reason.MISSING_VALUE, fault)
            elif index in shared_id_faults:
                subject.found.append(shared_id_faults[index])
            if order.destination_id or needs_destination:
                resources.destinations.check(subject, "destination_id", order.destination_id)
            if order.id in underway:
                _check_order(subject, order, unlimited)
                planned += () if subject.found else [order]
            elif _check_order(subject, order, resources):
                parts = check_size(subject, order, resources, splitter)
                planned += () if subject.found else parts
        if subject.found:
            yield index, subject.found
            listed += len(subject.found)
            if skipping and listed >= MAX_FAULTS_OF_SKIPPED_ORDERS:
                most = 0


def _underway(problem: Problem) -> set[str]:
    """The ids of the orders in batches that have a started tour."""
    if not (replanning := problem.replanning) or not problem.pickers:
        return set()
    return {
        order_id
        for batch in replanning.previous.batches
        if any(replanning.has_started(tour.start_s) for tour in batch.tours)
        for order_id in batch.order_ids
    }


def _check_order(subject: Subject, order: Order, resources: ResourceIndex) -> bool:
    """Returns whether its amounts are valid, so that its size can be checked."""
    subject.number("priority", order.priority)
    subject.moment("release_time", order.release_s)
    # A far due time, such as the year 9999, is a usual way to write "never".
    subject.moment("due_time", order.due_s, latest_s=inf)
    return subject.number("totes", order.totes) & _check_lines(subject, order, resources)


def _shared_id_faults(orders: tuple[Order, ...]) -> dict[int, Violation]:
    """Every copy of an id is faulty, since nothing tells which of them the caller meant."""
    indices_of = defaultdict(list)
    for index, order in enumerate(orders):
        indices_of[order.id].append(index)
    faults: dict[int, Violation] = {}
    for order_id, (first, *copies) in indices_of.items():
        for index in copies if order_id else ():
            description = (
                f"Order {quote(order_id)}: its id is used by both orders[{first}] and "
                f"orders[{index}]. Give each order its own id, or merge their lines."
            )
            fault = Violation(f"problem.orders[{index}].id", description, Reason.DUPLICATE_ID)
            faults[index] = fault
            faults.setdefault(first, fault)
    return faults


def _check_lines(subject: Subject, order: Order, resources: ResourceIndex) -> bool:
    """Returns whether the lines' amounts are valid, so that they can be added up."""
    if not order.lines:
        fault = "it has no lines. Add one, or leave the order out."
        subject.report("lines", Reason.MISSING_VALUE, fault)
    line_ids = [line.id for line in order.lines if line.id]
    if len(set(line_ids)) < len(line_ids):
        check_ids(subject, "lines", "line", (line.id for line in order.lines), required=False)
    amounts_are_valid = True
    for index, line in enumerate(order.lines):
        if not _is_valid_line(line, resources):
            name = f"{subject.name}, line {quote(line.id) if line.id else index + 1}"
            amounts_are_valid &= _check_line(subject.part(f"lines[{index}]", name), line, resources)
    return amounts_are_valid


def _is_valid_line(line: OrderLine, resources: ResourceIndex) -> bool:
    """A fast test that nearly every line passes, so that few need `_check_line`."""
    warehouse_id, location_id, _, _, quantity, weight_kg, volume_m3, _ = line
    return (
        bool(resources.capacities.get(warehouse_id))
        and location_id in resources.locations[warehouse_id].ids
        and location_id not in resources.unreachable[warehouse_id]
        and 0 < quantity <= LARGEST_VALUE
        and 0 <= weight_kg <= LARGEST_VALUE
        and 0 <= volume_m3 <= LARGEST_VALUE
    )


def _check_line(subject: Subject, line: OrderLine, resources: ResourceIndex) -> bool:
    if resources.warehouses.check(subject, "warehouse_id", line.warehouse_id):
        is_known = resources.locations[line.warehouse_id].check(
            subject, "location_id", line.location_id
        )
        if is_known and (
            unreachable := resources.unreachable[line.warehouse_id].get(line.location_id)
        ):
            _report_once(subject, unreachable)
        if not resources.capacities[line.warehouse_id]:
            description = (
                f"Warehouse {quote(line.warehouse_id)}: it has order lines but no picker. "
                "Add a picker with this warehouse_id."
            )
            _report_once(subject, Violation("problem.pickers", description, Reason.NO_PICKER))
    return (
        subject.positive("quantity", line.quantity)
        & subject.number("weight_kg", line.weight_kg)
        & subject.number("volume_m3", line.volume_m3)
    )


def _report_once(subject: Subject, violation: Violation) -> None:
    if violation not in subject.found:
        subject.found.append(violation)
