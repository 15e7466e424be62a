"""Proves a lower bound on the plans that keep to a pool: cuts at the root, then branching."""

import heapq
import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from pickwave_service.domain.options import Solver
from pickwave_service.engine.bounds.benders.closing.partition import Branch, Partition, PartitionLp
from pickwave_service.engine.bounds.benders.closing.pool import Pool
from pickwave_service.engine.bounds.benders.closing.triples import violated_triples
from pickwave_service.engine.bounds.benders.fleet import Fleet
from pickwave_service.engine.bounds.context import Context

_FIRST_COLUMNS, _MOST_COLUMNS = 600, 2500
_TRIPLES_A_ROUND, _MOST_TRIPLES = 30, 150
# Cutting ends when a round closes less than this part of the gap.
_WORTHWHILE = 0.015
_MOST_OPEN_NODES = 200_000


class PoolTree:
    def __init__(self, context: Context, fleet: Fleet, pool: Pool, solver: Solver) -> None:
        """The pool's most promising batches come first."""
        self._context, self._fleet, self._solver = context, fleet, solver
        self._lp = PartitionLp(context, fleet, pool, solver)
        self._lp.add_batches(np.arange(min(len(pool), _FIRST_COLUMNS)))
        self._cutoff = math.inf

    def bounds(self) -> Iterator[float]:
        """Rising lower bounds on Z2. They end when the cheapest plan of the pool is found."""
        root = self._solve(Branch())
        yield min(root.bound, self._cutoff)
        while root.bound < self._cutoff and (triples := self._violated(root)):
            before = root.bound
            self._rebuild(root, fixing=True)
            self._lp.add_triples(triples)
            self._context.count(cuts=len(triples))
            root = self._solve(Branch())
            yield min(root.bound, self._cutoff)
            if root.bound - before < _WORTHWHILE * (self._cutoff - before):
                break
        if root.bound < self._cutoff:
            self._rebuild(root, fixing=True)
            yield from self._branch(root.bound)

    def _branch(self, bound: float) -> Iterator[float]:
        arrival = count(step=-1)
        nodes: list[tuple[float, int, Branch | None]] = [(bound, 0, Branch())]
        while len(nodes) < _MOST_OPEN_NODES and nodes[0][0] < self._cutoff:
            inherited, _, branch = heapq.heappop(nodes)
            if branch is None:
                return
            partition = self._solve(branch)
            self._context.count(nodes=1)
            bound = max(inherited, partition.bound)
            halves = self._lp.split(branch, partition) if bound < self._cutoff else []
            if bound < self._cutoff and not halves:
                batches = {self._lp.pool.batch(row) for row in partition.rows}
                self._context.offer_batches(sorted(batches), "benders")
            for half in halves:
                heapq.heappush(nodes, (bound, next(arrival), half))
            if not halves:  # A leaf keeps its place, since its bound still counts.
                heapq.heappush(nodes, (bound, next(arrival), None))
            if len(self._lp.rows) > _MOST_COLUMNS:
                self._rebuild(partition, fixing=False)
            yield min(nodes[0][0], self._cutoff)

    def _solve(self, branch: Branch) -> Partition:
        self._cutoff = self._context.incumbent().total_cost
        return self._lp.solve(branch, self._cutoff)

    def _violated(self, root: Partition) -> list[tuple[int, ...]]:
        holdings = self._lp.pool.only(root.rows).holdings()
        binding = sum(root.duals[row] > 0 for row in self._lp.triples.values())
        room = min(_TRIPLES_A_ROUND, _MOST_TRIPLES - binding)
        return violated_triples(holdings, root.weights, room) if room > 0 else []

    def _rebuild(self, partition: Partition, *, fixing: bool) -> None:
        """Start from the best columns. At the root, forget the batches that cannot pay."""
        old = self._lp
        reduced = old.reduced_costs(partition.duals)
        kept = np.flatnonzero((reduced < self._cutoff - partition.bound) | (not fixing))
        self._lp = PartitionLp(self._context, self._fleet, old.pool.only(kept), self._solver)
        self._lp.add_triples(
            triple for triple, row in old.triples.items() if partition.duals[row] or not fixing
        )
        self._lp.add_batches(np.argsort(np.abs(reduced[kept]), kind="stable")[:_FIRST_COLUMNS])
