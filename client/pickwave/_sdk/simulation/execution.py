"""Carries out plans as pickers and trucks would, with tour times that vary."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from random import Random
from typing import NamedTuple

from pickwave._sdk.replanning.arguments import copy_of
from pickwave._sdk.replanning.timing import SECOND_NS, at_ns, move_tour, move_trip
from pickwave.v1.picker_pb2 import Picker
from pickwave.v1.plan_pb2 import Batch, Plan, Tour, Trip
from pickwave.v1.problem_pb2 import Problem

# A plan's times are rounded.
_TOLERANCE_NS = SECOND_NS // 1000
# Nobody knows when an overdue tour will end, so the planner is told that it will soon.
_OVERDUE_NS = 60 * SECOND_NS


class _Walk(NamedTuple):
    start_ns: int
    expected_end_ns: int
    real_end_ns: int

    def reported_end_ns(self, now_ns: int) -> int:
        if self.real_end_ns <= now_ns:
            return self.real_end_ns
        return self.expected_end_ns if self.expected_end_ns > now_ns else now_ns + _OVERDUE_NS


class Execution:
    """The day as it really goes. The planner learns a tour's real end only when it has passed."""

    def __init__(self, problem: Problem, noise: float, seed: int) -> None:
        self.now_ns = at_ns(problem.start_time)
        self._pickers = {picker.id: picker for picker in problem.pickers}
        self._sigma, self._seed = math.sqrt(math.log1p(noise**2)), seed
        self._walks: dict[tuple[str, str], _Walk] = {}
        self._tour_counts = Counter[str]()

    def follow(self, plan: Plan, waiting_ids: Collection[str], until_ns: int) -> Plan:
        """Work until then. Returns the plan, corrected to what is known by then."""
        plan = copy_of(plan)
        begun = {batch_id for batch_id, _ in self._walks}
        tours: dict[str, list[tuple[str, Tour]]] = defaultdict(list)
        for batch in plan.batches:
            for tour in batch.tours:
                tours[tour.picker_id].append((batch.id, tour))
        for picker_id, own in tours.items():
            own.sort(key=lambda each: at_ns(each[1].start_time))
            self._walk(self._pickers[picker_id], own, begun, waiting_ids, until_ns)
        trips: dict[str, list[Trip]] = defaultdict(list)
        for trip in sorted(plan.trips, key=lambda trip: at_ns(trip.loading_start_time)):
            trips[trip.truck_id].append(trip)
        ready_ns = {batch.id: self._ready_ns(batch) for batch in plan.batches}
        for rounds in trips.values():
            self._drive(rounds, ready_ns, until_ns)
        self.now_ns = until_ns
        return plan

    def next_work_ns(self, plan: Plan) -> int | None:
        """The first moment from now on at which any work goes on. None if all is done."""
        return min(self._open_work_ns(plan), default=None)

    def has_half_started_batch(self, plan: Plan) -> bool:
        return any(
            len({(batch.id, tour.warehouse_id) in self._walks for tour in batch.tours}) > 1
            for batch in plan.batches
        )

    def _open_work_ns(self, plan: Plan) -> Iterator[int]:
        for batch in plan.batches:
            for tour in batch.tours:
                walk = self._walks.get((batch.id, tour.warehouse_id))
                if walk is None or walk.real_end_ns > self.now_ns:
                    yield max(at_ns(tour.start_time), self.now_ns)
        starts_ns = (at_ns(trip.loading_start_time) for trip in plan.trips)
        yield from (start_ns for start_ns in starts_ns if start_ns >= self.now_ns)

    def _walk(
        self,
        picker: Picker,
        tours: list[tuple[str, Tour]],
        begun: Collection[str],
        waiting_ids: Collection[str],
        until_ns: int,
    ) -> None:
        free_ns, reported_free_ns, is_held_up = self.now_ns, until_ns, False
        last_planned_end_ns = -math.inf
        for batch_id, tour in tours:
            key = batch_id, tour.warehouse_id
            planned_ns, planned_end_ns = at_ns(tour.start_time), at_ns(tour.end_time)
            length_ns = planned_end_ns - planned_ns
            if key not in self._walks and not is_held_up:
                # A picker who is back early goes straight on, unless the plan has a pause here.
                goes_on = planned_ns <= last_planned_end_ns and batch_id not in waiting_ids
                start_ns = free_ns if goes_on else max(free_ns, planned_ns)
                start_ns = _between_breaks(picker, start_ns, length_ns)
                is_held_up = start_ns >= until_ns
                # A batch that has begun elsewhere is finished, in overtime if need be.
                may_start = batch_id in begun or _is_on_shift(picker, start_ns + length_ns)
                if may_start and not is_held_up:
                    self._walks[key] = self._start(picker, start_ns, length_ns)
            if walk := self._walks.get(key):
                move_tour(tour, walk.start_ns, walk.reported_end_ns(until_ns))
                free_ns = max(free_ns, walk.real_end_ns)
            else:
                move_tour(tour, max(planned_ns, reported_free_ns))
            reported_free_ns = max(reported_free_ns, at_ns(tour.end_time))
            last_planned_end_ns = planned_end_ns

    def _start(self, picker: Picker, start_ns: int, length_ns: int) -> _Walk:
        """A picker's nth tour has the same factor under every method. It is lognormal, mean 1."""
        self._tour_counts[picker.id] += 1
        draw = Random(f"{self._seed} {self._tour_counts[picker.id]} {picker.id}")
        factor = draw.lognormvariate(-(self._sigma**2) / 2, self._sigma)
        real_ns = round(length_ns * factor / 1000) * 1000 if self._sigma else length_ns
        return _Walk(start_ns, start_ns + length_ns, start_ns + real_ns)

    def _ready_ns(self, batch: Batch) -> int | None:
        walks = [self._walks.get((batch.id, tour.warehouse_id)) for tour in batch.tours]
        return max((walk.real_end_ns for walk in walks if walk), default=0) if all(walks) else None

    def _drive(self, trips: list[Trip], ready_ns: dict[str, int | None], until_ns: int) -> None:
        back_ns = self.now_ns
        for trip in trips:
            if (planned_ns := at_ns(trip.loading_start_time)) >= self.now_ns:
                # An end after `until_ns` is not known yet.
                loadable_ns = (min(ready_ns[name] or until_ns, until_ns) for name in trip.batch_ids)
                move_trip(trip, max(planned_ns, back_ns, *loadable_ns))
            back_ns = max(back_ns, at_ns(trip.end_time))


def _between_breaks(picker: Picker, start_ns: int, length_ns: int) -> int:
    for from_ns, to_ns in sorted((at_ns(b.start_time), at_ns(b.end_time)) for b in picker.breaks):
        if start_ns < to_ns - _TOLERANCE_NS and start_ns + length_ns > from_ns + _TOLERANCE_NS:
            start_ns = to_ns
    return start_ns


def _is_on_shift(picker: Picker, end_ns: int) -> bool:
    if not picker.HasField("shift_end_time"):
        return True
    return end_ns <= at_ns(picker.shift_end_time) + _TOLERANCE_NS
