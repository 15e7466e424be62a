"""Rebatches some orders from a pool, led by an LP: it fixes the batches that the LP likes best.

Once few orders are left, the depth-first search goes over them with that LP's reduced costs, which
bound far better than those of the whole wave.
"""

import random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.options import Solver
from pickwave_service.engine.bounds.benders.closing.exact_cover import (
    MOST_ORDERS,
    CoverSearch,
    Limits,
)
from pickwave_service.engine.bounds.benders.closing.pool import Pool
from pickwave_service.engine.bounds.context import Context, Scale
from pickwave_service.engine.lp.program import LinearProgram

# In the LP's units, where the objective is about 1000.
_PENALTY, _TOLERANCE = 3000.0, 1e-5
_FIRST_COLUMNS_AN_ORDER, _NEW_COLUMNS, _COLUMN_EFFORT = 3, 60, 20_000
_FIXED_A_STEP, _NOISE = 2, 0.5
_COVER_EFFORT = 5_000_000


class Rebatching(NamedTuple):
    """Orders that need batches."""

    orders: list[int]
    least_batches: NDArray[np.float64]
    """By destination."""
    most_batches: int
    cost: float
    """What their batches must cost less than."""


class _Relaxed(NamedTuple):
    cost: float
    rows: NDArray[np.int64]
    weights: NDArray[np.float64]
    reduced: NDArray[np.float64]
    """Of the whole pool."""


class Diver:
    def __init__(
        self, context: Context, solver: Solver, covers: CoverSearch, rng: random.Random
    ) -> None:
        self._context, self._solver, self._covers, self._rng = context, solver, covers, rng
        self._unit = Scale.of(context).cost

    def dive(self, pool: Pool, task: Rebatching) -> list[Numbers] | None:
        """The cheapest batches found. `pool` has its most promising ones first."""
        best: list[Numbers] | None = None
        fixed: list[Numbers] = []
        while task.orders:
            if not len(pool := pool.within(task.orders)):
                return best
            relaxed = self._relax(pool, task)
            spare = task.cost - relaxed.cost
            if spare <= 0:
                return best
            chosen = self._choose(pool, relaxed)
            useful = np.flatnonzero(relaxed.reduced < spare)
            useful = useful[np.argsort(relaxed.reduced[useful], kind="stable")]
            rest = pool.only(useful)
            if len(task.orders) <= MOST_ORDERS:
                limits = Limits(spare, task.cost, task.most_batches)
                reduced = relaxed.reduced[useful].clip(0.0)
                found = self._covers.search(rest, reduced, task.orders, limits, _COVER_EFFORT)
                self._context.checkpoint(found.effort)
                if found.rows:
                    best = [*fixed, *map(rest.batch, found.rows)]
                    task = task._replace(cost=float(rest.costs[found.rows].sum()))
                if found.tried_all:
                    return best
            if not chosen:
                return best
            fixed += map(pool.batch, chosen)
            task, pool = _without(task, pool.only(np.array(chosen))), rest
        return fixed if task.cost > 0 and task.most_batches >= 0 else best

    def _relax(self, pool: Pool, task: Rebatching) -> _Relaxed:
        """Column generation, with the pool for pricing."""
        lp, context = LinearProgram(self._solver), self._context

        def soft_row(least: float, *, exact: bool = False) -> int:
            return lp.add_row(least, [(lp.add_variable(_PENALTY), 1.0)], exact=exact)

        cover_rows = {order: soft_row(1, exact=True) for order in task.orders}
        least_rows = [soft_row(least) for least in task.least_batches.tolist()]
        most_row = soft_row(-task.most_batches)
        variables: dict[int, int] = {}
        new = list(range(min(len(pool), _FIRST_COLUMNS_AN_ORDER * len(task.orders))))
        while True:
            for row in new:
                entries = [(cover_rows[order], 1.0) for order in pool.batch(row)]
                entries += [(least_rows[pool.destinations[row]], 1.0), (most_row, -1.0)]
                variables[row] = lp.add_variable(pool.costs[row] / self._unit, entries=entries)
            solution = lp.solve(context.seconds_left())
            context.checkpoint(lp.effort + _COLUMN_EFFORT * len(new) + 20 * len(pool))
            prices, order_duals = solution.duals * self._unit, np.zeros(pool.order_count)
            order_duals[task.orders] = prices[list(cover_rows.values())]
            reduced = pool.reduced_costs(order_duals, prices[most_row] - prices[least_rows])
            rows = np.array(list(variables))
            reduced[rows] = reduced[rows].clip(0.0)
            wanted = np.flatnonzero(reduced < -_TOLERANCE * self._unit)
            new = wanted[np.argsort(reduced[wanted], kind="stable")][:_NEW_COLUMNS].tolist()
            if not new:
                weights = solution.values[list(variables.values())]
                return _Relaxed(solution.value * self._unit, rows, weights, reduced)

    def _choose(self, pool: Pool, relaxed: _Relaxed) -> list[int]:
        """Disjoint batches: those that are whole, and a few of large weight."""
        used = relaxed.weights > _TOLERANCE
        weights = dict(zip(relaxed.rows[used].tolist(), relaxed.weights[used], strict=True))
        keys = {row: own * (1 + _NOISE * self._rng.random()) for row, own in weights.items()}
        chosen: list[int] = []
        taken: set[int] = set()
        for row in sorted(keys, key=keys.__getitem__, reverse=True):
            is_wanted = len(chosen) < _FIXED_A_STEP or weights[row] > 0.99
            if is_wanted and taken.isdisjoint(batch := pool.batch(row)):
                chosen.append(row)
                taken.update(batch)
        return chosen


def _without(task: Rebatching, fixed: Pool) -> Rebatching:
    taken = set(fixed.members.ravel().tolist())
    return Rebatching(
        [order for order in task.orders if order not in taken],
        task.least_batches - np.bincount(fixed.destinations, minlength=len(task.least_batches)),
        task.most_batches - len(fixed),
        task.cost - float(fixed.costs.sum()),
    )
