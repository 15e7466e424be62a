"""Checks everything in a problem but its orders, and indexes it for checking those."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain
from math import inf

from pickwave_service.domain.problem import Load, Picker, Problem, Truck
from pickwave_service.domain.validation.ids import KnownIds, check_ids
from pickwave_service.domain.validation.layouts import Unreachable, check_warehouse
from pickwave_service.domain.validation.shifts import check_shift
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import quote

SLOWEST_SPEED_M_PER_S = 1e-3


@dataclass(frozen=True, slots=True)
class ResourceIndex:
    """What orders are checked against: the ids that they may name, and pickers' capacities."""

    warehouses: KnownIds
    destinations: KnownIds
    locations: dict[str, KnownIds]
    """By warehouse id, as are the next two."""
    unreachable: dict[str, Unreachable]
    capacities: dict[str, list[Load]]
    """The pickers' different capacities. Empty for a warehouse without a picker."""
    least_capacity: Load
    """What every picker can carry."""


def check_resources(root: Subject, problem: Problem) -> ResourceIndex:
    check_ids(root, "warehouses", "warehouse", (each.id for each in problem.warehouses))
    location_ids: dict[str, list[str]] = defaultdict(list)
    unreachable: dict[str, Unreachable] = defaultdict(dict)
    for index, warehouse in enumerate(problem.warehouses):
        subject = root.part(f"warehouses[{index}]", f"Warehouse {quote(warehouse.id)}")
        # Warehouses that share an id are pooled, so that their lines raise no second fault.
        unreachable[warehouse.id] |= check_warehouse(subject, warehouse)
        location_ids[warehouse.id] += (place.id for place in warehouse.locations)
    warehouses = KnownIds("warehouse", location_ids, "the problem's warehouses")
    capacities = _check_pickers(root, problem.pickers, warehouses)
    _check_transport(root, problem)

    batching = root.part("batching", "Batching")
    batching.count("max_orders", problem.max_orders)
    batching.count("max_batches", problem.max_batches)
    scoring = root.part("scoring", "Scoring")
    scoring.number("lateness_weight", problem.lateness_weight)
    scoring.moment("next_shift_time", problem.next_shift_s, latest_s=inf)

    destination_ids = (each.id for each in problem.destinations)
    return ResourceIndex(
        warehouses=warehouses,
        destinations=KnownIds("destination", destination_ids, "the problem's destinations"),
        locations={
            name: KnownIds("location", ids, f"the locations of warehouse {quote(name)}")
            for name, ids in location_ids.items()
            if name
        },
        unreachable=dict(unreachable),
        capacities=capacities,
        least_capacity=Load._make(map(min, zip(Load(), *chain(*capacities.values()), strict=True))),
    )


def _check_pickers(
    root: Subject, pickers: tuple[Picker, ...], warehouses: KnownIds
) -> dict[str, list[Load]]:
    check_ids(root, "pickers", "picker", (picker.id for picker in pickers))
    capacities: dict[str, set[Load]] = {name: set() for name in warehouses.ids}
    any_is_misplaced = False
    for index, picker in enumerate(pickers):
        subject = root.part(f"pickers[{index}]", f"Picker {quote(picker.id)}")
        has_warehouse = warehouses.check(subject, "warehouse_id", picker.warehouse_id)
        capacity = _check_picker(subject, picker)
        if has_warehouse:
            capacities[picker.warehouse_id].add(capacity)
        else:
            any_is_misplaced = True
    # A picker with an unknown warehouse might belong to any, so capacities are then not checked.
    return {
        name: [Load()] if any_is_misplaced else sorted(loads, reverse=True)
        for name, loads in capacities.items()
    }


def _check_picker(subject: Subject, picker: Picker) -> Load:
    """Returns the capacity with its faulty limits lifted, so that no order is blamed for them."""
    subject.number("speed_m_per_s", picker.speed_m_per_s, least=SLOWEST_SPEED_M_PER_S)
    subject.number("cost_per_m", picker.cost_per_m)
    subject.number("cost_per_hour", picker.cost_per_hour)
    subject.duration("tour_setup_time", picker.tour_setup_s)
    subject.duration("line_pick_time", picker.line_pick_s)
    subject.moment("available_time", picker.available_s)
    check_shift(subject, picker)
    return Load._make(
        most if most == inf or subject.number(f"capacity.{dimension}", most) else inf
        for dimension, most in zip(Load._fields, picker.capacity, strict=True)
    )


def _check_transport(root: Subject, problem: Problem) -> None:
    check_ids(root, "trucks", "truck", (truck.id for truck in problem.trucks))
    for index, truck in enumerate(problem.trucks):
        _check_truck(root.part(f"trucks[{index}]", f"Truck {quote(truck.id)}"), truck)
    check_ids(root, "destinations", "destination", (each.id for each in problem.destinations))
    for index, destination in enumerate(problem.destinations):
        subject = root.part(f"destinations[{index}]", f"Destination {quote(destination.id)}")
        subject.duration("outbound_time", destination.outbound_s)
        subject.duration("return_time", destination.return_s)


def _check_truck(subject: Subject, truck: Truck) -> None:
    subject.count("capacity_batches", truck.capacity_batches)
    subject.duration("loading_time", truck.loading_s)
    subject.number("fixed_cost", truck.fixed_cost)
    subject.number("cost_per_trip", truck.cost_per_trip)
    subject.number("cost_per_batch", truck.cost_per_batch)
    subject.moment("available_time", truck.available_s)
