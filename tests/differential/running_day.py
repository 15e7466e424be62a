"""Turns a problem into a re-plan, at a random freeze and after random events."""

import time
from dataclasses import replace

from pickwave_service.domain.options import Goal, Method, Options
from pickwave_service.domain.problem import Replanning
from pickwave_service.engine.portfolio.solve import Solve
from tests.support.problems import as_stated


def as_replan(rng, problem):
    """The problem as it is, if the orders that were known at first have no plan."""
    known = [order for order in problem.orders if rng.random() < 0.75]
    options = Options(
        goal=rng.choice((Goal.FASTEST, Goal.CHEAPEST)),
        method=rng.choice((Method.SEARCH, Method.FIRST_COME)),
        iteration_limit=1,
        threads=1,
    )
    plan = Solve(replace(problem, orders=tuple(known)), options, time.monotonic()).run().plan
    if not plan:
        return problem
    previous = as_stated(plan, problem.start_ns)
    starts_s = [tour.start_s for batch in previous.batches for tour in batch.tours]
    starts_s += [trip.loading_start_s for trip in previous.trips]
    freeze_s = rng.choice(starts_s or [0.0]) + rng.choice((0, 1e-3, 1e-3, 30))
    batches = tuple(
        replace(batch, tours=tuple(_as_walked(rng, tour, freeze_s) for tour in batch.tours))
        for batch in previous.batches
    )
    replanning = Replanning(
        replace(previous, batches=batches),
        freeze_s,
        tuple(batch.id for batch in batches if rng.random() < 0.3),
        change_threshold=rng.choice((0.0, 0.0, 0.0, 0.1)),
        max_wait_s=0.0,
    )
    pickers = (
        replace(p, shift_end_s=max(freeze_s, p.available_s + 1)) if rng.random() < 0.1 else p
        for p in problem.pickers
    )
    orders = (order for order in problem.orders if order not in known or rng.random() < 0.85)
    return replace(problem, orders=tuple(orders), pickers=tuple(pickers), replanning=replanning)


def _as_walked(rng, tour, freeze_s):
    """A started tour may have been slower or quicker than planned."""
    if tour.start_s >= freeze_s:
        return tour
    duration_s = (tour.end_s - tour.start_s) * rng.choice((1, 1, 0.5, 1.5)) + rng.choice((0, 90))
    return replace(tour, end_s=tour.start_s + duration_s)
