"""Tells whether the arc model suits a problem: its rules, and the size of its numbers."""

from collections.abc import Iterator

from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.rules import WAVE_RULES, rules_in
from pickwave_service.engine.bounds.scope import Scope

ARC_MODEL_SCOPE = Scope(models=WAVE_RULES)

# Times become big-M values, and costs coefficients, beside differences of a second or a cent.
_LARGEST = 1e6


def objection(problem: Problem, plan: Schedule) -> str | None:
    """Why the arc model would give no sound proof, if it would not. `plan` is any plan."""
    if unknown := ARC_MODEL_SCOPE.unknown(rules_in(problem)):
        return f"its model lacks {', '.join(sorted(rule.value for rule in unknown))}"
    for name, value in _numbers(problem, plan):
        if value > _LARGEST:
            return f"{name} is too large for a MIP solver's tolerances to give a sound proof"
    return None


def _numbers(problem: Problem, plan: Schedule) -> Iterator[tuple[str, float]]:
    longest_m = max(tour.demand.route.length_m for walked in plan.tours for tour in walked)
    for order in problem.orders:
        yield f"the release_time of order {order.id!r}", order.release_s
        weight = order.priority * (1 + problem.lateness_weight * (order.due_s <= _LARGEST))
        yield f"the priority of order {order.id!r}, with the lateness_weight,", weight
    for picker in problem.pickers:
        tour_s = picker.tour_setup_s + picker.line_pick_s + longest_m / picker.speed_m_per_s
        yield f"the available_time of picker {picker.id!r}", picker.available_s
        yield f"the time of a tour by picker {picker.id!r}", tour_s
        yield f"the cost of a tour by picker {picker.id!r}", longest_m * picker.cost_per_m
    for truck in problem.trucks:
        cost = truck.fixed_cost + truck.cost_per_trip + truck.cost_per_batch
        yield f"the available_time of truck {truck.id!r}", truck.available_s
        yield f"the loading_time of truck {truck.id!r}", truck.loading_s
        yield f"the cost of a trip by truck {truck.id!r}", cost
    for destination in problem.destinations if problem.trucks else ():
        away_s = destination.outbound_s + destination.return_s
        yield f"the round trip to destination {destination.id!r}", away_s
