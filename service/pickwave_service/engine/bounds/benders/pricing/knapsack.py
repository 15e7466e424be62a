"""The most that a set of orders can take off a batch, given the places and the room left in it.

That is at most the sum of the largest gains, and at most a fractional knapsack by bulk. Both are
kept up to date as orders are offered one by one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import Records, inlined, kernel
from pickwave_service.engine.kernels.intrinsics import copy_record

_ITEM = np.dtype([("order", "i8"), ("gain", "f8"), ("bulk", "f8"), ("density", "f8")])
# `free` sums the gains of the orders that have no bulk, and `top` the largest gains.
_TOTALS = np.dtype(
    [("places", "i8"), ("count", "i8")] + [(name, "f8") for name in ("room", "bulk", "free", "top")]
)


class Knapsack(NamedTuple):
    totals: Records
    top_gains: NDArray[np.float64]  # Falling.
    items: Records  # By falling density, and just enough to fill the room.


def new_knapsack(places: int, order_count: int) -> Knapsack:
    return Knapsack(np.zeros(1, _TOTALS), np.zeros(places), np.zeros(order_count + 1, _ITEM))


@inlined
def empty(sack: Knapsack, places: int, room: float) -> None:
    totals = sack.totals[0]
    totals.places, totals.count, totals.room = places, 0, room
    totals.bulk = totals.free = totals.top = 0.0
    for place in range(places):
        sack.top_gains[place] = 0.0


@kernel
def offer(sack: Knapsack, order: int, gain: float, bulk: float) -> None:
    totals, top, items = sack.totals[0], sack.top_gains, sack.items
    if totals.places <= 0 or gain <= 0 or bulk > totals.room:
        return
    if gain > top[totals.places - 1]:
        at = totals.places - 1
        totals.top += gain - top[at]
        while at and top[at - 1] < gain:
            top[at], at = top[at - 1], at - 1
        top[at] = gain
    if bulk < 1e-12:
        totals.free += gain
    elif totals.bulk < totals.room or gain > items[totals.count - 1].density * bulk:
        at, density = totals.count, gain / bulk
        while at and items[at - 1].density < density:
            copy_record(items[at], items[at - 1])
            at -= 1
        item = items[at]
        item.order, item.gain, item.bulk, item.density = order, gain, bulk, density
        totals.count, totals.bulk = totals.count + 1, totals.bulk + bulk
        while totals.count > 1 and totals.bulk - items[totals.count - 1].bulk >= totals.room:
            totals.count -= 1
            totals.bulk -= items[totals.count].bulk


@inlined
def most_gain(sack: Knapsack, room: float) -> float:
    """For at most the room with which it was emptied."""
    totals = sack.totals[0]
    by_bulk = totals.free
    for at in range(totals.count):
        item = sack.items[at]
        if item.bulk >= room:
            by_bulk += item.density * max(room, 0.0)
            break
        by_bulk, room = by_bulk + item.gain, room - item.bulk
    return float(min(by_bulk, totals.top))
