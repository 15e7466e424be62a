"""The decision variables, (20) and (21), and the sums of them that several constraints use."""

from collections.abc import Iterable, Iterator
from itertools import permutations, product
from typing import TypeVar

import mip
from mip import LinExpr, Var, xsum

from pickwave_service.engine.paper.instance import DOCK, Instance

Key = TypeVar("Key")
Rows = Iterator[LinExpr]


class Variables:
    """The binaries are the model's first variables. A picker's number implies the warehouse."""

    def __init__(self, instance: Instance, model: mip.Model) -> None:
        self.instance, self._model = instance, model
        self.warehouse_of = {
            r: warehouse for warehouse in instance.warehouses for r in warehouse.pickers
        }
        self.tours = list(product(instance.batches, self.warehouse_of))
        self.destinations = range(len(instance.destinations))
        self._add_binaries()
        self.binary_count: int = model.num_cols
        self._add_times()

    def _add_binaries(self) -> None:
        """(20)"""
        data, tours, warehouse_of = self.instance, self.tours, self.warehouse_of
        self.in_batch = self._binaries(product(data.orders, data.batches))
        self.bound_for = self._binaries(product(data.batches, self.destinations))
        self.walks = self._binaries(tours)
        self.picks = self._binaries(
            (o, b, r) for b, r in tours for o in warehouse_of[r].orders
        )  # X
        self.arc = self._binaries(
            (i, j, b, r) for b, r in tours for i, j in warehouse_of[r].arcs
        )  # y
        self.precedes = self._binaries(
            (b, c, h) for b, c in permutations(data.batches, 2) for h in range(len(data.warehouses))
        )
        self.on_trip = self._binaries((b, g, p) for b in data.batches for g, p in data.trips)  # XP
        self.drives_to = self._binaries((g, p, d) for g, p in data.trips for d in self.destinations)
        self.truck_used = self._binaries(range(len(data.trucks)))  # YP

    def _add_times(self) -> None:
        """(21), each within the window that it has in a plan with no needless waiting."""
        data, time = self.instance, self._time
        ends, ready_s, last_s = data.latest_end_s, data.latest_ready_s, data.latest_delivery_s
        warehouse_tours = list(product(data.batches, range(len(data.warehouses))))
        self.arrival = {  # PT, as walking time since the dock
            (i, b, r): time(self.latest_arrival_s(i, r))
            for b, r in self.tours
            for i in self.warehouse_of[r].stops
        }
        self.duration = {tour: time(ready_s) for tour in self.tours}  # Tbr
        self.start = {(b, h): time(ends[h]) for b, h in warehouse_tours}
        self.end = {(b, h): time(ends[h]) for b, h in warehouse_tours}
        self.picker_finish = {r: time(ready_s) for r in self.warehouse_of}  # MS
        self.warehouse_finish = [time(end_s) for end_s in ends]  # MSH
        self.makespan = time(ready_s)  # Cmax
        self.ready = [time(ready_s) for _ in data.batches]
        self.loading = {trip: time(data.latest_loading_s(*trip)) for trip in data.trips}  # ST
        self.delivery = [time(last_s) for _ in data.batches]  # dt
        self.order_delivery = [time(last_s) for _ in data.orders]
        self.lateness = {o: time(last_s - at) for o, at in enumerate(data.due_s) if at < last_s}

    def latest_arrival_s(self, i: int, r: int) -> float:
        warehouse = self.warehouse_of[r]
        return (warehouse.longest_m - warehouse.metres[i][DOCK]) / self.instance.pickers[
            r
        ].speed_m_per_s

    def used(self, b: int) -> LinExpr:
        return xsum(self.bound_for[b, d] for d in self.destinations)

    def driven(self, g: int, p: int) -> LinExpr:
        return xsum(self.drives_to[g, p, d] for d in self.destinations)

    def visits(self, j: int, b: int, r: int) -> LinExpr:
        return xsum(self.arc[i, j, b, r] for i in self.warehouse_of[r].nodes if i != j)

    def walked_m(self, b: int, r: int) -> LinExpr:
        warehouse = self.warehouse_of[r]
        return xsum(warehouse.metres[i][j] * self.arc[i, j, b, r] for i, j in warehouse.arcs)

    def standing_s(self, b: int, r: int) -> LinExpr:
        """A tour's set-up and picking."""
        warehouse, picker = self.warehouse_of[r], self.instance.pickers[r]
        lines = xsum(warehouse.line_count[o] * self.picks[o, b, r] for o in warehouse.orders)
        return picker.tour_setup_s * self.walks[b, r] + picker.line_pick_s * lines

    def tour_s(self, b: int, r: int) -> LinExpr:
        pace_s_per_m = 1 / self.instance.pickers[r].speed_m_per_s
        return self.standing_s(b, r) + pace_s_per_m * self.walked_m(b, r)

    def outbound_s(self, b: int) -> LinExpr:
        destinations = self.instance.destinations if self.instance.trucks else ()
        return xsum(
            destination.outbound_s * self.bound_for[b, d]
            for d, destination in enumerate(destinations)
        )

    def _binaries(self, keys: Iterable[Key]) -> dict[Key, Var]:
        return {key: self._model.add_var(var_type=mip.BINARY) for key in keys}

    def _time(self, latest_s: float) -> Var:
        return self._model.add_var(ub=latest_s)
