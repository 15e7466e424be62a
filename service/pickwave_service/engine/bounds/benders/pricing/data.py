"""What a batch pays at given prices, leaving at the best moment of a bucket."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.columns import Prices
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.kernels.decorators import NEVER, Records, kernel

TERMS = np.dtype(
    [
        *((name, "f8") for name in ("time_weight", "cost_weight", "lateness_weight")),
        ("first_truck_s", "f8"),
        ("departure_s", "f8"),  # Of the batch last priced.
        *((name, "i8") for name in ("per_batch", "max_orders", "has_due_times")),
    ]
)
# The price of a second in a bucket, and of all the seconds before it.
WORK_PRICE = np.dtype([("rate", "f8"), ("before", "f8")])
# The least that one more metre, or one more line, adds to the batch at hand.
MARGIN = np.dtype([("metre", "f8"), ("line", "f8")])


class PricingData(NamedTuple):
    terms: Records
    orders: Records
    parts: Records
    picker_groups: Records
    lead_s: NDArray[np.float64]
    edges: NDArray[np.float64]
    order_duals: NDArray[np.float64]
    work: Records
    departures: NDArray[np.float64]
    # The batch at hand: its orders and, by warehouse, its tour's time and first bucket.
    members: NDArray[np.int32]
    busy_s: NDArray[np.float64]
    starts_in: NDArray[np.int64]
    margins: Records


def pricing_data(wave: Wave, shares: Shares, grid: Grid, prices: Prices) -> PricingData:
    terms = np.zeros(1, TERMS)
    terms["time_weight"], terms["cost_weight"] = prices.time_weight, prices.cost_weight
    terms["lateness_weight"], terms["first_truck_s"] = wave.lateness_weight, shares.first_truck_s
    terms["per_batch"], terms["max_orders"] = wave.per_batch, shares.largest_batch
    terms["has_due_times"] = (wave.orders["due_s"] < NEVER).any()
    work = np.zeros(prices.work.shape, WORK_PRICE)
    work["rate"] = prices.work
    work["before"][:, 1:] = np.cumsum(prices.work[:, :-1] * np.diff(grid.edges[:-1]), axis=1)
    return PricingData(
        terms,
        wave.orders,
        wave.parts,
        wave.picker_groups,
        shares.lead_s,
        grid.edges,
        prices.order_duals.copy(),
        work,
        prices.departures,
        members=np.zeros(wave.max_orders + 1, np.int32),
        busy_s=np.zeros(wave.warehouse_count),
        starts_in=np.zeros(wave.warehouse_count, np.int64),
        margins=np.zeros(wave.warehouse_count, MARGIN),
    )


@kernel
def time_payment(
    pricing: PricingData, count: int, weight: float, earliest_s: float, bucket: int
) -> float:
    """The least that the batch at hand pays for its time score and its picker time.

    Within a bucket that is convex in the departure time, so follow it down to where it turns.
    """
    terms, lead_s = pricing.terms[0], pricing.lead_s[pricing.orders[pricing.members[0]].destination]
    at, latest = max(earliest_s, pricing.edges[bucket]), pricing.edges[bucket + 1]
    if at > latest:
        return NEVER
    for warehouse in range(len(pricing.busy_s)):
        start = bucket
        while start and pricing.edges[start] + pricing.busy_s[warehouse] > at:
            start -= 1
        pricing.starts_in[warehouse] = start
    while True:
        score, rise, turn = weight * (at + lead_s), weight, latest
        for member in range(count if terms.has_due_times else 0):
            order = pricing.orders[pricing.members[member]]
            if order.due_s - lead_s <= at:
                rise += terms.lateness_weight * order.priority
                score += terms.lateness_weight * order.priority * (at + lead_s - order.due_s)
            else:
                turn = min(turn, order.due_s - lead_s)
        payment, slope = terms.time_weight * score, terms.time_weight * rise
        for warehouse in range(len(pricing.busy_s)):
            start = pricing.starts_in[warehouse]
            while start < bucket and pricing.edges[start + 1] + pricing.busy_s[warehouse] <= at:
                start += 1
            pricing.starts_in[warehouse] = start
            first, last = pricing.work[warehouse, start], pricing.work[warehouse, bucket]
            payment += last.before + last.rate * (at - pricing.edges[bucket])
            payment -= first.before + first.rate * (
                at - pricing.busy_s[warehouse] - pricing.edges[start]
            )
            slope += last.rate - first.rate
            if start < bucket:
                turn = min(turn, pricing.edges[start + 1] + pricing.busy_s[warehouse])
        if slope >= 0 or at >= latest:
            terms.departure_s = at
            return float(payment)
        at = turn
