"""Lets a cart that has room wait for more orders, as long as that is safe.

A backward pass finds how late each trip and tour may start. No order that is on time then comes
within the safety margin of its due time, no tour comes within it of a shift's end, and no full cart
leaves later.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

from pickwave_service.domain.evaluator import Evaluator, Schedule, TimedTour, TimedTrip
from pickwave_service.domain.options import Goal
from pickwave_service.domain.problem import Load, Picker, Problem, Replanning
from pickwave_service.domain.replanning.outline import Outline

DEFAULT_WAIT_S = 3600.0


def max_wait_s(replanning: Replanning, goal: Goal) -> float:
    """By default, carts wait only where that costs the goal nothing."""
    if replanning.max_wait_s is not None:
        return replanning.max_wait_s
    is_free = goal in (Goal.ON_TIME, Goal.CHEAPEST) and replanning.change_threshold > 0
    return DEFAULT_WAIT_S * is_free


def wait_limits(
    problem: Problem, freeze_s: float, previous: Outline, wait_s: float, *, extends: bool
) -> list[float]:
    """By order: until when it may wait.

    An order without a release time waits from when it is first planned, and later plans remember
    that by its tour's start. Unless `extends`, no order waits longer than the previous plan said.
    """
    planned_s: dict[int, float] = {}
    for batch in previous.batches:
        starts_s = (tour.start_s for tour in batch.tours.values() if tour.start_s is not None)
        planned_s.update(dict.fromkeys(batch.orders, min(starts_s, default=0.0)))
    limits = []
    for number, order in enumerate(problem.orders):
        known_s = (
            order.release_s if order.release_s > 0 or number in planned_s else max(freeze_s, 0)
        )
        until_s = max(planned_s.get(number, 0.0), (known_s + wait_s) * extends)
        limits.append(min(until_s, max(freeze_s, order.release_s, 0.0) + wait_s))
    return limits


def with_waiting(
    evaluator: Evaluator, schedule: Schedule, limits_s: Sequence[float], margin_s: float
) -> tuple[Schedule, set[int]]:
    """The same decisions at later times, and the batches that wait."""
    problem, batches = evaluator.problem, schedule.decisions.batches
    until_s = {
        number: min(limits_s[order] for order in batch)
        for number, batch in enumerate(batches)
        if _has_room(problem, schedule, number)
    }
    if not until_s:
        return schedule, set()
    ready_by_s = _ready_by(problem, schedule, margin_s)
    waits: dict[tuple[int, str], float] = {}
    for picker, walked in zip(problem.pickers, schedule.decisions.tours, strict=True):
        start_by_s = picker.shift_end_s - margin_s
        for batch in reversed(walked):
            tour = next(tour for tour in schedule.tours[batch] if tour.picker is picker)
            end_by_s = min(start_by_s, ready_by_s[batch]) if batch in until_s else -math.inf
            start_by_s = max(_latest_start(picker, tour, end_by_s), tour.start_s)
            if (wait_s := min(start_by_s, until_s.get(batch, 0.0))) > tour.start_s:
                waits[batch, picker.warehouse_id] = wait_s
    return evaluator.schedule(schedule.decisions, waits), {batch for batch, _ in waits}


def _has_room(problem: Problem, schedule: Schedule, number: int) -> bool:
    """Whether one of its carts could take one more order like those that it has."""
    orders = [problem.orders[order] for order in schedule.decisions.batches[number]]
    if orders[0].commitment or len(orders) == problem.max_orders:
        return False
    for tour in schedule.tours[number]:
        name = tour.picker.warehouse_id
        count = sum(any(line.warehouse_id == name for line in order.lines) for order in orders)
        grown = Load._make(held + held / count for held in tour.demand.load)
        if grown.fits(tour.picker.capacity):
            return True
    return False


def _ready_by(problem: Problem, schedule: Schedule, margin_s: float) -> list[float]:
    """By batch: when its picking must end."""
    by_s = [
        min(problem.orders[order].due_s for order in batch) - margin_s
        for batch in schedule.decisions.batches
    ]
    trips_of: dict[str, list[TimedTrip]] = defaultdict(list)
    for trip in schedule.trips:
        trips_of[trip.truck.id].append(trip)
    for trips in trips_of.values():
        load_by_s = math.inf
        for trip in reversed(trips):
            delivery_s = min(
                load_by_s - trip.destination.return_s, *(by_s[b] for b in trip.batches)
            )
            load_by_s = trip.loading_start_s + max(delivery_s - trip.delivery_s, 0.0)
            for batch in trip.batches:
                by_s[batch] = load_by_s
    return by_s


def _latest_start(picker: Picker, tour: TimedTour, end_by_s: float) -> float:
    """A hair early, so that rounding never puts its end past the limit."""
    duration_s = tour.end_s - tour.start_s + 1e-3
    for pause in sorted(picker.breaks, reverse=True):
        if end_by_s > pause.start_s and end_by_s - duration_s < pause.end_s:
            end_by_s = pause.start_s
    return end_by_s - duration_s
