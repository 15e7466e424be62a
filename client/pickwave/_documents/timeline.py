"""Lays out the report's timeline. Positions are percentages of its width."""

import math
from typing import NamedTuple

from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._documents.clock import epoch_s
from pickwave._documents.report_model import ReportModel
from pickwave._wording import span

_TICK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_MOST_TICKS = 8


class Bar(NamedTuple):
    kind: str
    left: float
    width: float
    label: str
    hint: str
    tour: int | None = None
    trip: int | None = None


class Timeline(NamedTuple):
    ticks: list[tuple[float, str]]
    groups: list[tuple[str, dict[str, list[Bar]]]]
    """Each warehouse with its pickers' bars, then the trucks."""


def lay_out_timeline(model: ReportModel) -> Timeline:
    clock, problem = model.clock, model.problem
    ends = [entry.tour.end_time for entry in model.tours]
    ends += [trip.end_time for trip in model.plan.trips]
    length_s = max(60.0, *(epoch_s(end) - clock.start_s for end in ends))

    def extent(start: Timestamp | float, end: Timestamp | float) -> tuple[float, float]:
        start_s, end_s = (epoch_s(at) if isinstance(at, Timestamp) else at for at in (start, end))
        shares = (start_s - clock.start_s) / length_s, (end_s - start_s) / length_s
        return round(100 * shares[0], 3), round(100 * shares[1], 3)

    crews: dict[str, dict[str, list[Bar]]] = {site.id: {} for site in problem.warehouses}
    for picker in problem.pickers:
        crews.setdefault(picker.warehouse_id, {})[picker.id] = []
    for index, (tour, batch, _) in enumerate(model.tours):
        times = f"{clock.time(tour.start_time)} to {clock.time(tour.end_time)}"
        hint = f"Batch {batch.id}, {times}, {tour.distance_m:,.0f} m"
        bar = Bar("tour", *extent(tour.start_time, tour.end_time), batch.id, hint, tour=index)
        crews[tour.warehouse_id].setdefault(tour.picker_id, []).append(bar)

    fleet: dict[str, list[Bar]] = {truck.id: [] for truck in problem.trucks}
    loading_s = {truck.id: truck.loading_time.ToNanoseconds() / 1e9 for truck in problem.trucks}
    for index, (number, trip) in enumerate(model.trips):
        leaves_s = epoch_s(trip.loading_start_time) + loading_s[trip.truck_id]
        hint = (
            f"Trip {number}: loading for {span(loading_s[trip.truck_id])} from "
            f"{clock.time(trip.loading_start_time)}, delivered {clock.time(trip.delivery_time)}"
        )
        fleet[trip.truck_id] += [
            Bar(kind, *extent(start, end), label, hint, trip=index)
            for kind, start, end, label in (
                ("loading", trip.loading_start_time, leaves_s, ""),
                ("outbound", leaves_s, trip.delivery_time, trip.destination_id),
                ("return", trip.delivery_time, trip.end_time, ""),
            )
        ]
    groups = [(f"Pickers in {site}", crew) for site, crew in crews.items()] + [("Trucks", fleet)]
    ticks = [(extent(at_s, at_s)[0], clock.time(at_s)) for at_s in _ticks(model, length_s)]
    return Timeline(ticks, [group for group in groups if group[1]])


def _ticks(model: ReportModel, length_s: float) -> list[float]:
    """Round times of the site's day."""
    wanted = length_s / 60 / _MOST_TICKS
    minutes = next((m for m in _TICK_STEPS_MIN if m >= wanted), 1440 * math.ceil(wanted / 1440))
    start, step_s = model.clock.start, 60 * minutes
    wait_s = -(start.hour * 3600 + start.minute * 60 + start.second) % min(step_s, 86_400)
    return [start.timestamp() + at_s for at_s in range(wait_s, int(length_s * 0.97), step_s)]
