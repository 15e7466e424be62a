"""Reads the pickers, trucks and destinations of the site file, and its rules for batches."""

from collections.abc import Callable, Iterator, Sequence

from google.protobuf.duration_pb2 import Duration
from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._importing.site.floor_rules import skills
from pickwave._importing.site.roster import PickerGroup
from pickwave._importing.site.section import (
    Section,
    boolean,
    duration,
    number,
    one_of,
    report_repeats,
    text,
    whole_number,
)
from pickwave._importing.site.shifts import read_group_shift, read_named_shifts
from pickwave._importing.site.staffing import Staffing
from pickwave._json.faults import quote, suggest
from pickwave.v1.picker_pb2 import Capacity, Picker
from pickwave.v1.problem_pb2 import Batching, Problem, Scoring, TimeMeasure
from pickwave.v1.transport_pb2 import Destination, Truck

_AvailableTime = Callable[[Section], Timestamp | None]
_MOST_COPIES = 10_000
_TIME_MEASURES = {
    "per-order": TimeMeasure.TIME_MEASURE_PER_ORDER,
    "per-batch": TimeMeasure.TIME_MEASURE_PER_BATCH,
}


def read_picker_groups(
    root: Section, warehouse_ids: Sequence[str], available_time: _AvailableTime
) -> list[PickerGroup]:
    """Those that are not empty. Their pickers have no times from a shift yet."""
    named = read_named_shifts(root)
    groups = [
        PickerGroup(
            list(_read_pickers(section, warehouse_ids, available_time)),
            read_group_shift(section, named),
        )
        for section in root.sections("pickers")
    ]
    if root.values.get("pickers", []) == []:
        root.report("pickers", "there are none; add a [[pickers]] section", "MISSING_VALUE")
    elif named and not any(group.shift for group in groups):
        mend = f"add shift = {quote(next(iter(named)))} to a [[pickers]] section"
        root.warn("shifts", f"no picker has one, so they have no effect; {mend}")
    report_repeats(root, "pickers", (picker.id for group in groups for picker in group.pickers))
    return [group for group in groups if group.pickers]


def read_resources(root: Section, staffing: Staffing, available_time: _AvailableTime) -> Problem:
    """A problem without warehouses and orders."""
    problem = Problem(
        pickers=staffing.pickers,
        trucks=[
            each
            for section in root.sections("trucks")
            for each in _read_trucks(section, available_time)
        ],
        destinations=map(_read_destination, root.sections("destinations")),
        batching=_read_batching(root.section("batching")),
        scoring=_read_scoring(root.section("scoring"), staffing),
    )
    report_repeats(root, "trucks", (truck.id for truck in problem.trucks))
    report_repeats(root, "destinations", (each.id for each in problem.destinations))
    return problem


def _ids(section: Section, default: str) -> list[str]:
    name = section.get("id", text)
    count = section.get("count", whole_number(0, _MOST_COPIES))
    if name and count is None:
        return [name]
    return [f"{name or default}-{copy + 1}" for copy in range(1 if count is None else count)]


def _span(section: Section, key: str) -> Duration | None:
    seconds = section.get(key, duration)
    if seconds is None:
        return None
    whole, nanos = divmod(round(seconds * 1e9), 10**9)
    return Duration(seconds=whole, nanos=nanos)


def _read_pickers(
    section: Section, warehouse_ids: Sequence[str], available_time: _AvailableTime
) -> Iterator[Picker]:
    if len(warehouse_ids) > 1:
        warehouse = section.need("warehouse", text, "the id of the pickers' warehouse")
    else:
        warehouse = section.get("warehouse", text) or next(iter(warehouse_ids), None)
    if warehouse and warehouse_ids and warehouse not in warehouse_ids:
        fault = f"there is no warehouse {quote(warehouse)}; {suggest(warehouse, warehouse_ids)}"
        section.report("warehouse", fault, "UNKNOWN_ID")
    picker = Picker(
        warehouse_id=warehouse or "",
        speed_m_per_s=section.get("speed_m_per_s", number(0.001)),
        cost_per_m=section.get("cost_per_m", number()),
        cost_per_hour=section.get("cost_per_hour", number()),
        tour_setup_time=_span(section, "tour_setup_time"),
        line_pick_time=_span(section, "line_pick_time"),
        available_time=available_time(section),
        capacity=_read_capacity(section),
        skills=section.get("skills", skills),
    )
    for name in _ids(section, f"{warehouse}-picker" if len(warehouse_ids) > 1 else "picker"):
        copy = Picker(id=name)
        copy.MergeFrom(picker)
        yield copy


def _read_capacity(section: Section) -> Capacity | None:
    limits = section.section("capacity")
    capacity = Capacity(
        totes=limits.get("totes", whole_number()),
        units=limits.get("units", number()),
        weight_kg=limits.get("weight_kg", number()),
        volume_m3=limits.get("volume_m3", number()),
        lines=limits.get("lines", whole_number()),
    )
    return capacity if limits.values else None


def _read_trucks(section: Section, available_time: _AvailableTime) -> Iterator[Truck]:
    if (capacity := _read_capacity(section)) is None:
        meaning = "the most batches on one trip, or a load such as capacity = { totes = 60 }"
        batches = section.need("capacity_batches", whole_number(), meaning)
    else:
        batches = section.get("capacity_batches", whole_number())
    truck = Truck(
        capacity_batches=batches or 0,
        capacity=capacity,
        loading_time=_span(section, "loading_time"),
        fixed_cost=section.get("fixed_cost", number()) or 0.0,
        cost_per_trip=section.get("cost_per_trip", number()) or 0.0,
        cost_per_batch=section.get("cost_per_batch", number()) or 0.0,
        available_time=available_time(section),
    )
    for name in _ids(section, "truck"):
        copy = Truck(id=name)
        copy.MergeFrom(truck)
        yield copy


def _read_destination(section: Section) -> Destination:
    outbound, back = _span(section, "outbound_time"), _span(section, "return_time")
    return Destination(
        id=section.need("id", text, "the destination as the export names it") or "",
        outbound_time=outbound,
        return_time=outbound if back is None else back,
    )


def _read_batching(section: Section) -> Batching | None:
    batching = Batching(
        max_orders=section.get("max_orders", whole_number()),
        max_batches=section.get("max_batches", whole_number()),
        split_large_orders=section.get("split_large_orders", boolean) or False,
    )
    return batching if section.values else None


def _read_scoring(section: Section, staffing: Staffing) -> Scoring | None:
    measure = section.get("time_measure", one_of(_TIME_MEASURES))
    scoring = Scoring(
        time_measure=_TIME_MEASURES.get(measure or "", TimeMeasure.TIME_MEASURE_UNSPECIFIED),
        lateness_weight=section.get("lateness_weight", number()),
        next_shift_time=staffing.read_next_shift_time(section),
    )
    return scoring if section.values or scoring.HasField("next_shift_time") else None
