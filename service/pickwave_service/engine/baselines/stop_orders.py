"""The order in which a plain warehouse system lists a tour's locations."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial

from pickwave_service.domain.problem import AisleLayout, Point
from pickwave_service.engine.routing.fixed_routes import picking_spots
from pickwave_service.engine.routing.layouts import Layouts

StopOrder = Callable[[Collection[str]], list[str]]


def plain_stop_order(layouts: Layouts, warehouse: int) -> StopOrder:
    """S-shape where there are aisles, and elsewhere the order in which locations are listed."""
    layout, locations = layouts.warehouses[warehouse].layout, layouts.used_locations(warehouse)
    if isinstance(layout, AisleLayout):
        return _SShape(layout, picking_spots(layouts[warehouse]))
    rank = {location.id: at for at, location in enumerate(locations)}
    return partial(sorted, key=rank.__getitem__)


class _SShape:
    """Up the outer aisle to the farthest block, then to and fro through each block's aisles."""

    def __init__(self, layout: AisleLayout, spots: dict[str, Point]) -> None:
        low, high = min(layout.cross_aisle_y), max(layout.cross_aisle_y)
        # Turned, if need be, so that y grows away from the dock.
        sign = 1 if layout.dock.y - low <= high - layout.dock.y else -1
        rows = sorted({sign * y for y in layout.cross_aisle_y})
        self._dock_x = layout.dock.x
        self._places = {
            location_id: (min(bisect_right(rows, sign * y), len(rows) - 1), x, sign * y)
            for location_id, (x, y) in spots.items()
        }

    def __call__(self, location_ids: Collection[str]) -> list[str]:
        blocks: dict[int, dict[float, list[str]]] = defaultdict(lambda: defaultdict(list))
        for (block, x, _), location_id in sorted([(self._places[i], i) for i in location_ids]):
            blocks[block][x].append(location_id)
        *nearer, farthest = blocks
        at_x = _from_nearer_end({x for aisles in blocks.values() for x in aisles}, self._dock_x)[0]
        walk = [stop for block in nearer for stop in blocks[block].pop(at_x, [])]
        for block in reversed(blocks):
            outward = block == farthest
            for x in _from_nearer_end(blocks[block], at_x):
                walk += blocks[block][x] if outward else reversed(blocks[block][x])
                outward, at_x = not outward, x
        return walk


def _from_nearer_end(aisle_x: Collection[float], at_x: float) -> list[float]:
    ordered = sorted(aisle_x)
    backwards = ordered and abs(ordered[-1] - at_x) < abs(ordered[0] - at_x)
    return ordered[::-1] if backwards else ordered
