"""The sets and parameters of section 3.1, and the time windows that give tight big-M values.

The package uses the paper's letters: order o, batch b, stops i and j, picker r, warehouse h,
truck p and its trip (the paper's group) g. We add a second batch c and a destination d.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np

from pickwave_service.domain.evaluator import tour_time
from pickwave_service.domain.problem import Picker, Problem, TimeMeasure, Truck, Warehouse
from pickwave_service.engine.paper.distances import distance_table

DOCK = 0
# An order walks at least the best tour through this many of its furthest stops.
_STOPS_IN_BOUND = 5
_ROUNDING = 1e-9


class WarehouseData:
    """A warehouse in which some order has a line. Stops are numbered along one known tour."""

    def __init__(self, problem: Problem, warehouse: Warehouse, circuit: Sequence[str]) -> None:
        table = distance_table(warehouse, circuit)
        # Locations at one spot are one stop, or (9) would allow a cycle among them.
        spot = (table + table.T <= _ROUNDING)[1:, 1:].argmax(axis=1) + 1
        kept = [DOCK, *sorted(set(spot.tolist()))]
        stop_of = {name: kept.index(at) for name, at in zip(circuit, spot, strict=True)}
        table = table[np.ix_(kept, kept)]
        self.metres: list[list[float]] = table.tolist()
        self.symmetric = bool(np.abs(table - table.T).max() <= _ROUNDING)
        self.nodes, self.stops = range(len(kept)), range(1, len(kept))
        self.arcs = list(permutations(self.nodes, 2))
        self.longest_m = self.length_m(self.stops) * (1 + _ROUNDING)
        """No shortest tour is longer, since leaving a stop out never lengthens a walk."""

        self.pickers = [r for r, p in enumerate(problem.pickers) if p.warehouse_id == warehouse.id]
        lines = {
            o: here
            for o, order in enumerate(problem.orders)
            if (here := [line for line in order.lines if line.warehouse_id == warehouse.id])
        }
        self.orders = list(lines)
        self.line_count = {o: len(lines[o]) for o in lines}
        self.load = {o: problem.orders[o].loads()[warehouse.id] for o in lines}
        self.stops_of = {o: sorted({stop_of[ln.location_id] for ln in lines[o]}) for o in lines}
        self.least_m = {o: self._least_m(stops) for o, stops in self.stops_of.items()}

    def length_m(self, route: Sequence[int]) -> float:
        return sum(self.metres[i][j] for i, j in pairwise([DOCK, *route, DOCK]))

    def _least_m(self, stops: Sequence[int]) -> float:
        furthest = sorted(stops, key=lambda stop: -self.length_m([stop]))[:_STOPS_IN_BOUND]
        return min(map(self.length_m, permutations(furthest)))


class Instance:
    def __init__(self, problem: Problem, circuits: Mapping[str, Sequence[str]]) -> None:
        """`circuits` has, by warehouse id, a short tour through all the locations in use."""
        self.problem, self.trucks = problem, problem.trucks
        self.pickers = [replace(p, available_s=max(p.available_s, 0.0)) for p in problem.pickers]
        self.warehouses = [
            WarehouseData(problem, warehouse, circuits[warehouse.id])
            for warehouse in problem.warehouses
            if warehouse.id in circuits
        ]
        self.orders = range(len(problem.orders))
        self.batches = range(min(problem.max_batches or len(self.orders), len(self.orders)))
        self.max_orders = min(problem.max_orders or len(self.orders), len(self.orders))
        self.trips = [(g, p) for p in range(len(self.trucks)) for g in self.batches]
        destination_ids = [problem.destination_id_of(order) for order in problem.orders]
        self.destinations = [
            destination
            for destination in problem.all_destinations()
            if destination.id in destination_ids
        ]
        self.destination_of = [
            [destination.id for destination in self.destinations].index(name)
            for name in destination_ids
        ]
        self.release_s = [max(order.release_s, 0.0) for order in problem.orders]
        self.due_s = [max(order.due_s, 0.0) for order in problem.orders]

        self.earliest_ready_s = [self._earliest_ready_s(o) for o in self.orders]
        self.latest_end_s = list(map(self._latest_end_s, self.warehouses))
        self.latest_ready_s = max(self.latest_end_s)
        self.latest_delivery_s = max(
            (
                self.latest_loading_s(g, p) + self.trucks[p].loading_s + destination.outbound_s
                for g, p in self.trips
                for destination in self.destinations
            ),
            default=self.latest_ready_s,
        )

    def round_trip_s(self, p: int, d: int) -> float:
        """The paper's tQ."""
        return (
            self.trucks[p].loading_s
            + self.destinations[d].outbound_s
            + self.destinations[d].return_s
        )

    def earliest_loading_s(self, g: int, p: int) -> float:
        shortest_s = min(self.round_trip_s(p, d) for d in range(len(self.destinations)))
        return max(self.trucks[p].available_s, min(self.earliest_ready_s)) + g * shortest_s

    def latest_loading_s(self, g: int, p: int) -> float:
        longest_s = max(self.round_trip_s(p, d) for d in range(len(self.destinations)))
        return max(self.trucks[p].available_s, self.latest_ready_s) + g * longest_s

    def earliest_end_s(self, warehouse: WarehouseData, o: int, r: int) -> float:
        picker = self.pickers[r]
        start_s = max(picker.available_s, self.release_s[o])
        return start_s + tour_time(picker, warehouse.least_m[o], warehouse.line_count[o])

    def earliest_delivery_s(self, o: int) -> float:
        ready_s, outbound_s = (
            self.earliest_ready_s[o],
            self.destinations[self.destination_of[o]].outbound_s,
        )
        arrivals = (max(ready_s, t.available_s) + t.loading_s + outbound_s for t in self.trucks)
        return min(arrivals, default=ready_s)

    def objective_bounds(self) -> tuple[float, float]:
        """Lower bounds on Z1 and Z2 that need no solver."""
        problem, moments = self.problem, [self.earliest_delivery_s(o) for o in self.orders]
        timed = list(zip(problem.orders, moments, self.due_s, strict=True))
        waiting = sum(order.priority * at for order, at, _ in timed)
        if problem.time_measure is TimeMeasure.PER_BATCH:
            waiting = max(moments)
        late = sum(order.priority * max(at - due_s, 0.0) for order, at, due_s in timed)
        walking = sum(
            max(warehouse.least_m.values())
            * min(self.pickers[r].cost_per_m for r in warehouse.pickers)
            for warehouse in self.warehouses
        )
        one_trip = (t.fixed_cost + t.cost_per_trip + t.cost_per_batch for t in self.trucks)
        return waiting + problem.lateness_weight * late, walking + min(one_trip, default=0.0)

    def _earliest_ready_s(self, o: int) -> float:
        return max(
            min(self.earliest_end_s(warehouse, o, r) for r in warehouse.pickers)
            for warehouse in self.warehouses
            if o in warehouse.load
        )

    def _latest_end_s(self, warehouse: WarehouseData) -> float:
        """One picker walks every tour, after the last release, and never idles."""
        tours, lines = (
            min(len(self.batches), len(warehouse.orders)),
            sum(warehouse.line_count.values()),
        )
        release_s = max(self.release_s[o] for o in warehouse.orders)
        return max(
            max(picker.available_s, release_s)
            + (tours - 1) * tour_time(picker, warehouse.longest_m, 0)
            + tour_time(picker, warehouse.longest_m, lines)
            for picker in (self.pickers[r] for r in warehouse.pickers)
        )


def identical(members: Sequence[Picker | Truck]) -> list[list[int]]:
    """The numbers of the pickers or trucks, in groups that differ in their ids alone."""
    groups: dict[Picker | Truck, list[int]] = {}
    for number, member in enumerate(members):
        groups.setdefault(replace(member, id=""), []).append(number)
    return list(groups.values())
