"""Corrects a plan to what really happened.

A batch's `ready_time` and `delivery_time` and the plan's totals stay as they were planned. The
re-plan works them out again, and tells by them which orders are newly at risk.
"""

from datetime import UTC

from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._errors import invalid_input
from pickwave._json.faults import quote
from pickwave._sdk.replanning.arguments import (
    Moment,
    Planned,
    copy_of,
    plan_of,
    timestamp,
    unknown_id,
)
from pickwave._sdk.replanning.timing import (
    at_ns,
    move_tour,
    move_trip,
    ready_ns,
    set_ns,
    tour_end_ns,
)
from pickwave.v1.plan_pb2 import Batch, Plan, Tour, Trip


def record_tour(
    previous: Planned,
    batch_id: str,
    warehouse_id: str | None = None,
    *,
    start_time: Moment | None = None,
    end_time: Moment | None = None,
    picker_id: str | None = None,
    delay_later_work: bool = True,
) -> Plan:
    """A copy of the plan with a tour's real start, end or picker. Record events oldest first.

    Args:
        previous: The last plan or solution.
        batch_id: The tour's batch.
        warehouse_id: Needed only if the batch has several tours.
        start_time: When it started. For one that is overdue and has not, the freeze time. Without
            `end_time`, it takes as long as planned.
        end_time: When it ended or, for one that runs late, when it is expected to.
        picker_id: Who walks it, if that is not who was planned.
        delay_later_work: Put off the picker's later tours, and the trips that wait for them, as
            far as they would overlap. Otherwise they might count as started.

    Raises:
        InvalidInputError: There is no such tour, or it would end before it starts.
    """
    plan = copy_of(plan_of(previous))
    tour = _find_tour(_find_batch(plan, batch_id), warehouse_id)
    name = f"the tour of batch {quote(batch_id)}"
    if start_time is None and not tour.HasField("start_time"):
        raise invalid_input("MISSING_VALUE", f"{name} has none; give it", field="start_time")
    start = tour.start_time if start_time is None else timestamp(start_time, "start_time")
    end = None if end_time is None else timestamp(end_time, "end_time")
    if end is not None:
        _check_order(name, "start_time", start, "end_time", end)
    first_ns = at_ns(start)
    if picker_id in (None, tour.picker_id) and tour.HasField("start_time"):
        first_ns = min(first_ns, at_ns(tour.start_time))
    tour.picker_id = picker_id or tour.picker_id
    move_tour(tour, at_ns(start), None if end is None else at_ns(end))
    if delay_later_work:
        _delay_trips(plan, {batch_id, *_delay_tours(plan, tour, first_ns)})
    return plan


def record_trip(
    previous: Planned,
    batch_id: str,
    *,
    loading_start_time: Moment | None = None,
    delivery_time: Moment | None = None,
    end_time: Moment | None = None,
    truck_id: str | None = None,
    delay_later_work: bool = True,
) -> Plan:
    """A copy of the plan with a trip's real times or truck. See `record_tour`.

    A time that is left out follows the one before it by as long as was planned.

    Args:
        batch_id: Any batch that the trip carries.
        end_time: When the truck was back in the yard, or is expected.
        delay_later_work: Put off the truck's later trips as far as they would overlap.

    Raises:
        InvalidInputError: No trip carries that batch, or the times are out of order.
    """
    plan = copy_of(plan_of(previous))
    trip = _find_trip(plan, _find_batch(plan, batch_id))
    planned_ns = at_ns(trip.loading_start_time) if truck_id in (None, trip.truck_id) else None
    trip.truck_id = truck_id or trip.truck_id
    if loading_start_time is not None:
        move_trip(trip, at_ns(timestamp(loading_start_time, "loading_start_time")))
    if delivery_time is not None:
        delivery = timestamp(delivery_time, "delivery_time")
        if trip.HasField("delivery_time") and trip.HasField("end_time"):
            delay_ns = at_ns(delivery) - at_ns(trip.delivery_time)
            set_ns(trip.end_time, at_ns(trip.end_time) + delay_ns)
        trip.delivery_time.CopyFrom(delivery)
    if end_time is not None:
        trip.end_time.CopyFrom(timestamp(end_time, "end_time"))
    name = f"the trip of batch {quote(batch_id)}"
    for earlier, later in (("loading_start_time", "delivery_time"), ("delivery_time", "end_time")):
        if trip.HasField(later):  # type: ignore[arg-type]
            _check_order(name, earlier, getattr(trip, earlier), later, getattr(trip, later))
    if delay_later_work:
        start_ns = at_ns(trip.loading_start_time)
        _delay_truck(plan, trip, min(start_ns, planned_ns or start_ns))
    return plan


def _find_batch(plan: Plan, batch_id: str) -> Batch:
    for batch in plan.batches:
        if batch.id == batch_id:
            return batch
    raise unknown_id("batch_id", "the plan", "batch", batch_id, (b.id for b in plan.batches))


def _find_tour(batch: Batch, warehouse_id: str | None) -> Tour:
    tours = [tour for tour in batch.tours if warehouse_id in (None, tour.warehouse_id)]
    if len(tours) == 1:
        return tours[0]
    places = " and ".join(quote(tour.warehouse_id) for tour in batch.tours) or "no warehouse"
    wrong = "" if warehouse_id is None else f", not in {quote(warehouse_id)}"
    fault = f"batch {quote(batch.id)} is picked in {places}{wrong}; name one of its warehouses"
    raise invalid_input("UNKNOWN_ID" if wrong else "MISSING_VALUE", fault, field="warehouse_id")


def _find_trip(plan: Plan, batch: Batch) -> Trip:
    for trip in plan.trips:
        if batch.id in trip.batch_ids:
            return trip
    fault = f"no trip of the plan carries batch {quote(batch.id)}; name a batch of the trip"
    raise invalid_input("UNKNOWN_ID", fault, field="batch_id")


def _check_order(name: str, first: str, earlier: Timestamp, second: str, later: Timestamp) -> None:
    if at_ns(later) < at_ns(earlier):
        shown = [f"{each.ToDatetime(UTC):%Y-%m-%d %H:%M:%S} UTC" for each in (later, earlier)]
        fault = f"{shown[0]} is before the {first} of {name}, {shown[1]}; give that time too"
        raise invalid_input("OUT_OF_RANGE", fault, field=second)


def _delay_tours(plan: Plan, recorded: Tour, first_ns: int) -> list[str]:
    """Of the picker's tours from `first_ns` on. Returns the batches of those that moved."""
    later = [
        (tour, batch.id)
        for batch in plan.batches
        for tour in batch.tours
        if tour.picker_id == recorded.picker_id
        and tour is not recorded
        and at_ns(tour.start_time) >= first_ns
    ]
    free_ns, moved = tour_end_ns(recorded), []
    for tour, batch_id in sorted(later, key=lambda each: at_ns(each[0].start_time)):
        if at_ns(tour.start_time) >= free_ns:
            break
        move_tour(tour, free_ns)
        free_ns = tour_end_ns(tour)
        moved.append(batch_id)
    return moved


def _delay_trips(plan: Plan, batch_ids: set[str]) -> None:
    ready = {batch.id: ready_ns(batch) for batch in plan.batches if batch.id in batch_ids}
    for trip in sorted(plan.trips, key=lambda trip: at_ns(trip.loading_start_time)):
        planned_ns = at_ns(trip.loading_start_time)
        loadable_ns = max((ready.get(batch_id, 0) for batch_id in trip.batch_ids), default=0)
        if trip.HasField("loading_start_time") and planned_ns < loadable_ns:
            move_trip(trip, loadable_ns)
            _delay_truck(plan, trip, planned_ns)


def _delay_truck(plan: Plan, moved: Trip, first_ns: int) -> None:
    back_ns = at_ns(moved.end_time)
    others = (trip for trip in plan.trips if trip.truck_id == moved.truck_id and trip is not moved)
    for trip in sorted(others, key=lambda trip: at_ns(trip.loading_start_time)):
        if first_ns <= at_ns(trip.loading_start_time) < back_ns:
            move_trip(trip, back_ns)
            back_ns = at_ns(trip.end_time)
