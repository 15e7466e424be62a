"""The master's fleet and the subproblem's relaxations on one grid."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pickwave_service.domain.options import Options
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.columns import Column, Relaxation
from pickwave_service.engine.bounds.benders.fleet import Fleet
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.benders.pricing.batches import BatchRelaxation
from pickwave_service.engine.bounds.benders.pricing.order_shares import ShareRelaxation
from pickwave_service.engine.bounds.benders.subproblem import ColumnSubproblem
from pickwave_service.engine.bounds.context import Context
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.lp.cuts import Cut, Point
from pickwave_service.engine.routing.tables import RoutingTables


class Decomposition:
    """Its cuts and columns last from stage to stage."""

    def __init__(
        self, wave: Wave, shares: Shares, grid: Grid, routing: RoutingTables, options: Options
    ) -> None:
        self.fleet, self.routing, self.options = Fleet(wave, shares, grid), routing, options
        self.cuts: list[Cut] = []
        self.by_shares = ShareRelaxation(wave, shares, grid)
        within_reach = BatchRelaxation.within_reach(wave, shares)
        self.by_batches = BatchRelaxation(wave, shares, grid, routing) if within_reach else None
        self._columns: dict[Relaxation, Callable[[], list[Column]]] = {}

    @property
    def strongest(self) -> Relaxation:
        return self.by_batches or self.by_shares

    def subproblem(
        self, context: Context, relaxation: Relaxation, *, joint: bool
    ) -> ColumnSubproblem:
        columns, solver = self._columns.get(relaxation, list)(), self.options.solver
        subproblem = ColumnSubproblem(context, self.fleet, relaxation, solver, columns, joint=joint)
        self._columns[relaxation] = subproblem.promising_columns
        return subproblem

    def refined(self, point: Point) -> "Decomposition | None":
        """With the buckets halved in which batches leave at the point. It keeps every cut."""
        fleet, destinations = self.fleet, len(self.fleet.wave.destinations)
        grid = fleet.grid.halved(point[:-1].reshape(destinations, -1).sum(axis=0) > 1e-6)
        if not (grid and self.by_batches):
            return None
        finer = Decomposition(fleet.wave, fleet.shares, grid, self.routing, self.options)
        if not finer.by_batches or len(finer.fleet.kinds) != len(fleet.kinds):
            return None
        parents = fleet.grid.bucket_of(grid.edges[:-1])
        slots = (parents + fleet.grid.size * np.arange(destinations)[:, None]).ravel()
        finer.cuts = [replace(cut, slopes=cut.slopes[[*slots, -1]]) for cut in self.cuts]
        columns = finer.by_batches.adopt(self._columns[self.by_batches]())
        finer._columns[finer.by_batches] = lambda: columns
        return finer
