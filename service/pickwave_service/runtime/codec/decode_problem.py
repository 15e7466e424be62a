"""Reads a problem, filling in defaults. It accepts any message, and validation follows."""

import math
from typing import Literal

import numpy as np
from google.protobuf.message import Message

from pickwave.v1 import order_pb2, picker_pb2, problem_pb2, transport_pb2, warehouse_pb2
from pickwave_service.domain.problem import (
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
    TimeMeasure,
    Truck,
    Warehouse,
)
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Violation, quote
from pickwave_service.runtime.codec.enums import read_enum
from pickwave_service.runtime.codec.times import read_duration, read_epoch_ns, read_moment

DEFAULTS = Problem(start_ns=0, warehouses=(), orders=(), pickers=())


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
    )


def _start_ns(root: Subject, message: problem_pb2.Problem, received_ns: int) -> int:
    if message.HasField("start_time"):
        if (start_ns := read_epoch_ns(message.start_time)) is not None:
            return start_ns
        root.moment("start_time", math.nan)
    return received_ns // 1000 * 1000


def _warehouse(subject: Subject, message: warehouse_pb2.Warehouse) -> Warehouse:
    locations = tuple(
        Location(
            each.id, _point(each.position) if each.HasField("position") else None, each.node_id
        )
        for each in message.locations
    )
    return Warehouse(message.id, locations, _layout(subject, message))


def _point(message: warehouse_pb2.Point) -> Point:
    return Point(message.x, message.y)


def _layout(subject: Subject, message: warehouse_pb2.Warehouse) -> Layout | None:
    match message.WhichOneof("layout"):
        case "aisles":
            aisles = message.aisles
            return AisleLayout(
                _point(aisles.dock), tuple(aisles.aisle_x), tuple(aisles.cross_aisle_y)
            )
        case "graph":
            return _graph(subject, message.graph)
        case "matrix":
            return MatrixLayout(np.array(message.matrix.distances_m, dtype=np.float64))
    return None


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
        capacity=Load(
            totes=_limit(message.capacity, "totes"),
            units=_limit(message.capacity, "units"),
            weight_kg=_limit(message.capacity, "weight_kg"),
            volume_m3=_limit(message.capacity, "volume_m3"),
        ),
        cost_per_hour=message.cost_per_hour,
        shift_end_s=_moment_or(math.inf, message, "shift_end_time", start_ns),
        breaks=tuple(
            Break(
                *(_moment_or(math.inf, pause, end, start_ns) for end in ("start_time", "end_time"))
            )
            for pause in message.breaks
        ),
    )


def _moment_or(unset: float, message: Message, field: str, start_ns: int) -> float:
    return read_moment(getattr(message, field), start_ns) if message.HasField(field) else unset


def _limit(
    capacity: picker_pb2.Capacity, dimension: Literal["totes", "units", "weight_kg", "volume_m3"]
) -> float:
    if not capacity.HasField(dimension):
        return math.inf
    most = float(getattr(capacity, dimension))
    # In the domain infinity means unset, which would hide a stated infinity from validation.
    return most if math.isfinite(most) else math.nan


def _truck(message: transport_pb2.Truck, start_ns: int) -> Truck:
    return Truck(
        id=message.id,
        capacity_batches=message.capacity_batches,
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
