"""The LP that chooses batches from a pool, with the trucks that they need."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.options import Solver
from pickwave_service.engine.bounds.benders.closing.pool import Pool, SubsetCharge
from pickwave_service.engine.bounds.benders.fleet import Fleet, FleetVariables, Limits, split
from pickwave_service.engine.bounds.context import Context, Scale
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.lp.program import LinearProgram

# In the LP's units, where the objective is about 1000.
_PENALTY, _MOST_SLACK, _ROUNDING = 3000.0, 1e4, 1e-7
_WHOLE = 1e-5
_NEW_COLUMNS, _COLUMN_EFFORT = 80, 40_000


@dataclass(frozen=True, slots=True)
class Branch:
    """A part of all plans. A pair of orders is kept together, or apart, by an infinite charge."""

    fleet: Limits = field(default_factory=dict)
    batch_counts: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    pairs: tuple[SubsetCharge, ...] = ()


@dataclass(frozen=True, slots=True)
class Partition:
    bound: float
    """Proven: no plan of the branch that keeps to the pool has a lower Z2."""
    rows: NDArray[np.int64]
    weights: NDArray[np.float64]
    values: NDArray[np.float64]
    duals: NDArray[np.float64]


class PartitionLp:
    def __init__(self, context: Context, fleet: Fleet, pool: Pool, solver: Solver) -> None:
        self._context, self._fleet, self.pool = context, fleet, pool
        self._unit, wave = Scale.of(context).cost, fleet.wave
        self._lp = lp = LinearProgram(solver)
        slack = lp.add_variable(cost=_PENALTY, upper=_MOST_SLACK)

        def exact_row(total: float, entries: list[tuple[int, float]]) -> int:
            missing = lp.add_variable(cost=_PENALTY, upper=_MOST_SLACK)
            return lp.add_row(total, [(missing, 1.0), *entries], exact=True)

        self._cover_rows = np.array([exact_row(1, []) for _ in range(wave.size)])
        self._usual_counts = [(least, wave.max_batches) for least in fleet.shares.least_batches]
        self._counts = [lp.add_variable(0.0, *usual) for usual in self._usual_counts]
        self._count_rows = np.array([exact_row(0, [(count, -1.0)]) for count in self._counts])
        lp.add_row(-wave.max_batches, [(slack, 1.0), *((count, -1.0) for count in self._counts)])
        self._trucks = trucks = FleetVariables(fleet, lp, slack)
        rates = [(variable, -rate / self._unit) for variable, rate in trucks.cost]
        lp.add_row(0, [(lp.add_variable(cost=1.0, upper=_MOST_SLACK), 1.0), (slack, 1.0), *rates])
        for destination, count in enumerate(self._counts if fleet.slot_count else []):
            loaded = [(int(variable), 1.0) for variable in trucks.loaded[:, destination].flat]
            lp.add_row(0, [*loaded, (count, -1.0), (slack, 1.0)])
        self.triples: dict[Numbers, int] = {}
        self.rows, self._variables = np.zeros((2, 0), np.int64)
        self._barred = np.zeros(0, bool)

    def add_batches(self, rows: NDArray[np.int64]) -> None:
        pool, added = self.pool.only(rows), []
        triples = np.array(list(self.triples), int).reshape(-1, 3)
        triple_rows = np.array(list(self.triples.values()), int)
        for row, cut in enumerate(pool.holdings()[:, triples].sum(axis=2) > 1):
            ones = [
                *self._cover_rows[list(pool.batch(row))],
                self._count_rows[pool.destinations[row]],
            ]
            entries = [(int(at), 1.0) for at in ones]
            entries += [(at, -1.0) for at in triple_rows[cut].tolist()]
            added.append(self._lp.add_variable(pool.costs[row] / self._unit, 0.0, 2.0, entries))
        self.rows = np.append(self.rows, rows)
        self._variables = np.append(self._variables, np.array(added, np.int64))
        self._barred = np.append(self._barred, np.zeros(len(rows), bool))
        self._context.checkpoint(_COLUMN_EFFORT * len(rows))

    def add_triples(self, triples: Iterable[Numbers]) -> None:
        holdings = self.pool.only(self.rows).holdings()
        for triple in triples:
            cut = self._variables[holdings[:, list(triple)].sum(axis=1) > 1]
            self.triples[triple] = self._lp.add_row(-1, [(at, -1.0) for at in cut.tolist()])

    def solve(self, branch: Branch, cutoff: float) -> Partition:
        """It stops early once the bound reaches the cutoff."""
        lp, context, most = self._lp, self._context, self._fleet.wave.max_batches
        self._enter(branch)
        while True:
            solution = lp.solve(context.seconds_left())
            context.checkpoint(lp.effort // 4 + 20 * len(self.pool))
            reduced = self.reduced_costs(solution.duals, branch.pairs, 0.0)
            reduced[self.rows] = 0.0
            wanted = np.flatnonzero(reduced < 0)
            wanted = wanted[np.argsort(reduced[wanted], kind="stable")]
            bound = (lp.proven_bound(solution.duals) - _ROUNDING) * self._unit
            bound += reduced[wanted[:most]].sum()
            if bound >= cutoff or reduced[wanted[:1]].sum() > -_WHOLE * self._unit:
                weights = solution.values[self._variables]
                used = weights > _WHOLE
                return Partition(
                    bound, self.rows[used], weights[used], solution.values, solution.duals
                )
            self.add_batches(wanted[:_NEW_COLUMNS])

    def reduced_costs(
        self,
        duals: NDArray[np.float64],
        pairs: tuple[SubsetCharge, ...] = (),
        enough: float = np.inf,
    ) -> NDArray[np.float64]:
        """Of the whole pool, in the units of Z2."""
        prices = duals * self._unit
        charges = [
            SubsetCharge(triple, 0, prices[row])
            for triple, row in self.triples.items()
            if prices[row]
        ]
        order_duals, by_destination = prices[self._cover_rows], -prices[self._count_rows]
        return self.pool.reduced_costs(order_duals, by_destination, [*charges, *pairs], enough)

    def split(self, branch: Branch, partition: Partition) -> list[Branch]:
        """By batch counts, trucks, or a pair of orders (Ryan and Foster). None if all is whole."""
        for destination, count in enumerate(partition.values[self._counts].tolist()):
            if abs(count - round(count)) > _WHOLE:
                least, most = branch.batch_counts.get(destination, self._usual_counts[destination])
                return [
                    replace(branch, batch_counts={**branch.batch_counts, destination: half})
                    for half in ((least, math.floor(count)), (math.ceil(count), most))
                ]
        if branching := self._trucks.fractional(partition.values, by_cost=True):
            return [replace(branch, fleet=half) for half in split(branch.fleet, branching)]
        used = self.pool.only(partition.rows)
        holdings = used.holdings()
        together = np.triu(holdings.T @ (holdings * partition.weights[:, None]), 1)
        fractionality = np.minimum(together, 1 - together)
        if fractionality.max() <= 10 * _WHOLE:
            return []
        # Orders with large duals move the bound most.
        order_duals = np.abs(partition.duals[self._cover_rows]) + _WHOLE
        score = (
            fractionality
            * (fractionality > 10 * _WHOLE)
            * np.minimum(order_duals, order_duals[:, None])
        )
        pair = divmod(int(score.argmax()), len(score))
        charges = (SubsetCharge(pair, 0, NEVER), SubsetCharge(pair, NEVER, 0))
        return [replace(branch, pairs=(*branch.pairs, charge)) for charge in charges]

    def _enter(self, branch: Branch) -> None:
        self._trucks.restrict(branch.fleet)
        for destination, count in enumerate(self._counts):
            self._lp.set_bounds(
                count, *branch.batch_counts.get(destination, self._usual_counts[destination])
            )
        nothing = np.zeros(self.pool.order_count), np.zeros(len(self._counts))
        barred = self.pool.only(self.rows).reduced_costs(*nothing, branch.pairs) > NEVER / 2
        for at in np.flatnonzero(barred != self._barred).tolist():
            self._lp.set_bounds(int(self._variables[at]), 0.0, 0.0 if barred[at] else 2.0)
        self._barred = barred
