"""Measures walks whose order of stops is given, by the shortest way from each to the next."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

from pickwave_service.domain.evaluator import Route
from pickwave_service.domain.problem import AisleLayout, Point
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.aisle_legs import aisle_leg
from pickwave_service.engine.routing.aisle_spots import Spot, aisle_spots
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.stop_map import StopMap

Legs = Callable[[Sequence[str]], list[float]]
"""Metres from the dock to the first location, on to each of the others, and to the tour's end."""


class FixedRoutes:
    """Warehouses go by their number in the problem."""

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        self._legs: dict[int, Legs] = {}

    def route(self, warehouse: int, location_ids: Sequence[str]) -> Route:
        """Every location must be one that the layouts measure.

        The length is infinite if the walk needs a way back where the layout has none.
        """
        if warehouse not in self._legs:
            self._legs[warehouse] = self._measure(warehouse)
        *walked_m, length_m = accumulate(self._legs[warehouse](location_ids))
        length_m = length_m if length_m < NEVER else math.inf
        return Route(tuple(location_ids), tuple(walked_m), length_m)

    def _measure(self, warehouse: int) -> Legs:
        layout, stop_map = self._layouts.warehouses[warehouse].layout, self._layouts[warehouse]
        if isinstance(layout, AisleLayout):
            return (_directed_legs if stop_map.directed else _aisle_legs)(layout, stop_map)
        return _network_legs(stop_map)


def picking_spots(stop_map: StopMap) -> dict[str, Point]:
    """By location id: where on its aisle's centre line the picker stands."""
    spots = [Point(*spot) for spot in stop_map.stops[["x", "y"]].tolist()]
    return {location_id: spots[stop] for location_id, stop in stop_map.stop_of.items()}


def _aisle_legs(layout: AisleLayout, stop_map: StopMap) -> Legs:
    spots, rows = picking_spots(stop_map), sorted(layout.cross_aisle_y)
    entry = Point(layout.dock.x, min(layout.cross_aisle_y, key=lambda y: abs(y - layout.dock.y)))
    spur_m = abs(layout.dock.y - entry.y)
    longer_m = stop_map.end_spur_m - stop_map.spur_m  # To a drop-off that joins at the same spot.

    def leg(start: Point, end: Point) -> float:
        if start.x == end.x:
            return abs(start.y - end.y)
        after = bisect_left(rows, start.y)
        nearby = rows[max(after - 1, 0) : after + 1]
        return abs(start.x - end.x) + min([abs(start.y - y) + abs(end.y - y) for y in nearby])

    def legs(location_ids: Sequence[str]) -> list[float]:
        points = [entry, *map(spots.__getitem__, location_ids), entry]
        lengths = [leg(start, end) for start, end in pairwise(points)]
        lengths[0] += spur_m
        lengths[-1] += spur_m + longer_m
        return lengths

    return legs


def _directed_legs(layout: AisleLayout, stop_map: StopMap) -> Legs:
    spots = list(map(Spot._make, aisle_spots(layout, stop_map.stops)[list(Spot._fields)].tolist()))

    def legs(location_ids: Sequence[str]) -> list[float]:
        stops = _stops(stop_map, location_ids)
        lengths = [aisle_leg(spots[start], spots[end]) for start, end in pairwise(stops)]
        lengths[0] += stop_map.spur_m
        lengths[-1] += stop_map.end_spur_m
        return lengths

    return legs


def _stops(stop_map: StopMap, location_ids: Sequence[str]) -> list[int]:
    return [stop_map.dock, *map(stop_map.stop_of.__getitem__, location_ids), stop_map.last_stop]


def _network_legs(stop_map: StopMap) -> Legs:
    table = stop_map.numbers.reshape(len(stop_map.stops), -1)

    def legs(location_ids: Sequence[str]) -> list[float]:
        stops = _stops(stop_map, location_ids)
        if stop_map.leg_m:
            return [stop_map.leg_m(*leg) for leg in pairwise(stops)]
        lengths: list[float] = table[stops[:-1], stops[1:]].tolist()
        return lengths

    return legs
