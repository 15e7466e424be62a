"""Finds batches of negative reduced cost quickly, by local search. It proves nothing."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.bounds.benders.pricing.data import PricingData
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import (
    FoundBatches,
    fits,
    gain,
    lengthen,
    note,
    reduced_cost,
    set_margins,
)
from pickwave_service.engine.kernels.decorators import NEVER, entry, kernel
from pickwave_service.engine.kernels.intrinsics import by_reference
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.routing.tours import tour_length

_PRICING_EFFORT, _GAIN_EFFORT = 100, 15
_MOST_STEPS = 4


@kernel
def _take(pricing: PricingData, finds: FoundBatches, row: int, dropped: int) -> int:
    """Put a found batch at hand, without its member number `dropped`. Return its size."""
    count = 0
    for member in range(finds.heads[row].count):
        if member != dropped:
            pricing.members[count] = finds.members[row, member]
            count += 1
    return count


@kernel
def _may_join(pricing: PricingData, count: int, order: int) -> bool:
    for member in range(count):
        if pricing.members[member] == order:
            return False
    pricing.members[count] = order
    return fits(pricing, count + 1)


@kernel
def _retime(
    pricing: PricingData, finds: FoundBatches, row: int, lengths: NDArray[np.float64]
) -> None:
    count, least = finds.heads[row].count, NEVER
    for bucket in range(len(pricing.edges) - 1):
        cost = reduced_cost(pricing, count, lengths, bucket)
        if cost < least:
            least = cost
            note(pricing, finds, row, count, bucket, cost)


@entry
def descend(
    data: PricingData,
    tables: RoutingTables,
    finds: FoundBatches,
    first_row: int,
    scratch: NDArray[np.float64],
    effort: int,
) -> int:
    """Improve each found batch by adding, dropping or swapping an order. Return the next row.

    The last row of `finds` is scratch. `scratch` has two rows of lengths by warehouse.
    """
    pricing, routing, spare = by_reference(data), by_reference(tables), len(finds.heads) - 1
    status, kept, lengths = routing.status[0], scratch[0], scratch[1]
    status.effort = 0
    for row in range(first_row, spare):
        if status.effort > effort:
            return row
        head, destination, best = (
            finds.heads[row],
            pricing.orders[finds.members[row, 0]].destination,
            NEVER,
        )
        for step in range(_MOST_STEPS + 1):
            finds.heads[spare].count = 0
            for dropped in range(-1, head.count if step < _MOST_STEPS else 0):
                count = _take(pricing, finds, row, dropped)
                for warehouse in range(len(kept)):
                    kept[warehouse] = tour_length(routing, warehouse, pricing.members, count)
                if dropped < 0:
                    _retime(pricing, finds, row, kept)
                    status.effort += _PRICING_EFFORT * len(pricing.edges)
                    best = head.reduced_cost - 1e-9 * abs(head.reduced_cost)
                bucket, without = head.bucket, pricing.departures[destination, head.bucket]
                if count:
                    without = reduced_cost(pricing, count, kept, bucket)
                    if without < best:
                        best = without
                        note(pricing, finds, spare, count, bucket, without)
                if count == pricing.terms[0].max_orders or step == _MOST_STEPS:
                    continue
                set_margins(pricing, count, kept, bucket)
                status.effort += _GAIN_EFFORT * len(pricing.orders)
                for order in range(len(pricing.orders)):
                    room = best - without + gain(pricing, order, bucket)
                    if (
                        room > 0
                        and pricing.orders[order].destination == destination
                        and _may_join(pricing, count, order)
                    ):
                        for warehouse in range(len(kept)):
                            lengths[warehouse] = kept[warehouse]
                        status.effort += _PRICING_EFFORT // 2
                        if lengthen(pricing, routing, count, lengths, room):
                            cost = reduced_cost(pricing, count + 1, lengths, bucket)
                            if cost < best:
                                best = cost
                                note(pricing, finds, spare, count + 1, bucket, cost)
            if not finds.heads[spare].count:
                break
            note(pricing, finds, row, _take(pricing, finds, spare, -1), head.bucket, best)
    return spare
