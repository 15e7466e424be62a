"""What a stated plan suggests for the remainder of a day, however stale it is."""

import math
from typing import NamedTuple

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.replanning.remainder import Remainder
from pickwave_service.domain.stated_plan import StatedPlan

NOBODY = -1


class OutlinedTour(NamedTuple):
    picker: int
    """NOBODY for one who has gone."""
    start_s: float | None


class OutlinedBatch(NamedTuple):
    orders: Numbers
    has_all_orders: bool
    """Whether none was cancelled."""
    tours: dict[int, OutlinedTour]
    """By warehouse's number."""
    delivery_s: float | None = None
    is_provisional: bool = False


class Outline(NamedTuple):
    """Orders are numbered as in the remainder, and batches as in `batches`."""

    batches: list[OutlinedBatch]
    trips: tuple[tuple[Numbers, ...], ...]
    deferred: frozenset[int]


def outline(plan: StatedPlan, remainder: Remainder) -> Outline:
    problem, facts, number_in = remainder.problem, remainder.facts, remainder.number_in
    picker_at = {picker.id: number for number, picker in enumerate(problem.pickers)}
    batches: list[OutlinedBatch] = []
    batch_at, placed = dict[str, int](), set[int]()
    for batch in map(facts.read, plan.batches):
        orders = {number_in[order] for order in batch.orders if order in number_in} - placed
        if orders:
            placed |= orders
            batch_at[batch.stated.id] = len(batches)
            tours = {
                facts.warehouse_at[name]: OutlinedTour(
                    picker_at.get(t.picker_id, NOBODY), t.start_s
                )
                for name, t in batch.tours.items()
                if name in facts.warehouse_at
            }
            has_all = len(orders) == len(batch.stated.order_ids)
            terms = batch.stated.delivery_s, batch.stated.is_provisional
            batches.append(OutlinedBatch(tuple(sorted(orders)), has_all, tours, *terms))
    trips: dict[str, list[Numbers]] = {truck.id: [] for truck in problem.trucks}
    for trip in sorted(plan.trips, key=lambda trip: trip.loading_start_s or -math.inf):
        aboard = tuple(batch_at.pop(name) for name in trip.batch_ids if name in batch_at)
        if aboard and trip.truck_id in trips:
            trips[trip.truck_id].append(aboard)
    deferred = (number_in.get(facts.number_of.get(name, -1)) for name in plan.deferred_order_ids)
    return Outline(
        batches,
        tuple(map(tuple, trips.values())),
        frozenset(order for order in deferred if order is not None),
    )
