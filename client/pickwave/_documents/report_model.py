"""A plan joined with its problem, in the order in which the documents list it."""

import math
from collections import Counter
from collections.abc import Iterator
from enum import Enum
from itertools import islice
from typing import NamedTuple, TypeAlias

from pickwave._documents.clock import Clock, epoch_s
from pickwave._documents.order_parts import planned_orders, quantity_of, totes_of
from pickwave._errors import InvalidInputError, invalid_input
from pickwave.v1.order_pb2 import Order
from pickwave.v1.plan_pb2 import Batch, Pick, Tour, Trip
from pickwave.v1.planner_service_pb2 import EvaluateResponse
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.replanning_pb2 import Changes
from pickwave.v1.solution_pb2 import Solution
from pickwave.v1.violation_pb2 import Violation

Result: TypeAlias = Solution | EvaluateResponse

_MOST_MISMATCHES = 5
# Lateness below this is rounding: a plan's times are kept in microseconds.
_LATE_S = 2e-6


class Miss(Enum):
    """Why an order misses its due time. The exports write the names, and the report the values."""

    GIVEN_UP = "given up"
    UNAVOIDABLE = "cannot be saved"
    LATE = "late"
    """In a solution of release 0.1.0, which does not tell the other two apart."""


class NumberedTrip(NamedTuple):
    number: int
    """From 1, in the order of loading."""
    trip: Trip


class TourEntry(NamedTuple):
    """One tour, with its batch and the trip that carries the batch."""

    tour: Tour
    batch: Batch
    numbered_trip: NumberedTrip | None


class OrderEntry(NamedTuple):
    """One order, or one part of a split order, as it is loaded."""

    order: Order
    batch: Batch
    numbered_trip: NumberedTrip | None

    @property
    def totes(self) -> int:
        return tote_count(self.order)

    @property
    def units(self) -> float:
        return unit_count(self.order)

    @property
    def weight_kg(self) -> float:
        return weight_kg(self.order)

    @property
    def last_picker_id(self) -> str:
        """Whose tour its batch waits for."""
        last = max(self.batch.tours, key=lambda tour: epoch_s(tour.end_time), default=Tour())
        return last.picker_id

    @property
    def slack_s(self) -> float:
        """From its delivery to its due time."""
        if not self.order.HasField("due_time"):
            return math.inf
        return epoch_s(self.order.due_time) - epoch_s(self.batch.delivery_time)

    @property
    def late_s(self) -> float:
        late_s = -self.slack_s
        return late_s if late_s > _LATE_S else 0.0


def tote_count(order: Order) -> int:
    return totes_of(order) * len({line.warehouse_id for line in order.lines})


def unit_count(order: Order) -> float:
    return sum(map(quantity_of, order.lines))


def weight_kg(order: Order) -> float:
    return sum(line.weight_kg for line in order.lines)


def _changes_of(result: Result) -> Changes | None:
    return result.changes if isinstance(result, Solution) and result.HasField("changes") else None


class ReportModel:
    """What every document is drawn from. It refuses a plan that is not of this problem."""

    def __init__(self, problem: Problem, result: Result) -> None:
        if not isinstance(problem, Problem) or not isinstance(result, Result):
            raise TypeError("expected a pickwave.Problem, then a Solution or an EvaluateResponse")
        if not result.plan.HasField("metrics"):
            fault = "it has no plan with times and totals; `evaluate` fills those in"
            raise invalid_input("MISSING_VALUE", fault, field="solution")
        self.problem, self.result, self.plan = problem, result, result.plan
        self.clock = Clock(problem.time_zone, self.plan.start_time)
        self.changes = _changes_of(result)
        self._is_replan = self.changes is not None or problem.HasField("replanning")
        self._reprinted_ids = set(self.changes.reprint_batch_ids) if self.changes else None
        replanning = problem.replanning
        self.freeze_s = (
            epoch_s(replanning.freeze_time) if replanning.HasField("freeze_time") else None
        )
        self.orders, self.whole_ids = planned_orders(problem, self.plan)
        self.deferred = {order.order_id: order for order in self.plan.deferred_orders}
        if faults := list(islice(dict.fromkeys(self._mismatches()), _MOST_MISMATCHES)):
            mend = "give the problem from which this plan was made"
            if self.changes and self.freeze_s is None:
                mend += ", with its previous plan and freeze time"
            raise InvalidInputError(
                Violation(field="solution", description=f"{fault}; {mend}", reason="WRONG_PROBLEM")
                for fault in faults
            )
        self.trips = [NumberedTrip(*each) for each in enumerate(self.plan.trips, start=1)]
        trip_of = {name: each for each in self.trips for name in each.trip.batch_ids}
        batches = [(batch, trip_of.get(batch.id)) for batch in self.plan.batches]
        warehouse_at = {warehouse.id: at for at, warehouse in enumerate(problem.warehouses)}
        picker_at = {picker.id: at for at, picker in enumerate(problem.pickers)}
        self.tours = sorted(
            (
                TourEntry(tour, batch, numbered_trip)
                for batch, numbered_trip in batches
                for tour in batch.tours
            ),
            key=lambda entry: (
                warehouse_at[entry.tour.warehouse_id],
                picker_at.get(entry.tour.picker_id, len(picker_at)),
                entry.tour.picker_id,
                epoch_s(entry.tour.start_time),
            ),
        )
        self.order_entries = [
            OrderEntry(self.orders[order_id], batch, numbered_trip)
            for batch, numbered_trip in sorted(batches, key=lambda b: b[1].number if b[1] else 0)
            for order_id in batch.order_ids
        ]
        self.missed = {
            order.order_id: Miss.UNAVOIDABLE if order.unavoidable else Miss.GIVEN_UP
            for order in self.plan.missed_orders
        }
        for entry in self.order_entries:
            if entry.late_s:
                self.missed.setdefault(entry.order.id, Miss.LATE)

    def has_started(self, tour: Tour) -> bool:
        return self.freeze_s is not None and epoch_s(tour.start_time) < self.freeze_s

    def needs_printing(self, entry: TourEntry) -> bool:
        """Every list of a first plan, and the new or changed ones of a re-plan."""
        is_new = self._reprinted_ids is None or entry.batch.id in self._reprinted_ids
        return is_new and not self.has_started(entry.tour)

    def is_cancelled(self, batch: Batch, pick: Pick) -> bool:
        """A started tour keeps the picks of an order that has left its batch."""
        return self._is_replan and (pick.part_id or pick.order_id) not in batch.order_ids

    def _mismatches(self) -> Iterator[str]:
        """A started tour is a fact, whose picker, locations and lines the problem may have lost."""
        problem, plan = self.problem, self.plan
        planned = {order_id: None for batch in plan.batches for order_id in batch.order_ids}
        tours = [tour for batch in plan.batches for tour in batch.tours]
        open_tours = [(b, t) for b in plan.batches for t in b.tours if not self.has_started(t)]
        for kind, named, listed in (
            ("order", [*planned, *self.deferred], self.orders.values()),
            ("warehouse", [tour.warehouse_id for tour in tours], problem.warehouses),
            ("picker", [tour.picker_id for _, tour in open_tours], problem.pickers),
            ("truck", [trip.truck_id for trip in plan.trips], problem.trucks),
        ):
            known = {each.id for each in listed}
            for name in (name for name in dict.fromkeys(named) if name not in known):
                yield f"{kind} {name!r} is not in the problem"
        listed_ids = {*planned, *self.deferred, *(order.order_id for order in plan.skipped_orders)}
        for name in (name for name in self.orders if name not in listed_ids):
            yield f"order {name!r} is not in the plan"
        places = {(site.id, each.id) for site in problem.warehouses for each in site.locations}
        stops = [(b, tour.warehouse_id, stop) for b, tour in open_tours for stop in tour.stops]
        for stop in (stop for _, site, stop in stops if (site, stop.location_id) not in places):
            yield f"location {stop.location_id!r} is not in the problem"
        picked = {
            (order_id, tour.warehouse_id)
            for batch in plan.batches
            for tour in filter(self.has_started, batch.tours)
            for order_id in batch.order_ids
        }
        lines = Counter(
            (order.id, line.warehouse_id, line.location_id, quantity_of(line))
            for order in self.orders.values()
            if order.id in planned
            for line in order.lines
            if (order.id, line.warehouse_id) not in picked
        )
        picks = Counter(
            (pick.part_id or pick.order_id, site, stop.location_id, pick.quantity)
            for batch, site, stop in stops
            for pick in stop.picks
            if not self.is_cancelled(batch, pick)
        )
        for order_id, _, location_id, _ in (picks - lines) + (lines - picks):
            yield f"the lines of order {order_id!r} at {location_id!r} differ from its picks"
