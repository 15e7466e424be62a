"""The two objectives, (1) and (2)."""

from itertools import product

from mip import LinExpr, xsum

from pickwave_service.domain.problem import TimeMeasure
from pickwave_service.engine.paper.variables import Rows, Variables


def time_score(v: Variables) -> LinExpr:
    """(1), or its weighted form by order, and lateness."""
    problem = v.instance.problem
    priority = [order.priority for order in problem.orders]
    late = problem.lateness_weight * xsum(priority[o] * by for o, by in v.lateness.items())
    if problem.time_measure is TimeMeasure.PER_BATCH:
        return xsum(v.delivery) + late
    return xsum(priority[o] * at for o, at in enumerate(v.order_delivery)) + late


def order_times(v: Variables) -> Rows:
    """For (1): an order is delivered with its batch, and is late after its due time."""
    data = v.instance
    for o in data.orders:
        yield v.order_delivery[o] >= data.earliest_delivery_s(o)
        big_m = data.latest_delivery_s - data.earliest_delivery_s(o)
        for b in data.batches:
            yield v.order_delivery[o] >= v.delivery[b] - big_m * (1 - v.in_batch[o, b])
    for o, lateness in v.lateness.items():
        yield lateness >= v.order_delivery[o] - data.due_s[o]


def total_cost(v: Variables) -> LinExpr:
    """(2), with rates by picker and by truck, and a cost for each trip."""
    data, trucks = v.instance, v.instance.trucks
    loads = product(data.batches, data.trips)
    return (
        xsum(data.pickers[r].cost_per_m * v.walked_m(b, r) for b, r in v.tours)
        + xsum(trucks[p].cost_per_batch * v.on_trip[b, g, p] for b, (g, p) in loads)
        + xsum(trucks[p].cost_per_trip * v.driven(g, p) for g, p in data.trips)
        + xsum(truck.fixed_cost * v.truck_used[p] for p, truck in enumerate(trucks))
    )
