"""Finds a sweep across a graph, if it is two-way and as narrow as a few rows of aisles."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pickwave_service.engine.kernels.decorators import NEVER, Records
from pickwave_service.engine.routing.frontier import WIDTH
from pickwave_service.engine.routing.tables import STEP

# Beyond this a sweep takes longer than local search.
_MOST_WALKWAYS = 250
_MOST_TRIES = 3000


@dataclass(frozen=True, slots=True)
class GraphSweep:
    steps: Records
    places: dict[int, tuple[int, float]]
    """By node: its step, and its distance from that step's start."""


@dataclass(frozen=True, slots=True, eq=False)
class _Walkway:
    """A path between two junctions with no turning on the way."""

    along_m: dict[int, float]
    """By node, from its first."""
    ends: tuple[int, int]

    def other(self, junction: int) -> int:
        return sum(self.ends) - junction


def find_sweep(arcs: dict[tuple[int, int], float], dock: int) -> GraphSweep | None:
    """None if the graph has a one-way edge, is too large, or no narrow sweep is found."""
    if len(arcs) > 2 * (len({start for start, _ in arcs}) + _MOST_WALKWAYS):
        return None  # Each arc beyond those of a tree makes another walkway.
    if any(arcs.get((end, start)) != length for (start, end), length in arcs.items()):
        return None
    walkways = _walkways(arcs, dock)
    if not 0 < len(walkways) <= _MOST_WALKWAYS:
        return None
    meeting: dict[int, list[_Walkway]] = defaultdict(list)
    for walkway in walkways:
        for junction in walkway.ends:
            meeting[junction].append(walkway)
    order = _narrow_order({j: [w.other(j) for w in ways] for j, ways in meeting.items()})
    return _steps(order, meeting) if order else None


def _walkways(arcs: dict[tuple[int, int], float], dock: int) -> list[_Walkway]:
    neighbours: dict[int, list[int]] = defaultdict(list)
    for start, end in arcs:
        neighbours[start].append(end)
    junctions, known, walked = [dock], {dock}, set()
    walkways: list[_Walkway] = []
    for start in junctions:
        if len(walkways) > _MOST_WALKWAYS:
            break
        for node in neighbours[start]:
            if (start, node) in walked:
                continue
            path = [start, node]
            while path[-1] not in known and len(neighbours[path[-1]]) == 2:
                path.append(sum(neighbours[path[-1]]) - path[-2])
            if path[-1] == start:
                path.pop()  # A loop needs a second junction.
            walked.add((path[-1], path[-2]))
            along = np.cumsum([0, *(arcs[leg] for leg in pairwise(path))])
            walkways.append(_Walkway(dict(zip(path, along, strict=True)), (start, path[-1])))
            if path[-1] not in known:
                known.add(path[-1])
                junctions.append(path[-1])
    return walkways


def _narrow_order(neighbours: dict[int, list[int]]) -> list[int] | None:
    """Depth-first search for an order of the junctions whose frontier always fits."""
    seen: set[frozenset[int]] = set()
    stack = [([start], [start]) for start in sorted(neighbours, key=lambda j: -len(neighbours[j]))]
    while stack and len(seen) < _MOST_TRIES:
        order, frontier = stack.pop()
        placed = frozenset(order)
        if len(order) == len(neighbours):
            return order
        if placed in seen:
            continue
        seen.add(placed)
        ahead = {j: [n for n in neighbours[j] if n not in placed] for j in frontier}
        choices = []
        for junction in {n for onward in ahead.values() for n in onward}:
            kept = [j for j, onward in ahead.items() if set(onward) != {junction}]
            if len(kept) < WIDTH:
                if len(frontier) == WIDTH and [junction] not in ahead.values():
                    continue  # Parallel walkways need a free slot.
                unfinished = not placed.issuperset(neighbours[junction])
                choices.append(([*order, junction], kept + [junction] * unfinished))
        stack += sorted(choices, key=lambda choice: -len(choice[1]))
    return None


def _steps(order: list[int], meeting: dict[int, list[_Walkway]]) -> GraphSweep:
    steps: list[tuple[int, int, int, float]] = []
    places: dict[int, tuple[int, float]] = {}
    slots: dict[int, int] = {}
    left = {junction: list(ways) for junction, ways in meeting.items()}

    def lay(walkway: _Walkway, start: int, end: int) -> None:
        length = walkway.along_m[walkway.ends[1]]
        for node, along in walkway.along_m.items():
            places[node] = (len(steps), along if start == walkway.ends[0] else length - along)
        steps.append((slots[start] * WIDTH + slots[end], start, end, length))
        left[start].remove(walkway)
        left[end].remove(walkway)

    for junction in order:
        last_ways = [j for j in slots if [way.other(j) for way in left[j]] == [junction]]
        if last_ways:
            slots[junction] = slots[last_ways[0]]
            lay(left[last_ways[0]][0], last_ways[0], junction)
            del slots[last_ways[0]]
        else:
            slots[junction] = min(set(range(WIDTH)) - set(slots.values()))
        for walkway in [way for way in left[junction] if way.other(junction) in slots]:
            lay(walkway, walkway.other(junction), junction)
        for finished in [j for j in slots if not left[j]]:
            steps.append((slots.pop(finished) * (WIDTH + 1), finished, finished, NEVER))
    table = np.zeros(len(steps), STEP)
    table["operation"], table["start"], table["end"], table["length_m"] = zip(*steps, strict=True)
    return GraphSweep(table, places)
