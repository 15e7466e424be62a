"""The distances and routes of a what-if, which variants share unless their routes differ."""

import time
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from pickwave_service.domain.audit.resolved_plan import ResolvedPlan
from pickwave_service.domain.evaluator import Evaluator, Route, RouteFinder, Schedule
from pickwave_service.domain.problem import Problem
from pickwave_service.engine.routing.fixed_routes import FixedRoutes
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.router import Router
from pickwave_service.studies.lifting import FloorRule
from pickwave_service.studies.means import Means, Part

_CACHED_ROUTES = 50_000
# The part of the time that is left that measuring distances may take.
_MEASURING_SHARE = 0.5
_ROUNDING = 1e-12

_Key = tuple[FloorRule | None, frozenset[Part]]
_Routes = dict[tuple[int, frozenset[int]], Route]
"""By the number of a warehouse and those of a batch's orders that have a line there."""


class SharedRoutes:
    """For one thread at a time. Each `problem` is that of the variant with these `means`."""

    def __init__(self, original: Problem, ends_at: float) -> None:
        """`ends_at` is the `time.monotonic()` at which the study ends."""
        self._ends_at = ends_at
        self._layouts: dict[FloorRule | None, Layouts] = {None: self._measured(original)}
        self._finders: dict[_Key, RouteFinder] = {}
        self._remembered: dict[_Key, _Routes] = defaultdict(dict)

    def layouts(self, problem: Problem, means: Means) -> Layouts:
        if means.routing not in self._layouts:
            self._layouts[means.routing] = self._measured(problem)
        return self._layouts[means.routing]

    def evaluator(self, problem: Problem, means: Means) -> Evaluator:
        if (key := (means.routing, means.parts)) not in self._finders:
            layouts = self.layouts(problem, means)
            self._finders[key] = _finder(problem, layouts, self._remembered[key])
        return Evaluator(problem, self._finders[key])

    def remember(self, plan: Schedule, problem: Problem, means: Means) -> None:
        """Keeps the routes of a plan that obeys the rule which these means lack.

        Long tours are routed by a heuristic. Without this, one could grow as a rule is lifted.
        """
        number_of = {warehouse.id: number for number, warehouse in enumerate(problem.warehouses)}
        known = self._remembered[means.routing, means.parts]
        for batch, tours in zip(plan.decisions.batches, plan.tours, strict=True):
            for tour in tours:
                here, route = tour.picker.warehouse_id, tour.demand.route
                if means.routing is FloorRule.SEQUENCE_CLASSES:
                    once = tuple(dict.fromkeys(route.location_ids))
                    route = route._replace(location_ids=once, sequence_classes=())
                owners = (
                    number
                    for number in batch
                    if any(line.warehouse_id == here for line in problem.orders[number].lines)
                )
                known[number_of[here], frozenset(owners)] = route

    def as_initial(self, plan: Schedule, means: Means) -> ResolvedPlan:
        """For a solve that starts from the plan."""
        known = self._remembered[means.routing, means.parts]
        stop_orders = {tour: route.location_ids for tour, route in known.items()}
        return ResolvedPlan(plan.decisions, [], [], stop_orders, (), (), is_whole=True)

    def _measured(self, problem: Problem) -> Layouts:
        now = time.monotonic()
        measured_by = now + _MEASURING_SHARE * (self._ends_at - now)
        return Layouts(problem, lambda: measured_by - time.monotonic())


def _finder(problem: Problem, layouts: Layouts, remembered: _Routes) -> RouteFinder:
    """Gives the router's route, or a remembered order of stops where that is shorter."""
    routed, fixed = lru_cache(_CACHED_ROUTES)(Router(problem, layouts).route), FixedRoutes(layouts)

    def find(warehouse: int, orders: Sequence[int]) -> Route:
        found = routed(warehouse, tuple(orders))
        if not (known := remembered.get((warehouse, frozenset(orders)))):
            return found
        again = fixed.route(warehouse, known.location_ids)
        if again.length_m < found.length_m * (1 - _ROUNDING):
            return again._replace(sequence_classes=known.sequence_classes)
        return found

    return find
