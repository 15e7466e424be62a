"""What a plain warehouse system does: first-come batches on S-shape routes."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Evaluator, Route, RouteFinder, Schedule, TourDemand
from pickwave_service.domain.itinerary import build_plan, measure
from pickwave_service.domain.plan import Plan, Prospects
from pickwave_service.domain.problem import LOAD_DIMENSIONS, CommittedTour, Problem
from pickwave_service.domain.solution import Baseline
from pickwave_service.domain.splitting.splitter import skills_needed
from pickwave_service.engine.arrays import break_table, picker_table, rows
from pickwave_service.engine.baselines.first_come_trips import first_come_trips
from pickwave_service.engine.baselines.stop_orders import plain_stop_order
from pickwave_service.engine.routing.fixed_routes import FixedRoutes
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.rules import load_fits, overtime, tour_duration, tour_end
from pickwave_service.engine.truck_loads import TruckLoads

NAME = "first-come batches on S-shape routes"
# Where max_batches is tight, a batch may pass over this many orders that do not fit it.
_LOOK_AHEAD = 200
_NO_LOAD = np.zeros(LOAD_DIMENSIONS)

Carts = dict[str, tuple[int, NDArray[np.float64], frozenset[str]]]
"""By warehouse id: a picker's number, the load so far, and the skills that it needs."""


def first_come_plan(problem: Problem) -> Plan:
    """It obeys every rule but, where first-come batches cannot, `max_batches`."""
    return build_plan(problem, first_come_schedule(problem, Layouts(problem)), Prospects())


def first_come_baseline(problem: Problem, layouts: Layouts | None = None) -> Baseline:
    """The totals of `first_come_plan`, without the time that writing out its stops takes."""
    return baseline_of(problem, first_come_schedule(problem, layouts or Layouts(problem)))


def baseline_of(problem: Problem, schedule: Schedule) -> Baseline:
    batch_count = len(schedule.decisions.batches)
    return Baseline(
        name=NAME,
        metrics=measure(problem, schedule),
        batch_count=batch_count,
        trip_count=len(schedule.trips),
        exceeds_max_batches=batch_count > (problem.max_batches or batch_count),
    )


def first_come_schedule(
    problem: Problem,
    layouts: Layouts,
    fixed: Callable[[RouteFinder], RouteFinder] = lambda find: find,
) -> Schedule:
    """`fixed` adds the routes of committed tours to the plain ones."""
    route = fixed(_PlainRoutes(problem, layouts).route)
    evaluator = Evaluator(problem, route, limits_batches=False)
    truck_loads = TruckLoads(problem)
    picking = _Picking(evaluator, truck_loads, tightly=False)
    if problem.max_batches and len(picking.batches) > problem.max_batches:
        tight = _Picking(evaluator, truck_loads, tightly=True)
        picking = tight if len(tight.batches) < len(picking.batches) else picking
    trips = first_come_trips(problem, truck_loads, picking.batches, picking.ready_s)
    return evaluator.schedule(
        Decisions(tuple(picking.batches), tuple(map(tuple, picking.tours)), trips)
    )


class _PlainRoutes:
    def __init__(self, problem: Problem, layouts: Layouts) -> None:
        self._problem, self._fixed = problem, FixedRoutes(layouts)
        self._orders = [plain_stop_order(layouts, at) for at in range(len(problem.warehouses))]

    def route(self, warehouse: int, orders: Sequence[int]) -> Route:
        """One plain walk for each sequence class."""
        warehouse_id = self._problem.warehouses[warehouse].id
        places: dict[int, set[str]] = defaultdict(set)
        for line in (line for order in orders for line in self._problem.orders[order].lines):
            if line.warehouse_id == warehouse_id:
                places[line.sequence_class].add(line.location_id)
        visits = [(n, at) for n in sorted(places) for at in self._orders[warehouse](places[n])]
        classes, location_ids = zip(*visits, strict=True)
        return self._fixed.route(warehouse, location_ids)._replace(sequence_classes=classes)


class _Picking:
    """The picker who is free first takes the oldest order, and the next ones until one is too many.

    `tightly` saves batches: each is filled for whichever picker carries most, past such orders.
    """

    def __init__(self, evaluator: Evaluator, truck_loads: TruckLoads, *, tightly: bool) -> None:
        self._evaluator, self._tightly = evaluator, tightly
        self._problem = problem = evaluator.problem
        self.batches: list[Numbers] = []
        self.ready_s: list[float] = []
        self.tours: list[list[int]] = [[] for _ in problem.pickers]
        self._pickers = rows(picker_table(problem))
        self._breaks = break_table(problem).tolist()
        self._free_s = [picker.available_s for picker in self._pickers]
        self._picker_groups: dict[str, list[int]] = defaultdict(list)
        for number, picker in enumerate(problem.pickers):
            self._picker_groups[picker.warehouse_id].append(number)
        self._required = {
            key: at.required_skills for key, at in problem.special_locations().items()
        }
        self._fits_a_truck = truck_loads.fits_a_truck
        self._finish_commitments()
        orders = problem.orders
        free = (number for number, order in enumerate(orders) if not order.commitment)
        arrivals = sorted(free, key=lambda number: orders[number].release_s)
        queues: dict[tuple[str, str], deque[int]] = defaultdict(deque)
        kinds = [(problem.destination_id_of(order), order.batch_group) for order in orders]
        for number in arrivals:
            queues[kinds[number]].append(number)
        for number in arrivals:
            queue = queues[kinds[number]]
            if queue and queue[0] == number:
                self._walk(*self._fill(queue))

    def _finish_commitments(self) -> None:
        members: dict[str, list[int]] = defaultdict(list)
        tours: list[tuple[CommittedTour, int]] = []
        for number, order in enumerate(self._problem.orders):
            if commitment := order.commitment:
                if commitment.batch_id not in members:
                    tours += ((tour, len(members)) for tour in commitment.tours)
                    self.ready_s.append(commitment.picked_s)
                members[commitment.batch_id].append(number)
        self.batches += map(tuple, members.values())
        picker_at = {picker.id: number for number, picker in enumerate(self._problem.pickers)}
        for tour, batch in sorted(tours, key=lambda pair: pair[0].turn):
            picker, demands = (
                picker_at[tour.picker_id],
                self._evaluator.demands(self.batches[batch]),
            )
            self._free_s[picker] = self._end_s(picker, demands[tour.warehouse_id])
            self.ready_s[batch] = max(self.ready_s[batch], self._free_s[picker])
            self.tours[picker].append(batch)

    def _fill(self, queue: deque[int]) -> tuple[Numbers, Carts]:
        batch: list[int] = []
        passed: list[int] = []
        carried: Carts = {}
        while queue and len(batch) != self._problem.max_orders:
            number = queue.popleft()
            if (grown := self._with(number, carried)) and self._fits_a_truck((*batch, number)):
                batch.append(number)
                carried |= grown
            else:
                passed.append(number)
                if not self._tightly or len(passed) > _LOOK_AHEAD:
                    break
        queue.extendleft(reversed(passed))
        return tuple(batch), carried

    def _can_take(self, picker: int, load: NDArray[np.float64], skills: frozenset[str]) -> bool:
        fits = load_fits(load, self._pickers[picker].capacity)
        return bool(fits) and skills <= self._problem.pickers[picker].skills

    def _with(self, number: int, carried: Carts) -> Carts | None:
        """The carts with this order added. None if it does not fit.

        An order that needs a skill takes its cart to a picker who has it.
        """
        grown, order = {}, self._problem.orders[number]
        needs = skills_needed(order, self._required)
        for warehouse, added in order.loads().items():
            picker, held, skills = carried.get(warehouse, (None, _NO_LOAD, frozenset()))
            load, skills = held + added, skills | needs.get(warehouse, skills)
            if picker is None or not self._can_take(picker, load, skills):
                is_full = picker is not None and not load_fits(load, self._pickers[picker].capacity)
                if is_full and not self._tightly:
                    return None
                by_turn = sorted(self._picker_groups[warehouse], key=self._free_s.__getitem__)
                picker = next((n for n in by_turn if self._can_take(n, load, skills)), None)
                if picker is None:
                    return None
            grown[warehouse] = picker, load, skills
        return grown

    def _end_s(self, picker: int, demand: TourDemand) -> float:
        duration_s = tour_duration(self._pickers[picker], demand.route.length_m, demand)
        return float(
            tour_end(self._breaks[picker], self._free_s[picker], demand.release_s, duration_s)
        )

    def _walk(self, batch: Numbers, carried: Carts) -> None:
        """A tour that is too long for its picker's shift goes to another, or else is deferred."""
        ends_s: dict[int, float] = {}
        for warehouse, demand in self._evaluator.demands(batch).items():
            for picker in self._candidates(warehouse, *carried[warehouse]):
                end_s = self._end_s(picker, demand)
                if not overtime(self._pickers[picker], end_s):
                    ends_s[picker] = end_s
                    break
            else:
                return
        for picker, end_s in ends_s.items():
            self._free_s[picker] = end_s
            self.tours[picker].append(len(self.batches))
        self.batches.append(batch)
        self.ready_s.append(max(ends_s.values()))

    def _candidates(
        self, warehouse: str, first: int, load: NDArray[np.float64], skills: frozenset[str]
    ) -> Iterator[int]:
        yield first
        for picker in sorted(self._picker_groups[warehouse], key=self._free_s.__getitem__):
            if picker != first and self._can_take(picker, load, skills):
                yield picker
