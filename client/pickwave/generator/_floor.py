"""A grocery site's floor rules, laid over a wave or a tiny day."""

from random import Random

from pickwave.generator._tiny import tiny_day_problem
from pickwave.generator._wave import wave_problem
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.warehouse_pb2 import (
    AISLE_DIRECTION_BOTH,
    AISLE_DIRECTION_DOWN,
    AISLE_DIRECTION_UP,
    Point,
    Warehouse,
)

_SKILL = "reach"
_TRUCK_KG_A_BATCH = 150


def floor_problem(rng: Random, order_count: int) -> Problem:
    """Carts hold 25 lines, and trucks are limited by weight alone."""
    problem = wave_problem(rng, order_count)
    _add_floor_rules(rng, problem)
    for picker in problem.pickers:
        picker.capacity.lines = 25
    for truck in problem.trucks:
        truck.capacity.weight_kg = _TRUCK_KG_A_BATCH * truck.capacity_batches
        truck.ClearField("capacity_batches")
    return problem


def tiny_floor_problem(rng: Random, order_count: int) -> Problem:
    problem = tiny_day_problem(rng, order_count)
    _add_floor_rules(rng, problem)
    problem.pickers[0].capacity.lines = 4
    if problem.trucks:
        problem.trucks[0].capacity.units = 14
    problem.batching.ClearField("max_batches")
    return problem


def _add_floor_rules(rng: Random, problem: Problem) -> None:
    for warehouse in problem.warehouses:
        _add_ways(rng, warehouse)
        for location in warehouse.locations:
            if rng.random() < 0.1:
                location.required_skills.append(_SKILL)
                location.extra_pick_time.FromSeconds(40)
    class_of_item: dict[str, int] = {}
    for order in problem.orders:
        order.batch_group = rng.choice(("food", "food", "food", "chemicals"))
        for line in order.lines:
            line.sequence_class = class_of_item.setdefault(line.sku, rng.choice((0, 1, 1, 1, 2)))
    # The first picker of each warehouse is trained, and every second one.
    staffed = set()
    for number, picker in enumerate(problem.pickers):
        if picker.warehouse_id not in staffed or number % 2:
            picker.skills.append(_SKILL)
        staffed.add(picker.warehouse_id)


def _add_ways(rng: Random, warehouse: Warehouse) -> None:
    """Aisles go up and down in turn. The last is two-way, and has the drop-off in front of it."""
    if warehouse.HasField("aisles"):
        aisles = warehouse.aisles
        for aisle in range(len(aisles.aisle_x) - 1):
            aisles.aisle_directions.append(
                AISLE_DIRECTION_DOWN if aisle % 2 else AISLE_DIRECTION_UP
            )
        aisles.aisle_directions.append(AISLE_DIRECTION_BOTH)
        aisles.drop_off.CopyFrom(Point(x=aisles.aisle_x[-1], y=-4))
    elif warehouse.HasField("graph"):
        warehouse.graph.drop_off_node_id = rng.choice(warehouse.graph.nodes).id
