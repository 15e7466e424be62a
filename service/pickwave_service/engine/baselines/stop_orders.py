"""The order in which a plain warehouse system lists a tour's locations."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial

from pickwave_service.domain.problem import AisleDirection, AisleLayout, Point
from pickwave_service.engine.routing.fixed_routes import picking_spots
from pickwave_service.engine.routing.layouts import Layouts

StopOrder = Callable[[Collection[str]], list[str]]


def plain_stop_order(layouts: Layouts, warehouse: int) -> StopOrder:
    """S-shape where there are aisles, and elsewhere the order in which locations are listed."""
    layout, locations = layouts.warehouses[warehouse].layout, layouts.used_locations(warehouse)
    stop_map = layouts[warehouse]
    rank = {location.id: at for at, location in enumerate(locations)}
    plain: StopOrder = partial(sorted, key=rank.__getitem__)
    if isinstance(layout, AisleLayout):
        plain = (_AisleByAisle if stop_map.directed else _SShape)(layout, picking_spots(stop_map))
    if stop_map.rank_of:  # No way leads back, so the layout decides first.
        return lambda location_ids: sorted(plain(location_ids), key=stop_map.rank_of.__getitem__)
    return plain


class _AisleByAisle:
    """From the dock's side to the drop-off's: each aisle by its arrow, or else to and fro."""

    def __init__(self, layout: AisleLayout, spots: dict[str, Point]) -> None:
        self._spots, self._dock, self._end = spots, layout.dock, layout.drop_off or layout.dock
        self._directions = dict(zip(layout.aisle_x, layout.aisle_directions, strict=False))
        self._middle_y = (min(layout.cross_aisle_y) + max(layout.cross_aisle_y)) / 2

    def __call__(self, location_ids: Collection[str]) -> list[str]:
        aisles: dict[float, list[str]] = defaultdict(list)
        for (x, _), location_id in sorted([(self._spots[i], i) for i in location_ids]):
            aisles[x].append(location_id)
        across = _from_nearer_end(aisles, self._dock.x)
        if self._end.x != self._dock.x:
            across = sorted(aisles, reverse=self._end.x < self._dock.x)
        walk: list[str] = []
        goes_up = self._dock.y <= self._middle_y
        for x in across:
            if (direction := self._directions.get(x)) in (AisleDirection.UP, AisleDirection.DOWN):
                goes_up = direction is AisleDirection.UP
            walk += aisles[x] if goes_up else reversed(aisles[x])
            goes_up = not goes_up
        return walk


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
