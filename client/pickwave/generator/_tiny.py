"""Problems with every layout kind that are small enough to enumerate."""

from itertools import pairwise
from random import Random

from google.protobuf.duration_pb2 import Duration

from pickwave.generator import _site
from pickwave.v1.picker_pb2 import Picker
from pickwave.v1.problem_pb2 import (
    TIME_MEASURE_PER_BATCH,
    TIME_MEASURE_PER_ORDER,
    Batching,
    Problem,
    Scoring,
)
from pickwave.v1.transport_pb2 import Truck
from pickwave.v1.warehouse_pb2 import Edge, GraphLayout, Location, MatrixLayout, Node, Warehouse

_PLACES = ("L1", "L2", "L3", "L4", "L5")


def tiny_problem(rng: Random, order_count: int) -> Problem:
    warehouses = [
        _site.aisle_warehouse(rng, "W1", aisles=4, blocks=2, locations=6),
        _matrix_warehouse(rng, "W2") if rng.random() < 0.5 else _ring_warehouse(rng, "W2"),
    ]
    destinations = [_site.destination("DC1", 200, 150), _site.destination("DC2", 350, 350)]
    destinations = destinations[: rng.randint(1, 2)]
    orders = _site.skewed_orders(rng, warehouses, order_count, (1, 2, 3))
    for order in orders:
        order.destination_id = rng.choice(destinations).id
        order.priority = rng.choice((1, 1, 2, 5))
        order.totes = rng.choice((1, 1, 2))
        order.due_time.CopyFrom(_site.after_start(rng.choice((600, 1200, 2400))))
        order.release_time.CopyFrom(_site.after_start(rng.choice((0, 0, 0, 250))))
    measure = rng.choice((TIME_MEASURE_PER_ORDER, TIME_MEASURE_PER_ORDER, TIME_MEASURE_PER_BATCH))
    return Problem(
        start_time=_site.after_start(0),
        warehouses=warehouses,
        orders=orders,
        pickers=_unequal_pickers(warehouses),
        trucks=_unequal_trucks() if rng.random() < 0.8 else [],
        destinations=destinations,
        batching=Batching(max_orders=3, max_batches=4),
        scoring=Scoring(time_measure=measure),
    )


def tiny_day_problem(rng: Random, order_count: int) -> Problem:
    """A tiny problem with wages, breaks, and shifts that may be too short for its orders."""
    problem = tiny_problem(rng, order_count)
    for picker in problem.pickers:
        picker.cost_per_hour = rng.choice((18, 36))
        if rng.random() < 0.5:
            picker.ClearField("cost_per_m")
        if rng.random() < 0.8:
            picker.shift_end_time.CopyFrom(_site.after_start(rng.choice((500, 800, 1200))))
        picker.breaks.append(_site.break_from(rng.choice((150, 300)), 120))
    if rng.random() < 0.5:
        problem.scoring.next_shift_time.CopyFrom(_site.after_start(2000))
    return problem


def _matrix_warehouse(rng: Random, name: str) -> Warehouse:
    """Asymmetric distances that need not obey the triangle inequality."""
    points = range(len(_PLACES) + 1)
    distances = [0 if i == j else rng.randint(5, 90) for i in points for j in points]
    return Warehouse(
        id=name,
        matrix=MatrixLayout(distances_m=distances),
        locations=[Location(id=place) for place in _PLACES],
    )


def _ring_warehouse(rng: Random, name: str) -> Warehouse:
    """A one-way ring with two two-way short cuts."""
    nodes = ["dock", *_PLACES]
    edges = [
        Edge(from_id=start, to_id=end, length_m=rng.randint(5, 60), one_way=True)
        for start, end in pairwise([*nodes, "dock"])
    ]
    for _ in range(2):
        start, end = rng.sample(nodes, 2)
        edges.append(Edge(from_id=start, to_id=end, length_m=rng.randint(5, 60)))
    return Warehouse(
        id=name,
        graph=GraphLayout(
            nodes=[Node(id=node) for node in nodes], edges=edges, dock_node_id="dock"
        ),
        locations=[Location(id=place, node_id=place) for place in _PLACES],
    )


def _unequal_pickers(warehouses: list[Warehouse]) -> list[Picker]:
    with_cart, unlimited, rider = _site.walking_pickers(3, warehouses)
    with_cart.capacity.totes = 4
    rider.speed_m_per_s, rider.cost_per_m, rider.capacity.units = 2, 0.05, 9
    rider.available_time.CopyFrom(_site.after_start(100))
    return [with_cart, unlimited, rider]


def _unequal_trucks() -> list[Truck]:
    return [
        Truck(
            id="T1",
            capacity_batches=2,
            loading_time=Duration(seconds=90),
            fixed_cost=9,
            cost_per_batch=1,
            cost_per_trip=3,
        ),
        Truck(
            id="T2",
            capacity_batches=1,
            loading_time=Duration(seconds=30),
            fixed_cost=4,
            cost_per_batch=2,
            available_time=_site.after_start(400),
        ),
    ]
