"""Orders that are rebuilt from their picks, so that picked goods still get a truck."""

from collections.abc import Collection
from itertools import pairwise

from pickwave._sdk.replanning.finished_work import remove_where, whole_order_ids
from pickwave._sdk.replanning.timing import at_ns
from pickwave.v1.order_pb2 import Order
from pickwave.v1.plan_pb2 import Tour
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.warehouse_pb2 import Warehouse

# A line needs a location. This one is on no tour, so its place has no effect.
_PICKED = "(picked)"


def add_stand_ins(problem: Problem, order_ids: Collection[str]) -> None:
    """Add these orders of the previous plan, all of whose tours have started.

    A plan holds no due times, priorities or weights. Each order gets the first due time of its
    destination that its planned delivery makes. A part of a split order becomes an order.
    """
    warehouses = {warehouse.id: warehouse for warehouse in problem.warehouses}
    places = {(site.id, each.id) for site in problem.warehouses for each in site.locations}
    dues = {
        (order.destination_id, at_ns(order.due_time)): order.due_time
        for order in problem.orders
        if order.HasField("due_time")
    }
    groups = {order.id: order.batch_group for order in problem.orders}
    plan = problem.replanning.previous_plan
    wholes = whole_order_ids(plan)
    for batch in plan.batches:
        if not (names := [name for name in batch.order_ids if wholes.get(name, name) in order_ids]):
            continue
        destination = batch.destination_id
        if destination and all(each.id != destination for each in problem.destinations):
            problem.destinations.add(id=destination)
        made = [k for k in dues if k[0] == destination and k[1] >= at_ns(batch.delivery_time)]
        due = dues[min(made)] if made else None
        mates = (wholes.get(name, name) for name in batch.order_ids)
        group = next((groups[name] for name in mates if name in groups), "")
        orders = {
            name: Order(id=name, destination_id=destination, due_time=due, batch_group=group)
            for name in names
        }
        for tour in batch.tours:
            _count_totes(tour, orders)
            for stop, pick in ((each, pick) for each in tour.stops for pick in each.picks):
                if (order := orders.get(pick.part_id or pick.order_id)) is None:
                    continue
                pick.order_id, pick.part_id = order.id, ""
                location_id = stop.location_id
                if (tour.warehouse_id, location_id) not in places:
                    location_id = _any_location_id(warehouses.get(tour.warehouse_id))
                order.lines.add(
                    id=pick.line_id,
                    warehouse_id=tour.warehouse_id,
                    location_id=location_id,
                    sku=pick.sku,
                    quantity=pick.quantity,
                )
        problem.orders.extend(orders.values())
    remove_where(plan.split_orders, lambda split: split.order_id in order_ids)


def _count_totes(tour: Tour, orders: dict[str, Order]) -> None:
    """An order's totes run up to the next order's first. The last order's are not known."""
    picks = (pick for stop in tour.stops for pick in stop.picks)
    firsts = sorted({(pick.tote, pick.part_id or pick.order_id) for pick in picks})
    for (tote, name), (next_tote, _) in pairwise(firsts):
        if name in orders and next_tote > tote + 1:
            orders[name].totes = next_tote - tote
    for tote, name in firsts:
        if name in orders and not tote:
            orders[name].totes = 0


def _any_location_id(warehouse: Warehouse | None) -> str:
    """For a line whose location only the earlier export could place."""
    if warehouse is None:
        return _PICKED
    aisles = warehouse.aisles
    if not warehouse.locations and aisles.aisle_x and aisles.cross_aisle_y:
        position = warehouse.locations.add(id=_PICKED).position
        position.x, position.y = aisles.aisle_x[0], aisles.cross_aisle_y[0]
    return warehouse.locations[0].id if warehouse.locations else _PICKED
