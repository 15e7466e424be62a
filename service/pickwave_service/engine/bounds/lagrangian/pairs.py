"""The relaxation in which a batch costs no more than its dearest pair of orders.

A batch's leader is the order that costs most alone. The batch costs at least as much as the leader
with any one other order. So, with a leader's partners sorted by that cost, one scan finds the batch
whose orders' shares exceed its cost by most. Taking that excess off the leader's share makes the
shares valid, and subgradient steps raise their sum.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.context import Checkpoint, Context
from pickwave_service.engine.kernels.decorators import Record, Records, entry, inlined
from pickwave_service.engine.kernels.intrinsics import by_reference
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.routing.tours import measure_tours
from pickwave_service.engine.rules import load_fits

Amounts = NDArray[np.float64]

PARTNER = np.dtype([("order", "i4"), ("cost", "f4")])
# Orders go by their place among the leaders. `size` is an order's part of a full batch.
LEADER = np.dtype(
    [("first", "i8"), ("last", "i8")]
    + [(name, "f8") for name in ("cost", "size", "share", "density", "excess", "uses")]
)

_PARTNER_EFFORT, _ROW_EFFORT = 4, 150_000
# The step size halves after this many steps without a gain, and so many halvings end the ascent.
_PATIENCE, _HALVINGS, _MOST_STEPS = 6, 6, 300
_MOMENTUM = 0.7


class Pairs(NamedTuple):
    leaders: Records
    partners: Records
    packed: NDArray[np.int32]  # A fractional knapsack of partners, by falling density.


@inlined
def _fill(pairs: Pairs, leader: Record, last: int, densest: float) -> tuple[float, int, int]:
    """Scan the leader's partners up to `last`.

    Returns the largest excess, where the scan must end to get it, and the knapsack's length.
    """
    room, packed = 1 + 1e-9 - leader.size, pairs.packed
    best, best_end, count, size, value = leader.share - leader.cost, leader.first, 0, 0.0, 0.0
    least_density = 0.0
    for at in range(leader.first, last):
        partner = pairs.partners[at]
        other = pairs.leaders[partner.order]
        if other.density <= least_density:
            continue
        if leader.share + room * densest - partner.cost <= max(best, 0.0):
            break
        place = count
        while place and pairs.leaders[packed[place - 1]].density < other.density:
            packed[place], place = packed[place - 1], place - 1
        packed[place], count = partner.order, count + 1
        size, value = size + other.size, value + other.share
        tail = pairs.leaders[packed[count - 1]]
        while size - tail.size >= room:
            count, size, value = count - 1, size - tail.size, value - tail.share
            tail = pairs.leaders[packed[count - 1]]
        least_density = tail.density if size >= room else 0.0
        excess = leader.share + value - max(size - room, 0.0) * tail.density - partner.cost
        if excess > best:
            best, best_end = excess, at + 1
    return best, best_end, count


@entry
def _find_excesses(arrays: Pairs, measured: int) -> None:
    """Set each measured leader's excess, and how often each order is in such a batch."""
    pairs, densest = by_reference(arrays), 0.0
    for number in range(len(pairs.leaders) - 1, -1, -1):
        leader = pairs.leaders[number]
        leader.density, leader.uses, leader.excess = leader.share / (leader.size + 1e-15), 0.0, 0.0
        last, count = leader.last, 0
        for turn in range(2 if number < measured else 0):  # The second refills the best knapsack.
            excess, last, count = _fill(pairs, leader, last, densest)
            leader.excess = leader.excess if turn else max(excess, 0.0)
            if not leader.excess:
                break
        if leader.excess:
            leader.uses, room = 1.0, 1 - leader.size
            for at in range(count):
                other = pairs.leaders[pairs.packed[at]]
                other.uses += min(max(room, 0.0) / (other.size + 1e-15), 1.0)
                room -= other.size
        densest = max(densest, leader.density)


class PairRelaxation:
    """For the orders of one destination. Costs leave out what each order's own lines cost."""

    def __init__(
        self,
        wave: Wave,
        picker: Record,
        orders: NDArray[np.int32],
        alone: Amounts,
        sizes: Amounts,
        shares: Amounts,
    ) -> None:
        """The amounts go by order. Within a batch, sizes sum to at most 1. `shares` are valid."""
        self._wave, self._picker = wave, picker
        self.orders = orders[np.argsort(-alone[orders], kind="stable")]
        self.shares = self._first_shares = shares[self.orders]
        """By place in `orders`. Those of a batch sum to at most its cost."""
        self._leaders = np.zeros(len(orders), LEADER)
        self._leaders["cost"], self._leaders["size"] = alone[self.orders], sizes[self.orders]
        self._partners = np.zeros(0, PARTNER)
        self.measured = 0
        """How many leaders have their partners listed. The others keep their first shares."""

    @property
    def is_complete(self) -> bool:
        return self.measured == len(self.orders)

    @property
    def pair_count(self) -> int:
        return len(self._partners)

    def measure(self, routing: RoutingTables, pair_count: float, checkpoint: Checkpoint) -> int:
        """List the partners of further leaders, about this many in all. Returns how many."""
        rows, total, leaders, measured = (
            [self._partners],
            self.pair_count,
            self._leaders,
            self.measured,
        )
        while measured < len(leaders) and total < self.pair_count + pair_count:
            routing.status["effort"] = 0
            rows.append(self._partners_of(routing, measured))
            leaders["first"][measured], total = total, total + len(rows[-1])
            leaders["last"][measured], measured = total, measured + 1
            checkpoint(int(routing.status["effort"][0]) + _ROW_EFFORT)
        self._partners, self.measured = np.concatenate(rows), measured
        return total - len(rows[0])

    def ascend(self, context: Context, until: float) -> None:
        """Until it stalls, or the effort left has fallen to `until`."""
        leaders = self._leaders
        pairs = Pairs(leaders, self._partners, np.zeros(len(leaders) + 1, np.int32))
        ceiling = np.where(
            np.arange(len(leaders)) < self.measured, leaders["cost"], self._first_shares
        )
        scale = np.maximum(self._first_shares, 0.3 * self._first_shares.mean())
        shares, direction = self.shares, np.zeros(len(leaders))
        step, stalled, halvings, best = 0.1, 0, 0, -np.inf
        for _ in range(_MOST_STEPS):
            leaders["share"] = shares
            _find_excesses(pairs, self.measured)
            valid = shares - leaders["excess"] - 1e-9 * leaders["cost"]
            if valid.sum() > self.shares.sum():
                self.shares = valid
            stalled, best = (0, valid.sum()) if valid.sum() > best else (stalled + 1, best)
            if stalled == _PATIENCE:
                step, stalled, halvings = step / 2, 0, halvings + 1
            context.checkpoint(_PARTNER_EFFORT * self.pair_count + _ROW_EFFORT)
            if halvings == _HALVINGS or context.effort_left() <= until:
                return
            direction = _MOMENTUM * direction + (1 - _MOMENTUM) * (1 - leaders["uses"])
            shares = np.minimum(shares + step * scale * np.maximum(direction, -3.0), ceiling)

    def _partners_of(self, routing: RoutingTables, leader: int) -> Records:
        parts, picker, own = self._wave.parts, self._picker, self.orders[leader]
        places = np.arange(leader + 1, len(self.orders) if self._wave.max_orders > 1 else 0)
        loads = parts["load"][self.orders[places]] + parts["load"][own]
        places = places[load_fits(loads, picker.capacity).all(axis=1)]
        members = np.column_stack([np.full(len(places), own), self.orders[places]])
        lengths_m = np.zeros((len(places), self._wave.warehouse_count))
        measure_tours(routing, members.ravel(), 2 * np.arange(len(places) + 1), lengths_m)
        visited = parts["lines"][members].any(axis=1)
        costs = lengths_m @ picker.cost_per_m + visited @ picker.setup_cost
        costs = np.maximum(costs, self._leaders["cost"][leader])
        ranked, row = np.argsort(costs, kind="stable"), np.zeros(len(places), PARTNER)
        row["order"], row["cost"] = places[ranked], costs[ranked] * (1 - 2e-7)  # Rounds down.
        return row
