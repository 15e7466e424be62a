"""Reads a problem, filling in defaults. It accepts any message, and validation follows."""

import math

import numpy as np
from google.protobuf.message import Message

from pickwave.v1 import (
    order_pb2,
    picker_pb2,
    problem_pb2,
    replanning_pb2,
    transport_pb2,
    warehouse_pb2,
)
from pickwave_service.domain.problem import (
    ANY_NUMBER,
    AisleDirection,
    AisleLayout,
    Break,
    Destination,
    Edge,
    GraphLayout,
    Layout,
    Load,
    Location,
    MatrixLayout,
    Order,
    OrderLine,
    Picker,
    Point,
    Problem,
    Replanning,
    TimeMeasure,
    Truck,
    Warehouse,
)
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Violation, quote
from pickwave_service.runtime.codec.decode_plan import decode_plan
from pickwave_service.runtime.codec.enums import read_enum
from pickwave_service.runtime.codec.times import read_duration, read_epoch_ns, read_moment

DEFAULTS = Problem(start_ns=0, warehouses=(), orders=(), pickers=())
_NO_SKILLS = frozenset[str]()


def decode_problem(
    message: problem_pb2.Problem, received_ns: int, found: list[Violation]
) -> Problem:
    """Adds to `found` the faults that the domain's problem cannot express."""
    root = Subject("problem", "Problem", found)
    start_ns = _start_ns(root, message, received_ns)
    batching, scoring = message.batching, message.scoring
    return Problem(
        start_ns=start_ns,
        warehouses=tuple(
            _warehouse(root.part(f"warehouses[{index}]", f"Warehouse {quote(each.id)}"), each)
            for index, each in enumerate(message.warehouses)
        ),
        orders=tuple(_order(order, start_ns) for order in message.orders),
        pickers=tuple(_picker(picker, start_ns) for picker in message.pickers),
        trucks=tuple(_truck(truck, start_ns) for truck in message.trucks),
        destinations=tuple(
            Destination(each.id, read_duration(each.outbound_time), read_duration(each.return_time))
            for each in message.destinations
        ),
        max_orders=batching.max_orders if batching.HasField("max_orders") else None,
        max_batches=batching.max_batches if batching.HasField("max_batches") else None,
        time_measure=read_enum(
            root.part("scoring", "Scoring"),
            "time_measure",
            scoring.time_measure,
            problem_pb2.TimeMeasure,
            TimeMeasure.PER_ORDER,
        ),
        lateness_weight=(
            scoring.lateness_weight
            if scoring.HasField("lateness_weight")
            else DEFAULTS.lateness_weight
        ),
        next_shift_s=_moment_or(math.inf, scoring, "next_shift_time", start_ns),
        split_large_orders=batching.split_large_orders,
        replanning=(
            _replanning(root.part("replanning", "Replanning"), message.replanning, start_ns)
            if message.HasField("replanning")
            else None
        ),
    )


def _replanning(subject: Subject, message: replanning_pb2.Replanning, start_ns: int) -> Replanning:
    has, plan = message.HasField, subject.part("previous_plan", "Previous plan")
    usual = Replanning(decode_plan(message.previous_plan, start_ns, plan))
    return Replanning(
        usual.previous,
        _moment_or(usual.freeze_s, message, "freeze_time", start_ns),
        tuple(message.pinned_batch_ids),
        message.change_threshold if has("change_threshold") else usual.change_threshold,
        read_duration(message.max_wait_time) if has("max_wait_time") else None,
        read_duration(message.safety_margin) if has("safety_margin") else usual.safety_margin_s,
    )


def _start_ns(root: Subject, message: problem_pb2.Problem, received_ns: int) -> int:
    if message.HasField("start_time"):
        if (start_ns := read_epoch_ns(message.start_time)) is not None:
            return start_ns
        root.moment("start_time", math.nan)
    previous = message.replanning.previous_plan
    if previous.HasField("start_time") and (start_ns := read_epoch_ns(previous.start_time)):
        return start_ns
    return received_ns // 1000 * 1000


def _warehouse(subject: Subject, message: warehouse_pb2.Warehouse) -> Warehouse:
    locations = tuple(map(_location, message.locations))
    return Warehouse(message.id, locations, _layout(subject, message))


def _location(message: warehouse_pb2.Location) -> Location:
    has, skills = message.HasField, message.required_skills
    return Location(
        message.id,
        _point(message.position) if has("position") else None,
        message.node_id,
        frozenset(skills) if skills else _NO_SKILLS,
        read_duration(message.extra_pick_time) if has("extra_pick_time") else 0.0,
    )


def _point(message: warehouse_pb2.Point) -> Point:
    return Point(message.x, message.y)


def _layout(subject: Subject, message: warehouse_pb2.Warehouse) -> Layout | None:
    match message.WhichOneof("layout"):
        case "aisles":
            return _aisles(subject, message.aisles)
        case "graph":
            return _graph(subject, message.graph)
        case "matrix":
            matrix = message.matrix
            return MatrixLayout(np.array(matrix.distances_m, np.float64), matrix.ends_at_drop_off)
    return None


def _aisles(subject: Subject, message: warehouse_pb2.AisleLayout) -> AisleLayout:
    wire, both = warehouse_pb2.AisleDirection, AisleDirection.BOTH
    directions = tuple(
        read_enum(subject, f"aisles.aisle_directions[{index}]", number, wire, both)
        for index, number in enumerate(message.aisle_directions)
    )
    says_nothing = set(directions) == {both} and len(directions) == len(message.aisle_x)
    return AisleLayout(
        _point(message.dock),
        tuple(message.aisle_x),
        tuple(message.cross_aisle_y),
        () if says_nothing else directions,
        _point(message.drop_off) if message.HasField("drop_off") else None,
    )


def _graph(subject: Subject, message: warehouse_pb2.GraphLayout) -> GraphLayout:
    # Positions are for drawing and go no further than here, so this is the place to check them.
    for index, node in enumerate(message.nodes):
        if node.HasField("position"):
            name = f"{subject.name}, node {quote(node.id)}"
            subject.part(f"graph.nodes[{index}]", name).point("position", _point(node.position))
    return GraphLayout(
        node_ids=tuple(node.id for node in message.nodes),
        edges=tuple(Edge(e.from_id, e.to_id, e.length_m, e.one_way) for e in message.edges),
        dock_node_id=message.dock_node_id,
        drop_off_node_id=message.drop_off_node_id,
    )


def _order(message: order_pb2.Order, start_ns: int) -> Order:
    has = message.HasField
    lines = [
        OrderLine(
            line.warehouse_id,
            line.location_id,
            line.id,
            line.sku,
            line.quantity if line.HasField("quantity") else 1.0,
            line.weight_kg,
            line.volume_m3,
            line.sequence_class,
        )
        for line in message.lines
    ]
    return Order(
        id=message.id,
        lines=tuple(lines),
        destination_id=message.destination_id,
        priority=message.priority if has("priority") else 1.0,
        totes=message.totes if has("totes") else 1,
        release_s=read_moment(message.release_time, start_ns) if has("release_time") else 0.0,
        due_s=read_moment(message.due_time, start_ns) if has("due_time") else math.inf,
        batch_group=message.batch_group,
    )


def _picker(message: picker_pb2.Picker, start_ns: int) -> Picker:
    usual_cost_per_m = 0.0 if message.HasField("cost_per_hour") else 1.0
    return Picker(
        id=message.id,
        warehouse_id=message.warehouse_id,
        speed_m_per_s=message.speed_m_per_s if message.HasField("speed_m_per_s") else 1.0,
        cost_per_m=message.cost_per_m if message.HasField("cost_per_m") else usual_cost_per_m,
        tour_setup_s=read_duration(message.tour_setup_time),
        line_pick_s=read_duration(message.line_pick_time),
        available_s=_available_s(message, start_ns),
        capacity=_capacity(message.capacity),
        cost_per_hour=message.cost_per_hour,
        shift_end_s=_moment_or(math.inf, message, "shift_end_time", start_ns),
        breaks=tuple(
            Break(
                *(_moment_or(math.inf, pause, end, start_ns) for end in ("start_time", "end_time"))
            )
            for pause in message.breaks
        ),
        skills=frozenset(message.skills),
    )


def _moment_or(unset: float, message: Message, field: str, start_ns: int) -> float:
    return read_moment(getattr(message, field), start_ns) if message.HasField(field) else unset


def _capacity(message: picker_pb2.Capacity) -> Load:
    return Load._make(_limit(message, dimension) for dimension in Load._fields)


def _limit(capacity: Message, dimension: str) -> float:
    if not capacity.HasField(dimension):
        return math.inf
    most = float(getattr(capacity, dimension))
    # In the domain infinity means unset, which would hide a stated infinity from validation.
    return most if math.isfinite(most) else math.nan


def _truck(message: transport_pb2.Truck, start_ns: int) -> Truck:
    capacity = _capacity(message.capacity)
    return Truck(
        id=message.id,
        capacity_batches=message.capacity_batches or (0 if capacity == Load() else ANY_NUMBER),
        capacity=capacity,
        loading_s=read_duration(message.loading_time),
        fixed_cost=message.fixed_cost,
        cost_per_trip=message.cost_per_trip,
        cost_per_batch=message.cost_per_batch,
        available_s=_available_s(message, start_ns),
    )


def _available_s(message: picker_pb2.Picker | transport_pb2.Truck, start_ns: int) -> float:
    if message.HasField("available_time"):
        return read_moment(message.available_time, start_ns)
    return 0.0
