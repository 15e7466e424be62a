"""The warehouses, orders, pickers and trucks from which generated problems are put together.

The order of the random draws is part of the result: changing it changes every generated problem.
"""

from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import accumulate
from random import Random

from google.protobuf.duration_pb2 import Duration
from google.protobuf.timestamp_pb2 import Timestamp

from pickwave.v1.order_pb2 import Order
from pickwave.v1.picker_pb2 import Break, Picker
from pickwave.v1.transport_pb2 import Destination, Truck
from pickwave.v1.warehouse_pb2 import AisleLayout, Location, Point, Warehouse

_START = datetime(2026, 1, 5, 6, tzinfo=UTC)


def after_start(seconds: int) -> Timestamp:
    return Timestamp(seconds=int(_START.timestamp()) + seconds)


def break_from(start_s: int, length_s: int) -> Break:
    return Break(start_time=after_start(start_s), end_time=after_start(start_s + length_s))


def aisle_warehouse(
    rng: Random, name: str, *, aisles: int, blocks: int, locations: int
) -> Warehouse:
    """Blocks of 57 m with 16 bays a side, aisles 5 m apart, the dock in front of the first."""
    slots = [
        (aisle, bay, side) for aisle in range(aisles) for bay in range(16 * blocks) for side in "LR"
    ]
    return Warehouse(
        id=name,
        aisles=AisleLayout(
            dock=Point(),
            aisle_x=[5 * aisle for aisle in range(aisles)],
            cross_aisle_y=[57 * block for block in range(blocks + 1)],
        ),
        locations=[
            Location(
                id=f"{aisle + 1:02}-{bay + 1:02}-{side}",
                position=Point(x=5 * aisle, y=57 * (bay // 16) + 2.25 + 3.5 * (bay % 16)),
            )
            for aisle, bay, side in sorted(rng.sample(slots, locations))
        ],
    )


def skewed_orders(
    rng: Random, warehouses: Sequence[Warehouse], count: int, line_counts: Sequence[int]
) -> list[Order]:
    """Orders over Zipf-like demand: a few locations hold most of the picks."""
    stock = [(site.id, location.id) for site in warehouses for location in site.locations]
    rng.shuffle(stock)
    demand = list(accumulate((rank + 1) ** -0.6 for rank in range(len(stock))))
    orders = []
    for number in range(count):
        wanted = rng.choice(line_counts)
        items: set[int] = set()
        while len(items) < wanted:
            items.update(rng.choices(range(len(stock)), cum_weights=demand))
        order = Order(id=f"SO-{number + 1:05}")
        for item in sorted(items):
            warehouse_id, location_id = stock[item]
            order.lines.add(
                warehouse_id=warehouse_id,
                location_id=location_id,
                sku=f"SKU-{item:05}",
                quantity=rng.randint(1, 4),
            )
        orders.append(order)
    return orders


def walking_pickers(count: int, warehouses: Sequence[Warehouse]) -> list[Picker]:
    """Equal pickers, dealt to the warehouses in turn."""
    return [
        Picker(
            id=f"P{number + 1:03}",
            warehouse_id=warehouses[number % len(warehouses)].id,
            speed_m_per_s=1,
            cost_per_m=0.02,
            tour_setup_time=Duration(seconds=60),
            line_pick_time=Duration(seconds=20),
        )
        for number in range(count)
    ]


def mixed_fleet(count: int, *, cost_per_trip: float = 0) -> list[Truck]:
    """Large and small trucks in turn."""
    return [
        Truck(
            id=f"T{number + 1:02}",
            capacity_batches=3 if number % 2 else 5,
            loading_time=Duration(seconds=300),
            fixed_cost=25 if number % 2 else 35,
            cost_per_batch=2 if number % 2 else 2.5,
            cost_per_trip=cost_per_trip,
        )
        for number in range(count)
    ]


def destination(name: str, outbound_s: int, return_s: int) -> Destination:
    return Destination(
        id=name, outbound_time=Duration(seconds=outbound_s), return_time=Duration(seconds=return_s)
    )
