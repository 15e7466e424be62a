"""Reads the decisions out of a caller's plan, checking all that needs no distance or time."""

from collections import defaultdict

from pickwave_service.domain.audit.carriers import check_load, check_skills
from pickwave_service.domain.audit.placements import Placements
from pickwave_service.domain.audit.resolved_plan import (
    ResolvedBatch,
    ResolvedPlan,
    ResolvedTour,
    ResolvedTrip,
    in_sequence,
)
from pickwave_service.domain.audit.stops import stated_stops
from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.problem import Load, Order, Picker
from pickwave_service.domain.stated_plan import StatedBatch, StatedPlan, StatedTour, StatedTrip
from pickwave_service.domain.validation.forced_order import forced_order
from pickwave_service.domain.validation.ids import KnownIds, check_ids
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import (
    Reason,
    TooManyViolationsError,
    Verdict,
    Violation,
    ViolationList,
    quote,
)

# After one of these, some order has no delivery time or has two.
_INCOMPLETE_PLAN_REASONS = {
    Reason.MISSING_VALUE,
    Reason.DUPLICATE_ID,
    Reason.UNKNOWN_ID,
    Reason.ORDER_NOT_PLANNED,
    Reason.ORDER_PLANNED_TWICE,
    Reason.DEFERRAL_NOT_ALLOWED,
    Reason.MISSING_TOUR,
    Reason.WRONG_PICKER,
    Reason.BATCH_NOT_LOADED,
    Reason.BATCH_LOADED_TWICE,
}


def resolve(
    verdict: Verdict, given: StatedPlan, field: str, *, defers_unlisted: bool = False
) -> ResolvedPlan:
    """`verdict` has no violations. `field` is where the request holds the plan.

    `defers_unlisted` takes an order that the plan does not name as deferred, where that is allowed.
    Pick lists, for one, have no place for such orders.
    """
    found = _PlanViolations()
    try:
        return _Resolver(verdict, field, found).resolve(given, defers_unlisted=defers_unlisted)
    except TooManyViolationsError:
        problem = verdict.problem
        nothing = Decisions((), ((),) * len(problem.pickers), ((),) * len(problem.trucks))
        return ResolvedPlan(nothing, [], [], {}, tuple(found), (), is_whole=False)


class _PlanViolations(ViolationList):
    """A plan whose totals have a meaning is read to its end, however many rules it breaks."""

    def __init__(self) -> None:
        super().__init__(stops_checks=False)
        self.is_whole = True

    def append(self, violation: Violation) -> None:
        super().append(violation)
        self.is_whole &= violation.reason not in _INCOMPLETE_PLAN_REASONS
        if self.is_cut and not self.is_whole:
            raise TooManyViolationsError


class _Resolver:
    def __init__(self, verdict: Verdict, field: str, found: _PlanViolations) -> None:
        self._found = found
        self._problem = problem = verdict.problem
        self._root = Subject(field, "Plan", found)
        self._stop_faults = ViolationList(stops_checks=False)
        self._stop_orders: dict[tuple[int, frozenset[int]], tuple[str, ...]] = {}
        self._placements, self._special = Placements(verdict), problem.special_locations()
        self._picker_at = {picker.id: at for at, picker in enumerate(problem.pickers)}
        self._truck_at = {truck.id: at for at, truck in enumerate(problem.trucks)}
        self._warehouse_at = {warehouse.id: at for at, warehouse in enumerate(problem.warehouses)}
        self._forced = {each.id: forced_order(each) for each in problem.warehouses}
        self._pickers = KnownIds("picker", self._picker_at, "the problem's pickers")
        self._trucks = KnownIds("truck", self._truck_at, "the problem's trucks")
        self._warehouses = KnownIds("warehouse", self._warehouse_at, "the problem's warehouses")

    def resolve(self, given: StatedPlan, *, defers_unlisted: bool) -> ResolvedPlan:
        problem, root = self._problem, self._root
        check_ids(root, "batches", "batch", (batch.id for batch in given.batches))
        read = [
            self._batch(at, batch) for at, batch in enumerate(given.batches) if not batch.is_fact
        ]
        batches = [batch for batch in read if batch.orders]
        self._placements.defer(root, given.deferred_order_ids)
        warnings = self._placements.check_all_placed(root, defers_unlisted=defers_unlisted)
        if problem.max_batches and len(batches) > problem.max_batches:
            fault = f"it has {len(batches)} batches and max_batches is {problem.max_batches}."
            root.report("batches", Reason.TOO_MANY_BATCHES, f"{fault} Join some.")
        truck_trips = self._trips(given, batches)
        return ResolvedPlan(
            decisions=Decisions(
                batches=tuple(batch.orders for batch in batches),
                tours=self._sequences(batches),
                trips=tuple(tuple(trip.batches for trip in trips) for trips in truck_trips),
            ),
            batches=batches,
            trips=[trip for trips in truck_trips for trip in trips],
            stop_orders=self._stop_orders,
            violations=tuple(root.found),
            stop_violations=tuple(self._stop_faults),
            is_whole=self._found.is_whole,
            warnings=warnings,
        )

    def _batch(self, index: int, given: StatedBatch) -> ResolvedBatch:
        """Rules 1, 2 and 11."""
        problem = self._problem
        subject = self._root.part(f"batches[{index}]", f"Batch {quote(given.id)}")
        numbers = self._placements.batch(subject, given)
        if problem.max_orders and len(numbers) > problem.max_orders:
            fault = f"it has {len(numbers)} orders and max_orders is {problem.max_orders}."
            subject.report("order_ids", Reason.BATCH_TOO_LARGE, f"{fault} Move some to another.")
        self._check_destination(subject, "order_ids", numbers, given.destination_id)
        if len(groups := sorted({problem.orders[number].batch_group for number in numbers})) > 1:
            fault = (
                f"it has orders of batch_group {' and '.join(map(quote, groups[:2]))}. Split it."
            )
            subject.report("order_ids", Reason.MIXED_BATCH_GROUPS, fault)
        orders_in: dict[str, dict[int, Order]] = defaultdict(dict)
        for number in numbers:
            for line in problem.orders[number].lines:
                orders_in[line.warehouse_id][number] = problem.orders[number]
        tours: dict[str, ResolvedTour] = {}
        attempted = set()
        for at, tour in enumerate(given.tours):
            if tour.is_fact:
                continue
            name = f"{subject.name}, tour of picker {quote(tour.picker_id)}"
            part = subject.part(f"tours[{at}]", name)
            picker = self._picker(part, tour)
            warehouse_id = tour.warehouse_id or (picker.warehouse_id if picker else "")
            if picker and (warehouse_id in attempted or warehouse_id not in orders_in):
                cause = "another tour" if warehouse_id in attempted else "no line"
                fault = (
                    f"the batch has {cause} in warehouse {quote(warehouse_id)}. Remove this tour."
                )
                part.report("", Reason.UNNEEDED_TOUR, fault)
            elif picker:
                self._check_tour(part, tour, picker, orders_in[warehouse_id])
                tours[warehouse_id] = ResolvedTour(part, tour, self._picker_at[picker.id])
            attempted.add(warehouse_id)
        # A tour whose warehouse is unknown has its own violation, and may be the missing one.
        if attempted <= self._warehouse_at.keys():
            for warehouse_id in (each for each in orders_in if each not in attempted):
                fault = (
                    f"it has lines in warehouse {quote(warehouse_id)} and no tour there. Add one."
                )
                subject.report("tours", Reason.MISSING_TOUR, fault)
        return ResolvedBatch(subject, given, numbers, tours)

    def _check_destination(
        self, subject: Subject, field: str, orders: Numbers, stated: str
    ) -> None:
        problem = self._problem
        destinations = list(
            dict.fromkeys(problem.destination_id_of(problem.orders[n]) for n in orders)
        )
        if len(destinations) > 1:
            fault = f"it has orders for {' and '.join(map(quote, destinations[:2]))}. Split it."
            subject.report(field, Reason.MIXED_DESTINATIONS, fault)
        elif stated and destinations and stated != destinations[0]:
            fault = f"it goes to {quote(stated)}, but its orders are for {quote(destinations[0])}."
            subject.report("destination_id", Reason.MIXED_DESTINATIONS, f"{fault} Correct it.")

    def _picker(self, subject: Subject, tour: StatedTour) -> Picker | None:
        warehouse_id = tour.warehouse_id
        placed = not warehouse_id or self._warehouses.check(subject, "warehouse_id", warehouse_id)
        if not (self._pickers.check(subject, "picker_id", tour.picker_id) and placed):
            return None
        picker = self._problem.pickers[self._picker_at[tour.picker_id]]
        if warehouse_id and warehouse_id != picker.warehouse_id:
            fault = (
                f"the picker works in {quote(picker.warehouse_id)}, not in {quote(warehouse_id)}."
            )
            subject.report("picker_id", Reason.WRONG_PICKER, f"{fault} Choose another.")
            return None
        return picker

    def _check_tour(
        self, subject: Subject, tour: StatedTour, picker: Picker, orders: dict[int, Order]
    ) -> None:
        warehouse_id = picker.warehouse_id
        lines = [
            (order.whole.id, line)
            for order in orders.values()
            for line in order.lines
            if line.warehouse_id == warehouse_id
        ]
        load = Load.total(order.loads()[warehouse_id] for order in orders.values())
        check_load(subject, "", load, picker.capacity, "picker")
        check_skills(subject, picker, filter(None, (self._special.get(ln[:2]) for _, ln in lines)))
        faults = Subject(subject.path, subject.name, self._stop_faults)
        if route := stated_stops(faults, tour, lines, self._forced[warehouse_id]):
            self._stop_orders[self._warehouse_at[warehouse_id], frozenset(orders)] = route

    def _sequences(self, batches: list[ResolvedBatch]) -> tuple[Numbers, ...]:
        tours_of: list[list[tuple[float | None, float | None, int]]]
        tours_of = [[] for _ in self._problem.pickers]
        for number, batch in enumerate(batches):
            for tour in batch.tours.values():
                tours_of[tour.picker].append((tour.given.start_s, tour.given.end_s, number))
        return tuple(tuple(in_sequence(own_tours)) for own_tours in tours_of)

    def _trips(self, given: StatedPlan, batches: list[ResolvedBatch]) -> list[list[ResolvedTrip]]:
        """Rules 5 and 15."""
        known = KnownIds("batch", (batch.id for batch in given.batches), "the plan's batches")
        number_of = {batch.given.id: number for number, batch in enumerate(batches)}
        loaded: set[str] = set()
        truck_trips: list[list[ResolvedTrip]] = [[] for _ in self._problem.trucks]
        for index, trip in enumerate(given.trips):
            if trip.is_fact:
                continue
            name = f"Trip {index + 1}, of truck {quote(trip.truck_id)}"
            subject = self._root.part(f"trips[{index}]", name)
            named = self._batch_ids(subject, trip, known, loaded)
            batch_numbers = tuple(
                number_of[batch_id] for batch_id in named if batch_id in number_of
            )
            first_orders = tuple(batches[number].orders[0] for number in batch_numbers)
            self._check_destination(subject, "batch_ids", first_orders, trip.destination_id)
            if self._trucks.check(subject, "truck_id", trip.truck_id) and batch_numbers:
                truck = self._truck_at[trip.truck_id]
                if len(batch_numbers) > (most := self._problem.trucks[truck].capacity_batches):
                    fault = (
                        f"it has {len(batch_numbers)} batches and the truck takes {most}. Split it."
                    )
                    subject.report("batch_ids", Reason.OVER_CAPACITY, fault)
                if (capacity := self._problem.trucks[truck].capacity) != Load():
                    orders = (order for number in batch_numbers for order in batches[number].orders)
                    cargo = Load.total(self._problem.orders[order].cargo() for order in orders)
                    check_load(subject, "batch_ids", cargo, capacity, "truck")
                truck_trips[truck].append(ResolvedTrip(subject, trip, truck, batch_numbers))
        for batch in batches if self._problem.trucks else ():
            if batch.given.id not in loaded:
                batch.subject.report(
                    "", Reason.BATCH_NOT_LOADED, "it is on no trip. Add it to one."
                )
        return [
            in_sequence((trip.given.loading_start_s, trip.given.end_s, trip) for trip in trips)
            for trips in truck_trips
        ]

    def _batch_ids(
        self, subject: Subject, trip: StatedTrip, known: KnownIds, loaded: set[str]
    ) -> list[str]:
        if not trip.batch_ids:
            subject.report("batch_ids", Reason.MISSING_VALUE, "it has no batches. Remove it.")
        batch_ids: dict[str, None] = {}
        for at, batch_id in enumerate(trip.batch_ids):
            if known.check(subject, f"batch_ids[{at}]", batch_id):
                if batch_id in loaded:
                    fault = f"batch {quote(batch_id)} is already loaded. List it once."
                    subject.report(f"batch_ids[{at}]", Reason.BATCH_LOADED_TWICE, fault)
                loaded.add(batch_id)
                batch_ids[batch_id] = None
        return list(batch_ids)
