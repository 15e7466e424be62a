"""Gives the domain the distances that it needs to work out what remains of a day."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

from pickwave_service.domain.problem import Problem, Replanning
from pickwave_service.domain.replanning.remainder import Remainder
from pickwave_service.domain.solution import Baseline
from pickwave_service.engine.baselines.first_come import baseline_of, first_come_schedule
from pickwave_service.engine.routing.fixed_routes import FixedRoutes
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.router import Router


def previous_stops(problem: Problem) -> Mapping[str, Iterable[str]]:
    """By warehouse id: the locations of started tours, which no live order may need any more."""
    stops: dict[str, set[str]] = defaultdict(set)
    if replanning := problem.replanning:
        warehouse_of = {picker.id: picker.warehouse_id for picker in problem.pickers}
        for tour in (tour for batch in replanning.previous.batches for tour in batch.tours):
            if replanning.has_started(tour.start_s):
                name = tour.warehouse_id or warehouse_of[tour.picker_id]
                stops[name].update(stop.location_id for stop in tour.stops)
    return stops


def remainder_of(
    problem: Problem, replanning: Replanning, layouts: Layouts, *, keeps_stops: bool = False
) -> Remainder:
    """`layouts` must have the `previous_stops`. Raises NoPlanError."""
    router = cache(lambda: Router(problem, layouts))
    return Remainder(
        problem,
        replanning,
        lambda warehouse, orders: router().route(warehouse, orders),
        FixedRoutes(layouts).route,
        keeps_stops=keeps_stops,
    )


def remainder_baseline(remainder: Remainder, layouts: Layouts) -> Baseline:
    """The started work, and first-come batches for the rest."""
    schedule = first_come_schedule(remainder.problem, layouts, remainder.committed_routes)
    return baseline_of(remainder.whole, remainder.joined(schedule))
