"""Writes a plan. Messages are filled in place, because building and copying them is far slower."""

from collections.abc import Iterable

from pickwave.v1 import plan_pb2, progress_pb2, solution_pb2
from pickwave_service.domain.plan import Batch, Metrics, Plan, Service, Tour, Trip, Workload
from pickwave_service.domain.solution import Baseline
from pickwave_service.domain.validation.violation import SkippedOrder
from pickwave_service.runtime.codec.encode_violations import (
    encode_skipped_order,
    encode_split_orders,
)
from pickwave_service.runtime.codec.times import NS_PER_S, TimestampWriter, write_duration

MAX_INT32 = 2**31 - 1


def encode_plan(plan: Plan, start_ns: int, skipped: Iterable[SkippedOrder] = ()) -> plan_pb2.Plan:
    timestamps = TimestampWriter(start_ns)
    message = plan_pb2.Plan(skipped_orders=map(encode_skipped_order, skipped))
    message.start_time.seconds, message.start_time.nanos = divmod(start_ns, NS_PER_S)
    for batch in plan.batches:
        _write_batch(message.batches.add(), batch, timestamps)
    for trip in plan.trips:
        _write_trip(message.trips.add(), trip, timestamps)
    for order_id, reason in plan.deferred_orders:
        message.deferred_orders.add(order_id=order_id, reason=reason.name, description=reason.value)
    for order_id, unavoidable in plan.missed_orders:
        message.missed_orders.add(order_id=order_id, unavoidable=unavoidable)
    message.split_orders.extend(encode_split_orders(plan.parts))
    message.last_batch_number = min(plan.last_batch_number, MAX_INT32)
    _write_metrics(message.metrics, plan.metrics, timestamps)
    return message


def encode_baseline(baseline: Baseline, start_ns: int) -> solution_pb2.Baseline:
    message = solution_pb2.Baseline(
        name=baseline.name,
        batch_count=baseline.batch_count,
        trip_count=baseline.trip_count,
        exceeds_max_batches=baseline.exceeds_max_batches,
    )
    _write_metrics(message.metrics, baseline.metrics, TimestampWriter(start_ns))
    return message


def _write_batch(message: plan_pb2.Batch, batch: Batch, timestamps: TimestampWriter) -> None:
    message.id = batch.id
    message.order_ids.extend(batch.order_ids)
    message.destination_id, message.provisional = batch.destination_id, batch.is_provisional
    timestamps.write(message.ready_time, batch.ready_s)
    timestamps.write(message.delivery_time, batch.delivery_s)
    for tour in batch.tours:
        _write_tour(message.tours.add(), tour, timestamps)


def _write_tour(message: plan_pb2.Tour, tour: Tour, timestamps: TimestampWriter) -> None:
    message.warehouse_id = tour.warehouse_id
    message.picker_id = tour.picker_id
    message.distance_m = tour.distance_m
    timestamps.write(message.start_time, tour.start_s)
    timestamps.write(message.end_time, tour.end_s)
    add_stop = message.stops.add
    for location_id, arrival_s, picks in tour.stops:
        stop = add_stop()
        stop.location_id = location_id
        timestamps.write(stop.arrival_time, arrival_s)
        for order_id, line_id, sku, quantity, tote, part_id in picks:
            pick = stop.picks.add()
            pick.order_id = order_id
            pick.line_id = line_id
            pick.sku = sku
            pick.quantity = quantity
            pick.tote = min(tote, MAX_INT32)
            if part_id:
                pick.part_id = part_id


def _write_trip(message: plan_pb2.Trip, trip: Trip, timestamps: TimestampWriter) -> None:
    message.truck_id = trip.truck_id
    message.destination_id = trip.destination_id
    message.batch_ids.extend(trip.batch_ids)
    timestamps.write(message.loading_start_time, trip.loading_start_s)
    timestamps.write(message.delivery_time, trip.delivery_s)
    timestamps.write(message.end_time, trip.end_s)


def _write_metrics(
    message: plan_pb2.Metrics, metrics: Metrics, timestamps: TimestampWriter
) -> None:
    message.time_score_s = metrics.time_score_s
    message.total_cost = metrics.costs.total
    message.costs.walking_cost = metrics.costs.walking
    message.costs.batch_cost = metrics.costs.batches
    message.costs.trip_cost = metrics.costs.trips
    message.costs.fixed_cost = metrics.costs.fixed
    message.costs.wage_cost = metrics.costs.wages
    message.distance_m = metrics.distance_m
    write_service(message, metrics.service)
    write_duration(message.makespan, metrics.makespan_s)
    write_duration(message.mean_delivery_time, metrics.mean_delivery_s)
    message.order_count = metrics.order_count
    message.late_order_count = metrics.late_order_count
    write_duration(message.total_lateness, metrics.total_lateness_s)
    message.used_truck_count = metrics.used_truck_count
    for work in metrics.pickers:
        _write_workload(message.pickers.add(picker_id=work.id), work, timestamps)
    for work in metrics.warehouses:
        _write_workload(message.warehouses.add(warehouse_id=work.id), work, timestamps)


def write_service(message: plan_pb2.Metrics | progress_pb2.Progress, service: Service) -> None:
    message.missed_priority = service.missed_priority
    message.deferred_priority = service.deferred_priority
    message.missed_order_count = service.missed_count
    message.deferred_order_count = service.deferred_count


def _write_workload(
    message: plan_pb2.PickerMetrics | plan_pb2.WarehouseMetrics,
    work: Workload,
    timestamps: TimestampWriter,
) -> None:
    message.tour_count = work.tour_count
    message.distance_m = work.distance_m
    if work.finish_s is not None:
        timestamps.write(message.finish_time, work.finish_s)
