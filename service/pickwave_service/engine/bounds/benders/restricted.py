"""The subproblem's LP over the columns known so far, and the cut that its duals give."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.options import Solver
from pickwave_service.engine.bounds.benders.columns import Column, Prices, Relaxation
from pickwave_service.engine.bounds.benders.fleet import Fleet, FleetVariables
from pickwave_service.engine.bounds.context import Scale
from pickwave_service.engine.lp.cuts import Cut, Point
from pickwave_service.engine.lp.program import LinearProgram, LpSolution

# The price of breaking a row, where the whole objective is about 1000. It only caps the duals.
_PENALTY = 3000.0


@dataclass(frozen=True, slots=True)
class Duals:
    prices: Prices
    goal_offset: float
    resource_value: float
    """What the picker time and the limits on batches are worth at these prices."""
    slopes: NDArray[np.float64]

    def cut(self, least_payment: float) -> Cut:
        """Lagrangian duality: it needs proven pricing, but neither optimal nor accurate duals."""
        constant = (
            least_payment
            - self.resource_value
            - 1e-10 * (abs(least_payment) + abs(self.resource_value))
        )
        prices = self.prices
        return Cut(prices.time_weight, prices.cost_weight, constant, self.slopes, self.goal_offset)


class RestrictedLp:
    """With `joint`, it holds the master too, with fractional trucks."""

    def __init__(
        self, fleet: Fleet, relaxation: Relaxation, scale: Scale, solver: Solver, *, joint: bool
    ) -> None:
        self._fleet, self._scale = fleet, scale
        self.lp = lp = LinearProgram(solver)
        self.columns: dict[Hashable, tuple[int, Column]] = {}
        self._column_at: dict[int, Column] = {}
        wave, grid = fleet.wave, fleet.grid
        first, last = scale.planes[0], scale.planes[-1]
        # The loss is the first plane, plus any excess of the second over it.
        self._rise = (last.time - first.time, last.cost - first.cost)
        excess = lp.add_variable(cost=1.0)
        self._excess_row = lp.add_row((last.constant - first.constant) / scale.loss, [(excess, 1)])
        # Covering an order twice would be a cheap way to make up the fewest batches.
        exact = relaxation.whole_batches and grid.size == 1
        self._cover_rows = [self._soft_row(1.0, exact) for _ in range(relaxation.cover_count)]
        self._fewest = fleet.shares.least_batches * relaxation.whole_batches
        self._fewest_rows = [self._soft_row(fewest) for fewest in self._fewest.tolist()]
        self._most_row = lp.add_row(-wave.max_batches)

        self._second = float(np.diff(grid.edges)[0]) if grid.size > 1 else 1.0
        self._work_rows = np.zeros(grid.picker_time.shape, int)
        for warehouse, bucket in np.ndindex(grid.picker_time.shape):
            row = self._work_rows[warehouse, bucket] = lp.add_row(
                float(-grid.picker_time[warehouse, bucket]) / self._second
            )
            if bucket:  # Work may be done earlier than its batch needs it.
                lp.add_variable(entries=[(row - 1, -1), (row, 1)])

        self._slot_rows = np.array([lp.add_row(0) for _ in range(fleet.slot_count)], int)
        for row in self._slot_rows[grid.size - 1 :: grid.size]:
            kinds = fleet.kinds
            lone_trip = (kinds["fixed_cost"] + kinds["trip_cost"] + kinds["batch_cost"]).max()
            self._add_paid(0.0, lone_trip, [(row, 1.0)])
        self._truck_cost = self._add_paid(0.0, scale.cost, [])
        self.variables = self._add_master() if joint else None

    def add(self, columns: Iterable[Column]) -> int:
        """Returns how many were new."""
        known, size = len(self.columns), self._fleet.grid.size
        for column in columns:
            if column.key in self.columns:
                continue
            batches, worked = float(column.slots.sum()), column.work_s > 1e-9 * self._second
            entries = [(self._cover_rows[row], 1.0) for row in column.covers]
            entries += [
                (self._fewest_rows[column.destination], batches),
                (self._most_row, -batches),
            ]
            work = -column.work_s[worked] / self._second
            entries += zip(self._work_rows[worked].tolist(), work.tolist(), strict=True)
            if len(self._slot_rows):
                (buckets,) = np.nonzero(column.slots)
                rows = self._slot_rows[column.destination * size + buckets].tolist()
                entries += zip(rows, (-column.slots[buckets]).tolist(), strict=True)
            at = self._add_paid(column.score, column.cost, entries)
            self.columns[column.key], self._column_at[at] = (at, column), column
        return len(self.columns) - known

    def used(self, solution: LpSolution) -> list[Column]:
        return [
            self._column_at[at]
            for at in np.flatnonzero(solution.values > 1e-7).tolist()
            if at in self._column_at
        ]

    def move_to(self, point: Point) -> None:
        for row, slots in zip(self._slot_rows.tolist(), point[:-1].tolist(), strict=True):
            self.lp.set_least(row, -slots)
        self.lp.set_bounds(self._truck_cost, *(float(point[-1]) / self._scale.cost,) * 2)

    def loss(self, solution: LpSolution) -> float:
        """An estimate and no bound, since columns are missing."""
        return solution.value * self._scale.loss + self._scale.planes[0].constant

    def duals(self, solution: LpSolution) -> Duals:
        wave, grid = self._fleet.wave, self._fleet.grid
        first, last = self._scale.planes[0], self._scale.planes[-1]
        share = min(float(solution.duals[self._excess_row]), 1.0)
        time, cost, offset = ((1 - share) * a + share * b for a, b in zip(first, last, strict=True))
        duals = solution.duals * self._scale.loss
        rates = np.column_stack(
            [duals[self._work_rows] / self._second, np.zeros(wave.warehouse_count)]
        )
        rates = np.maximum.accumulate(rates[:, ::-1], axis=1)[:, ::-1]
        fewest, most, slots = (
            duals[self._fewest_rows],
            duals[self._most_row],
            duals[self._slot_rows],
        )
        departures = np.zeros((len(wave.destinations), grid.size)) + most - fewest[:, None]
        if len(slots):
            departures += slots.reshape(departures.shape)
        resource_value = (rates[:, :-1] * grid.picker_time).sum() + most * wave.max_batches
        return Duals(
            Prices(time, cost, duals[self._cover_rows], rates, departures),
            goal_offset=offset,
            resource_value=float(resource_value - fewest @ self._fewest),
            slopes=np.append(-slots, cost),
        )

    def _soft_row(self, least: float, exact: bool = False) -> int:
        return self.lp.add_row(least, [(self.lp.add_variable(cost=_PENALTY), 1.0)], exact=exact)

    def _add_paid(self, score: float, cost: float, entries: list[tuple[int, float]]) -> int:
        first, unit = self._scale.planes[0], self._scale.loss
        excess = (self._rise[0] * score + self._rise[1] * cost) / unit
        return self.lp.add_variable(
            (first.time * score + first.cost * cost) / unit,
            entries=[*entries, (self._excess_row, -excess)],
        )

    def _add_master(self) -> FleetVariables:
        lp = self.lp
        variables = FleetVariables(self._fleet, lp, lp.add_variable(cost=_PENALTY))
        spent = [(variable, -rate / self._scale.cost) for variable, rate in variables.cost]
        lp.add_row(0, [(self._truck_cost, 1.0), *spent])
        for at, row in enumerate(self._slot_rows.tolist()):
            loaded = variables.loaded.reshape(len(variables.loaded), -1)[:, at]
            link = lp.add_row(0, [(variable, 1.0) for variable in loaded])
            lp.add_variable(entries=[(link, -1.0), (row, 1.0)])
        return variables
