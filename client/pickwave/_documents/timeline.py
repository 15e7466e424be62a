"""Lays out the report's timeline. Positions are percentages of its width."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from google.protobuf.timestamp_pb2 import Timestamp

from pickwave._documents.clock import epoch_s
from pickwave._documents.cut_offs import CutOff
from pickwave._documents.report_model import ReportModel
from pickwave._documents.workloads import Workload, breaks_of
from pickwave._wording import count, seconds, span

_TICK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_MOST_TICKS = 8
# The axis runs on to a shift's end, unless that makes it this many times as long as the work.
_MOST_STRETCH = 3
# Room to draw what follows the last shift's end.
_MARGIN = 1.015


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
    cut_offs: list[tuple[float, str]]
    groups: list[tuple[str, dict[str, list[Bar]]]]
    """Each warehouse with its pickers' bars, then the trucks."""

    @property
    def kinds(self) -> set[str]:
        return {bar.kind for _, lanes in self.groups for bars in lanes.values() for bar in bars}


class _Axis(NamedTuple):
    start_s: float
    length_s: float

    def at(self, moment: Timestamp | float) -> float:
        at_s = epoch_s(moment) if isinstance(moment, Timestamp) else moment
        return round(100 * (at_s - self.start_s) / self.length_s, 3)

    def extent(self, start: Timestamp | float, end: Timestamp | float) -> tuple[float, float]:
        return self.at(start), round(self.at(end) - self.at(start), 3)


def lay_out_timeline(
    model: ReportModel, workloads: list[Workload], cut_offs: list[CutOff]
) -> Timeline:
    axis, sites = _axis(model), model.problem.warehouses
    pickers: dict[str, dict[str, list[Bar]]] = {site.id: {} for site in sites}
    for workload in workloads:
        lanes = pickers.setdefault(workload.picker.warehouse_id, {})
        lanes[workload.picker.id] = list(_time_off(model, axis, workload))
    for (tour, _, _), bar in zip(model.tours, _tours(model, axis), strict=True):
        pickers[tour.warehouse_id].setdefault(tour.picker_id, []).append(bar)
    groups = [(f"Pickers in {site}", lanes) for site, lanes in pickers.items()]
    groups.append(("Trucks", _trips(model, axis)))
    dues = [(axis.at(each.due_s), each.name) for each in cut_offs if each.due_s is not None]
    return Timeline(
        ticks=[(axis.at(at_s), model.clock.time(at_s)) for at_s in _ticks(model, axis.length_s)],
        cut_offs=[(left, name) for left, name in dues if 0 < left <= 100],
        groups=[group for group in groups if group[1]],
    )


def _axis(model: ReportModel) -> _Axis:
    start_s = model.clock.start_s
    ends = [entry.tour.end_time for entry in model.tours] + [t.end_time for t in model.plan.trips]
    work_s = max((epoch_s(end) - start_s for end in ends), default=0.0)
    shift_ends = [p.shift_end_time for p in model.problem.pickers if p.HasField("shift_end_time")]
    shifts_s = [epoch_s(end) - start_s for end in shift_ends]
    shown_s = [_MARGIN * each for each in shifts_s if not ends or each <= _MOST_STRETCH * work_s]
    return _Axis(start_s, max(60.0, work_s, *shown_s))


def _time_off(model: ReportModel, axis: _Axis, workload: Workload) -> Iterator[Bar]:
    picker, time, last_s = workload.picker, model.clock.time, axis.start_s + axis.length_s
    from_s, to_s = (min(at_s, last_s) for at_s in workload.shift)
    if from_s > axis.start_s:
        hint = f"The shift starts at {time(picker.available_time)}"
        yield Bar("off", *axis.extent(axis.start_s, from_s), "", hint)
    if not picker.HasField("shift_end_time"):
        to_s = last_s
    for start_s, end_s in breaks_of(picker, (from_s, to_s)):
        yield Bar("break", *axis.extent(start_s, end_s), "", f"Break from {time(start_s)}")
    if to_s < last_s:
        hint = f"The shift ends at {time(picker.shift_end_time)}"
        yield Bar("off", *axis.extent(to_s, last_s), "", hint)


def _tours(model: ReportModel, axis: _Axis) -> Iterator[Bar]:
    for index, (tour, batch, _) in enumerate(model.tours):
        times = f"{model.clock.time(tour.start_time)} to {model.clock.time(tour.end_time)}"
        hint = f"Batch {batch.id}, {times}, {tour.distance_m:,.0f} m"
        if late := sum(name in model.missed for name in batch.order_ids):
            hint += f", {count(late, 'late order')}"
        extent = axis.extent(tour.start_time, tour.end_time)
        yield Bar("tour late" if late else "tour", *extent, batch.id, hint, tour=index)


def _trips(model: ReportModel, axis: _Axis) -> dict[str, list[Bar]]:
    clock, trucks = model.clock, model.problem.trucks
    fleet: dict[str, list[Bar]] = {truck.id: [] for truck in trucks}
    loading_s = {truck.id: seconds(truck.loading_time) for truck in trucks}
    for index, (number, trip) in enumerate(model.trips):
        leaves_s = epoch_s(trip.loading_start_time) + loading_s[trip.truck_id]
        hint = (
            f"Trip {number}: loading for {span(loading_s[trip.truck_id])} from "
            f"{clock.time(trip.loading_start_time)}, delivered {clock.time(trip.delivery_time)}"
        )
        fleet[trip.truck_id] += [
            Bar(kind, *axis.extent(start, end), label, hint, trip=index)
            for kind, start, end, label in (
                ("loading", trip.loading_start_time, leaves_s, ""),
                ("outbound", leaves_s, trip.delivery_time, trip.destination_id),
                ("return", trip.delivery_time, trip.end_time, ""),
            )
        ]
    return fleet


def _ticks(model: ReportModel, length_s: float) -> list[float]:
    """Round times of the site's day."""
    wanted = length_s / 60 / _MOST_TICKS / _MARGIN
    minutes = next((m for m in _TICK_STEPS_MIN if m >= wanted), 1440 * math.ceil(wanted / 1440))
    start, step_s = model.clock.start, 60 * minutes
    wait_s = -(start.hour * 3600 + start.minute * 60 + start.second) % min(step_s, 86_400)
    return [start.timestamp() + at_s for at_s in range(wait_s, int(length_s * 0.97), step_s)]
