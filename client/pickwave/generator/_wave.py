"""A wave with the everyday rules: due times, releases, weights and three destinations."""

from collections.abc import Sequence
from random import Random

from pickwave.generator import _site
from pickwave.v1.order_pb2 import Order
from pickwave.v1.picker_pb2 import Picker
from pickwave.v1.problem_pb2 import Batching, Problem
from pickwave.v1.transport_pb2 import Destination
from pickwave.v1.warehouse_pb2 import Warehouse


def wave_problem(rng: Random, order_count: int) -> Problem:
    warehouses = [
        _site.aisle_warehouse(
            rng, f"W{i + 1}", aisles=16 + 4 * i, blocks=1 + i, locations=400 * (i + 1)
        )
        for i in range(3)
    ]
    destinations = [
        _site.destination(f"DC{i + 1}", drive_s, drive_s)
        for i, drive_s in enumerate((900, 1500, 2400))
    ]
    orders = _site.skewed_orders(rng, warehouses, order_count, (1, 1, 1, 2, 2, 3, 3, 4, 6, 9))
    for order in orders:
        _add_terms(rng, order, destinations)
    return Problem(
        start_time=_site.after_start(0),
        warehouses=warehouses,
        orders=orders,
        pickers=_staff(max(3, order_count // 35), warehouses),
        trucks=_site.mixed_fleet(max(2, order_count // 80), cost_per_trip=20),
        destinations=destinations,
        batching=Batching(max_orders=12),
    )


def _add_terms(rng: Random, order: Order, destinations: Sequence[Destination]) -> None:
    order.destination_id = rng.choice(destinations).id
    order.due_time.CopyFrom(_site.after_start(rng.choice((2, 3, 4, 6)) * 3600))
    if rng.random() < 0.1:
        order.priority = 3
    if rng.random() < 0.2:
        order.release_time.CopyFrom(_site.after_start(rng.choice((900, 1800, 3600))))
    for line in order.lines:
        line.weight_kg = round(line.quantity * rng.uniform(0.2, 4), 2)


def _staff(count: int, warehouses: Sequence[Warehouse]) -> list[Picker]:
    """Every fourth picker rides, and every fifth starts late."""
    pickers = _site.walking_pickers(count, warehouses)
    for number, picker in enumerate(pickers, start=1):
        picker.capacity.weight_kg = 150
        if number % 4 == 0:
            picker.speed_m_per_s, picker.cost_per_m, picker.capacity.weight_kg = 1.6, 0.03, 300
        if number % 5 == 0:
            picker.available_time.CopyFrom(_site.after_start(1800))
    return pickers
