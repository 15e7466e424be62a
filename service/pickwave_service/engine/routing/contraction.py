"""Shrinks a graph without changing the distances among its stops."""

from collections import defaultdict
from collections.abc import Collection

ArcLengths = dict[tuple[int, int], float]


def without_passages(arcs: ArcLengths, stops: Collection[int]) -> ArcLengths:
    """Bypass each node that is no stop and has at most two neighbours, as most in an aisle do."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for start, end in arcs:
        neighbours[start].add(end)
        neighbours[end].add(start)
    arcs, waiting = dict(arcs), list(neighbours)
    while waiting:
        node = waiting.pop()
        around = neighbours[node]
        if len(around) > 2 or node in stops:
            continue
        inward = [(other, arcs.pop((other, node))) for other in around if (other, node) in arcs]
        outward = [(other, arcs.pop((node, other))) for other in around if (node, other) in arcs]
        for start, first_m in inward:
            for end, second_m in outward:
                if start != end:
                    length_m = first_m + second_m
                    arcs[start, end] = min(length_m, arcs.get((start, end), length_m))
                    neighbours[start].add(end)
                    neighbours[end].add(start)
        for other in around:
            neighbours[other].remove(node)
        waiting += around
        around.clear()
    return arcs
