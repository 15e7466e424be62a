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
    cut_first: bool
    """Whether to cut before branching: cuts made for one fleet say little about another."""


def branch_and_cut(context: Context, problem: Decomposed) -> None:
    """Benders' loop at each node: solve the master, then branch, or cut and solve it again."""
    arrival = count(step=-1)  # Of equal nodes, the newest goes first.
    nodes = [_Node(-math.inf, 0, {}, cut_first=True)]
    while len(nodes) < _MOST_OPEN_NODES:
        node = heapq.heappop(nodes)
        solution = problem.solve_master(node.limits)
        node = node._replace(bound=max(node.bound, solution.bound))
        context.count(nodes=1)
        context.prove(min([node, *nodes[:1]]).bound, "benders")
        if nodes and node.bound > nodes[0].bound + 1e-9 * abs(node.bound):
            children = [node]  # Another node is now the best.
        elif node.cut_first:
            children = _cut_then_branch(context, problem, node)
        elif solution.fractional:
            children = _branch(node, solution.fractional)
        elif problem.separate(solution, node.bound):
            children = [node]
        else:
            return  # The best node is whole and cannot be cut off, so its bound is final.
        for child in children:
            heapq.heappush(nodes, child._replace(arrival=next(arrival)))


def _cut_then_branch(context: Context, problem: Decomposed, node: _Node) -> list[_Node]:
    branching = problem.tighten(node.limits, node.bound)
    node = node._replace(bound=max(node.bound, problem.solve_master(node.limits).bound))
    # With free trucks, the master's solutions stay fractional unless every node gets a cut.
    if branching and (branching[0].destination is None or not context.criterion.weighs_cost):
        return _branch(node, branching)
    return [node._replace(cut_first=False)]


def _branch(node: _Node, branching: Branching) -> list[_Node]:
    return [node._replace(limits=half) for half in split(node.limits, branching)]
