"""Plans deferred orders in the hours that a plan leaves at the end of the shifts.

A search of the whole day puts missed orders first. With little time, it leaves overtime unused
where that can only lessen what is deferred, and the overtime would seem to buy nothing.
"""

from dataclasses import replace
from itertools import chain

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.problem import Problem


def leftover_problem(problem: Problem, plan: Schedule) -> Problem | None:
    """The deferred orders, with each picker and truck from when the plan is done with it."""
    batches_left = problem.max_batches and problem.max_batches - len(plan.decisions.batches)
    if not plan.service.deferred_priority or batches_left == 0:
        return None
    free_s = {t.picker.id: t.end_s for t in sorted(chain(*plan.tours), key=lambda t: t.end_s)}
    back_s = {trip.truck.id: trip.delivery_s + trip.destination.return_s for trip in plan.trips}
    return replace(
        problem,
        orders=tuple(problem.orders[number] for number in plan.deferred),
        pickers=tuple(
            replace(p, available_s=min(free_s[p.id], p.shift_end_s)) if p.id in free_s else p
            for p in problem.pickers
        ),
        trucks=tuple(
            replace(t, available_s=back_s[t.id], fixed_cost=0.0) if t.id in back_s else t
            for t in problem.trucks
        ),
        max_batches=batches_left,
    )


def extended(plan: Schedule, leftover: Decisions) -> Decisions:
    """The plan, followed by one for its leftover problem. Its own tours and trips do not move."""
    first = plan.decisions

    def renumbered(batches: Numbers) -> Numbers:
        return tuple(len(first.batches) + batch for batch in batches)

    return Decisions(
        (*first.batches, *(tuple(plan.deferred[n] for n in batch) for batch in leftover.batches)),
        tuple(a + renumbered(b) for a, b in zip(first.tours, leftover.tours, strict=True)),
        tuple((*a, *map(renumbered, b)) for a, b in zip(first.trips, leftover.trips, strict=True)),
    )
