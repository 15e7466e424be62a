"""Checks `max_batches` by counting. A problem that passes may still have no plan."""

import math
from collections import defaultdict

from pickwave_service.domain.problem import Load, Order, Problem, load_limit
from pickwave_service.domain.validation.resources import ResourceIndex
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, figure, quote

# Keeps rounding in a sum from claiming one batch more than is needed.
ROUNDING_MARGIN = 1e-9
LISTED_DESTINATIONS = 3


def check_batch_count(root: Subject, problem: Problem, resources: ResourceIndex) -> None:
    """`problem` must hold valid orders only. Where it may defer, any number of batches will do."""
    if problem.may_defer or problem.replanning:  # Started tours may be over any capacity.
        return
    if problem.max_batches is None or not 1 <= problem.max_batches < len(problem.orders):
        return
    orders_to = defaultdict(list)
    for order in problem.orders:
        orders_to[problem.destination_id_of(order)].append(order)
    needs = {
        destination_id: _fewest_batches(orders, problem.max_orders, resources)
        for destination_id, orders in orders_to.items()
    }
    needed = sum(count for count, _ in needs.values())
    if needed <= problem.max_batches:
        return
    causes = [
        f"{count} to {quote(destination_id)} for {cause}" if len(needs) > 1 else cause
        for destination_id, (count, cause) in needs.items()
    ]
    if len(causes) > LISTED_DESTINATIONS:
        causes[LISTED_DESTINATIONS:] = ["..."]
    fault = (
        f"max_batches is {problem.max_batches}, but the orders need at least {needed} batches "
        f"({'; '.join(causes)}). Raise max_batches, or leave it unset."
    )
    root.part("batching", "Batching").report("max_batches", Reason.TOO_FEW_BATCHES, fault)


def _fewest_batches(
    orders: list[Order], max_orders: int | None, resources: ResourceIndex
) -> tuple[int, str]:
    """A lower bound for one destination, and what causes it."""
    bounds = [(1, "a batch of its own")]
    if max_orders is not None and max_orders >= 1:
        cause = f"{len(orders)} orders with max_orders {max_orders}"
        bounds.append((math.ceil(len(orders) / max_orders), cause))
    loads_in = defaultdict(list)
    for order in orders:
        for warehouse_id, load in order.loads().items():
            loads_in[warehouse_id].append(load)
    for warehouse_id, loads in loads_in.items():
        for axis, dimension in enumerate(Load._fields):
            total = math.fsum(load[axis] for load in loads)
            most = max(capacity[axis] for capacity in resources.capacities[warehouse_id])
            cause = (
                f"{dimension} of {figure(total)} in warehouse {quote(warehouse_id)} "
                f"at {figure(most)} a tour"
            )
            bounds.append((math.ceil(total / load_limit(most) - ROUNDING_MARGIN), cause))
    return max(bounds, key=lambda bound: bound[0])
