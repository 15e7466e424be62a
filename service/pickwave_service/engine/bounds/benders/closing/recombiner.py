"""Improves a plan's batches with those of a pool, a few dozen orders at a time."""

import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.closing import exact_cover
from pickwave_service.engine.bounds.benders.closing.exact_cover import (
    MOST_ORDERS,
    Cover,
    search_covers,
)
from pickwave_service.engine.bounds.benders.closing.pool import Pool
from pickwave_service.engine.bounds.context import Context
from pickwave_service.engine.construction.costing import least_shipping_cost, walking_costs
from pickwave_service.engine.routing.tables import RoutingTables

_STEP_EFFORT, _PYTHON_EFFORT = 2_000_000, 150_000
_MOST_OPTIONS = 160_000
_LINKING_BATCHES = 2_000
# A step may add this part of a batch's mean reduced cost, on average.
_TEMPERATURE = 0.3


class Recombiner:
    """A plan's cost is a constant plus its batches' reduced costs, which is what bounds a step."""

    def __init__(
        self,
        wave: Wave,
        routing: RoutingTables,
        pool: Pool,
        order_duals: NDArray[np.float64],
        by_destination: NDArray[np.float64],
        rng: random.Random,
    ) -> None:
        self._wave, self._routing, self._rng = wave, routing, rng
        self._order_duals, self._by_destination = order_duals, by_destination
        self._shipping = least_shipping_cost(wave)
        reduced = pool.reduced_costs(order_duals, by_destination)
        ranked = np.argsort(reduced, kind="stable")
        self._pool = pool = pool.only(ranked)
        self._links = [pool.batch(row) for row in range(min(len(pool), _LINKING_BATCHES))]
        self._links_of: list[list[Numbers]] = [[] for _ in range(wave.size)]
        for batch in self._links:
            for order in batch:
                self._links_of[order].append(batch)
        self._cover = Cover(
            np.zeros(1, exact_cover.TASK),
            pool.members,
            np.maximum(reduced[ranked], 0.0),
            pool.costs + self._shipping,
            np.zeros(wave.size + 1, np.uint64),
            np.zeros(_MOST_OPTIONS, exact_cover.OPTION),
            np.zeros(MOST_ORDERS + 3, exact_cover.LEVEL),
            np.zeros(MOST_ORDERS, np.int64),
            np.zeros(MOST_ORDERS),
            np.zeros(MOST_ORDERS, np.int64),
        )
        self._span = 24.0
        self._batches: dict[Numbers, tuple[float, float]] = {}
        """The plan at hand: each batch's cost and reduced cost."""
        self._least = np.inf

    def run(self, context: Context, effort: float) -> None:
        seen = None
        while effort > 0:
            plan = context.incumbent()
            spent, better = self.improve(() if plan is seen else plan.decisions.batches)
            if better:
                context.offer_batches(better, "benders")
            effort, seen = effort - spent, plan
            context.checkpoint(spent)

    def improve(self, candidate: Sequence[Numbers]) -> tuple[int, list[Numbers] | None]:
        """One step, from the candidate if it is best so far. Returns the effort and a new best."""
        if candidate and _total(known := self._priced(candidate)) < self._least * (1 - 1e-9):
            self._batches, self._least = known, _total(known)
        spent = self._step() + _PYTHON_EFFORT
        if _total(self._batches) >= self._least * (1 - 1e-9):
            return spent, None
        self._least = _total(self._batches)
        return spent, list(self._batches)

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

    def _step(self) -> int:
        cover, batches, freed = self._cover, self._batches, self._choose()
        orders = [order for batch in freed for order in batch]
        cover.bits[:] = 0
        cover.bits[orders] = np.uint64(1) << np.arange(len(orders), dtype=np.uint64)
        mean = sum(reduced for _, reduced in batches.values()) / len(batches)
        loss = _TEMPERATURE * max(mean, 0.0) * self._rng.expovariate(1.0)
        task = cover.task[0]
        task["banned"] = (1 << len(freed[0])) - 1
        task["cost"], task["reduced"] = np.sum([batches[batch] for batch in freed], axis=0) + loss
        task["most_batches"] = self._wave.max_batches - len(batches) + len(freed)
        task["effort"], task["found"] = _STEP_EFFORT, 0
        cover.levels["left"][1] = (1 << len(orders)) - 1
        tried_all = search_covers(cover)
        self._span = min(max(self._span * (1.01 if tried_all else 0.98), 4), MOST_ORDERS)
        if task["found"]:
            for batch in freed:
                del batches[batch]
            for row in cover.best[: task["found"]].tolist():
                batches[self._pool.batch(row)] = (cover.costs[row], cover.reduced[row])
        return int(_STEP_EFFORT - task["effort"])

    def _choose(self) -> list[Numbers]:
        """A batch, the dearer of two, and others that good batches of the pool link to it."""
        rng, batches = self._rng, self._batches
        home = {order: batch for batch in batches for order in batch}
        freed = [max(rng.choices(list(batches), k=2), key=lambda batch: batches[batch][1])]
        orders = list(freed[0])
        for _ in range(4 * len(batches)):
            links = self._links_of[rng.choice(orders)] if rng.random() < 0.9 else None
            for order in rng.choice(links or self._links):
                if home[order] not in freed:
                    if len(orders) + len(home[order]) > self._span:
                        return freed
                    freed.append(home[order])
                    orders += home[order]
        return freed


def _total(batches: dict[Numbers, tuple[float, float]]) -> float:
    return sum(cost for cost, _ in batches.values())
