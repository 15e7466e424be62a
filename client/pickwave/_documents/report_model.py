"""A plan joined with its problem, in the order in which the documents list it."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, TypeAlias

from pickwave._documents.clock import Clock, epoch_s
from pickwave._errors import InvalidInputError, invalid_input
from pickwave.v1.order_pb2 import Order, OrderLine
from pickwave.v1.plan_pb2 import Batch, Tour, Trip
from pickwave.v1.planner_service_pb2 import EvaluateResponse
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.solution_pb2 import Solution
from pickwave.v1.violation_pb2 import Violation

Result: TypeAlias = Solution | EvaluateResponse

_MOST_MISMATCHES = 5
# Lateness below this is rounding: a plan's times are kept in microseconds.
_LATE_S = 2e-6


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
    """One order, as it is loaded."""

    order: Order
    batch: Batch
    numbered_trip: NumberedTrip | None

    @property
    def totes(self) -> int:
        return totes_of(self.order) * len({line.warehouse_id for line in self.order.lines})

    @property
    def units(self) -> float:
        return sum(map(quantity_of, self.order.lines))

    @property
    def weight_kg(self) -> float:
        return sum(line.weight_kg for line in self.order.lines)

    @property
    def late_s(self) -> float:
        late_s = epoch_s(self.batch.delivery_time) - epoch_s(self.order.due_time)
        return late_s if self.order.HasField("due_time") and late_s > _LATE_S else 0.0


def totes_of(order: Order) -> int:
    return order.totes if order.HasField("totes") else 1


def quantity_of(line: OrderLine) -> float:
    return line.quantity if line.HasField("quantity") else 1.0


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
        self.orders = {order.id: order for order in problem.orders}
        if faults := list(islice(dict.fromkeys(self._mismatches()), _MOST_MISMATCHES)):
            mend = "give the problem from which this plan was made"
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
                picker_at[entry.tour.picker_id],
                epoch_s(entry.tour.start_time),
            ),
        )
        self.order_entries = [
            OrderEntry(self.orders[order_id], batch, numbered_trip)
            for batch, numbered_trip in sorted(batches, key=lambda b: b[1].number if b[1] else 0)
            for order_id in batch.order_ids
        ]

    def _mismatches(self) -> Iterator[str]:
        problem, plan = self.problem, self.plan
        planned = {order_id: None for batch in plan.batches for order_id in batch.order_ids}
        tours = [tour for batch in plan.batches for tour in batch.tours]
        for kind, named, listed in (
            ("order", planned, problem.orders),
            ("warehouse", [tour.warehouse_id for tour in tours], problem.warehouses),
            ("picker", [tour.picker_id for tour in tours], problem.pickers),
            ("truck", [trip.truck_id for trip in plan.trips], problem.trucks),
        ):
            known = {each.id for each in listed}
            for name in (name for name in dict.fromkeys(named) if name not in known):
                yield f"{kind} {name!r} is not in the problem"
        skipped = {order.order_id for order in plan.skipped_orders}
        for name in (name for name in self.orders if name not in planned and name not in skipped):
            yield f"order {name!r} is not in the plan"
        places = {(site.id, each.id) for site in problem.warehouses for each in site.locations}
        stops = [(tour.warehouse_id, stop) for tour in tours for stop in tour.stops]
        for stop in (stop for site, stop in stops if (site, stop.location_id) not in places):
            yield f"location {stop.location_id!r} is not in the problem"
        lines = Counter(
            (order.id, line.warehouse_id, line.location_id, quantity_of(line))
            for order in problem.orders
            if order.id in planned
            for line in order.lines
        )
        picks = Counter(
            (pick.order_id, site, stop.location_id, pick.quantity)
            for site, stop in stops
            for pick in stop.picks
        )
        for order_id, _, location_id, _ in (picks - lines) + (lines - picks):
            yield f"the lines of order {order_id!r} at {location_id!r} differ from its picks"
