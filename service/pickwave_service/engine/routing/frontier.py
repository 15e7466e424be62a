"""The states of a sweep across a warehouse, and the transitions between them.

A tour is a connected multigraph in which every junction has even degree. Sweeping across the
walkways, all that matters of the part behind is its frontier: for each junction on it, whether it
is touched, whether its degree is odd, and which others it is joined to. This is the method of
Ratliff and Rosenthal (1983), as widened by Pansart, Catusse and Cambazard (2018).
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import inlined

WIDTH = 4
OPEN, CLOSED = 0, 1
MOST_STATES = 128

# The ways to walk a walkway: the last three turn back.
SKIP, ONCE, TWICE, FROM_START, FROM_END, FROM_BOTH = range(6)

# For each junction: its component, 0 if untouched, and whether its degree is odd.
Frontier = list[tuple[int, bool]]
State = tuple[tuple[int, bool], ...] | None  # None once the tour is closed.
_UNTOUCHED = (0, False)


@inlined
def operation(start: int, end: int) -> int:
    """A walkway between two slots. From a slot to itself, its end takes the place of its start."""
    return start * WIDTH + end


@cache
def transitions() -> tuple[NDArray[np.uint8], NDArray[np.uint16]]:
    """Pairs of a state and the next, by operation and way; and how many, by those and width.

    The states of a narrower frontier come first, so a sweep of it needs only the first pairs.
    """
    states: list[State] = [(_UNTOUCHED,) * WIDTH, None]
    numbers = {state: number for number, state in enumerate(states)}
    found = {(op, SKIP): {CLOSED: CLOSED} for op in range(WIDTH * WIDTH)}
    counts = np.zeros((WIDTH * WIDTH, 6, WIDTH + 1), np.uint16)
    for width in range(1, WIDTH + 1):
        for number, state in enumerate(states):
            for start, end, way in np.ndindex(width, width, 6) if state else ():
                for following in _follow(state or (), start, end, way):
                    if following not in numbers:
                        numbers[following] = len(states)
                        states.append(following)
                    found.setdefault((start * WIDTH + end, way), {})[number] = numbers[following]
        for choice, pairs in found.items():
            counts[(*choice, width)] = len(pairs)
    table = np.zeros((WIDTH * WIDTH, 6, MOST_STATES, 2), np.uint8)
    for choice, pairs in found.items():
        table[choice][: len(pairs)] = list(pairs.items())
    return table, counts


def _follow(state: tuple[tuple[int, bool], ...], start: int, end: int, way: int) -> list[State]:
    if start != end:
        return [_renumbered(_walked(list(state), start, end, way))]
    frontier = _walked([*state, _UNTOUCHED], start, WIDTH, way)
    component, odd = frontier[start]
    frontier[start] = frontier[WIDTH]
    del frontier[WIDTH]
    remaining = {other for other, _ in frontier if other}
    if odd:
        return []
    if component and component not in remaining:
        return [] if remaining else [None]
    return [_renumbered(frontier)]


def _walked(frontier: Frontier, start: int, end: int, way: int) -> Frontier:
    touched = {SKIP: (), FROM_START: (start,), FROM_END: (end,)}.get(way, (start, end))
    for slot in touched:
        component, odd = frontier[slot]
        frontier[slot] = (component or WIDTH + 1 + slot, odd != (way == ONCE))
    if way in (ONCE, TWICE):
        kept, merged = frontier[start][0], frontier[end][0]
        return [(kept if component == merged else component, odd) for component, odd in frontier]
    return frontier


def _renumbered(frontier: Frontier) -> State:
    names = {0: 0}
    return tuple((names.setdefault(component, len(names)), odd) for component, odd in frontier)
