"""Finds batches of negative reduced cost quickly, by local search. It proves nothing."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.benders.batch_costs import Finds, fits, gain, note, reduced_cost
from pickwave_service.benders.tariff import Tariff
from pickwave_service.intrinsics import by_reference
from pickwave_service.kernels import NEVER, entry, kernel, pasted
from pickwave_service.routing.tables import Floor
from pickwave_service.routing.tours import tour_length

_PRICING_EFFORT = 100
_MOST_STEPS = 4


@pasted
def _price(t: Tariff, floor: Floor, count: int, lengths: NDArray[np.float64], bucket: int) -> float:
    for site in range(len(lengths)):
        lengths[site] = tour_length(floor, site, t.members, count)
    floor.status[0].effort += _PRICING_EFFORT
    return reduced_cost(t, count, lengths, bucket)


@kernel
def _take(t: Tariff, finds: Finds, row: int, dropped: int) -> int:
    """Put a found batch in hand, without its member number `dropped`. Return its size."""
    count = 0
    for member in range(finds.heads[row].count):
        if member != dropped:
            t.members[count] = finds.members[row, member]
            count += 1
    return count


@kernel
def _may_join(t: Tariff, count: int, order: int) -> bool:
    for member in range(count):
        if t.members[member] == order:
            return False
    t.members[count] = order
    return fits(t, count + 1)


@kernel
def _retime(t: Tariff, finds: Finds, row: int, lengths: NDArray[np.float64]) -> None:
    count, least = finds.heads[row].count, NEVER
    for bucket in range(len(t.edges) - 1):
        cost = reduced_cost(t, count, lengths, bucket)
        if cost < least:
            least = cost
            note(t, finds, row, count, bucket, cost)


@entry
def descend(
    tariff: Tariff,
    tables: Floor,
    finds: Finds,
    first_row: int,
    lengths: NDArray[np.float64],
    effort: int,
) -> int:
    """Improve each found batch by adding, dropping or swapping an order. Return the next row.

    The last row of `finds` is scratch.
    """
    t, floor, spare = by_reference(tariff), by_reference(tables), len(finds.heads) - 1
    floor.status[0].effort = 0
    for row in range(first_row, spare):
        if floor.status[0].effort > effort:
            return row
        head, lane = finds.heads[row], t.orders[finds.members[row, 0]].lane
        for step in range(_MOST_STEPS + 1):
            _price(t, floor, _take(t, finds, row, -1), lengths, head.bucket)
            _retime(t, finds, row, lengths)
            floor.status[0].effort += _PRICING_EFFORT * len(t.edges)
            bucket, best = head.bucket, head.reduced_cost - 1e-9 * abs(head.reduced_cost)
            finds.heads[spare].count = 0
            first_drop = 0 if head.count == t.terms[0].max_orders else -1
            for dropped in range(first_drop, head.count if step < _MOST_STEPS else first_drop):
                count, without = _take(t, finds, row, dropped), -NEVER
                # The first candidate stands for adding nothing.
                for order in range(-1 if count else 0, len(t.orders)):
                    if order >= 0 and not (
                        t.orders[order].lane == lane
                        and without - gain(t, order, bucket) < best
                        and _may_join(t, count, order)
                    ):
                        continue
                    cost = _price(t, floor, count + (order >= 0), lengths, bucket)
                    without = cost if order < 0 else without
                    if cost < best:
                        best = cost
                        note(t, finds, spare, count + (order >= 0), bucket, cost)
                floor.status[0].effort += 8 * len(t.orders)
            if not finds.heads[spare].count:
                break
            note(t, finds, row, _take(t, finds, spare, -1), bucket, best)
    return spare
