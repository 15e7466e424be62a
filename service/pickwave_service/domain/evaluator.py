"""The rules of the model, written once. Every figure that a caller sees is computed here."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import NamedTuple

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.plan import Costs, Service, significant
from pickwave_service.domain.problem import (
    TIME_SLACK_S,
    Destination,
    Load,
    OrderLine,
    Picker,
    Problem,
    TimeMeasure,
    Truck,
)
from pickwave_service.domain.stated_plan import StatedStop

_MOST_REMEMBERED_BATCHES = 50_000


class BrokenRuleError(Exception):
    """The decisions break a rule of the model."""


class OvertimeError(BrokenRuleError):
    """A tour ends after its picker's shift."""


class Route(NamedTuple):
    location_ids: tuple[str, ...]
    walked_m: tuple[float, ...]
    """From the dock to each location."""
    length_m: float
    sequence_classes: tuple[int, ...] = ()
    """The class that each visit picks. Empty if each picks all that is left at its location."""


RouteFinder = Callable[[int, Sequence[int]], Route]
"""Takes a warehouse's number and the numbers of a batch's orders that have a line there."""


class TourDemand(NamedTuple):
    """What a batch needs from one warehouse."""

    route: Route
    lines: int
    load: Load
    release_s: float
    skills: frozenset[str] = frozenset()
    extra_s: float = 0.0

    def duration_s(self, picker: Picker) -> float:
        """Rules 3 and 12."""
        return tour_time(picker, self.route.length_m, self.lines) + self.extra_s


class TimedTour(NamedTuple):
    picker: Picker
    demand: TourDemand
    start_s: float
    end_s: float
    stops: tuple[StatedStop, ...] = ()
    """A pick list that must be kept, with one entry for each visit of the route."""

    @property
    def walking_cost(self) -> float:
        return self.demand.route.length_m * self.picker.cost_per_m

    @property
    def wages(self) -> float:
        """Rule 6."""
        return (self.end_s - self.start_s) * self.picker.cost_per_hour / 3600


class TimedTrip(NamedTuple):
    truck: Truck
    destination: Destination
    batches: Numbers
    loading_start_s: float
    delivery_s: float
    stated_end_s: float | None = None
    """Of a trip that has started."""


@dataclass(frozen=True, slots=True, eq=False)
class Schedule:
    """Decisions with their times and both objectives. Lists of times go by batch."""

    decisions: Decisions
    tours: list[list[TimedTour]]
    trips: list[TimedTrip]
    ready_s: list[float]
    delivery_s: list[float]
    net_score_s: float
    """Z1, less the problem's `overdue_score_s`."""
    costs: Costs
    deferred: Numbers
    missed: Numbers
    service: Service

    @property
    def total_cost(self) -> float:
        return self.costs.total

    @property
    def departure_s(self) -> list[float]:
        """When each batch's loading starts or, with no trucks, when it is ready."""
        moments = self.ready_s.copy()
        for trip in self.trips:
            for batch in trip.batches:
                moments[batch] = trip.loading_start_s
        return moments


def tour_time(picker: Picker, distance_m: float, line_count: int) -> float:
    """Rule 3, equations (8)-(10)."""
    return picker.tour_setup_s + distance_m / picker.speed_m_per_s + line_count * picker.line_pick_s


def start_between_breaks(picker: Picker, earliest_s: float, duration_s: float) -> float:
    """Rule 7: the first start from which a tour overlaps no break."""
    start_s = earliest_s
    for pause in sorted(picker.breaks):
        if start_s < pause.end_s and start_s + duration_s > pause.start_s + TIME_SLACK_S:
            start_s = pause.end_s
    return start_s


class Evaluator:
    """Starts every tour and trip as early as the rules allow. For one thread at a time."""

    def __init__(
        self, problem: Problem, route: RouteFinder, *, limits_batches: bool = True
    ) -> None:
        self.problem, self._route = problem, route
        self._max_batches = problem.max_batches if limits_batches else None
        self._warehouse_of = {each.id: number for number, each in enumerate(problem.warehouses)}
        destinations = {destination.id: destination for destination in problem.all_destinations()}
        self._destination_of = [
            destinations[problem.destination_id_of(order)] for order in problem.orders
        ]
        self._special = problem.special_locations()
        self._cargo = cache(lambda number: problem.orders[number].cargo())
        self._committed = Counter(o.commitment.batch_id for o in problem.orders if o.commitment)
        self._demands: dict[Numbers, dict[str, TourDemand]] = {}
        self._loads = cache(lambda number: problem.orders[number].loads())

    def schedule(
        self, decisions: Decisions, waits: Mapping[tuple[int, str], float] | None = None
    ) -> Schedule:
        """`waits` has the moment before which a tour must not start, by batch and warehouse id."""
        deferred = self._check_batches(decisions.batches)
        tours = self._time_tours(decisions, waits or {})
        ready_s = [
            max([self._picked_s(batch), *(tour.end_s for tour in walked)])
            for batch, walked in zip(decisions.batches, tours, strict=True)
        ]
        trips = self._time_trips(decisions, ready_s)
        return self.scored(decisions, tours, trips, ready_s, deferred)

    def scored(
        self,
        decisions: Decisions,
        tours: list[list[TimedTour]],
        trips: list[TimedTrip],
        ready_s: list[float],
        deferred: Numbers,
    ) -> Schedule:
        """Adds up work that is timed already, and checks nothing."""
        delivery_s = ready_s.copy()
        for trip in trips:
            for batch in trip.batches:
                delivery_s[batch] = trip.delivery_s
        costs = Costs(
            walking=sum(tour.walking_cost for tour in chain(*tours)),
            batches=sum(len(trip.batches) * trip.truck.cost_per_batch for trip in trips),
            trips=sum(trip.truck.cost_per_trip for trip in trips),
            fixed=sum({trip.truck.id: trip.truck.fixed_cost for trip in trips}.values()),
            wages=sum(tour.wages for tour in chain(*tours)),
        )
        score = significant(sum(map(self.net_score, decisions.batches, delivery_s)))
        # A deferred order is not late in Z1, but a net score leaves out all overdue orders.
        score -= self.problem.overdue_score_s(deferred)
        missed = self._missed(decisions.batches, delivery_s, deferred)
        service = Service(
            self._priority(missed), self._priority(deferred), len(missed), len(deferred)
        )
        return Schedule(
            decisions, tours, trips, ready_s, delivery_s, score, costs, deferred, missed, service
        )

    def past_shift_ends(self, decisions: Decisions) -> set[int]:
        """Batches without which all others end within the shifts. Leaving one out delays none."""
        late: set[int] = set()
        for picker, batches in zip(self.problem.pickers, decisions.tours, strict=True):
            free_s = max(0.0, picker.available_s)
            for batch in batches if picker.shift_end_s < math.inf else ():
                demand = self.demands(decisions.batches[batch])[picker.warehouse_id]
                duration_s = demand.duration_s(picker)
                start_s = start_between_breaks(picker, max(free_s, demand.release_s), duration_s)
                if batch in late or start_s + duration_s > picker.shift_end_s + TIME_SLACK_S:
                    late.add(batch)
                else:
                    free_s = start_s + duration_s
        return late

    def _missed(
        self, batches: Sequence[Numbers], delivery_s: list[float], deferred: Numbers
    ) -> Numbers:
        """Rule 9."""
        orders = self.problem.orders
        groups = [*zip(batches, delivery_s, strict=True), (deferred, self.problem.next_shift_s)]
        return tuple(
            sorted(n for group, at_s in groups for n in group if orders[n].is_missed_at(at_s))
        )

    def _priority(self, orders: Numbers) -> float:
        return significant(math.fsum(self.problem.orders[number].priority for number in orders))

    def net_score(self, batch: Numbers, delivery_s: float) -> float:
        """One batch's share of Z1, equation (1), with lateness counted from the start."""
        waiting = late = 0.0
        for number in batch:
            order = self.problem.orders[number]
            waiting += order.priority
            if delivery_s > order.due_s:
                late += order.priority * (delivery_s - max(order.due_s, 0.0))
        if self.problem.time_measure is TimeMeasure.PER_BATCH:
            waiting = float(bool(batch))
        return waiting * delivery_s + self.problem.lateness_weight * late

    def demands(self, batch: Numbers) -> dict[str, TourDemand]:
        """By the id of each warehouse in which the batch has a line."""
        if batch not in self._demands:
            if len(self._demands) > _MOST_REMEMBERED_BATCHES:
                self._demands.clear()
            lines: dict[str, list[OrderLine]] = {}
            owners: dict[str, dict[int, None]] = {}
            for number in batch:
                for line in self.problem.orders[number].lines:
                    lines.setdefault(line.warehouse_id, []).append(line)
                    owners.setdefault(line.warehouse_id, {})[number] = None
            self._demands[batch] = {
                warehouse: self._demand(warehouse, list(owners[warehouse]), lines[warehouse])
                for warehouse in lines
            }
        return self._demands[batch]

    def _demand(self, warehouse_id: str, numbers: list[int], lines: list[OrderLine]) -> TourDemand:
        orders = [self.problem.orders[number] for number in numbers]
        load = Load.total([self._loads(number)[warehouse_id] for number in numbers])
        route = self._route(self._warehouse_of[warehouse_id], numbers)
        demand = TourDemand(route, len(lines), load, max([order.release_s for order in orders]))
        if not self._special:
            return demand
        places = list(filter(None, (self._special.get(line[:2]) for line in lines)))
        return demand._replace(
            skills=frozenset[str]().union(*(place.required_skills for place in places)),
            extra_s=math.fsum(place.extra_pick_s for place in places),
        )

    def cargo(self, orders: Iterable[int]) -> Load:
        return Load.total(map(self._cargo, orders))

    def _picked_s(self, batch: Numbers) -> float:
        commitment = self.problem.orders[batch[0]].commitment
        return commitment.picked_s if commitment else 0.0

    def _check_batches(self, batches: tuple[Numbers, ...]) -> Numbers:
        """Rules 1, 8, 11 and 17. Returns the deferred orders."""
        problem, count = self.problem, len(self.problem.orders)
        deferred = sorted(set(range(count)).difference(*batches)) if problem.may_defer else []
        self._require(_each_once([*batches, deferred], count), "an order is in no batch, or in two")
        self._require(len(batches) <= (self._max_batches or len(batches)), "too many batches")
        for batch in batches:
            self._require(0 < len(batch) <= (problem.max_orders or len(batch)), "a batch's size")
            self._only_destination(batch)
            groups = {problem.orders[number].batch_group for number in batch}
            self._require(len(groups) <= 1, "mixed batch groups")
        if self._committed:
            self._check_commitments(batches)
        return tuple(deferred)

    def _check_commitments(self, batches: tuple[Numbers, ...]) -> None:
        kept = 0
        for batch in batches:
            own = [self.problem.orders[number].commitment for number in batch]
            if names := [each.batch_id for each in own if each]:
                kept += len(set(names)) == 1 and self._committed[names[0]] == len(names) == len(own)
        self._require(kept == len(self._committed), "a started or pinned batch has changed")

    def _is_allowed(self, picker: Picker, batch: Numbers, demand: TourDemand) -> bool:
        """Rules 11 and 17."""
        commitment = self.problem.orders[batch[0]].commitment
        return demand.skills <= picker.skills and not any(
            tour.is_pinned and tour.picker_id != picker.id
            for tour in (commitment.tours if commitment else ())
            if tour.warehouse_id == picker.warehouse_id
        )

    def _only_destination(self, orders: Sequence[int]) -> Destination:
        destination = self._destination_of[orders[0]]
        self._require(
            all(self._destination_of[order] is destination for order in orders),
            "mixed destinations",
        )
        return destination

    def _time_tours(
        self, decisions: Decisions, waits: Mapping[tuple[int, str], float]
    ) -> list[list[TimedTour]]:
        """Rules 2, 4 and 7."""
        waiting = [dict(self.demands(batch)) for batch in decisions.batches]
        tours: list[list[TimedTour]] = [[] for _ in waiting]
        for picker, batches in zip(self.problem.pickers, decisions.tours, strict=True):
            free_s = max(0.0, picker.available_s)
            for batch in batches:
                self._require(picker.warehouse_id in waiting[batch], "a tour is not needed")
                demand = waiting[batch].pop(picker.warehouse_id)
                self._require(demand.load.fits(picker.capacity), "a tour is over capacity")
                is_allowed = self._is_allowed(picker, decisions.batches[batch], demand)
                self._require(is_allowed, "a tour has a picker who may not walk it")
                duration_s = demand.duration_s(picker)
                free_s = max(free_s, waits.get((batch, picker.warehouse_id), 0.0))
                start_s = self._tour_start(picker, batch, free_s, demand.release_s, duration_s)
                free_s = start_s + duration_s
                if free_s > picker.shift_end_s + TIME_SLACK_S:
                    self._overtime(picker, batch, free_s)
                tours[batch].append(TimedTour(picker, demand, start_s, free_s))
        self._require(not any(waiting), "a tour is missing")
        return tours

    def _time_trips(self, decisions: Decisions, ready_s: list[float]) -> list[TimedTrip]:
        """Rules 5 and 15, equations (14)-(19)."""
        if not self.problem.trucks:
            return []
        loads = list(chain.from_iterable(decisions.trips))
        self._require(_each_once(loads, len(ready_s)), "a batch is on no trip, or on two")
        trips: list[TimedTrip] = []
        for truck, rounds in zip(self.problem.trucks, decisions.trips, strict=True):
            back_s = truck.available_s
            for batches in rounds:
                self._require(0 < len(batches) <= truck.capacity_batches, "a trip's size")
                if truck.capacity != Load():
                    cargo = self.cargo(chain(*(decisions.batches[batch] for batch in batches)))
                    self._require(cargo.fits(truck.capacity), "a trip is over capacity")
                destination = self._only_destination(
                    [decisions.batches[batch][0] for batch in batches]
                )
                start_s = self._loading_start(len(trips), back_s, max(ready_s[b] for b in batches))
                delivery_s = start_s + truck.loading_s + destination.outbound_s
                back_s = delivery_s + destination.return_s
                trips.append(TimedTrip(truck, destination, batches, start_s, delivery_s))
        return trips

    # The audit of a caller's plan overrides these, to follow that plan's own times.

    def _require(self, holds: bool, fault: str) -> None:
        if not holds:
            raise BrokenRuleError(fault)

    def _tour_start(
        self, picker: Picker, batch: int, free_s: float, release_s: float, duration_s: float
    ) -> float:
        return start_between_breaks(picker, max(free_s, release_s), duration_s)

    def _overtime(self, picker: Picker, batch: int, end_s: float) -> None:
        raise OvertimeError("a tour ends after its picker's shift")

    def _loading_start(self, trip: int, back_s: float, ready_s: float) -> float:
        return max(back_s, ready_s)


def _each_once(groups: Sequence[Sequence[int]], count: int) -> bool:
    return sorted(chain.from_iterable(groups)) == list(range(count))
