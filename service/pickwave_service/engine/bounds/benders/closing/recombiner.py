"""Improves a plan's batches with those of a pool, a few dozen orders at a time."""

import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.options import Solver
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.closing.diving import Diver, Rebatching
from pickwave_service.engine.bounds.benders.closing.exact_cover import (
    MOST_ORDERS,
    CoverSearch,
    Limits,
)
from pickwave_service.engine.bounds.benders.closing.pool import Pool
from pickwave_service.engine.bounds.context import Context
from pickwave_service.engine.construction.costing import least_shipping_cost, walking_costs
from pickwave_service.engine.routing.tables import RoutingTables

_STEP_EFFORT, _PYTHON_EFFORT = 2_000_000, 150_000
_LINKING_BATCHES, _DIVING_BATCHES = 2_000, 60_000
# A step may add this part of a batch's mean reduced cost, on average, and a dive the second.
_TEMPERATURE, _DIVE_TEMPERATURE = 0.3, 1.5
# Of the effort, on a wave that is too large to be searched whole.
_DIVING_SHARE = 0.85
# How many orders a dive rebatches: mostly the first number, and with this chance the second.
_DIVE_ORDERS, _DEEP_DIVE_ORDERS, _DEEP_CHANCE = 56, 110, 0.2


class Recombiner:
    """A plan's cost is a constant plus its batches' reduced costs, which is what bounds a step."""

    def __init__(
        self,
        context: Context,
        wave: Wave,
        routing: RoutingTables,
        pool: Pool,
        duals: tuple[NDArray[np.float64], NDArray[np.float64]],
        solver: Solver,
        rng: random.Random,
    ) -> None:
        """`duals` are by order and by destination."""
        self._context, self._wave, self._routing, self._rng = context, wave, routing, rng
        self._order_duals, self._by_destination = duals
        self._shipping, self._least_batches = least_shipping_cost(wave), wave.least_batches()
        reduced = pool.reduced_costs(*duals)
        ranked = np.argsort(reduced, kind="stable")
        pool, self._reduced = pool.only(ranked), np.maximum(reduced[ranked], 0.0)
        self._pool = replace(pool, costs=pool.costs + self._shipping)
        self._links = [pool.batch(row) for row in range(min(len(pool), _LINKING_BATCHES))]
        self._links_of: list[list[Numbers]] = [[] for _ in range(wave.size)]
        for batch in self._links:
            for order in batch:
                self._links_of[order].append(batch)
        self._covers = CoverSearch(wave.size)
        self._diver = Diver(context, solver, self._covers, rng)
        self._span, self._diving_credit = 24.0, 0.0
        self._batches: dict[Numbers, tuple[float, float]] = {}
        """The plan at hand: each batch's cost and reduced cost."""
        self._least = np.inf

    def run(self, effort: float) -> None:
        context, seen = self._context, None
        until = context.effort_spent + effort
        while (before := context.effort_spent) < until:
            if (plan := context.incumbent()) is not seen:
                seen, known = plan, self._priced(plan.decisions.batches)
                if _total(known) < self._least * (1 - 1e-9):
                    self._batches, self._least = known, _total(known)
            if dives := self._diving_credit > 0 and self._span < self._wave.size:
                self._dive()
            else:
                self._step()
            if _total(self._batches) < self._least * (1 - 1e-9):
                self._least = _total(self._batches)
                context.offer_batches(list(self._batches), "benders")
            context.checkpoint(_PYTHON_EFFORT)
            self._diving_credit += (_DIVING_SHARE - dives) * (context.effort_spent - before)

    def _priced(self, batches: Sequence[Numbers]) -> dict[Numbers, tuple[float, float]]:
        costs, destinations = (
            walking_costs(self._wave, self._routing, batches),
            self._wave.orders["destination"],
        )
        return {
            batch: (
                cost + self._shipping,
                cost
                + self._by_destination[destinations[batch[0]]]
                - self._order_duals[list(batch)].sum(),
            )
            for batch, cost in zip(batches, costs.tolist(), strict=True)
        }

    def _step(self) -> None:
        """Searches all covers of as many orders as the effort allows."""
        freed = self._choose(self._span)
        limits, orders = self._limits(freed, _TEMPERATURE), [o for batch in freed for o in batch]
        found = self._covers.search(self._pool, self._reduced, orders, limits, _STEP_EFFORT)
        self._span = min(max(self._span * (1.01 if found.tried_all else 0.98), 4), MOST_ORDERS)
        if rows := found.rows:
            own = zip(self._pool.costs[rows], self._reduced[rows], strict=True)
            self._exchange(freed, dict(zip(map(self._pool.batch, rows), own, strict=True)))
        self._context.checkpoint(found.effort)

    def _dive(self) -> None:
        is_deep = self._rng.random() < _DEEP_CHANCE
        freed = self._choose(_DEEP_DIVE_ORDERS if is_deep else _DIVE_ORDERS)
        limits, orders = self._limits(freed, _DIVE_TEMPERATURE), [o for own in freed for o in own]
        count = min(int(np.searchsorted(self._reduced, limits.reduced)), _DIVING_BATCHES)
        pool = self._pool.only(np.arange(count)).within(orders)
        # Without the first batch, the plan cannot come back as it was.
        pool = pool.only(np.flatnonzero(~pool.equals(freed[0])))
        kept = self._wave.orders["destination"][[b[0] for b in self._batches if b not in freed]]
        least = self._least_batches - np.bincount(kept, minlength=len(self._least_batches))
        task = Rebatching(orders, least, limits.most_batches, limits.cost)
        if batches := self._diver.dive(pool, task):
            self._exchange(freed, self._priced(batches))

    def _limits(self, freed: list[Numbers], temperature: float) -> Limits:
        batches = self._batches
        mean = sum(reduced for _, reduced in batches.values()) / len(batches)
        loss = temperature * max(mean, 0.0) * self._rng.expovariate(1.0)
        cost, reduced = np.sum([batches[batch] for batch in freed], axis=0) + loss
        most = self._wave.max_batches - len(batches) + len(freed)
        return Limits(reduced, cost, most, banned=len(freed[0]))

    def _exchange(self, freed: list[Numbers], new: dict[Numbers, tuple[float, float]]) -> None:
        for batch in freed:
            del self._batches[batch]
        self._batches |= new

    def _choose(self, span: float) -> list[Numbers]:
        """A batch, the dearer of two, and others that good batches of the pool link to it."""
        rng, batches = self._rng, self._batches
        home = {order: batch for batch in batches for order in batch}
        freed = [max(rng.choices(list(batches), k=2), key=lambda batch: batches[batch][1])]
        orders = list(freed[0])
        for _ in range(4 * len(batches)):
            links = self._links_of[rng.choice(orders)] if rng.random() < 0.9 else None
            for order in rng.choice(links or self._links):
                if home[order] not in freed:
                    if len(orders) + len(home[order]) > span:
                        return freed
                    freed.append(home[order])
                    orders += home[order]
        return freed


def _total(batches: dict[Numbers, tuple[float, float]]) -> float:
    return sum(cost for cost, _ in batches.values())
