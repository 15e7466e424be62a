"""Raises the orders' shares of the walking, for as long as there is time.

Shares are valid if those of a batch's orders never add up to more than its tours take, and their
sum then bounds every plan. The first come from pairs of orders. Passes of exact pricing then prove
higher ones, each pass taking longer than the last.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.rules import RESTRICTIONS, ROUTE_RULES, WAVE_RULES, Rule
from pickwave_service.engine.arrays import RATES, Wave, columns
from pickwave_service.engine.bounds.benders.columns import Prices
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.benders.pricing.climb import MOST_FINDS, climb
from pickwave_service.engine.bounds.benders.pricing.data import pricing_data
from pickwave_service.engine.bounds.benders.pricing.exact_pass import MOST_IN_A_BATCH, ExactSearch
from pickwave_service.engine.bounds.context import Context
from pickwave_service.engine.bounds.lagrangian.pairs import PairRelaxation
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.bounds.shares import Shares, most_fitting
from pickwave_service.engine.kernels.decorators import Records
from pickwave_service.engine.routing.tables import RoutingTables

# Valid shares hold for any batch of one group, whoever walks it and whenever.
LAGRANGIAN_SCOPE = Scope(
    models=WAVE_RULES | ROUTE_RULES | {Rule.LINE_LIMITS, Rule.WAGES, Rule.DEFERRAL},
    ignores=RESTRICTIONS | {Rule.BREAKS, Rule.SHIFT_ENDS},
)

# Pairs are listed in rounds of growing size, up to a limit on memory.
_FIRST_PAIRS, _PAIR_GROWTH, _MOST_PAIRS = 600_000, 4, 16_000_000
# About what a pair takes, with the ascent on it, until that has been measured.
_PAIR_EFFORT = 5000
# Of the effort left: what listing pairs may take, and the ascent after each round.
_LISTING_SHARE, _ASCENT_SHARE = 0.7, 0.3
# A pass that aims no higher than the pairs' shares takes this part of what listing them took.
_FIRST_PASS = 0.7
# A pass aims to take this many times as long as the last. With less time left, none is begun.
_PASS_GROWTH, _LEAST_GROWTH, _LEAST_PASS_EFFORT = 2.0, 1.2, 1e5
# It may take this multiple of its aim. Each such allowance more costs this part of its rise.
_LEEWAY, _PRICE = 2.0, 0.3
# Limits on `_Part.rise_per_e`, and on its growth from pass to pass.
_FIRST_RISE, _LEAST_RISE, _MOST_RISE, _RISE_GROWTH = 0.02, 0.005, 0.15, 1.5
_MOST_IDLE_PASSES = 3
# Each part takes some effort of its own, so more batch groups than this are not told apart.
_MOST_GROUPS = 64


@dataclass(slots=True, eq=False)
class _Part:
    """Orders of one destination that share batches with no others. Arrays go by order."""

    destination: int
    orders: NDArray[np.int32]
    picker_groups: Records
    """Their rates say what is shared out."""
    sizes: NDArray[np.float64]
    shares: NDArray[np.float64]
    """Parts that differ only in their orders have one array between them."""
    effort: float = 0.0
    """Of the last pass."""
    rise_per_e: float = _FIRST_RISE
    """The share by which a pass must aim higher than the last, to take e times as long."""
    idle_passes: int = 0

    def learn(self, rise: float, effort: float) -> None:
        """From a pass that rose by this share."""
        effort = max(effort, _LEAST_PASS_EFFORT)
        seen = rise / max(math.log(effort / self.effort), 0.1)
        mean = math.sqrt(seen * self.rise_per_e)
        self.rise_per_e = min(max(mean, _LEAST_RISE), _RISE_GROWTH * self.rise_per_e, _MOST_RISE)
        self.effort = effort


class ShareAscent:
    """Shares out each warehouse's metres, or the cost of all together if that proves more.

    It does where a limit on a batch's orders binds, since its tours are then far from full.
    """

    def __init__(self, wave: Wave, shares: Shares, routing: RoutingTables) -> None:
        """`routing` must give lower bounds on tours."""
        self._wave, self._shares, self._routing = wave, shares, routing
        present = wave.parts["lines"] > 0
        self._is_joint = wave.warehouse_count > 1 and bool(shares.of_batch.all())
        self._for_lines = wave.parts["lines"] @ wave.best_picker.line_cost
        self._cost, self._walk_m = shares.cost - self._for_lines, shares.walk_m.copy()
        groups = wave.picker_groups.copy()
        groups["line_cost"] = 0.0
        views = [(present.any(axis=1), groups, shares.of_batch, self._cost)]
        if not self._is_joint:
            views = [
                (present[:, at], _metres_in(wave, at), shares.of_tour[:, at], self._walk_m[:, at])
                for at in range(wave.warehouse_count)
            ]
        destination_of = wave.orders["destination"].tolist()
        by_group = len(wave.group_orders) <= _MOST_GROUPS
        by_group &= not wave.restrictions.committed_batches
        self._parts = [
            _Part(destination_of[orders[0]], orders[wanted[orders]], rates, sizes, own)
            for orders in (wave.group_orders if by_group else wave.destination_orders)
            for wanted, rates, sizes, own in views
            if wanted[orders].any()
        ]

    def run(self, context: Context, reserve: float) -> None:
        """Until only `reserve` is left of the stage's effort, or no more can be proven."""
        if effort := self._ascend_on_pairs(context, reserve):
            self._climb(context, reserve, effort)

    def _ascend_on_pairs(self, context: Context, reserve: float) -> float | None:
        """Returns the effort of listing all pairs, or None if there was no time for that."""
        unfinished = {part: self._pairs_of(part) for part in self._parts}
        wanted, listed, effort = _FIRST_PAIRS, 0, 1.0
        wanted = int(min(wanted, (context.effort_left() - reserve) / _PAIR_EFFORT))
        while unfinished and wanted > listed / 10:
            left, weights = context.effort_left(), _weights(list(unfinished))
            for pairs, weight in zip(unfinished.values(), weights, strict=True):
                listed += pairs.measure(self._routing, weight * wanted, context.checkpoint)
            effort += left - context.effort_left()
            spare = context.effort_left() - reserve
            for (part, pairs), weight in zip(unfinished.items(), weights, strict=True):
                pairs.ascend(context, context.effort_left() - _ASCENT_SHARE * weight * spare)
                part.shares[pairs.orders] = pairs.shares
            self._publish(context)
            unfinished = {part: own for part, own in unfinished.items() if not own.is_complete}
            affordable = _LISTING_SHARE * (context.effort_left() - reserve) * listed / effort
            wanted = int(min(_PAIR_GROWTH * max(listed, 1), affordable, _MOST_PAIRS - listed))
        return None if unfinished else effort

    def _pairs_of(self, part: _Part) -> PairRelaxation:
        picker, visited = columns(part.picker_groups), self._wave.parts["lines"] > 0
        alone = self._shares.lengths_m @ picker.cost_per_m + visited @ picker.setup_cost
        return PairRelaxation(self._wave, picker, part.orders, alone, part.sizes, part.shares)

    def _climb(self, context: Context, reserve: float, effort: float) -> None:
        """In rounds of one pass for each part. `effort` is what listing the pairs took."""
        parts = [part for part in self._parts if self._largest_batch(part) <= MOST_IN_A_BATCH]
        for part, weight in zip(parts, _weights(parts), strict=True):
            part.effort = _FIRST_PASS * weight * effort
        while parts:
            affordable = (context.effort_left() - reserve) / sum(part.effort for part in parts)
            if affordable < _LEAST_GROWTH:
                return
            is_last = affordable < _PASS_GROWTH * (1 + _LEAST_GROWTH)
            growth = affordable if is_last else _PASS_GROWTH
            for part in parts:
                allowance = part.effort * min(_LEEWAY * growth, affordable)
                self._pass(context, part, part.rise_per_e * math.log(growth), allowance)
            self._publish(context)
            parts = [part for part in parts if part.idle_passes < _MOST_IDLE_PASSES]

    def _pass(self, context: Context, part: _Part, rise: float, allowance: float) -> None:
        """Tries to prove shares that are higher by `rise`, and settles for less if it must."""
        wave, orders, aim = self._wave, part.orders, np.zeros(self._wave.size)
        shares = part.shares[orders]
        way = rise * np.maximum(shares.mean() + shares, 0.0) / 2
        aim[orders] = shares + way
        free = np.zeros((wave.warehouse_count, 1)), np.zeros((len(wave.destinations), 1))
        prices = Prices(0.0, 1.0, aim, *free)
        data = pricing_data(wave, self._shares, Grid.untimed(wave), prices)
        data = data._replace(picker_groups=part.picker_groups, orders=wave.orders.copy())
        data.orders["destination"] = -1  # The pass takes all orders of its destination.
        data.orders["destination"][orders] = part.destination
        data.terms["max_orders"] = self._largest_batch(part)
        sizes = np.ascontiguousarray(part.sizes)
        search = ExactSearch(data, self._routing, sizes, 0.0, MOST_FINDS, part.destination)
        outcome = climb(context, search, way.sum(), 1.0, allowance, _PRICE)
        proven = data.order_duals[orders]
        gain = proven.sum() - shares.sum() if search.finished else 0.0
        if gain > 0:
            part.shares[orders] = proven
        # A pass that keeps its aim and gains nothing has met real batches on all sides.
        is_idle = gain <= 1e-4 * abs(proven.sum()) and outcome.step == 1
        part.idle_passes = (part.idle_passes + 1) * is_idle
        part.learn(rise * max(outcome.step or 0.0, 0.0), outcome.effort)

    def _largest_batch(self, part: _Part) -> int:
        return min(self._shares.largest_batch, most_fitting(part.sizes[part.orders]))

    def _publish(self, context: Context) -> None:
        if self._is_joint:
            self._shares.raise_costs(self._cost - 1e-9 * np.abs(self._cost) + self._for_lines)
        else:
            self._shares.raise_walks(self._walk_m - 1e-9 * np.abs(self._walk_m))
        context.recount("lagrangian")


def _metres_in(wave: Wave, warehouse: int) -> Records:
    """Picker groups for which a batch costs just its metres in this warehouse."""
    groups = wave.picker_groups.copy()
    for rate in RATES:
        groups[rate] = 0.0
    groups["cost_per_m"][warehouse] = 1.0
    return groups


def _weights(parts: list[_Part]) -> list[float]:
    """Their shares of the effort: as their pairs, but with something for the smallest."""
    sizes = np.array([len(part.orders) ** 2 for part in parts], float)
    return [float(0.95 * size / sizes.sum() + 0.05 / len(parts)) for size in sizes]
