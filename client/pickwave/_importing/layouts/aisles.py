"""Finds the aisles that a setting names."""

import math
from collections.abc import Sequence

from pickwave._importing.findings import BadValueError
from pickwave._importing.site.grid import Grid
from pickwave._importing.site.selections import Selection
from pickwave._json.faults import quote


def chosen_aisles(selection: Selection, grid: Grid | None, aisle_x: Sequence[float]) -> set[int]:
    """Their indices. Without a grid, aisles are numbered from 1 as `aisle_x` lists them."""

    def index(name: str) -> int:
        if grid:
            try:
                return grid.aisle_index(name)
            except BadValueError as error:
                raise BadValueError(f"it {error.text}", error.reason) from None
        if not (name.isdecimal() and 1 <= int(name) <= len(aisle_x)):
            raise BadValueError(
                f"there is no aisle {quote(name)}; without a location_pattern, aisles are "
                f"numbered from 1 to {len(aisle_x)} in the order of aisle_x",
                "UNKNOWN_ID",
            )
        return int(name) - 1

    spans: list[tuple[int, float]] = [(index(name), index(name)) for name in selection.names]
    for first, last in selection.spans:
        spans.append((index(first), math.inf if last is None else index(last)))
        if spans[-1][0] > spans[-1][1]:
            raise BadValueError(f'the range runs backwards; write "{last}-{first}"')
    first_number = grid.first_aisle_number if grid else 1
    return {
        at
        for at in range(len(aisle_x))
        if (first_number + at) % 2 in selection.remainders
        or any(low <= at <= high for low, high in spans)
    }


def nearest_aisle(aisle_x: Sequence[float], x: float) -> int | None:
    return min(range(len(aisle_x)), key=lambda at: abs(aisle_x[at] - x), default=None)
