"""Rule 16: the started tours and trips of the previous plan, with their stated times."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.evaluator import Evaluator, Route, TimedTour, TimedTrip, TourDemand
from pickwave_service.domain.problem import Destination, Load, Picker, Replanning
from pickwave_service.domain.stated_plan import StatedBatch, StatedTour, StatedTrip
from pickwave_service.domain.validation.forced_order import forced_order
from pickwave_service.domain.validation.violation import likewise, quote

WalkMeasure = Callable[[int, Sequence[str]], Route]
"""Takes a warehouse's number and the locations in the order in which they are walked."""


@dataclass(eq=False)
class PreviousBatch:
    stated: StatedBatch
    orders: Numbers
    """Those that are still live, as they were listed."""
    tours: dict[str, StatedTour]
    """By warehouse id."""
    started: list[TimedTour] = field(default_factory=list)
    is_shipped: bool = False

    @property
    def picked_s(self) -> float:
        return max([0.0, *(tour.end_s for tour in self.started)])

    @property
    def started_in(self) -> set[str]:
        return {tour.picker.warehouse_id for tour in self.started}


class Facts:
    """For a checked problem. Orders are numbered as in it, and batches as in `batches`."""

    def __init__(self, evaluator: Evaluator, replanning: Replanning, walk: WalkMeasure) -> None:
        self._evaluator, self._walk, problem = evaluator, walk, evaluator.problem
        self.problem = problem
        self.forced_order = cache(
            lambda name: forced_order(problem.warehouses[self.warehouse_at[name]])
        )
        self.pickers = {picker.id: picker for picker in problem.pickers}
        self.warehouse_at = {each.id: number for number, each in enumerate(problem.warehouses)}
        self._locations = {w.id: {at.id: at for at in w.locations} for w in problem.warehouses}
        self.number_of = {order.id: number for number, order in enumerate(problem.orders)}
        self._gone: dict[str, None] = {}
        self.batches = [self.read(batch) for batch in replanning.previous.batches]
        for batch in self.batches:
            for warehouse_id, tour in batch.tours.items():
                if tour.start_s is not None and replanning.has_started(tour.start_s):
                    batch.started.append(self._timed(batch, warehouse_id, tour, tour.start_s))
        self._batch_at = {batch.stated.id: number for number, batch in enumerate(self.batches)}
        self.trips = [
            self._trip(trip, trip.loading_start_s)
            for trip in replanning.previous.trips
            if trip.loading_start_s is not None and replanning.has_started(trip.loading_start_s)
        ]

    @property
    def warnings(self) -> tuple[str, ...]:
        gone = list(self._gone)
        return tuple(
            f"Picker {quote(name)}{likewise(gone[1:])} has a started tour but is not in the "
            "problem, so its cost is left out. Keep a picker who left, with a shift_end_time."
            for name in gone[:1]
        )

    def read(self, stated: StatedBatch) -> PreviousBatch:
        orders = (self.number_of[name] for name in stated.order_ids if name in self.number_of)
        tours = {self._warehouse_id(tour): tour for tour in stated.tours}
        return PreviousBatch(stated, tuple(dict.fromkeys(orders)), tours)

    def _warehouse_id(self, tour: StatedTour) -> str:
        picker = self.pickers.get(tour.picker_id)
        return tour.warehouse_id or (picker.warehouse_id if picker else "")

    def _timed(
        self, batch: PreviousBatch, warehouse_id: str, tour: StatedTour, start_s: float
    ) -> TimedTour:
        if not (picker := self.pickers.get(tour.picker_id)):
            picker = Picker(tour.picker_id, warehouse_id, cost_per_m=0.0)
            self._gone[tour.picker_id] = None
        if picker.warehouse_id != warehouse_id:  # The picker has since moved to another one.
            picker = replace(picker, warehouse_id=warehouse_id)
        demand = self._demand(batch, warehouse_id, tour)
        end_s = start_s + demand.duration_s(picker) if tour.end_s is None else tour.end_s
        return TimedTour(picker, demand, start_s, end_s, tour.stops)

    def _demand(self, batch: PreviousBatch, warehouse_id: str, tour: StatedTour) -> TourDemand:
        places = self._locations[warehouse_id]
        if any(stop.picks for stop in tour.stops):
            picked = [stop.location_id for stop in tour.stops for _ in stop.picks]
            extra_s = sum(places[name].extra_pick_s for name in picked if name in places)
            return TourDemand(
                self._route(warehouse_id, tour), len(picked), Load(), 0.0, extra_s=extra_s
            )
        live = self._evaluator.demands(batch.orders).get(warehouse_id)
        if live and not tour.stops:
            return live
        route = self._route(warehouse_id, tour)
        return live._replace(route=route) if live else TourDemand(route, 0, Load(), 0.0)

    def _route(self, warehouse_id: str, tour: StatedTour) -> Route:
        """Its stated length counts if the problem no longer has all its locations."""
        names = tuple(stop.location_id for stop in tour.stops)
        if names and all(name in self._locations[warehouse_id] for name in names):
            route = self._walk(self.warehouse_at[warehouse_id], names)
            if math.isfinite(route.length_m):
                return route
        return Route(names, (0.0,) * len(names), tour.distance_m or 0.0)

    def _trip(self, trip: StatedTrip, start_s: float) -> TimedTrip:
        problem, numbers = self.problem, tuple(map(self._batch_at.__getitem__, trip.batch_ids))
        name = trip.destination_id
        for batch in (self.batches[number] for number in numbers):
            batch.is_shipped = True
            name = (
                problem.destination_id_of(problem.orders[batch.orders[0]]) if batch.orders else name
            )
        known = (each for each in problem.all_destinations() if each.id == name)
        destination = next(known, Destination(name))
        truck = next(each for each in problem.trucks if each.id == trip.truck_id)
        delivery_s = trip.delivery_s
        if delivery_s is None:
            delivery_s = start_s + truck.loading_s + destination.outbound_s
        return TimedTrip(truck, destination, numbers, start_s, delivery_s, trip.end_s)
