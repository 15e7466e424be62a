"""Names the rules of the model, and finds those that a problem uses."""

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields
from enum import Enum
from operator import attrgetter
from typing import Any

from pickwave_service.domain import problem as model


class Rule(Enum):
    """Each value names the rule to a user."""

    BATCHING = "batches"
    ROUTING = "layouts"
    TOUR_TIMES = "tour times"
    CAPACITIES = "pickers' capacities"
    AVAILABILITY = "available_time"
    RELEASES = "release_time"
    DUE_TIMES = "due_time"
    TRIPS = "trucks"
    OBJECTIVES = "priorities and costs"
    WAGES = "cost_per_hour"
    BREAKS = "breaks"
    SHIFT_ENDS = "shift_end_time"
    SKILLS = "required_skills"
    BATCH_GROUPS = "batch_group"
    LINE_LIMITS = "a capacity in lines"
    REACHING = "extra_pick_time"
    SEQUENCE = "sequence_class"
    ONE_WAY_AISLES = "aisle_directions"
    DROP_OFF = "a drop-off point"
    TRUCK_LOADS = "a truck's capacity"
    REPLANNING = "replanning"
    """No method knows it. They see what remains of the day, which may have commitments."""
    COMMITMENTS = "started and pinned batches"
    DEFERRAL = "deferred orders"
    """No field turns it on. A bound needs it if it must hold for plans that defer an order."""
    UNLISTED = "a field that no method knows"
    """Of a field that is missing from `RULE_OF_FIELD`. No method may name this rule."""


WAVE_RULES = frozenset(
    {
        Rule.BATCHING,
        Rule.ROUTING,
        Rule.TOUR_TIMES,
        Rule.CAPACITIES,
        Rule.AVAILABILITY,
        Rule.RELEASES,
        Rule.DUE_TIMES,
        Rule.TRIPS,
        Rule.OBJECTIVES,
    }
)
"""Rules 1 to 5. Never add to this set: each method must name a new rule for itself."""
TIMING_RULES = frozenset({Rule.TOUR_TIMES, Rule.AVAILABILITY, Rule.RELEASES, Rule.DUE_TIMES})
"""Those of them that say when things happen."""
ROUTE_RULES = frozenset({Rule.SEQUENCE, Rule.ONE_WAY_AISLES, Rule.DROP_OFF})
"""Rules 13 and 14. They change only the length of a tour, which still grows with its orders."""
RESTRICTIONS = frozenset(
    {Rule.SKILLS, Rule.BATCH_GROUPS, Rule.REACHING, Rule.TRUCK_LOADS, Rule.COMMITMENTS}
)
"""They only remove plans, or make them slower and dearer. Never add to this set either."""


def _all(rule: Rule | None, names: str) -> dict[str, Rule | None]:
    return dict.fromkeys(names.split(), rule)


# None is for a field that only names or describes something, or that validation has dealt with.
RULE_OF_FIELD: dict[type, dict[str, Rule | None]] = {
    model.Problem: {
        **_all(None, "start_ns warehouses orders pickers split_large_orders"),
        **_all(Rule.BATCHING, "destinations max_orders max_batches"),
        **_all(Rule.OBJECTIVES, "time_measure lateness_weight"),
        "trucks": Rule.TRIPS,
        "next_shift_s": Rule.DUE_TIMES,
        "replanning": Rule.REPLANNING,
    },
    model.Warehouse: {"id": None, **_all(Rule.ROUTING, "locations layout")},
    model.Location: {
        "id": None,
        **_all(Rule.ROUTING, "position node_id"),
        "required_skills": Rule.SKILLS,
        "extra_pick_s": Rule.REACHING,
    },
    model.AisleLayout: {
        **_all(Rule.ROUTING, "dock aisle_x cross_aisle_y"),
        "aisle_directions": Rule.ONE_WAY_AISLES,
        "drop_off": Rule.DROP_OFF,
    },
    model.GraphLayout: {
        **_all(Rule.ROUTING, "node_ids edges dock_node_id"),
        "drop_off_node_id": Rule.DROP_OFF,
    },
    model.Edge: _all(Rule.ROUTING, "from_id to_id length_m one_way"),
    model.MatrixLayout: {"distances_m": Rule.ROUTING, "ends_at_drop_off": Rule.DROP_OFF},
    model.Order: {
        **_all(None, "id lines part_of"),
        "destination_id": Rule.BATCHING,
        "priority": Rule.OBJECTIVES,
        "totes": Rule.CAPACITIES,
        "release_s": Rule.RELEASES,
        "due_s": Rule.DUE_TIMES,
        "batch_group": Rule.BATCH_GROUPS,
        "commitment": Rule.COMMITMENTS,
    },
    model.OrderLine: {
        **_all(None, "id sku"),
        **_all(Rule.ROUTING, "warehouse_id location_id"),
        **_all(Rule.CAPACITIES, "quantity weight_kg volume_m3"),
        "sequence_class": Rule.SEQUENCE,
    },
    model.Picker: {
        **_all(None, "id warehouse_id"),
        **_all(Rule.TOUR_TIMES, "speed_m_per_s tour_setup_s line_pick_s"),
        "cost_per_m": Rule.OBJECTIVES,
        "available_s": Rule.AVAILABILITY,
        "capacity": Rule.CAPACITIES,
        "cost_per_hour": Rule.WAGES,
        "shift_end_s": Rule.SHIFT_ENDS,
        "breaks": Rule.BREAKS,
        "skills": None,
    },
    model.Load: {
        **_all(Rule.CAPACITIES, "totes units weight_kg volume_m3"),
        "lines": Rule.LINE_LIMITS,
    },
    model.Truck: {
        "id": None,
        **_all(Rule.TRIPS, "capacity_batches loading_s"),
        **_all(Rule.OBJECTIVES, "fixed_cost cost_per_trip cost_per_batch"),
        "available_s": Rule.AVAILABILITY,
        "capacity": Rule.TRUCK_LOADS,
    },
    model.Destination: {"id": None, **_all(Rule.TRIPS, "outbound_s return_s")},
}


def rules_in(problem: model.Problem) -> frozenset[Rule]:
    """A rule is in use if one of its fields has no default, or is set to something else."""
    used: set[Rule | None] = {None}
    for parts in filter(None, _parts(problem)):
        for name, default in defaults_of(type(parts[0])).items():
            rule, values = RULE_OF_FIELD[type(parts[0])].get(name, Rule.UNLISTED), attrgetter(name)
            if rule not in used and (
                default is MISSING or any(value != default for value in map(values, parts))
            ):
                used.add(rule)
    return frozenset(filter(None, used))


def defaults_of(kind: Any) -> dict[str, Any]:
    """By field of a dataclass or a named tuple. `MISSING` stands for none."""
    if hasattr(kind, "_fields"):
        return {name: kind._field_defaults.get(name, MISSING) for name in kind._fields}
    return {field.name: field.default for field in fields(kind)}


def _parts(problem: model.Problem) -> Iterator[Sequence[object]]:
    yield from ([problem], problem.warehouses, problem.orders, problem.pickers)
    yield from (problem.trucks, problem.destinations)
    yield [line for order in problem.orders for line in order.lines]
    yield [picker.capacity for picker in problem.pickers]
    for warehouse in problem.warehouses:
        yield from (warehouse.locations, [warehouse.layout], getattr(warehouse.layout, "edges", ()))
