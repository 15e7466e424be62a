"""Packs the lines that one order has in one warehouse into few loads, each for some picker.

This is vector bin packing by first fit decreasing. A line stays whole if a picker can carry it.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Amounts = NDArray[np.float64]
Contents = dict[int, float]
"""The units in one load, by the line's place in the list that was packed."""

# A line is tried against this many pairs of a load and a capacity, so that work stays linear.
_MOST_TRIES = 1024


class UnitTooLargeError(Exception):
    """No picker can carry even one unit of a line."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line


class TooManyLoadsError(Exception):
    pass


def pack(quantities: Sequence[float], sizes: Amounts, limits: Amounts, most: int) -> list[Contents]:
    """`sizes` has a row for each whole line, and `limits` one for each capacity.

    The last dimension counts lines, and a share of a line counts as a whole one.
    """
    shares = [_share_that_fits(size, limits) for size in sizes]
    largest_first = sorted(range(len(shares)), key=shares.__getitem__)
    units_per_load = {
        line: math.floor(shares[line] * quantities[line])
        for line in largest_first
        if shares[line] < 1
    }
    for line, units in units_per_load.items():
        if not units:
            raise UnitTooLargeError(line)
    # Counted first, since a quantity may be a billion.
    if sum(quantities[line] // units for line, units in units_per_load.items()) > most:
        raise TooManyLoadsError

    def packed(*, fills_gaps: bool) -> list[Contents]:
        loads = _Loads(quantities, sizes, limits, most + len(quantities))
        for line in largest_first[len(units_per_load) :]:
            loads.add_whole(line, quantities[line])
        for line, units in units_per_load.items():
            left = loads.fill_gaps(line) if fills_gaps else quantities[line]
            full_loads, rest = divmod(left, units)
            for _ in range(int(full_loads)):
                loads.put(len(loads.contents), line, units)
            if rest:
                loads.add_whole(line, rest)
        return loads.contents

    # Filling gaps spreads a line over more picks, which is worthwhile only if it saves a load.
    choices = (False, True) if units_per_load and len(quantities) > 1 else (False,)
    return min((packed(fills_gaps=choice) for choice in choices), key=len)


def _share_that_fits(size: Amounts, room: Amounts) -> float:
    """How many times `size` fits the most suitable row of `room`."""
    room, size = room[(room >= 0).all(axis=1) & (room[:, -1] >= 1), :-1], size[:-1]
    with np.errstate(over="ignore"):
        return float((room[:, size > 0] / size[size > 0]).min(axis=1).max(initial=0.0))


class _Loads:
    def __init__(
        self, quantities: Sequence[float], sizes: Amounts, limits: Amounts, most: int
    ) -> None:
        self.contents: list[Contents] = []
        self._quantities, self._sizes, self._limits = quantities, sizes, limits
        self._held = np.zeros((most, sizes.shape[1]))

    def add_whole(self, line: int, units: float) -> None:
        """Puts the units in the first load that has room for them all, or else in a new one."""
        fitting = self._with_room_for(self._size(line, units))
        self.put(fitting[0] if fitting else len(self.contents), line, units)

    def fill_gaps(self, line: int) -> float:
        """Tops up the loads with whole units of a line. Returns how many are left."""
        left, unit = self._quantities[line], self._size(line, 1.0)
        for load in self._with_room_for(unit):
            room = _share_that_fits(unit, self._limits - self._held[load])
            if units := left if left <= room else math.floor(room):
                self.put(load, line, units)
                left -= units
            if not left:
                break
        return left

    def put(self, load: int, line: int, units: float) -> None:
        if load == len(self.contents):
            self.contents.append({})
        self.contents[load][line] = self.contents[load].get(line, 0.0) + units
        self._held[load] += self._size(line, units)

    def _size(self, line: int, units: float) -> Amounts:
        return np.append(self._sizes[line, :-1] * (units / self._quantities[line]), 1.0)

    def _with_room_for(self, size: Amounts) -> list[int]:
        """Of the latest loads, those that some picker can still carry with this added."""
        count = len(self.contents)
        first = max(count - max(_MOST_TRIES // len(self._limits), 1), 0)
        fits = np.all(self._held[first:count, None] + size <= self._limits, axis=2)
        return list((first + np.flatnonzero(np.any(fits, axis=1))).tolist())
