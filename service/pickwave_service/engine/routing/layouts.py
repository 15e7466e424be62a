"""A problem's warehouses, each reduced to the stops that its orders need."""

import math
import threading
from collections import defaultdict

from pickwave_service.domain.problem import (
    AisleLayout,
    GraphLayout,
    Location,
    MatrixLayout,
    Problem,
)
from pickwave_service.engine.routing.aisle_layouts import plan_aisles
from pickwave_service.engine.routing.distance_tables import SecondsLeft
from pickwave_service.engine.routing.network_layouts import plan_graph, plan_matrix
from pickwave_service.engine.routing.stop_map import SitePlan


class Layouts:
    """Each is measured once, when any thread first asks for it. Warehouses go by their number."""

    def __init__(self, problem: Problem, seconds_left: SecondsLeft = lambda: math.inf) -> None:
        """`seconds_left` is the time that measuring may still take."""
        self.warehouses, self._seconds_left = problem.warehouses, seconds_left
        self._used: dict[str, set[str]] = defaultdict(set)
        for order in problem.orders:
            for line in order.lines:
                self._used[line.warehouse_id].add(line.location_id)
        self._plans: dict[int, SitePlan] = {}
        self._lock = threading.Lock()

    def __getitem__(self, site: int) -> SitePlan:
        with self._lock:
            if site not in self._plans:
                self._plans[site] = self._measure(site)
            return self._plans[site]

    def used_locations(self, site: int) -> list[Location]:
        warehouse = self.warehouses[site]
        used = self._used[warehouse.id]
        return [location for location in warehouse.locations if location.id in used]

    def _measure(self, site: int) -> SitePlan:
        warehouse, locations = self.warehouses[site], self.used_locations(site)
        match warehouse.layout:
            case AisleLayout() as aisles:
                return plan_aisles(aisles, locations)
            case GraphLayout() as graph:
                return plan_graph(graph, locations, self._seconds_left)
            case MatrixLayout() as matrix:
                return plan_matrix(warehouse, matrix, locations, self._seconds_left)
        raise ValueError(f"warehouse {warehouse.id!r} has no layout")
