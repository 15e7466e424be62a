"""A whole shift of a parcel site, with wages, breaks and carrier cut-offs."""

from random import Random

from google.protobuf.duration_pb2 import Duration

from pickwave.generator import _site
from pickwave.v1.order_pb2 import Order
from pickwave.v1.picker_pb2 import Capacity, Picker
from pickwave.v1.problem_pb2 import Problem

_HOUR_S = 3600
# Staffing is tight, but enough to make every cut-off.
_ORDERS_A_PICKER = {"MAIN": 270, "BULKY": 1500}


def day_problem(rng: Random, order_count: int) -> Problem:
    """Three carriers call at fixed times, so there are no trucks."""
    warehouses = [
        _site.aisle_warehouse(rng, "MAIN", aisles=20, blocks=2, locations=1200),
        _site.aisle_warehouse(rng, "BULKY", aisles=6, blocks=1, locations=80),
    ]
    orders = _site.skewed_orders(rng, warehouses, order_count, (1, 1, 1, 1, 2, 2, 3, 4, 6))
    for order in orders:
        _add_terms(rng, order)
    return Problem(
        start_time=_site.after_start(0),
        warehouses=warehouses,
        orders=orders,
        pickers=[
            _picker(warehouse_id, index)
            for warehouse_id, share in _ORDERS_A_PICKER.items()
            for index in range(max(1, round(order_count / share)))
        ],
    )


def _add_terms(rng: Random, order: Order) -> None:
    """Half of the orders arrive during the shift, over 90 minutes before their cut-off."""
    cut_off_s = rng.choice((3, 3, 5, 5, 5, 8, 8, 8)) * _HOUR_S
    order.due_time.CopyFrom(_site.after_start(cut_off_s))
    if rng.random() < 0.5:
        order.release_time.CopyFrom(_site.after_start(rng.randrange(0, cut_off_s - 90 * 60, 60)))
    if rng.random() < 0.1:
        order.priority = 3


def _picker(warehouse_id: str, index: int) -> Picker:
    """Every fourth is slower and paid less. Lunch is taken in three sittings."""
    is_trainee = index % 4 == 3
    lunch_s = (7 + index % 3) * 1800
    return Picker(
        id=f"{warehouse_id}-{index + 1:02}",
        warehouse_id=warehouse_id,
        speed_m_per_s=0.9 if is_trainee else 1.1,
        cost_per_hour=19 if is_trainee else 24,
        tour_setup_time=Duration(seconds=120),
        line_pick_time=Duration(seconds=12),
        capacity=Capacity(totes=12),
        shift_end_time=_site.after_start(8 * _HOUR_S),
        breaks=[_site.break_from(lunch_s, 1800)],
    )
