"""Numbers the stops of an aisle layout."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from pickwave_service.domain.problem import AisleLayout, Location, Point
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

    def joining(point: Point) -> tuple[tuple[float, float, int], float]:
        """Where the dock or the drop-off joins the walkways, and how far away that is."""
        x, y = min(max(point.x, aisles.sorted[0]), aisles.sorted[-1]), crossings.nearest(point.y)
        stop = spot(x, y) if aisles.nearest(x) == x else (x, y, DOCK_BETWEEN_AISLES)
        return stop, abs(point.y - y) + abs(point.x - x)

    (dock, spur_m), (end, end_spur_m) = map(joining, (layout.dock, layout.drop_off or layout.dock))
    directed = end != dock or bool(layout.aisle_directions)
    dock_x, dock_y, dock_block = dock
    between = dock_block == DOCK_BETWEEN_AISLES and not directed
    dummies = []
    if between:
        # Dummy stops for the aisles on both sides. An infinite y sorts each next to the dock.
        right = bisect_left(aisles.sorted, dock_x)
        dummies.append((aisles.sorted[right - 1], np.inf, BESIDE_DOCK))
        dummies.append((aisles.sorted[right], -np.inf, BESIDE_DOCK))
    stops = sorted({dock, end, *dummies, *spots.values()})
    number = {stop: index for index, stop in enumerate(stops)}
    return StopMap(
        kind=ONE_BLOCK if len(rows) == 2 and not between else BLOCKS,
        stops=np.array(stops, STOP),
        stop_of={location_id: number[stop] for location_id, stop in spots.items()},
        dock=number[dock],
        numbers=np.array(rows, np.float64),
        dock_margin=int(between),
        dock_row=rows.index(dock_y),
        spur_m=spur_m,
        drop_off=number[end] if directed else None,
        end_spur_m=end_spur_m,
    )
