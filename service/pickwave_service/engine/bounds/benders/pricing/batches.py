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
from pickwave_service.engine.bounds.benders.pricing.climb import (
    MOST_FINDS,
    Outcome,
    climb,
    next_step,
)
from pickwave_service.engine.bounds.benders.pricing.data import PricingData, pricing_data
from pickwave_service.engine.bounds.benders.pricing.exact_pass import (
    MOST_IN_A_BATCH,
    ExactSearch,
    cheapest,
)
from pickwave_service.engine.bounds.benders.pricing.local import descend
from pickwave_service.engine.bounds.benders.pricing.order_shares import ShareRelaxation
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import FOUND_BATCH, FoundBatches
from pickwave_service.engine.bounds.context import Checkpoint, Context
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import least_work, tour_cost, tour_duration

_SLICE = 5_000_000
# The LP gets slow beyond the first size, and beyond the second even if the batches are few.
_MANY_ORDERS, _MOST_ORDERS, _FEW_BATCHES = 250, 600, 1e13
# A proof may fall short of the LP's value by a part of the gap that it could close: a small part
# if passes are quick, and else a large one, which makes them much quicker.
_TIGHT_SLACK, _LOOSE_SLACK = 0.06, 0.35
# Shares of the effort left: the most for a pass, the least that it is allowed, and a quick one.
_PASS_SHARE, _FIRST_SHARE, _CHEAP = 0.8, 0.02, 0.04
# Passes that fall short of the LP's duals take this many times as long as the last.
_PASS_GROWTH = 3.0
# With more batches than this to choose from, the first pass aims lower than the LP's duals.
_MANY_BATCHES, _FIRST_STEP = 1e9, 0.75
# The step that a pass pays for its whole allowance.
_PRICE = 0.1
# A listing first tries this part of its limit. Its batches grow about as this power of the limit.
_FIRST_LIMIT, _LISTING_POWER = 0.07, 4.5
# The whole limit is tried if it is within this multiple of the one that would do.
_NEAR_LIMIT = 1.3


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
        self._width, self._by_shares = shares.largest_batch, ShareRelaxation(wave, shares, grid)
        likely = _likely_batches(wave, shares)
        self._last_pass = min(likely.sum(), _FEW_BATCHES)
        """The effort of the last exact pass, or at first a guess."""
        self._outcomes: dict[int, Outcome] = {}
        self._first_steps = np.where(likely > _MANY_BATCHES, _FIRST_STEP, 1.0)
        self.is_climbing = self._is_last = False
        """Whether the last pass stopped short of the LP's duals."""

    @staticmethod
    def within_reach(wave: Wave, shares: Shares) -> bool:
        few = _likely_batches(wave, shares).sum() <= _FEW_BATCHES
        most = _MOST_ORDERS if few else _MANY_ORDERS
        return wave.size <= most and shares.largest_batch <= MOST_IN_A_BATCH

    @staticmethod
    def is_hard(wave: Wave, shares: Shares) -> bool:
        """Whether exact pricing may well not reach the LP's duals."""
        return bool(_likely_batches(wave, shares).max() > _MANY_BATCHES)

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
        way = data.order_duals - self._by_shares.payments(prices)
        outcomes = self._prove(context, data, way)
        columns += self._found(cheapest([each.finds for each in outcomes], MOST_FINDS), 0.0)
        self._last_pass = sum(each.effort for each in outcomes)
        self.is_climbing = any(each.step != 1 for each in outcomes)
        if any(each.step is None for each in outcomes):
            return Priced(columns)
        if self.is_climbing:
            may_rise = not self._is_last or context.effort_left() > 2 * self._last_pass
            return Priced(columns, float(data.order_duals.sum()), None, may_rise, not may_rise)
        return Priced(columns, float(data.order_duals.sum()), data.order_duals)

    def _prove(
        self, context: Context, data: PricingData, way: NDArray[np.float64]
    ) -> list[Outcome]:
        """One pass for each destination, from the easiest on, so that it leaves its time over."""
        left, spent, known = context.effort_left(), 0.0, self._outcomes
        last = sum(outcome.effort for outcome in known.values())
        allowance = max(_PASS_GROWTH * last, _FIRST_SHARE * left)
        self._is_last = allowance * 1.5 > _PASS_SHARE * left
        allowance = _PASS_SHARE * left if self._is_last else allowance
        turns = np.argsort([len(orders) for orders in self._wave.destination_orders], kind="stable")
        for done, destination in enumerate(turns.tolist()):
            own, orders = np.zeros(len(way)), self._wave.destination_orders[destination]
            own[orders], share = way[orders], max(allowance - spent, 0) / (len(turns) - done)
            step = self._first_steps[destination]
            if destination in known:
                step = min(next_step(known[destination], share), 1.0)
            data.order_duals[:] -= (1 - step) * own
            search = ExactSearch(
                data, self._routing, self._shares.bulk, 0.0, MOST_FINDS, destination
            )
            known[destination] = climb(context, search, own.clip(0).sum(), step, share, _PRICE)
            spent += known[destination].effort
        return list(known.values())

    def cheapest_batches(
        self, checkpoint: Checkpoint, prices: Prices, limit: float, most: int
    ) -> Listing:
        """Every batch whose reduced cost is below a limit: `limit`, or less if they are too many.

        At `prices`, no batch may be negative. A search that starts with too high a limit takes
        several times as long, so quick ones with low limits first show which would do.
        """
        tried = _FIRST_LIMIT * limit
        while True:
            listing = self._list(checkpoint, prices, tried, most)
            growth = (most / max(len(listing.batches), 1)) ** (1 / _LISTING_POWER)
            is_near = _NEAR_LIMIT * growth * tried >= limit
            is_enough = 2 * len(listing.batches) > most and not is_near
            if tried == limit or listing.limit < tried or is_enough:
                return listing
            tried = limit if is_near else growth * tried

    def _list(self, checkpoint: Checkpoint, prices: Prices, limit: float, most: int) -> Listing:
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
        return pricing_data(self._wave, self._shares, self._grid, prices)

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
        best, work = self._wave.best_picker, least_work(table.lines)
        work_s = self._grid.spread(departure_s, tour_duration(best, lengths, work))
        scores = table.scores(departure_s + self._shares.lead_s[table.destination]).tolist()
        costs = (lengths @ best.cost_per_m + tour_cost(best, 0.0, work).sum(axis=1)).tolist()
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


def _likely_batches(wave: Wave, shares: Shares) -> NDArray[np.float64]:
    """By destination: about how many full batches there are to choose from."""
    logarithms = []
    for orders in wave.destination_orders:
        size = min(1 / shares.of_batch[orders].mean(), len(orders) / 2)
        ways = math.lgamma(len(orders) + 1) - math.lgamma(size + 1)
        logarithms.append(min(ways - math.lgamma(len(orders) - size + 1), 99.0))
    return np.exp(logarithms)
