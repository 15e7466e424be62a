"""A problem's warehouses, each reduced to the stops that its orders need."""

import math
import threading
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from pickwave_service.domain.problem import (
    AisleLayout,
    GraphLayout,
    Location,
    MatrixLayout,
    Problem,
)
from pickwave_service.domain.validation.forced_order import forced_order
from pickwave_service.engine.routing.aisle_layouts import map_aisles
from pickwave_service.engine.routing.distance_tables import SecondsLeft
from pickwave_service.engine.routing.network_layouts import map_graph, map_matrix
from pickwave_service.engine.routing.stop_map import StopMap


class Layouts:
    """Each is measured once, when any thread first asks for it. Warehouses go by their number."""

    def __init__(
        self,
        problem: Problem,
        seconds_left: SecondsLeft = lambda: math.inf,
        also: Mapping[str, Iterable[str]] | None = None,
    ) -> None:
        """`seconds_left` is the time that measuring may still take.

        `also` has, by warehouse id, further locations to measure.
        """
        self.warehouses, self._seconds_left = problem.warehouses, seconds_left
        self._used: dict[str, set[str]] = defaultdict(set)
        for order in problem.orders:
            for line in order.lines:
                self._used[line.warehouse_id].add(line.location_id)
        for warehouse_id, location_ids in (also or {}).items():
            self._used[warehouse_id].update(location_ids)
        self._stop_maps: dict[int, StopMap] = {}
        self._lock = threading.Lock()

    def __getitem__(self, number: int) -> StopMap:
        with self._lock:
            if number not in self._stop_maps:
                stop_map, forced = self._measure(number), forced_order(self.warehouses[number])
                self._stop_maps[number] = replace(stop_map, rank_of=forced.rank if forced else {})
            return self._stop_maps[number]

    def used_locations(self, number: int) -> list[Location]:
        warehouse = self.warehouses[number]
        used = self._used[warehouse.id]
        return [location for location in warehouse.locations if location.id in used]

    def _measure(self, number: int) -> StopMap:
        warehouse, locations = self.warehouses[number], self.used_locations(number)
        match warehouse.layout:
            case AisleLayout() as aisles:
                return map_aisles(aisles, locations)
            case GraphLayout() as graph:
                return map_graph(graph, locations, self._seconds_left)
            case MatrixLayout() as matrix:
                return map_matrix(warehouse, matrix, locations, self._seconds_left)
        raise ValueError(f"warehouse {warehouse.id!r} has no layout")
