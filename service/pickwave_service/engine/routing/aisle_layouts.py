"""Numbers the stops of an aisle layout."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from pickwave_service.domain.problem import AisleLayout, Location
from pickwave_service.engine.routing.stop_map import StopMap
from pickwave_service.engine.routing.tables import (
    BESIDE_DOCK,
    BLOCKS,
    DOCK_BETWEEN_AISLES,
    ONE_BLOCK,
    STOP,
)


class _Lines:
    """Parallel centre lines. Of two that are equally near, the one listed first counts."""

    def __init__(self, listed: Sequence[float]) -> None:
        self._rank = {line: rank for rank, line in enumerate(dict.fromkeys(listed))}
        self.sorted = sorted(self._rank)

    def nearest(self, value: float) -> float:
        after = bisect_left(self.sorted, value)
        around = self.sorted[max(after - 1, 0) : after + 1]
        return min(around, key=lambda line: (abs(line - value), self._rank[line]))


def map_aisles(layout: AisleLayout, locations: Sequence[Location]) -> StopMap:
    aisles, crossings = _Lines(layout.aisle_x), _Lines(layout.cross_aisle_y)
    rows = crossings.sorted

    def spot(x: float, y: float) -> tuple[float, float, int]:
        return x, y, min(bisect_right(rows, y), len(rows) - 1) - 1

    spots = {
        location.id: spot(aisles.nearest(location.position.x), location.position.y)
        for location in locations
        if location.position is not None
    }
    dock_x = min(max(layout.dock.x, aisles.sorted[0]), aisles.sorted[-1])
    dock_y = crossings.nearest(layout.dock.y)
    between = aisles.nearest(dock_x) != dock_x
    dock = (dock_x, dock_y, DOCK_BETWEEN_AISLES) if between else spot(dock_x, dock_y)
    dummies = []
    if between:
        # Dummy stops for the aisles on both sides. An infinite y sorts each next to the dock.
        right = bisect_left(aisles.sorted, dock_x)
        dummies.append((aisles.sorted[right - 1], np.inf, BESIDE_DOCK))
        dummies.append((aisles.sorted[right], -np.inf, BESIDE_DOCK))
    stops = sorted({dock, *dummies, *spots.values()})
    number = {stop: index for index, stop in enumerate(stops)}
    return StopMap(
        kind=ONE_BLOCK if len(rows) == 2 and not between else BLOCKS,
        stops=np.array(stops, STOP),
        stop_of={location_id: number[stop] for location_id, stop in spots.items()},
        dock=number[dock],
        numbers=np.array(rows, np.float64),
        dock_margin=int(between),
        dock_row=rows.index(dock_y),
        spur_m=abs(layout.dock.y - dock_y) + abs(layout.dock.x - dock_x),
    )
