"""Finds batches of negative reduced cost quickly, by local search. It proves nothing."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.bounds.benders.pricing.data import Tariff
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import (
    Finds,
    fits,
    gain,
    lengthen,
    note,
    reduced_cost,
    set_margins,
)
from pickwave_service.engine.kernels.decorators import NEVER, entry, kernel
from pickwave_service.engine.kernels.intrinsics import by_reference
from pickwave_service.engine.routing.tables import Floor
from pickwave_service.engine.routing.tours import tour_length

_PRICING_EFFORT, _GAIN_EFFORT = 100, 15
_MOST_STEPS = 4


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
    scratch: NDArray[np.float64],
    effort: int,
) -> int:
    """Improve each found batch by adding, dropping or swapping an order. Return the next row.

    The last row of `finds` is scratch. `scratch` has two rows of lengths by site.
    """
    t, floor, spare = by_reference(tariff), by_reference(tables), len(finds.heads) - 1
    status, kept, lengths = floor.status[0], scratch[0], scratch[1]
    status.effort = 0
    for row in range(first_row, spare):
        if status.effort > effort:
            return row
        head, lane, best = finds.heads[row], t.orders[finds.members[row, 0]].lane, NEVER
        for step in range(_MOST_STEPS + 1):
            finds.heads[spare].count = 0
            for dropped in range(-1, head.count if step < _MOST_STEPS else 0):
                count = _take(t, finds, row, dropped)
                for site in range(len(kept)):
                    kept[site] = tour_length(floor, site, t.members, count)
                if dropped < 0:
                    _retime(t, finds, row, kept)
                    status.effort += _PRICING_EFFORT * len(t.edges)
                    best = head.reduced_cost - 1e-9 * abs(head.reduced_cost)
                bucket, without = head.bucket, t.departures[lane, head.bucket]
                if count:
                    without = reduced_cost(t, count, kept, bucket)
                    if without < best:
                        best = without
                        note(t, finds, spare, count, bucket, without)
                if count == t.terms[0].max_orders or step == _MOST_STEPS:
                    continue
                set_margins(t, count, kept, bucket)
                status.effort += _GAIN_EFFORT * len(t.orders)
                for order in range(len(t.orders)):
                    room = best - without + gain(t, order, bucket)
                    if room > 0 and t.orders[order].lane == lane and _may_join(t, count, order):
                        for site in range(len(kept)):
                            lengths[site] = kept[site]
                        status.effort += _PRICING_EFFORT // 2
                        if lengthen(t, floor, count, lengths, room):
                            cost = reduced_cost(t, count + 1, lengths, bucket)
                            if cost < best:
                                best = cost
                                note(t, finds, spare, count + 1, bucket, cost)
            if not finds.heads[spare].count:
                break
            note(t, finds, row, _take(t, finds, spare, -1), head.bucket, best)
    return spare
