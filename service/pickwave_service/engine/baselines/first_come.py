"""What a plain warehouse system does: first-come batches on S-shape routes."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Evaluator, Route, Schedule
from pickwave_service.domain.itinerary import build_plan, measure
from pickwave_service.domain.plan import Plan, Prospects
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.solution import Baseline
from pickwave_service.engine.arrays import break_table, picker_table, rows, truck_table
from pickwave_service.engine.baselines.stop_orders import plain_stop_order
from pickwave_service.engine.routing.fixed_routes import FixedRoutes
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.rules import load_fits, overtime, tour_duration, tour_end, trip_times

NAME = "first-come batches on S-shape routes"
# Where max_batches is tight, a batch may pass over this many orders that do not fit it.
_LOOK_AHEAD = 200
_NO_LOAD = np.zeros(4)

Carts = dict[str, tuple[int, NDArray[np.float64]]]
"""By warehouse id: a picker's number, and the load so far."""


def first_come_plan(problem: Problem) -> Plan:
    """It obeys every rule but, where first-come batches cannot, `max_batches`."""
    return build_plan(problem, _schedule(problem, Layouts(problem)), Prospects())


def first_come_baseline(problem: Problem, layouts: Layouts | None = None) -> Baseline:
    """The totals of `first_come_plan`, without the time that writing out its stops takes."""
    schedule = _schedule(problem, layouts or Layouts(problem))
    batch_count = len(schedule.decisions.batches)
    return Baseline(
        name=NAME,
        metrics=measure(problem, schedule),
        batch_count=batch_count,
        trip_count=len(schedule.trips),
        exceeds_max_batches=batch_count > (problem.max_batches or batch_count),
    )


def _schedule(problem: Problem, layouts: Layouts) -> Schedule:
    evaluator = Evaluator(problem, _PlainRoutes(problem, layouts).route, limits_batches=False)
    picking = _Picking(evaluator, tightly=False)
    if problem.max_batches and len(picking.batches) > problem.max_batches:
        tight = _Picking(evaluator, tightly=True)
        picking = tight if len(tight.batches) < len(picking.batches) else picking
    tours = tuple(map(tuple, picking.tours))
    return evaluator.schedule(Decisions(tuple(picking.batches), tours, _trips(problem, picking)))


class _PlainRoutes:
    def __init__(self, problem: Problem, layouts: Layouts) -> None:
        self._problem, self._fixed = problem, FixedRoutes(layouts)
        self._orders = [plain_stop_order(layouts, at) for at in range(len(problem.warehouses))]

    def route(self, warehouse: int, orders: Sequence[int]) -> Route:
        warehouse_id = self._problem.warehouses[warehouse].id
        locations = {
            line.location_id
            for order in orders
            for line in self._problem.orders[order].lines
            if line.warehouse_id == warehouse_id
        }
        return self._fixed.route(warehouse, self._orders[warehouse](locations))


class _Picking:
    """The picker who is free first takes the oldest order, and the next ones until one is too many.

    `tightly` saves batches: each is filled for whichever picker carries most, past such orders.
    """

    def __init__(self, evaluator: Evaluator, *, tightly: bool) -> None:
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
        orders = problem.orders
        arrivals = sorted(range(len(orders)), key=lambda number: orders[number].release_s)
        queues: dict[str, deque[int]] = defaultdict(deque)
        for number in arrivals:
            queues[problem.destination_id_of(orders[number])].append(number)
        for number in arrivals:
            queue = queues[problem.destination_id_of(orders[number])]
            if queue and queue[0] == number:
                self._walk(*self._fill(queue))

    def _fill(self, queue: deque[int]) -> tuple[Numbers, Carts]:
        batch: list[int] = []
        passed: list[int] = []
        carried: Carts = {}
        while queue and len(batch) != self._problem.max_orders:
            number = queue.popleft()
            if grown := self._with(number, carried):
                batch.append(number)
                carried |= grown
            else:
                passed.append(number)
                if not self._tightly or len(passed) > _LOOK_AHEAD:
                    break
        queue.extendleft(reversed(passed))
        return tuple(batch), carried

    def _with(self, order: int, carried: Carts) -> Carts | None:
        """The carts with this order added. None if it does not fit."""
        grown, pickers = {}, self._pickers
        for warehouse, added in self._problem.orders[order].loads().items():
            picker, held = carried.get(warehouse, (None, _NO_LOAD))
            load = held + added
            if picker is None or not load_fits(load, pickers[picker].capacity):
                if picker is not None and not self._tightly:
                    return None
                by_turn = sorted(self._picker_groups[warehouse], key=self._free_s.__getitem__)
                picker = next((n for n in by_turn if load_fits(load, pickers[n].capacity)), None)
                if picker is None:
                    return None
            grown[warehouse] = picker, load
        return grown

    def _walk(self, batch: Numbers, carried: Carts) -> None:
        """A tour that is too long for its picker's shift goes to another, or else is deferred."""
        ends_s: dict[int, float] = {}
        for warehouse, demand in self._evaluator.demands(batch).items():
            first, load = carried[warehouse]
            for picker in self._candidates(first, warehouse, load):
                terms, free_s = self._pickers[picker], self._free_s[picker]
                duration_s = tour_duration(terms, demand.route.length_m, demand.line_count)
                end_s = tour_end(self._breaks[picker], free_s, demand.release_s, duration_s)
                if not overtime(terms, end_s):
                    ends_s[picker] = end_s
                    break
            else:
                return
        for picker, end_s in ends_s.items():
            self._free_s[picker] = end_s
            self.tours[picker].append(len(self.batches))
        self.batches.append(batch)
        self.ready_s.append(max(ends_s.values()))

    def _candidates(self, first: int, warehouse: str, load: NDArray[np.float64]) -> Iterator[int]:
        yield first
        for picker in sorted(self._picker_groups[warehouse], key=self._free_s.__getitem__):
            if picker != first and load_fits(load, self._pickers[picker].capacity):
                yield picker


def _trips(problem: Problem, picking: _Picking) -> tuple[tuple[Numbers, ...], ...]:
    """The first truck in the yard takes a full load of the batches that are ready first."""
    ready_s, trucks = picking.ready_s, rows(truck_table(problem))
    destinations = {each.id: each for each in problem.all_destinations()}
    destination_of = [
        problem.destination_id_of(problem.orders[batch[0]]) for batch in picking.batches
    ]
    by_readiness = sorted(range(len(ready_s)), key=ready_s.__getitem__) if problem.trucks else []
    queues: dict[str, deque[int]] = defaultdict(deque)
    for batch in by_readiness:
        queues[destination_of[batch]].append(batch)
    back_s = [truck.available_s for truck in trucks]
    trips: list[list[Numbers]] = [[] for _ in problem.trucks]
    for batch in by_readiness:
        queue, destination = queues[destination_of[batch]], destinations[destination_of[batch]]
        if queue and queue[0] == batch:
            # Of trucks that are equally soon, one that is already paid for goes.
            *_, number = min(
                (max(at_s, ready_s[batch]), not trips[n], n) for n, at_s in enumerate(back_s)
            )
            truck = trucks[number]
            cargo = tuple(queue.popleft() for _ in range(min(truck.capacity, len(queue))))
            _, back_s[number] = trip_times(truck, destination, back_s[number], ready_s[cargo[-1]])
            trips[number].append(cargo)
    return tuple(map(tuple, trips))
