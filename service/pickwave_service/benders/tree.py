"""Solves the integer master by best-first branching, adding cuts wherever it turns out whole.

The tree is our own because its least open node is a proven bound at every moment, which a MIP
solver's bound after a time-out is not.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count

from pickwave_service.benders.context import Context
from pickwave_service.benders.cuts import Cut, Point
from pickwave_service.benders.master import Limits, Master

_MOST_OPEN_NODES = 200_000


def branch_and_cut(
    context: Context, master: Master, separate: Callable[[Point, float], Cut | None]
) -> None:
    """`separate` gives a cut that lifts the point above the bound, if there is one."""
    arrival = count(step=-1)  # Of equal nodes, the newest goes first.
    nodes: list[tuple[float, int, Limits]] = [(-math.inf, 0, {})]
    while len(nodes) < _MOST_OPEN_NODES:
        inherited, _, limits = heapq.heappop(nodes)
        solution = master.solve(limits)
        bound = max(inherited, solution.bound)
        context.count(nodes=1)
        context.prove(min(bound, nodes[0][0]) if nodes else bound, "benders")
        if nodes and bound > nodes[0][0] + 1e-9 * abs(bound):
            children = [limits]
        elif solution.fractional:
            variable, value = solution.fractional
            lower, upper = master.bounds(variable)
            children = [
                {**limits, variable: (lower, math.floor(value))},
                {**limits, variable: (math.ceil(value), upper)},
            ]
        elif cut := separate(solution.point, bound):
            master.add(cut)
            children = [limits]
        else:
            return
        for child in children:
            heapq.heappush(nodes, (bound, next(arrival), child))
