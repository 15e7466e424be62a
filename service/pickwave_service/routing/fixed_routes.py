"""Measures walks whose order of stops is given, by the shortest way from each to the next."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

from pickwave_service.domain.evaluator import Route
from pickwave_service.domain.problem import (
    AisleLayout,
    GraphLayout,
    Location,
    MatrixLayout,
    Point,
    Problem,
)
from pickwave_service.routing.aisle_sites import plan_aisles
from pickwave_service.routing.network_sites import plan_graph, plan_matrix
from pickwave_service.routing.site_plan import SitePlan

Legs = Callable[[Sequence[str]], list[float]]
"""Metres from the dock to the first location, on to each of the others, and back."""


class FixedRoutes:
    """Sites are the problem's warehouses, in order. Each is measured when it is first needed."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._legs: dict[int, Legs] = {}

    def route(self, site: int, location_ids: Sequence[str]) -> Route:
        """Every location must be that of an order line."""
        if site not in self._legs:
            self._legs[site] = self._measure(site)
        *walked_m, length_m = accumulate(self._legs[site](location_ids))
        return Route(tuple(location_ids), tuple(walked_m), length_m)

    def _measure(self, site: int) -> Legs:
        warehouse = self._problem.warehouses[site]
        locations = used_locations(self._problem, site)
        match warehouse.layout:
            case AisleLayout() as aisles:
                return _aisle_legs(aisles, locations)
            case GraphLayout() as graph:
                return _network_legs(plan_graph(graph, locations))
            case MatrixLayout() as matrix:
                return _network_legs(plan_matrix(warehouse, matrix, locations))
        raise ValueError(f"warehouse {warehouse.id!r} has no layout")


def used_locations(problem: Problem, site: int) -> list[Location]:
    warehouse = problem.warehouses[site]
    used = {
        line.location_id
        for order in problem.orders
        for line in order.lines
        if line.warehouse_id == warehouse.id
    }
    return [location for location in warehouse.locations if location.id in used]


def picking_spots(layout: AisleLayout, locations: Sequence[Location]) -> dict[str, Point]:
    """By location id: where on its aisle's centre line the picker stands."""
    plan = plan_aisles(layout, locations)
    spots = [Point(*spot) for spot in plan.stops[["x", "y"]].tolist()]
    return {location_id: spots[stop] for location_id, stop in plan.stop_of.items()}


def _aisle_legs(layout: AisleLayout, locations: Sequence[Location]) -> Legs:
    spots, rows = picking_spots(layout, locations), sorted(layout.cross_aisle_y)
    entry = Point(layout.dock.x, min(layout.cross_aisle_y, key=lambda y: abs(y - layout.dock.y)))
    spur_m = abs(layout.dock.y - entry.y)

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
        lengths[-1] += spur_m
        return lengths

    return legs


def _network_legs(plan: SitePlan) -> Legs:
    table = plan.numbers.reshape(len(plan.stops), -1)

    def legs(location_ids: Sequence[str]) -> list[float]:
        stops = [plan.dock, *map(plan.stop_of.__getitem__, location_ids), plan.dock]
        lengths: list[float] = table[stops[:-1], stops[1:]].tolist()
        return lengths

    return legs
