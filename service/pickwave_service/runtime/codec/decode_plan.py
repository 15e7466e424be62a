"""Reads a plan that a caller made. It accepts any message, and the audit follows."""

import math
from typing import Any

from pickwave.v1 import plan_pb2
from pickwave_service.domain.stated_plan import (
    StatedBatch,
    StatedPick,
    StatedPlan,
    StatedStop,
    StatedTour,
    StatedTrip,
)
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import quote
from pickwave_service.runtime.codec.times import read_moment


def decode_plan(message: plan_pb2.Plan, start_ns: int, root: Subject) -> StatedPlan:
    """Reports to `root` the times that cannot be read, and takes them as left out."""

    def moments(subject: Subject, owner: Any, *fields: str) -> list[float | None]:
        read: list[float | None] = []
        for field in fields:
            seconds = read_moment(getattr(owner, field), start_ns)
            is_sound = owner.HasField(field) and subject.moment(field, seconds, math.inf)
            read.append(seconds if is_sound else None)
        return read

    def tour(subject: Subject, each: plan_pb2.Tour) -> StatedTour:
        stops = tuple([_stop(stop, start_ns) for stop in each.stops])
        start_s, end_s = moments(subject, each, "start_time", "end_time")
        distance_m = each.distance_m or None
        return StatedTour(each.picker_id, each.warehouse_id, stops, start_s, end_s, distance_m)

    def batch(index: int, each: plan_pb2.Batch) -> StatedBatch:
        subject = root.part(f"batches[{index}]", f"Batch {quote(each.id)}")
        tours = tuple(
            tour(subject.part(f"tours[{at}]", subject.name), walked)
            for at, walked in enumerate(each.tours)
        )
        ready_s, delivery_s = moments(subject, each, "ready_time", "delivery_time")
        order_ids = tuple(each.order_ids)
        return StatedBatch(
            each.id, order_ids, tours, each.destination_id, ready_s, delivery_s, each.provisional
        )

    def trip(index: int, each: plan_pb2.Trip) -> StatedTrip:
        subject = root.part(f"trips[{index}]", f"Trip {index + 1}")
        times = moments(subject, each, "loading_start_time", "delivery_time", "end_time")
        start_s, delivery_s, end_s = times
        batch_ids = tuple(each.batch_ids)
        return StatedTrip(each.truck_id, batch_ids, each.destination_id, start_s, delivery_s, end_s)

    metrics = message.metrics
    return StatedPlan(
        batches=tuple(batch(index, each) for index, each in enumerate(message.batches)),
        trips=tuple(trip(index, each) for index, each in enumerate(message.trips)),
        time_score_s=metrics.time_score_s or None,
        total_cost=metrics.total_cost or None,
        deferred_order_ids=tuple(each.order_id for each in message.deferred_orders),
        missed_priority=metrics.missed_priority if metrics.HasField("missed_priority") else None,
        deferred_priority=metrics.deferred_priority or None,
        missed_order_ids=tuple(each.order_id for each in message.missed_orders),
        parts=tuple(
            (part.id, each.order_id) for each in message.split_orders for part in each.parts
        ),
        picker_ids=tuple(each.picker_id for each in metrics.pickers),
        last_batch_number=message.last_batch_number,
    )


def _stop(message: plan_pb2.Stop, start_ns: int) -> StatedStop:
    picks = [
        StatedPick(p.order_id, p.quantity or None, p.line_id, p.sku, p.tote, p.part_id)
        for p in message.picks
    ]
    has_time = message.HasField("arrival_time")
    arrival_s = read_moment(message.arrival_time, start_ns) if has_time else math.nan
    return StatedStop(
        message.location_id, tuple(picks), None if math.isnan(arrival_s) else arrival_s
    )
