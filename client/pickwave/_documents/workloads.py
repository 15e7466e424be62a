"""How each picker's hours are spent. Moments are seconds since the Unix epoch."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pickwave._documents.clock import epoch_s
from pickwave._documents.report_model import ReportModel
from pickwave._wording import seconds
from pickwave.v1.picker_pb2 import Picker
from pickwave.v1.plan_pb2 import Tour

Interval = tuple[float, float]


class Work(NamedTuple):
    tour_count: int = 0
    line_count: int = 0
    distance_m: float = 0.0
    busy_s: float = 0.0
    """On tours, set-up included."""
    break_s: float = 0.0
    idle_s: float = 0.0
    working_s: float = 0.0
    """The shift, less its breaks."""
    wages: float = 0.0

    @property
    def load(self) -> float | None:
        return self.busy_s / self.working_s if self.working_s > 0 else None

    @property
    def lines_per_hour(self) -> float | None:
        return 3600 * self.line_count / self.busy_s if self.busy_s > 0 else None


class Workload(NamedTuple):
    picker: Picker
    shift: Interval
    """From the plan's start at the earliest. Without a shift end, it lasts until picking ends."""
    work: Work


def workloads(model: ReportModel) -> list[Workload]:
    tours: dict[str, list[Tour]] = defaultdict(list)
    for entry in model.tours:
        tours[entry.tour.picker_id].append(entry.tour)
    shifts = [(picker, _shift(model, picker)) for picker in model.problem.pickers]
    return [Workload(each, shift, _work(each, shift, tours[each.id])) for each, shift in shifts]


def total_work(loads: Iterable[Workload]) -> Work:
    return Work(*map(sum, zip(*(each.work for each in loads), strict=True)))


def breaks_of(picker: Picker, within: Interval) -> list[Interval]:
    pauses = [(epoch_s(each.start_time), epoch_s(each.end_time)) for each in picker.breaks]
    return _union(pauses, within)


def _shift(model: ReportModel, picker: Picker) -> Interval:
    start_s = model.clock.start_s
    end_s = start_s + seconds(model.plan.metrics.makespan)
    if picker.HasField("available_time"):
        start_s = max(start_s, epoch_s(picker.available_time))
    if picker.HasField("shift_end_time"):
        end_s = epoch_s(picker.shift_end_time)
    return start_s, max(start_s, end_s)


def _work(picker: Picker, shift: Interval, tours: list[Tour]) -> Work:
    walks = [(epoch_s(tour.start_time), epoch_s(tour.end_time)) for tour in tours]
    breaks, shift_s = breaks_of(picker, shift), _length_s([shift])
    return Work(
        tour_count=len(tours),
        line_count=sum(len(stop.picks) for tour in tours for stop in tour.stops),
        distance_m=sum(tour.distance_m for tour in tours),
        busy_s=_length_s(walks),
        break_s=_length_s(breaks),
        # A plan that is only evaluated may have tours in breaks, or outside the shift.
        idle_s=max(shift_s - _length_s(_union(walks + breaks, shift)), 0.0),
        working_s=shift_s - _length_s(breaks),
        wages=picker.cost_per_hour * _length_s(walks) / 3600,
    )


def _union(intervals: list[Interval], within: Interval) -> list[Interval]:
    merged: list[Interval] = []
    for start_s, end_s in sorted((max(a, within[0]), min(b, within[1])) for a, b in intervals):
        if merged and start_s <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end_s)
        elif start_s < end_s:
            merged.append((start_s, end_s))
    return merged


def _length_s(intervals: list[Interval]) -> float:
    return sum(end_s - start_s for start_s, end_s in intervals)
