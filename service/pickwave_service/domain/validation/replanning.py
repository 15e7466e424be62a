"""Checks that a previous plan says one thing, and that its facts agree with today's orders.

Facts may break the rules of a plan, and unstarted work is only a suggestion, so neither is audited.
"""

from collections.abc import Iterable
from math import inf

from pickwave_service.domain.problem import Order, Problem, Replanning
from pickwave_service.domain.stated_plan import StatedBatch, StatedTour, StatedTrip
from pickwave_service.domain.validation.ids import KnownIds, check_ids
from pickwave_service.domain.validation.resources import ResourceIndex
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, quote


def check_replanning(root: Subject, problem: Problem, resources: ResourceIndex) -> None:
    """`problem` must hold valid orders only."""
    if not (replanning := problem.replanning):
        return
    subject = root.part("replanning", "Replanning")
    subject.moment("freeze_time", replanning.freeze_s)
    subject.number("change_threshold", replanning.change_threshold, most=1.0)
    subject.duration("max_wait_time", replanning.max_wait_s or 0.0)
    subject.duration("safety_margin", replanning.safety_margin_s)
    plan = _PreviousPlan(
        subject.part("previous_plan", "Previous plan"), problem, replanning, resources
    )
    for at, batch_id in enumerate(replanning.pinned_batch_ids):
        plan.batch_ids.check(subject, f"pinned_batch_ids[{at}]", batch_id)
    plan.check()


class _PreviousPlan:
    def __init__(
        self, root: Subject, problem: Problem, replanning: Replanning, resources: ResourceIndex
    ) -> None:
        self._root, self._problem, self._replanning = root, problem, replanning
        self._plan, self._warehouses = replanning.previous, resources.warehouses
        self._batches = {batch.id: batch for batch in self._plan.batches}
        self.batch_ids = KnownIds("batch", self._batches, "the previous plan's batches")
        self._orders = {order.id: order for order in problem.orders}
        self._whole_ids = {order.whole.id for order in problem.orders}
        self._whole_of, self._pinned = dict(self._plan.parts), set(replanning.pinned_batch_ids)
        self._warehouse_of = {picker.id: picker.warehouse_id for picker in problem.pickers}
        pickers = [*self._warehouse_of, *self._plan.picker_ids]
        self._pickers = KnownIds("picker", pickers, "the problem's pickers")
        self._trucks = KnownIds("truck", (t.id for t in problem.trucks), "the problem's trucks")
        self._place_of: dict[str, str] = {}
        self._loaded: set[str] = set()
        self._started_in: dict[str, set[str]] = {}

    def check(self) -> None:
        root, plan = self._root, self._plan
        check_ids(root, "batches", "batch", (batch.id for batch in plan.batches))
        for index, batch in enumerate(plan.batches):
            self._check_batch(root.part(f"batches[{index}]", f"Batch {quote(batch.id)}"), batch)
        for at, order_id in enumerate(plan.deferred_order_ids):
            self._place(root, f"deferred_orders[{at}].order_id", order_id, "deferred_orders")
        for index, trip in enumerate(plan.trips):
            name = f"Trip {index + 1}, of truck {quote(trip.truck_id)}"
            self._check_trip(root.part(f"trips[{index}]", name), trip)

    def _place(self, subject: Subject, field: str, order_id: str, place: str) -> None:
        if other := self._place_of.get(order_id):
            fault = f"order {quote(order_id)} is already in {other}. List it once."
            subject.report(field, Reason.ORDER_PLANNED_TWICE, fault)
        self._place_of[order_id] = place

    def _live(self, batch: StatedBatch) -> list[Order]:
        return [self._orders[name] for name in batch.order_ids if name in self._orders]

    def _check_batch(self, subject: Subject, batch: StatedBatch) -> None:
        for at, order_id in enumerate(batch.order_ids):
            self._place(subject, f"order_ids[{at}]", order_id, f"batch {quote(batch.id)}")
        orders, toured, started = self._live(batch), set[str](), set[str]()
        for at, tour in enumerate(batch.tours):
            part = subject.part(f"tours[{at}]", f"{subject.name}, tour {at + 1}")
            warehouse_id = tour.warehouse_id or self._warehouse_of.get(tour.picker_id, "")
            is_fact = self._replanning.has_started(tour.start_s)
            # Without the plan's metrics, the picker of an unstarted tour may simply have gone.
            if is_fact or self._plan.picker_ids:
                is_known = self._pickers.check(part, "picker_id", tour.picker_id)
                is_fact &= is_known or bool(warehouse_id)
            if warehouse_id in toured:
                fault = f"the batch has another tour in {quote(warehouse_id)}. Remove one."
                part.report("", Reason.UNNEEDED_TOUR, fault)
            toured |= {warehouse_id} - {""}
            if is_fact and self._warehouses.check(part, "warehouse_id", warehouse_id):
                started.add(warehouse_id)
                _check_times(part, "start_time", tour.start_s, "end_time", tour.end_s)
                _check_started_tour(part, tour, warehouse_id, orders)
        self._started_in[batch.id] = started
        if started:
            self._check_parts(subject, batch)
        needed = {line.warehouse_id for order in orders for line in order.lines}
        if (started or batch.id in self._pinned) and (self._problem.trucks or needed - started):
            self._check_kept_together(subject, orders)

    def _check_parts(self, subject: Subject, batch: StatedBatch) -> None:
        """An order that is cut otherwise than before would seem cancelled, and be picked again."""
        for at, name in enumerate(batch.order_ids):
            if (
                name not in self._orders
                and (whole := self._whole_of.get(name, name)) in self._whole_ids
            ):
                fault = (
                    f"it has started with {quote(name)}, but order {quote(whole)} is now split "
                    "differently. Keep that order, the capacities and split_large_orders as they "
                    "were."
                )
                subject.report(f"order_ids[{at}]", Reason.CONTRADICTION, fault)

    def _check_kept_together(self, subject: Subject, orders: list[Order]) -> None:
        problem, kept = self._problem, "it has started or is pinned, so it keeps its orders"
        if problem.max_orders and len(orders) > problem.max_orders > 0:
            fault = f"{kept}, but they are {len(orders)} and max_orders is {problem.max_orders}."
            subject.report("order_ids", Reason.BATCH_TOO_LARGE, f"{fault} Raise max_orders.")
        self._check_one_destination(subject, "order_ids", orders, kept)
        for order in orders:
            if order.batch_group != orders[0].batch_group:
                fault = (
                    f"{kept}, but {quote(orders[0].id)} and {quote(order.id)} differ in "
                    "batch_group. Give them the same one."
                )
                subject.report("order_ids", Reason.MIXED_BATCH_GROUPS, fault)
                break

    def _check_one_destination(
        self, subject: Subject, field: str, orders: Iterable[Order], why: str
    ) -> None:
        first_for = {self._problem.destination_id_of(order): order.id for order in orders}
        if len(first_for) > 1:
            names = " and ".join(map(quote, list(first_for.values())[:2]))
            fault = f"{why}, but {names} differ in destination_id. Give them the same one."
            subject.report(field, Reason.MIXED_DESTINATIONS, fault)

    def _check_trip(self, subject: Subject, trip: StatedTrip) -> None:
        is_fact, orders = self._replanning.has_started(trip.loading_start_s), []
        for at, batch_id in enumerate(trip.batch_ids):
            field = f"batch_ids[{at}]"
            if not self.batch_ids.check(subject, field, batch_id):
                continue
            if batch_id in self._loaded:
                fault = f"batch {quote(batch_id)} is already loaded. List it once."
                subject.report(field, Reason.BATCH_LOADED_TWICE, fault)
            self._loaded.add(batch_id)
            live, started = self._live(self._batches[batch_id]), self._started_in[batch_id]
            needed = {line.warehouse_id for order in live for line in order.lines}
            orders += live
            if is_fact and (needed - started or not started):
                fault = (
                    f"it has started, but batch {quote(batch_id)} has a tour that has not. Correct "
                    "the start_time of that tour, or the trip's loading_start_time."
                )
                subject.report(field, Reason.CONTRADICTION, fault)
        if is_fact:
            self._trucks.check(subject, "truck_id", trip.truck_id)
            self._check_one_destination(subject, "batch_ids", orders, "it has started")
            start_s, delivery_s = trip.loading_start_s, trip.delivery_s
            _check_times(subject, "loading_start_time", start_s, "delivery_time", delivery_s)
            _check_times(subject, "delivery_time", delivery_s, "end_time", trip.end_s)


def _check_times(
    subject: Subject, first: str, first_s: float | None, then: str, then_s: float | None
) -> None:
    subject.moment(then, then_s or 0.0)
    if (inf if then_s is None else then_s) < (-inf if first_s is None else first_s):
        fault = f"{then} is before {first}. Correct one of them, or leave {then} out."
        subject.report(then, Reason.CONTRADICTION, fault)


def _check_started_tour(
    subject: Subject, tour: StatedTour, warehouse_id: str, orders: list[Order]
) -> None:
    """A line that was added after the tour left would never be picked."""
    subject.number("distance_m", tour.distance_m or 0.0)
    picked = {(s.location_id, pick.order_id) for s in tour.stops for pick in s.picks}
    visited = {stop.location_id for stop in tour.stops}
    for order in orders if visited else ():
        for line in order.lines:
            place = line.location_id
            is_picked = (place, order.whole.id) in picked if picked else place in visited
            if line.warehouse_id == warehouse_id and not is_picked:
                fault = (
                    f"it has started, and does not pick the line of order {quote(order.id)} at "
                    f"{quote(place)}. Send that line as an order of its own, or add it to the "
                    "stops."
                )
                subject.report("stops", Reason.CONTRADICTION, fault)
