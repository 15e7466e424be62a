"""The relaxation in which each order leaves alone, with its share of a batch.

It is weaker than whole batches, but it is priced exactly at any size of wave or batch.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.evaluator import Schedule
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.columns import Accuracy, Column, Priced, Prices
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.benders.pricing.data import (
    PricingData,
    pricing_data,
    time_payment,
)
from pickwave_service.engine.bounds.context import Context
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.kernels.decorators import NEVER, Records, entry
from pickwave_service.engine.kernels.intrinsics import by_reference

_SHARE = np.dtype(
    [
        (name, "f8")
        for name in ("of_batch", "weight", "cost", "earliest_s", "departure_s", "payment")
    ]
    + [("bucket", "i8")]
)
# Similar orders share a cover row, and a column sends off all of them.
_GROUPS = 80


@entry
def _send_each(data: PricingData, shares: Records, busy_s: NDArray[np.float64]) -> None:
    pricing = by_reference(data)
    for order in range(len(shares)):
        share, destination = shares[order], pricing.orders[order].destination
        share.payment, pricing.members[0] = NEVER, order
        for warehouse in range(len(pricing.busy_s)):
            pricing.busy_s[warehouse] = busy_s[order, warehouse]
        for bucket in range(len(pricing.edges) - 1):
            payment = time_payment(pricing, 1, share.weight, share.earliest_s, bucket)
            payment += pricing.terms[0].cost_weight * share.cost
            payment += share.of_batch * pricing.departures[destination, bucket]
            if payment < share.payment:
                share.payment, share.bucket = payment, bucket
                share.departure_s = pricing.terms[0].departure_s


class ShareRelaxation:
    whole_batches = False

    def __init__(self, wave: Wave, shares: Shares, grid: Grid) -> None:
        self._wave, self._shares, self._grid = wave, shares, grid
        self._table = np.zeros(wave.size, _SHARE)
        for name in ("of_batch", "weight", "cost", "earliest_s"):
            self._table[name] = getattr(shares, name)
        urgency = shares.busy_s.sum(axis=1) / (shares.weight + 1e-12)
        self._groups = [
            group
            for orders in wave.destination_orders
            for group in np.array_split(
                orders[np.lexsort([urgency[orders], wave.orders["due_s"][orders]])],
                min(len(orders), max(1, _GROUPS * len(orders) // wave.size)),
            )
        ]
        self.cover_count = len(self._groups)

    def columns_of(self, plan: Schedule) -> list[Column]:
        departure_s = np.zeros(self._wave.size)
        for batch, moment_s in zip(plan.decisions.batches, plan.departure_s, strict=True):
            departure_s[list(batch)] = moment_s
        buckets = self._grid.bucket_of(departure_s)
        return self._columns(range(self.cover_count), departure_s, buckets)

    def payments(self, prices: Prices) -> NDArray[np.float64]:
        """By order: the least that its share of a batch pays."""
        table, shares = self._table, self._shares
        table["cost"] = shares.cost
        _send_each(pricing_data(self._wave, shares, self._grid, prices), table, shares.busy_s)
        return np.array(table["payment"])

    def price(
        self, context: Context, prices: Prices, used: Sequence[Column], accuracy: Accuracy
    ) -> Priced:
        self.payments(prices)
        table = self._table
        context.checkpoint(self._wave.size * self._grid.size * 40 * self._wave.warehouse_count)
        reduced = (
            np.array([table["payment"][group].sum() for group in self._groups]) - prices.order_duals
        )
        (wanted,) = np.nonzero(reduced < -accuracy.tolerance / self.cover_count)
        columns = self._columns(wanted.tolist(), table["departure_s"], table["bucket"])
        return Priced(columns, float(table["payment"].sum()))

    def _columns(
        self, rows: Sequence[int], departure_s: NDArray[np.float64], buckets: NDArray[np.int64]
    ) -> list[Column]:
        shares, scores, columns = self._shares, self._shares.scores(departure_s), []
        for row in rows:
            group = self._groups[row]
            columns.append(
                Column(
                    key=(row, hash((*departure_s[group].tolist(), *buckets[group].tolist()))),
                    covers=(row,),
                    destination=int(self._wave.orders["destination"][group[0]]),
                    score=float(scores[group].sum()),
                    cost=float(shares.cost[group].sum()),
                    work_s=self._grid.spread(departure_s[group], shares.busy_s[group]).sum(axis=0),
                    slots=np.asarray(
                        np.bincount(buckets[group], shares.of_batch[group], self._grid.size), float
                    ),
                )
            )
        return columns
