"""Moves tours and trips in time. Moments are whole nanoseconds, so none shifts by rounding."""

from google.protobuf.timestamp_pb2 import Timestamp

from pickwave.v1.plan_pb2 import Batch, Tour, Trip

SECOND_NS = 10**9


def at_ns(moment: Timestamp) -> int:
    return moment.seconds * SECOND_NS + moment.nanos


def set_ns(moment: Timestamp, value_ns: int) -> None:
    moment.seconds, moment.nanos = divmod(value_ns, SECOND_NS)


def has_started(tour: Tour, freeze_ns: int) -> bool:
    return tour.HasField("start_time") and at_ns(tour.start_time) < freeze_ns


def has_ended(tour: Tour, freeze_ns: int) -> bool:
    is_over = tour.HasField("end_time") and at_ns(tour.end_time) <= freeze_ns
    return is_over and has_started(tour, freeze_ns)


def has_started_loading(trip: Trip, freeze_ns: int) -> bool:
    return trip.HasField("loading_start_time") and at_ns(trip.loading_start_time) < freeze_ns


def tour_end_ns(tour: Tour) -> int:
    """Its start, where a plan that was written by hand states no end."""
    return at_ns(tour.end_time if tour.HasField("end_time") else tour.start_time)


def ready_ns(batch: Batch) -> int:
    return max(map(tour_end_ns, batch.tours), default=0)


def move_tour(tour: Tour, start_ns: int, end_ns: int | None = None) -> None:
    """Without `end_ns` it takes as long as before. Its stops are spread over the new time."""
    old_start_ns = at_ns(tour.start_time)
    is_timed = tour.HasField("start_time") and tour.HasField("end_time")
    old_length_ns = at_ns(tour.end_time) - old_start_ns if is_timed else 0
    length_ns = old_length_ns if end_ns is None else end_ns - start_ns
    if is_timed and (start_ns, length_ns) == (old_start_ns, old_length_ns):
        return
    set_ns(tour.start_time, start_ns)
    if is_timed or end_ns is not None:
        set_ns(tour.end_time, start_ns + length_ns)
    for stop in tour.stops:
        if stop.HasField("arrival_time"):
            walked_ns = at_ns(stop.arrival_time) - old_start_ns
            set_ns(stop.arrival_time, start_ns + walked_ns * length_ns // (old_length_ns or 1))


def move_trip(trip: Trip, loading_start_ns: int) -> None:
    delay_ns = loading_start_ns - at_ns(trip.loading_start_time)
    for name in ("delivery_time", "end_time") if trip.HasField("loading_start_time") else ():
        if trip.HasField(name):
            set_ns(getattr(trip, name), at_ns(getattr(trip, name)) + delay_ns)
    set_ns(trip.loading_start_time, loading_start_ns)
