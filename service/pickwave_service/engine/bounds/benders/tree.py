"""Solves the integer master by best-first branching, adding cuts wherever it turns out whole.

The tree is our own because its least open node is a proven bound at every moment, which a MIP
solver's bound after a time-out is not.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple, Protocol

from pickwave_service.engine.bounds.benders.fleet import Branching, Limits, split
from pickwave_service.engine.bounds.benders.master import MasterSolution
from pickwave_service.engine.bounds.context import Context

_MOST_OPEN_NODES = 200_000


class Decomposed(Protocol):
    def solve_master(self, limits: Limits) -> MasterSolution: ...

    def tighten(self, limits: Limits, bound: float) -> Branching | None:
        """Cut at the best fractional point within the limits, and say where that is not whole."""

    def separate(self, solution: MasterSolution, bound: float) -> bool:
        """Lift a whole point above the bound, by a cut or a finer grid, if that can be done."""


class _Node(NamedTuple):
    bound: float
    arrival: int
    limits: Limits
    fleet_open: bool
    """Whether to cut before branching: cuts made for one fleet say little about another."""


def branch_and_cut(context: Context, problem: Decomposed) -> None:
    arrival = count(step=-1)  # Of equal nodes, the newest goes first.
    # Where trucks cost nothing, the master spreads them thin until cut at each fractional point.
    trucks_free = not context.criterion.weighs_cost
    nodes = [_Node(-math.inf, 0, {}, True)]
    while len(nodes) < _MOST_OPEN_NODES:
        inherited, _, limits, fleet_open = heapq.heappop(nodes)
        solution = problem.solve_master(limits)
        bound = max(inherited, solution.bound)
        context.count(nodes=1)
        context.prove(min(bound, nodes[0].bound) if nodes else bound, "benders")
        if nodes and bound > nodes[0].bound + 1e-9 * abs(bound):
            children = [limits]
        elif fleet_open:
            branching = problem.tighten(limits, bound)
            bound = max(bound, problem.solve_master(limits).bound)
            fleet_open = branching is not None and (branching[0].destination is None or trucks_free)
            children = split(limits, branching) if branching and fleet_open else [limits]
        elif solution.fractional:
            children = split(limits, solution.fractional)
        elif problem.separate(solution, bound):
            children = [limits]
        else:
            return
        for child in children:
            heapq.heappush(nodes, _Node(bound, next(arrival), child, fleet_open))
