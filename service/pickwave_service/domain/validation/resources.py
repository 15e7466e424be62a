"""Checks everything in a problem but its orders, and indexes it for checking those."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain
from math import inf

from pickwave_service.domain.problem import Load, Picker, Problem, Truck, Warehouse
from pickwave_service.domain.splitting.splitter import Ability
from pickwave_service.domain.validation.ids import KnownIds, check_ids
from pickwave_service.domain.validation.layouts import Unreachable, check_warehouse
from pickwave_service.domain.validation.shifts import check_shift
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, quote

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
    abilities: dict[str, list[Ability]]
    """By warehouse id: the pickers' different capacities and skills."""
    required_skills: dict[tuple[str, str], frozenset[str]]
    """By warehouse id and location id, where there are any."""
    truck_capacities: list[Load]
    """Empty unless every truck has a limit."""


def check_resources(root: Subject, problem: Problem) -> ResourceIndex:
    check_ids(root, "warehouses", "warehouse", (each.id for each in problem.warehouses))
    location_ids: dict[str, list[str]] = defaultdict(list)
    unreachable: dict[str, Unreachable] = defaultdict(dict)
    for index, warehouse in enumerate(problem.warehouses):
        subject = root.part(f"warehouses[{index}]", f"Warehouse {quote(warehouse.id)}")
        # Warehouses that share an id are pooled, so that their lines raise no second fault.
        unreachable[warehouse.id] |= check_warehouse(subject, warehouse)
        _check_special_locations(subject, warehouse)
        location_ids[warehouse.id] += (place.id for place in warehouse.locations)
    warehouses = KnownIds("warehouse", location_ids, "the problem's warehouses")
    abilities = _check_pickers(root, problem.pickers, warehouses)
    capacities = {
        name: sorted({each.capacity for each in own}, reverse=True)
        for name, own in abilities.items()
    }
    truck_capacities = _check_transport(root, problem)
    # While a picker's warehouse is unknown, nothing says who could pick where.
    is_staffed = all(picker.warehouse_id in warehouses.ids for picker in problem.pickers)
    special = problem.special_locations() if is_staffed else {}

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
        abilities=abilities,
        required_skills={
            key: at.required_skills for key, at in special.items() if at.required_skills
        },
        truck_capacities=[] if Load() in truck_capacities else sorted(truck_capacities),
    )


def _check_special_locations(subject: Subject, warehouse: Warehouse) -> None:
    for index, place in enumerate(warehouse.locations):
        if place.extra_pick_s or place.required_skills:
            own = subject.part(f"locations[{index}]", f"{subject.name}, location {quote(place.id)}")
            own.duration("extra_pick_time", place.extra_pick_s)
            _check_skills(own, "required_skills", place.required_skills)


def _check_skills(subject: Subject, field: str, skills: frozenset[str]) -> None:
    if "" in skills:
        fault = f"{field} has an empty entry. Name the skill, or remove the entry."
        subject.report(field, Reason.MISSING_VALUE, fault)


def _check_pickers(
    root: Subject, pickers: tuple[Picker, ...], warehouses: KnownIds
) -> dict[str, list[Ability]]:
    check_ids(root, "pickers", "picker", (picker.id for picker in pickers))
    abilities: dict[str, dict[Ability, None]] = {name: {} for name in warehouses.ids}
    any_is_misplaced = False
    for index, picker in enumerate(pickers):
        subject = root.part(f"pickers[{index}]", f"Picker {quote(picker.id)}")
        has_warehouse = warehouses.check(subject, "warehouse_id", picker.warehouse_id)
        capacity = _check_picker(subject, picker)
        if has_warehouse:
            abilities[picker.warehouse_id][Ability(capacity, picker.skills)] = None
        else:
            any_is_misplaced = True
    # A picker with an unknown warehouse might belong to any, so capacities are then not checked.
    return {
        name: [Ability(Load(), frozenset())] if any_is_misplaced else list(own)
        for name, own in abilities.items()
    }


def _check_picker(subject: Subject, picker: Picker) -> Load:
    subject.number("speed_m_per_s", picker.speed_m_per_s, least=SLOWEST_SPEED_M_PER_S)
    subject.number("cost_per_m", picker.cost_per_m)
    subject.number("cost_per_hour", picker.cost_per_hour)
    subject.duration("tour_setup_time", picker.tour_setup_s)
    subject.duration("line_pick_time", picker.line_pick_s)
    subject.moment("available_time", picker.available_s)
    check_shift(subject, picker)
    _check_skills(subject, "skills", picker.skills)
    return _check_capacity(subject, picker.capacity)


def _check_capacity(subject: Subject, capacity: Load) -> Load:
    """Returns it with its faulty limits lifted, so that no order is blamed for them."""
    return Load._make(
        most if most == inf or subject.number(f"capacity.{dimension}", most) else inf
        for dimension, most in zip(Load._fields, capacity, strict=True)
    )


def _check_transport(root: Subject, problem: Problem) -> set[Load]:
    """Returns the trucks' different capacities."""
    check_ids(root, "trucks", "truck", (truck.id for truck in problem.trucks))
    capacities = {
        _check_truck(root.part(f"trucks[{index}]", f"Truck {quote(truck.id)}"), truck)
        for index, truck in enumerate(problem.trucks)
    }
    check_ids(root, "destinations", "destination", (each.id for each in problem.destinations))
    for index, destination in enumerate(problem.destinations):
        subject = root.part(f"destinations[{index}]", f"Destination {quote(destination.id)}")
        subject.duration("outbound_time", destination.outbound_s)
        subject.duration("return_time", destination.return_s)
    return capacities


def _check_truck(subject: Subject, truck: Truck) -> Load:
    if truck.capacity_batches < 1:
        fault = f"capacity_batches is {truck.capacity_batches}. Use 1 or more"
        mend = "." if truck.capacity_batches else ", or state a capacity."
        subject.report("capacity_batches", Reason.OUT_OF_RANGE, fault + mend)
    subject.duration("loading_time", truck.loading_s)
    subject.number("fixed_cost", truck.fixed_cost)
    subject.number("cost_per_trip", truck.cost_per_trip)
    subject.number("cost_per_batch", truck.cost_per_batch)
    subject.moment("available_time", truck.available_s)
    return _check_capacity(subject, truck.capacity)
