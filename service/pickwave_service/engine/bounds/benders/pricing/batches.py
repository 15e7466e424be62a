"""The relaxation whose columns are whole batches with their exact tours."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.engine.arrays import BatchTable, Wave
from pickwave_service.engine.bounds.benders.columns import Accuracy, Column, Priced, Prices
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.benders.pricing.data import PricingData, pricing_data
from pickwave_service.engine.bounds.benders.pricing.exact_pass import ExactSearch, cheapest
from pickwave_service.engine.bounds.benders.pricing.local import descend
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import FOUND_BATCH, FoundBatches
from pickwave_service.engine.bounds.context import Checkpoint, Context
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import tour_cost, tour_duration

_SLICE = 5_000_000
_MOST_FINDS = 400
# Beyond these, exact pricing has no chance to end.
_MOST_ORDERS, _MOST_IN_A_BATCH, _MOST_BATCHES = 600, 32, 1e13
# A proof that may fall further short is much quicker. These are parts of what is at stake.
_TIGHT_SLACK, _LOOSE_SLACK = 0.06, 0.35
# A pass is given up after this part of the effort that is left, and is cheap below the second.
_PASS_SHARE, _CHEAP = 0.6, 0.04


class Listing(NamedTuple):
    batches: list[Numbers]
    """By rising reduced cost."""
    limit: float
    """Every other batch has at least this reduced cost."""


class BatchRelaxation:
    whole_batches = True

    def __init__(self, wave: Wave, shares: Shares, grid: Grid, routing: RoutingTables) -> None:
        """`routing` must give lower bounds on tours."""
        self._wave, self._shares, self._grid, self._routing = wave, shares, grid, routing
        self.cover_count = wave.size
        self._width = _largest_batch(wave, shares)
        self._last_pass = _likely_batches(wave, shares)
        """The effort of the last exact pass, or at first a guess."""

    @staticmethod
    def within_reach(wave: Wave, shares: Shares) -> bool:
        return (
            wave.size <= _MOST_ORDERS
            and _largest_batch(wave, shares) <= _MOST_IN_A_BATCH
            and _likely_batches(wave, shares) <= _MOST_BATCHES
        )

    def columns_of(self, plan: Schedule) -> list[Column]:
        departure_s = np.array(plan.departure_s)
        return self._columns(plan.decisions.batches, departure_s, self._grid.bucket_of(departure_s))

    def adopt(self, columns: Sequence[Column]) -> list[Column]:
        """Those of another grid."""
        departure_s = np.array([column.departure_s for column in columns])
        batches = [column.covers for column in columns]
        return self._columns(batches, departure_s, self._grid.bucket_of(departure_s))

    def price(
        self, context: Context, prices: Prices, used: Sequence[Column], accuracy: Accuracy
    ) -> Priced:
        wave, data = self._wave, self._data(prices)
        cheap = self._last_pass < _CHEAP * context.effort_left()
        slack = max(
            accuracy.tolerance, accuracy.at_stake * (_TIGHT_SLACK if cheap else _LOOSE_SLACK)
        )
        noise, columns = -0.1 * accuracy.tolerance / wave.max_batches, []
        starts = list(dict.fromkeys(column.covers for column in used))
        for batches in (starts, [(order,) for order in range(wave.size)]):
            finds = self._descend(context.checkpoint, data, batches)
            columns += self._found(finds, noise)
            if self._shortfall(finds) > slack:
                return Priced(columns)
        data.order_duals[:] -= slack / 2 / wave.size
        search = ExactSearch(data, self._routing, self._shares.bulk, 0.0, _MOST_FINDS)
        allowance, kept = _PASS_SHARE * context.effort_left(), self._new_finds(0)
        while not search.finished and search.effort < allowance:
            kept = cheapest([kept, search.advance(context.checkpoint)], _MOST_FINDS)
        self._last_pass = search.effort
        columns += self._found(kept, 0.0)
        if not search.finished:
            return Priced(columns)
        return Priced(columns, float(data.order_duals.sum()), data.order_duals)

    def cheapest_batches(
        self, checkpoint: Checkpoint, prices: Prices, limit: float, most: int
    ) -> Listing:
        """Every batch whose reduced cost is below a limit: `limit`, or less if they are too many.

        At `prices`, no batch may be negative.
        """
        search = ExactSearch(self._data(prices), self._routing, self._shares.bulk, limit, most // 8)
        chunks, count = [], 0
        while not search.finished:
            chunks.append(search.advance(checkpoint))
            count += len(chunks[-1].heads)
            if count > most:
                chunks, count = [cheapest(chunks, most * 2 // 3)], most * 2 // 3
                search.limit = limit = max(chunks[0].heads["reduced_cost"].max(), 1e-9 * limit)
        return Listing(_batches(cheapest(chunks, most)), limit)

    def _data(self, prices: Prices) -> PricingData:
        data = pricing_data(self._wave, self._shares, self._grid, prices)
        data.terms["max_orders"] = self._width
        return data

    def _new_finds(self, rows: int) -> FoundBatches:
        return FoundBatches(np.zeros(rows, FOUND_BATCH), np.zeros((rows, self._width), np.int32))

    def _descend(
        self, checkpoint: Checkpoint, data: PricingData, batches: Sequence[Numbers]
    ) -> FoundBatches:
        finds, row = self._new_finds(len(batches) + 1), 0
        for at, batch in enumerate(batches):
            finds.heads["count"][at], finds.members[at, : len(batch)] = len(batch), batch
        scratch = np.zeros((2, self._wave.warehouse_count))
        while row < len(batches):
            row = descend(data, self._routing, finds, row, scratch, _SLICE)
            checkpoint(int(self._routing.status["effort"][0]))
        return FoundBatches(finds.heads[:-1], finds.members[:-1])

    def _shortfall(self, finds: FoundBatches) -> float:
        """About how much the duals must fall before none of these batches is negative."""
        heads, cuts = finds.heads, np.zeros(self._wave.size)
        present = np.arange(self._width) < heads["count"][:, None]
        shares = np.repeat(-heads["reduced_cost"] / heads["count"], heads["count"])
        np.maximum.at(cuts, finds.members[present], shares)
        return float(cuts.sum())

    def _found(self, finds: FoundBatches, allowed: float) -> list[Column]:
        rows = finds.heads["reduced_cost"] < allowed
        heads, members = finds.heads[rows], finds.members[rows]
        return self._columns(
            _batches(FoundBatches(heads, members)), heads["departure_s"], heads["bucket"]
        )

    def _columns(
        self,
        batches: Sequence[Numbers],
        departure_s: NDArray[np.float64],
        buckets: NDArray[np.int64],
    ) -> list[Column]:
        if not batches:
            return []
        table, lengths = BatchTable(self._wave, batches), tour_lengths(self._routing, batches)
        best = self._wave.best_picker
        work_s = self._grid.spread(departure_s, tour_duration(best, lengths, table.lines))
        scores = table.scores(departure_s + self._shares.lead_s[table.destination]).tolist()
        costs = (lengths @ best.cost_per_m + tour_cost(best, 0.0, table.lines).sum(axis=1)).tolist()
        slots = np.eye(self._grid.size)
        moments = departure_s.tolist() if self._grid.size > 1 else [0.0] * len(batches)
        return [
            Column(
                key=(batch, bucket, moments[at]),
                covers=batch,
                destination=destination,
                score=scores[at],
                cost=costs[at],
                work_s=work_s[at],
                slots=slots[bucket],
                departure_s=moments[at],
            )
            for at, (batch, bucket, destination) in enumerate(
                zip(batches, buckets.tolist(), table.destination.tolist(), strict=True)
            )
        ]


def _batches(finds: FoundBatches) -> list[Numbers]:
    rows = zip(finds.members.tolist(), finds.heads["count"].tolist(), strict=True)
    return [tuple(sorted(members[:count])) for members, count in rows]


def _largest_batch(wave: Wave, shares: Shares) -> int:
    fitting = (
        np.cumsum(np.sort(shares.bulk[orders])) <= 1 + 1e-9 for orders in wave.destination_orders
    )
    return min(wave.max_orders, max(int(fit.sum()) for fit in fitting))


def _likely_batches(wave: Wave, shares: Shares) -> float:
    """About how many full batches there are to choose from."""
    total = 0.0
    for orders in wave.destination_orders:
        size = min(1 / shares.of_batch[orders].mean(), len(orders) / 2)
        ways = math.lgamma(len(orders) + 1) - math.lgamma(size + 1)
        total += math.exp(min(ways - math.lgamma(len(orders) - size + 1), 99.0))
    return total
