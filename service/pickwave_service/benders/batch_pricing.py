"""The relaxation whose columns are whole batches with their exact tours."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.benders.batch_costs import FIND, Finds
from pickwave_service.benders.columns import Column, Priced, Prices
from pickwave_service.benders.context import Pulse
from pickwave_service.benders.exact_pricing import CHILD, CURSOR, LEVEL, Tree, explore
from pickwave_service.benders.grid import Grid
from pickwave_service.benders.local_pricing import descend
from pickwave_service.benders.shares import Shares
from pickwave_service.benders.tariff import Tariff, make_tariff
from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.routing.router import tour_lengths
from pickwave_service.routing.tables import Floor
from pickwave_service.wave import BatchTable, Wave

_SLICE = 5_000_000
_MOST_FINDS = 300
# Beyond these, exact pricing has no chance to end.
_MOST_ORDERS, _MOST_IN_A_BATCH = 600, 32


class BatchRelaxation:
    whole_batches = True

    def __init__(self, wave: Wave, shares: Shares, grid: Grid, floor: Floor) -> None:
        """`floor` must give lower bounds on tours."""
        self._wave, self._shares, self._grid, self._floor = wave, shares, grid, floor
        self.cover_count = wave.size
        self._width = _largest_batch(wave, shares)

    @staticmethod
    def within_reach(wave: Wave, shares: Shares) -> bool:
        return wave.size <= _MOST_ORDERS and _largest_batch(wave, shares) <= _MOST_IN_A_BATCH

    def columns_of(self, plan: Schedule) -> list[Column]:
        departure_s = np.array(plan.departure_s)
        return self._columns(plan.decisions.batches, departure_s, self._grid.bucket_of(departure_s))

    def price(
        self, pulse: Pulse, prices: Prices, used: Sequence[Column], tolerance: float
    ) -> Priced:
        wave = self._wave
        tariff = make_tariff(wave, self._shares, self._grid, prices)
        tariff.terms["max_orders"] = self._width
        allowed = -tolerance / wave.max_batches
        starts = list(dict.fromkeys(column.covers for column in used))
        for batches in (starts, [(order,) for order in range(wave.size)]):
            if columns := self._found(self._descend(pulse, tariff, batches), allowed):
                return Priced(columns)
        finds, least = self._explore(pulse, tariff, allowed)
        payment = prices.rewards.sum() + wave.max_batches * least
        return Priced(self._found(finds, allowed), float(payment))

    def _new_finds(self, rows: int) -> Finds:
        return Finds(np.zeros(rows, FIND), np.zeros((rows, self._width), np.int32))

    def _descend(self, pulse: Pulse, tariff: Tariff, batches: Sequence[Numbers]) -> Finds:
        finds, row = self._new_finds(len(batches) + 1), 0
        for at, batch in enumerate(batches):
            finds.heads["count"][at], finds.members[at, : len(batch)] = len(batch), batch
        while row < len(batches):
            row = descend(tariff, self._floor, finds, row, np.zeros(self._wave.site_count), _SLICE)
            pulse(int(self._floor.status["effort"][0]))
        finds.heads["count"][-1] = 0
        return finds

    def _explore(self, pulse: Pulse, tariff: Tariff, allowed: float) -> tuple[Finds, float]:
        levels, size = self._width + 2, self._wave.size
        cursor, finds = np.zeros(1, CURSOR), self._new_finds(_MOST_FINDS)
        cursor["least"] = cursor["worth_noting"] = allowed
        tree = Tree(
            cursor,
            np.zeros(levels, LEVEL),
            np.zeros((levels, size), CHILD),
            np.zeros((levels, size, self._wave.site_count)),
            self._shares.bulk,
            np.zeros(levels),
        )
        finished = False
        while not finished:
            finished = explore(tariff, self._floor, tree, finds, _SLICE)
            pulse(int(self._floor.status["effort"][0]))
        return finds, float(cursor["least"][0])

    def _found(self, finds: Finds, allowed: float) -> list[Column]:
        heads = finds.heads
        (rows,) = np.nonzero((heads["count"] > 0) & (heads["reduced_cost"] < allowed))
        batches = [
            tuple(sorted(finds.members[row, : heads["count"][row]].tolist())) for row in rows
        ]
        return self._columns(batches, heads["departure_s"][rows], heads["bucket"][rows])

    def _columns(
        self,
        batches: Sequence[Numbers],
        departure_s: NDArray[np.float64],
        buckets: NDArray[np.int64],
    ) -> list[Column]:
        if not batches:
            return []
        wave, crews = self._wave, self._wave.crews
        table, lengths = BatchTable(wave, batches), tour_lengths(self._floor, batches)
        busy_s = crews["setup_s"] * (table.lines > 0) + table.lines * crews["line_s"]
        work_s = self._grid.spread(departure_s, busy_s + lengths * crews["pace_s_per_m"])
        scores = table.scores(departure_s + self._shares.lead_s[table.lane]).tolist()
        costs, slots = (lengths @ crews["cost_per_m"]).tolist(), np.eye(self._grid.size)
        moments = departure_s.tolist() if self._grid.size > 1 else [0.0] * len(batches)
        return [
            Column(
                key=(batch, bucket, moments[at]),
                covers=batch,
                lane=lane,
                score=scores[at],
                cost=costs[at],
                work_s=work_s[at],
                slots=slots[bucket],
            )
            for at, (batch, bucket, lane) in enumerate(
                zip(batches, buckets.tolist(), table.lane.tolist(), strict=True)
            )
        ]


def _largest_batch(wave: Wave, shares: Shares) -> int:
    fitting = (np.cumsum(np.sort(shares.bulk[orders])) <= 1 + 1e-9 for orders in wave.lane_orders)
    return min(wave.max_orders, max(int(fit.sum()) for fit in fitting))
