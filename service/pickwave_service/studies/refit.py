"""Carries a plan over to a variant with other pickers, shift ends, trucks, batch size or rules."""

import math
from functools import cache

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import BrokenRuleError, Evaluator, Schedule, TourDemand
from pickwave_service.domain.problem import Load, Picker, Problem, Truck


def refit(plan: Schedule, source: Problem, target: Evaluator) -> Schedule | None:
    """The same plan, with the work of absent or unfit pickers and trucks given to others.

    Batches that no longer fit the shifts are deferred. None if it breaks another rule. Where
    the target has all that the source has, none of the plan's figures gets worse.
    """
    try:
        return _refitted(plan, source, target)
    except BrokenRuleError:
        return None


def _refitted(plan: Schedule, source: Problem, target: Evaluator) -> Schedule | None:
    problem = target.problem
    tours, trips = _tours(plan, source, target), _trips(plan, source, problem)
    if tours is None or trips is None:
        return None
    decisions = Decisions(plan.decisions.batches, tours, trips)
    if problem.may_defer:
        decisions = decisions.without(target.past_shift_ends(decisions))
    return target.schedule(decisions)


def _tours(plan: Schedule, source: Problem, target: Evaluator) -> tuple[Numbers, ...] | None:
    start_s = {
        (tour.picker.id, batch): tour.start_s
        for batch, walked in enumerate(plan.tours)
        for tour in walked
    }
    pickers = {picker.id: picker for picker in target.problem.pickers}
    work: dict[str, list[tuple[float, int]]] = {name: [] for name in pickers}
    unassigned: list[tuple[float, int, str, TourDemand]] = []
    for picker, batches in zip(source.pickers, plan.decisions.tours, strict=True):
        for batch in batches:
            demand = target.demands(plan.decisions.batches[batch])[picker.warehouse_id]
            tour = start_s[picker.id, batch], batch
            if picker.id in pickers and _may_walk(pickers[picker.id], demand):
                work[picker.id].append(tour)
            else:
                unassigned.append((*tour, picker.warehouse_id, demand))
    for at_s, batch, warehouse, demand in unassigned:
        able = [p for p in pickers.values() if p.warehouse_id == warehouse and _may_walk(p, demand)]
        if not able:
            return None
        successor = min(able, key=lambda p: (_unsuitability(p, at_s), len(work[p.id])))
        work[successor.id].append((at_s, batch))
    return tuple(
        tuple(batch for _, batch in sorted(own, key=lambda tour: tour[0])) for own in work.values()
    )


def _may_walk(picker: Picker, demand: TourDemand) -> bool:
    return demand.load.fits(picker.capacity) and demand.skills <= picker.skills


def _unsuitability(picker: Picker, start_s: float) -> tuple[bool, float]:
    """Within shifts, work is spread, since the cheapest picker would run out of hours."""
    if picker.shift_end_s < math.inf:
        return not picker.available_s <= start_s <= picker.shift_end_s, math.inf
    return False, picker.cost_per_m + picker.cost_per_hour / 3600 / picker.speed_m_per_s


def _trips(
    plan: Schedule, source: Problem, target: Problem
) -> tuple[tuple[Numbers, ...], ...] | None:
    @cache
    def cargo(trip: Numbers) -> Load:
        orders = (target.orders[n] for batch in trip for n in plan.decisions.batches[batch])
        return Load.total(order.cargo() for order in orders)

    def may_carry(truck: Truck, trip: Numbers) -> bool:
        has_room = truck.capacity == Load() or cargo(trip).fits(truck.capacity)
        return has_room and len(trip) <= truck.capacity_batches

    trucks = {truck.id: truck for truck in target.trucks}
    work: dict[str, list[Numbers]] = {name: [] for name in trucks}
    unassigned: list[tuple[Numbers, ...]] = []
    for truck, trips in zip(source.trucks, plan.decisions.trips, strict=True):
        if truck.id in trucks:
            work[truck.id] = [trip for trip in trips if may_carry(trucks[truck.id], trip)]
        unassigned.append(tuple(trip for trip in trips if trip not in work.get(truck.id, ())))
    departure_s = plan.departure_s
    for trips in filter(None, unassigned):
        able = [t for t in trucks.values() if all(may_carry(t, trip) for trip in trips)]
        if not able:
            return None
        successor = min(
            able, key=lambda t: (_added_cost(t, trips, used=bool(work[t.id])), len(work[t.id]))
        ).id
        work[successor] = sorted([*work[successor], *trips], key=lambda trip: departure_s[trip[0]])
    return tuple(map(tuple, work.values()))


def _added_cost(truck: Truck, trips: tuple[Numbers, ...], *, used: bool) -> float:
    running = len(trips) * truck.cost_per_trip + sum(map(len, trips)) * truck.cost_per_batch
    return running if used else running + truck.fixed_cost
