"""A caller's plan, scored as it stands or taken as the start of a solve."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from pickwave_service.domain.audit.replay import Findings, replay
from pickwave_service.domain.audit.resolved_plan import ResolvedPlan
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Evaluator, Route, RouteFinder
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.replanning.remainder import Remainder
from pickwave_service.domain.stated_plan import StatedPlan
from pickwave_service.domain.validation.violation import likewise, quote
from pickwave_service.engine.bounds.service import prospects_of
from pickwave_service.engine.routing.fixed_routes import FixedRoutes
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.router import Router


def evaluate(
    problem: Problem,
    layouts: Layouts,
    given: StatedPlan,
    resolved: ResolvedPlan,
    *,
    reschedule: bool,
    remainder: Remainder | None = None,
) -> Findings:
    """Tours follow their own stops. One without gets the route that a solve would give it.

    In a re-plan, `problem` and `resolved` are those of the `remainder`.
    """
    fixed, router = FixedRoutes(layouts), cache(lambda: Router(problem, layouts))

    def best(warehouse: int, orders: Sequence[int]) -> Route:
        return router().route(warehouse, orders)

    find = remainder.committed_routes(best) if remainder else best

    def route(warehouse: int, orders: Sequence[int]) -> Route:
        stops = resolved.stop_orders.get((warehouse, frozenset(orders)))
        return fixed.route(warehouse, stops) if stops else find(warehouse, orders)

    prospects = partial(prospects_of, problem, layouts)
    write_out = remainder.write_out if remainder else None
    return replay(
        problem, given, resolved, route, prospects, reschedule=reschedule, write_out=write_out
    )


def initial_decisions(
    resolved: ResolvedPlan, evaluator: Evaluator
) -> tuple[Decisions, tuple[str, ...]]:
    """With warnings. Overtime shows only once tours are routed, so validation cannot refuse it."""
    batches = tuple(tuple(sorted(batch)) for batch in resolved.decisions.batches)
    decisions = replace(resolved.decisions, batches=batches)
    if not (late := evaluator.past_shift_ends(decisions)):
        return decisions, ()
    names = [batch.given.id for at, batch in enumerate(resolved.batches) if at in late]
    warnings = [
        f"Batch {quote(name)}{likewise(names[1:])} of the initial plan ends after a picker's "
        "shift_end_time. The solve started from the rest of that plan."
        for name in names[:1]
    ]
    return decisions.without(late), tuple(warnings)


def keeping_shorter_routes(
    layouts: Layouts, resolved: ResolvedPlan, find: RouteFinder
) -> RouteFinder:
    """Long tours are routed by a heuristic, which the caller's own order of stops may beat."""
    fixed = FixedRoutes(layouts)

    def route(warehouse: int, orders: Sequence[int]) -> Route:
        found = find(warehouse, orders)
        stops = resolved.stop_orders.get((warehouse, frozenset(orders)), ())
        if len(set(found.sequence_classes)) < 2:  # Otherwise a location may be needed again.
            stops = tuple(dict.fromkeys(stops))
        if not stops or stops == found.location_ids:
            return found
        stated = fixed.route(warehouse, stops)
        return stated if stated.length_m < found.length_m * (1 - 1e-12) else found

    return route
