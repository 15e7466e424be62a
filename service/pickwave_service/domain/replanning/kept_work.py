"""Checks that a caller's plan keeps the started and the pinned work of the previous one."""

import math
from dataclasses import replace

from pickwave_service.domain.evaluator import TimedTrip
from pickwave_service.domain.replanning.facts import PreviousBatch
from pickwave_service.domain.replanning.remainder import Remainder
from pickwave_service.domain.stated_plan import (
    StatedBatch,
    StatedPlan,
    StatedStop,
    StatedTour,
    StatedTrip,
)
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, quote

_TOLERANCE_S = 0.01
_COPY = "Copy it from the previous plan."


def without_facts(
    root: Subject, given: StatedPlan, remainder: Remainder
) -> tuple[StatedPlan, bool]:
    """Reports what the plan changes, and marks the facts so that the audit passes over them.

    Also returns whether every batch that must be kept has its orders.
    """
    facts, is_whole = remainder.facts, True
    place_of = {batch.id: index for index, batch in enumerate(given.batches)}
    batches = list(given.batches)
    for old in facts.batches:
        if not (old.started or old in remainder.committed):
            continue
        name, index = quote(old.stated.id), place_of.get(old.stated.id)
        reason = Reason.STARTED_WORK_CHANGED if old.started else Reason.PINNED_BATCH_CHANGED
        state = "has started" if old.started else "is pinned"
        live = {remainder.whole.orders[number].id for number in old.orders}
        if index is None:
            root.report("batches", reason, f"batch {name} {state}, and is missing. {_COPY}")
            is_whole = False
            continue
        subject = root.part(f"batches[{index}]", f"Batch {name}")
        if set(batches[index].order_ids) != live:
            fault = f"it {state}, so it must have its previous orders, less the cancelled ones."
            subject.report("order_ids", reason, f"{fault} List those.")
            is_whole = False
        batches[index] = _check_tours(subject, batches[index], old, remainder)
    trips = _check_trips(root, given.trips, remainder)
    # Orders for which no batch is left are not the remainder's to defer.
    numbers = remainder.facts.number_of
    deferred = tuple(
        name
        for name in given.deferred_order_ids
        if name not in numbers or numbers[name] not in remainder.sunk.deferred
    )
    return replace(
        given, batches=tuple(batches), trips=trips, deferred_order_ids=deferred
    ), is_whole


def _check_tours(
    subject: Subject, batch: StatedBatch, old: PreviousBatch, remainder: Remainder
) -> StatedBatch:
    own, facts = remainder.facts.read(batch).tours, []
    live = {remainder.whole.orders[number].id for number in old.orders}
    for started in old.started:
        name = started.picker.warehouse_id
        tour = own.get(name)
        if not (
            tour
            and tour.picker_id == started.picker.id
            and _is_at(tour.start_s, started.start_s)
            and _is_at(tour.end_s, started.end_s)
            and _has_stops(tour, started.stops, live)
        ):
            fault = f"its tour in {quote(name)} has started, and keeps its picker, stops and times."
            subject.report("tours", Reason.STARTED_WORK_CHANGED, f"{fault} {_COPY}")
        facts.append(tour)
    for pinned in remainder.committed.get(old, ()):
        tour = own.get(pinned.warehouse_id)
        is_handed_over = tour and pinned.is_pinned and tour.picker_id != pinned.picker_id
        if tour and (is_handed_over or not _has_stops(tour, pinned.stops, live)):
            where = quote(pinned.warehouse_id)
            fault = f"it is pinned, so its tour in {where} keeps its picker, stops and totes."
            subject.report("tours", Reason.PINNED_BATCH_CHANGED, f"{fault} {_COPY}")
    tours = tuple(replace(t, is_fact=any(t is fact for fact in facts)) for t in batch.tours)
    return replace(batch, tours=tours, is_fact=old not in remainder.committed)


def _is_at(stated_s: float | None, moment_s: float) -> bool:
    return stated_s is None or math.isclose(stated_s, moment_s, rel_tol=0, abs_tol=_TOLERANCE_S)


def _has_stops(tour: StatedTour, kept: tuple[StatedStop, ...], live: set[str]) -> bool:
    """What is left out of either counts as the same."""
    if not (tour.stops and kept):
        return True
    own, other = (
        [
            (stop.location_id, pick.order_id, pick.quantity, pick.tote)
            for stop in stops
            for pick in stop.picks
            if pick.planned_id in live
        ]
        for stops in (tour.stops, kept)
    )
    is_same_walk = [stop.location_id for stop in tour.stops] == [stop.location_id for stop in kept]
    return is_same_walk and (own == other or not (own and other))


def _check_trips(
    root: Subject, given: tuple[StatedTrip, ...], remainder: Remainder
) -> tuple[StatedTrip, ...]:
    batches, trips = remainder.facts.batches, list(given)

    def is_same(trip: StatedTrip, fact: TimedTrip) -> bool:
        aboard = sorted(batches[number].stated.id for number in fact.batches)
        return (
            (trip.truck_id, sorted(trip.batch_ids), trip.is_fact) == (fact.truck.id, aboard, False)
            and _is_at(trip.loading_start_s, fact.loading_start_s)
            and _is_at(trip.delivery_s, fact.delivery_s)
        )

    for fact in remainder.facts.trips:
        index = next((at for at, trip in enumerate(trips) if is_same(trip, fact)), None)
        if index is None:
            truck = quote(fact.truck.id)
            fault = f"a trip of truck {truck} has started, and keeps its batches and times."
            root.report("trips", Reason.STARTED_WORK_CHANGED, f"{fault} {_COPY}")
        else:
            trips[index] = replace(trips[index], is_fact=True)
    shipped = {batch.stated.id for batch in batches if batch.is_shipped}
    for index, trip in enumerate(trips):
        for name in () if trip.is_fact else sorted(shipped.intersection(trip.batch_ids)):
            fault = f"batch {quote(name)} has left on a started trip. Take it off this one."
            root.report(f"trips[{index}].batch_ids", Reason.BATCH_LOADED_TWICE, fault)
    return tuple(trips)
