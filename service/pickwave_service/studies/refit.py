"""Carries a plan over to a variant with other pickers, shift ends, trucks or batch size."""

import math

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import BrokenRuleError, Evaluator, Schedule, TimedTour
from pickwave_service.domain.problem import Picker, Problem, Truck


def refit(plan: Schedule, source: Problem, target: Evaluator) -> Schedule | None:
    """The same plan, with the work of absent pickers and trucks given to those most like them.

    Batches that no longer fit the shifts are deferred. None if it breaks another rule. Where
    nobody is absent and no shift is shorter, all its figures stay as they are.
    """
    problem = target.problem
    tours, trips = _tours(plan, source, problem), _trips(plan, source, problem)
    if tours is None or trips is None:
        return None
    decisions = Decisions(plan.decisions.batches, tours, trips)
    if problem.may_defer:
        decisions = decisions.without(target.past_shift_ends(decisions))
    try:
        return target.schedule(decisions)
    except BrokenRuleError:
        return None


def _tours(plan: Schedule, source: Problem, target: Problem) -> tuple[Numbers, ...] | None:
    timed = {
        (tour.picker.id, batch): tour for batch, walked in enumerate(plan.tours) for tour in walked
    }
    work: dict[Picker, list[tuple[float, int]]] = {picker: [] for picker in target.pickers}
    present = {picker.id: picker for picker in target.pickers}
    unassigned: list[tuple[TimedTour, int]] = []
    for picker, batches in zip(source.pickers, plan.decisions.tours, strict=True):
        if picker.id in present:
            work[present[picker.id]] = [
                (timed[picker.id, batch].start_s, batch) for batch in batches
            ]
        else:
            unassigned += [(timed[picker.id, batch], batch) for batch in batches]
    for tour, batch in unassigned:
        warehouse, load = tour.picker.warehouse_id, tour.demand.load
        able = [p for p in work if p.warehouse_id == warehouse and load.fits(p.capacity)]
        if not able:
            return None
        successor = min(able, key=lambda p: (_unsuitability(p, tour), len(work[p])))
        work[successor].append((tour.start_s, batch))
    return tuple(
        tuple(batch for _, batch in sorted(own, key=lambda tour: tour[0])) for own in work.values()
    )


def _unsuitability(picker: Picker, tour: TimedTour) -> tuple[bool, float]:
    """Within shifts, work is spread, since the cheapest picker would run out of hours."""
    if picker.shift_end_s < math.inf:
        return not picker.available_s <= tour.start_s <= picker.shift_end_s, math.inf
    return False, picker.cost_per_m + picker.cost_per_hour / 3600 / picker.speed_m_per_s


def _trips(
    plan: Schedule, source: Problem, target: Problem
) -> tuple[tuple[Numbers, ...], ...] | None:
    work: dict[Truck, list[Numbers]] = {truck: [] for truck in target.trucks}
    rounds = dict(zip(source.trucks, plan.decisions.trips, strict=True))
    for truck in rounds.keys() & work.keys():
        work[truck] = list(rounds[truck])
    departure_s = plan.departure_s
    for absent, trips in rounds.items():
        if absent in work or not trips:
            continue
        able = [truck for truck in work if truck.capacity_batches >= max(map(len, trips))]
        if not able:
            return None
        successor = min(
            able, key=lambda t: (_added_cost(t, trips, used=bool(work[t])), len(work[t]))
        )
        work[successor] = sorted([*work[successor], *trips], key=lambda trip: departure_s[trip[0]])
    return tuple(map(tuple, work.values()))


def _added_cost(truck: Truck, trips: tuple[Numbers, ...], *, used: bool) -> float:
    running = len(trips) * truck.cost_per_trip + sum(map(len, trips)) * truck.cost_per_batch
    return running if used else running + truck.fixed_cost
