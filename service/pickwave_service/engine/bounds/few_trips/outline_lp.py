"""The LP that fills the trips of a whole outline with batches."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.options import Solver
from pickwave_service.engine.bounds.context import Context, Scale, incumbent_loss
from pickwave_service.engine.bounds.few_trips.batch_list import Amounts, BatchList, most_negative
from pickwave_service.engine.bounds.few_trips.outlines import Outline, Outlines
from pickwave_service.engine.lp.program import LinearProgram, LpSolution

# In the LP's units, where the objective is about 1000.
_PENALTY, _MOST_SLACK, _MOST_LOSS, _TOLERANCE, _ROUNDING = 3000.0, 1e3, 1e6, 1e-4, 1e-7
_COLUMN_EFFORT = 40_000

Column = tuple[int, int]
"""A trip's place in the outline, and a row of the batch list."""


class Filling(NamedTuple):
    bound: float
    """Proven, for the plans that beat the incumbent."""
    weights: dict[Column, float]
    """Of the columns in use."""
    stakes: Amounts
    """By trip: what the time of a typical batch adds to the loss there, and its cost."""


class OutlineLp:
    def __init__(
        self,
        context: Context,
        solver: Solver,
        outlines: Outlines,
        batches: BatchList,
        trips: Outline,
    ) -> None:
        self._context, self._batches, self._trips = context, batches, trips
        self._scale, self._lp = Scale.of(context), LinearProgram(solver)
        self._variables: dict[Column, int] = {}
        self._ceiling = incumbent_loss(context)
        self._second = (batches.work_s.max() or 1.0) / 100
        self._order_rows = [self._exact_row(1) for _ in range(outlines.wave.size)]
        self._size_rows = [self._exact_row(trip.orders) for trip in trips]
        self._count_rows = [self._exact_row(trip.batches) for trip in trips]
        delays = self._add_delays(outlines)
        self._work_rows = np.array(
            [
                [
                    self._lp.add_row((outlines.start_s - trip.earliest_s) / self._second, [(at, 1)])
                    for _ in batches.work_s.T
                ]
                for trip, at in zip(trips, delays, strict=True)
            ]
        )

    def _exact_row(self, total: int) -> int:
        missing = self._lp.add_variable(_PENALTY, upper=_MOST_SLACK)
        return self._lp.add_row(total, [(missing, 1.0)], exact=True)

    def _add_delays(self, outlines: Outlines) -> list[int]:
        """A variable for how much later than its earliest each trip leaves, and the loss."""
        lp, trips, unit = self._lp, self._trips, self._scale.loss
        weights = [float(outlines.weight(trip.orders, trip.batches)) for trip in trips]
        score = sum(
            weight * float(outlines.times(trip.truck, trip.earliest_s)[0])
            for weight, trip in zip(weights, trips, strict=True)
        )
        planes, cost = self._scale.planes, outlines.trucks_cost(trips)
        self._floor = self._context.criterion.loss(score, cost)
        # Finite limits let us check the LP's answer. Later trips would lose to the incumbent.
        spare = min(max(self._ceiling - p.constant, 0.0) / p.time for p in planes if p.time)
        delays = [lp.add_variable(upper=spare / weight / self._second) for weight in weights]
        above = lp.add_variable(cost=1.0, upper=_MOST_LOSS)
        self._plane_rows = []
        for plane in planes:
            least = plane.time * score + plane.cost * cost + plane.constant - self._floor
            slopes = [-plane.time * weight * self._second / unit for weight in weights]
            entries = [(above, 1.0), *zip(delays, slopes, strict=True)]
            self._plane_rows.append(lp.add_row(least / unit, entries))
        for truck in {trip.truck for trip in trips}:
            for one, other in pairwise(at for at, trip in enumerate(trips) if trip.truck == truck):
                back_s = float(outlines.times(truck, trips[one].earliest_s)[1])
                least = min(back_s - trips[other].earliest_s, 0.0) / self._second
                lp.add_row(least, [(delays[other], 1.0), (delays[one], -1.0)])
        return delays

    def solve(self, allowed: NDArray[np.bool_], first: Iterable[Column]) -> Filling:
        """`allowed` goes by trip and batch. It stops early once the bound reaches the incumbent."""
        lp, context, batches = self._lp, self._context, self._batches
        new = [(trip, row) for trip, row in first if allowed[trip, row]]
        while True:
            for column in new:
                self._add(*column)
            solution = lp.solve(context.seconds_left())
            context.checkpoint(
                lp.effort + _COLUMN_EFFORT * len(new) + batches.pricing_effort * len(allowed) // 2
            )
            reduced = self._reduced_costs(solution.duals) * allowed
            for trip, row in self._variables:
                reduced[trip, row] = 0.0
            outside = reduced.min(axis=1).clip(max=0.0) @ [trip.batches for trip in self._trips]
            above = lp.proven_bound(solution.duals) + outside - _ROUNDING
            bound = min(self._floor + above * self._scale.loss, self._ceiling)
            new = [
                (at, row)
                for at, own in enumerate(reduced)
                for row in most_negative(own, _TOLERANCE)
            ]
            if bound == self._ceiling or not new:
                return self._filling(bound, solution)

    def _filling(self, bound: float, solution: LpSolution) -> Filling:
        batches, variables = self._batches, self._variables
        weights = {column: solution.values[at] for column, at in variables.items()}
        rates, cost_price = self._prices(solution.duals)
        return Filling(
            bound,
            {column: weight for column, weight in weights.items() if weight > _ROUNDING},
            rates @ batches.work_s.mean(axis=0) + cost_price * batches.costs.mean(),
        )

    def _prices(self, duals: Amounts) -> tuple[Amounts, float]:
        """Of a second by trip and warehouse, which delays all later trips too, and of cost."""
        rates = np.cumsum(duals[self._work_rows][::-1], axis=0)[::-1] / self._second
        cost_price = duals[self._plane_rows] @ [plane.cost for plane in self._scale.planes]
        return rates, float(cost_price / self._scale.loss)

    def _reduced_costs(self, duals: Amounts) -> Amounts:
        """By trip and batch."""
        batches, (rates, cost_price) = self._batches, self._prices(duals)
        reduced = rates @ batches.work_s.T - np.outer(duals[self._size_rows], batches.sizes)
        reduced += cost_price * batches.costs - batches.sums(duals[self._order_rows])
        return np.asarray(reduced - duals[self._count_rows, None])

    def _add(self, trip: int, row: int) -> None:
        batches, unit = self._batches, self._scale.loss
        entries = [(self._order_rows[order], 1.0) for order in batches.orders(row)]
        entries += [(self._size_rows[trip], batches.sizes[row]), (self._count_rows[trip], 1.0)]
        for at, plane in zip(self._plane_rows, self._scale.planes, strict=True):
            entries.append((at, -plane.cost * batches.costs[row] / unit))
        for rows in self._work_rows[trip:].tolist():
            entries += zip(rows, (-batches.work_s[row] / self._second).tolist(), strict=True)
        self._variables[trip, row] = self._lp.add_variable(upper=2.0, entries=entries)
