"""A checked problem as arrays, for the search and the Benders engine."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from types import SimpleNamespace

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.problem import (
    LOAD_DIMENSIONS,
    TIME_SLACK_S,
    Load,
    Picker,
    Problem,
    TimeMeasure,
)
from pickwave_service.domain.rules import rules_in
from pickwave_service.engine.kernels.decorators import NEVER, Record, Records
from pickwave_service.engine.restrictions import Restrictions, limits_of
from pickwave_service.engine.routing.router import Router, tour_lengths
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import LineWork, load_fits
from pickwave_service.engine.truck_loads import TruckLoads

ORDER = np.dtype([("destination", "i8"), ("priority", "f8"), ("release_s", "f8"), ("due_s", "f8")])
PICKER = np.dtype(
    [
        ("number", "i8"),  # In the problem.
        ("warehouse", "i8"),
        ("kind", "i8"),  # Pickers of one kind differ in their ids alone.
        ("wage_per_s", "f8"),
        ("pace_s_per_m", "f8"),
        ("cost_per_m", "f8"),  # With the wages for walking it.
        ("setup_cost", "f8"),
        ("line_cost", "f8"),
        ("setup_s", "f8"),
        ("line_s", "f8"),
        ("available_s", "f8"),
        ("shift_end_s", "f8"),
        ("capacity", "f8", LOAD_DIMENSIONS),
    ]
)
RATES = ("cost_per_m", "setup_cost", "line_cost")
# A warehouse's pickers, and the best that any of them offers in each respect.
PICKER_GROUP = np.dtype([("first", "i8"), ("last", "i8"), *PICKER.descr[3:]])
TRUCK = np.dtype(
    [
        ("capacity", "i8"),
        ("loading_s", "f8"),
        ("fixed_cost", "f8"),
        ("trip_cost", "f8"),
        ("batch_cost", "f8"),
        ("available_s", "f8"),
        ("load_kind", "i8"),  # Trucks of one such kind have the same `TruckLoads`.
    ]
)
DESTINATION = np.dtype([("outbound_s", "f8"), ("return_s", "f8")])


class Wave:
    """Pickers are sorted by warehouse, and only destinations with orders are numbered."""

    def __init__(self, problem: Problem, router: Router) -> None:
        self.router, self.parts, self.rules = router, router.parts, rules_in(problem)
        self.size, self.warehouse_count = self.parts.shape
        self.max_orders = min(problem.max_orders or self.size, self.size)
        self.max_batches = min(problem.max_batches or self.size, self.size)
        self.per_batch = problem.time_measure is TimeMeasure.PER_BATCH
        self.lateness_weight = problem.lateness_weight

        self.destinations, self.orders = _destinations_and_orders(problem)
        bound_for = self.orders["destination"]
        self.destination_orders = _split_by(bound_for)
        self.restrictions = Restrictions(problem, bound_for)
        self.work = self.restrictions.line_work(self.parts["lines"])
        self.truck_loads = TruckLoads(problem)
        self.group_orders = _split_by(self.restrictions.orders["group"])
        """Only orders of one group may share a batch. Groups are sorted by destination."""
        self.reach = router.reach()
        self.may_defer, self.next_shift_s = problem.may_defer, min(problem.next_shift_s, NEVER)
        due_s = np.array([order.due_s for order in problem.orders])
        self.deadline_s = np.minimum(due_s + TIME_SLACK_S, NEVER)
        """By order: it is missed if it is delivered later."""
        self.overdue_s = self.lateness_weight * self.orders["priority"] * np.maximum(-due_s, 0)
        """By order: what deferring it takes off a net time score."""
        self.breaks = break_table(problem)
        pickers = picker_table(problem)
        self.pickers = pickers[np.argsort(pickers["warehouse"], kind="stable")]
        self.picker_groups = _picker_groups(self.pickers, self.warehouse_count)
        self.best_picker = columns(self.picker_groups)
        """By warehouse: a picker who is at least as good as each real one, in every respect."""
        self.trucks = truck_table(problem)
        self.trucks["capacity"] = np.minimum(self.trucks["capacity"], self.max_batches)

    def least_batches(self) -> NDArray[np.float64]:
        """By destination: how many batches its orders fill, by their count or by their loads."""
        by_load = self.parts["load"] / np.maximum(self.best_picker.capacity, 1e-12)
        filled = [
            max(len(orders) / self.max_orders, by_load[orders].sum(axis=0).max())
            for orders in self.group_orders
        ]
        destinations = self.orders["destination"][[orders[0] for orders in self.group_orders]]
        counts = np.maximum(np.ceil(np.array(filled) - 1e-9), 1.0)
        return np.asarray(np.bincount(destinations, counts), np.float64)

    def free_groups(self) -> list[NDArray[np.int32]]:
        """The groups whose batches are still to be chosen."""
        is_committed = self.restrictions.orders["committed"]
        return [orders for orders in self.group_orders if not is_committed[orders[0]]]

    def pickers_in(self, warehouse: int) -> NDArray[np.void]:
        group = self.picker_groups[warehouse]
        return self.pickers[group["first"] : group["last"]]

    def admits_deferral(self, deferred_priority: float) -> bool:
        """Whether a plan that defers at most this priority can leave any order out."""
        return self.may_defer and bool(
            self.orders["priority"].min() <= deferred_priority * (1 + 1e-9)
        )

    def breaks_of(self, pickers: Record) -> NDArray[np.float64]:
        """For `rules.tour_end`, given the `columns` of some pickers."""
        return np.asarray(np.moveaxis(self.breaks[pickers.number], 0, -1))

    def working_time(self, pickers: Records, moments_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """By picker and moment: the seconds on shift and not on a break, up to that moment.

        They include the slack by which a tour may run into a break or past the shift's end.
        """
        slack_s = 2 * TIME_SLACK_S
        from_s = pickers["available_s"][:, None]
        until_s = np.maximum(
            np.minimum(moments_s, pickers["shift_end_s"][:, None] + slack_s), from_s
        )
        working_s = until_s - from_s
        for start_s, end_s in np.moveaxis(self.breaks[pickers["number"]], 0, -1)[..., None]:
            working_s -= np.maximum(
                np.minimum(end_s, until_s) - np.maximum(start_s + slack_s, from_s), 0
            )
            from_s = np.maximum(from_s, end_s)  # Breaks may overlap.
        return np.asarray(working_s)


class BatchTable:
    """Sums over the orders of some batches. Two-dimensional arrays go by batch and warehouse."""

    def __init__(self, wave: Wave, batches: Sequence[Sequence[int]]) -> None:
        members = np.fromiter(chain.from_iterable(batches), np.int64)
        starts = np.cumsum([0, *map(len, batches)])[:-1]
        parts, orders = wave.parts[members], wave.orders[members]
        self.lines = np.add.reduceat(parts["lines"], starts)
        self.loads = np.add.reduceat(parts["load"], starts)
        releases = orders["release_s"][:, None] * (parts["lines"] > 0)
        self.release_s = np.maximum.reduceat(releases, starts)
        self.priority = np.add.reduceat(orders["priority"], starts)
        self.due_s = np.minimum.reduceat(orders["due_s"], starts)
        self.destination = orders["destination"][starts]
        self._wave, self._orders, self._starts, self._batches = wave, orders, starts, batches
        self._members, self._sizes = members, np.diff([*starts, len(members)])

    @cached_property
    def work(self) -> LineWork:
        by_member = self._wave.work.at(self._members)
        return LineWork._make(np.add.reduceat(amounts, self._starts) for amounts in by_member)

    @cached_property
    def batches(self) -> list[Numbers]:
        return list(map(tuple, self._batches))

    @property
    def picked_s(self) -> NDArray[np.float64]:
        """When each batch's started tours end."""
        return np.asarray(self._wave.restrictions.orders["picked_s"][self._members[self._starts]])

    def lengths(self, routing: RoutingTables) -> NDArray[np.float64]:
        """Metres, with committed tours as they stand."""
        fixed_m = self._wave.restrictions.parts["fixed_m"][self._members[self._starts]]
        return np.where(fixed_m < 0, tour_lengths(routing, self._batches), fixed_m)

    def able(self, warehouse: int, pickers: Record) -> NDArray[np.bool_]:
        """By batch and picker, given their `columns`: who may walk the tour, and can carry it."""
        restrictions, able = self._wave.restrictions, self.carried(warehouse, pickers.capacity)
        if len(restrictions.eligible) > 1:
            needs = restrictions.parts["requirement"][self._members, warehouse]
            eligible = restrictions.eligible[:, pickers.number][needs]
            able &= np.logical_and.reduceat(eligible, self._starts)
        return able

    def carried(self, warehouse: int, capacities: NDArray[np.float64]) -> NDArray[np.bool_]:
        """By batch and capacity: whether the tour in the warehouse fits."""
        return np.asarray(load_fits(self.loads[:, warehouse, None], capacities))

    def missed(self, delivery_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """The priority that all the batches miss, for delivery times as in `scores`."""
        late = np.repeat(delivery_s, self._sizes, axis=-1) > self._wave.deadline_s[self._members]
        return np.asarray(late @ self._orders["priority"])

    def scores(self, delivery_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Shares of Z1, for delivery times by batch after any leading axes."""
        late_s = np.maximum(np.repeat(delivery_s, self._sizes, axis=-1) - self._orders["due_s"], 0)
        late = np.add.reduceat(late_s * self._orders["priority"], self._starts, axis=-1)
        weight = 1.0 if self._wave.per_batch else self.priority
        return np.asarray(weight * delivery_s + self._wave.lateness_weight * late)


def columns(table: Records) -> Record:
    """A table's fields as attributes, so that `rules` can take all its rows at once."""
    return SimpleNamespace(**{name: table[name].copy() for name in table.dtype.names})


def rows(table: Records) -> list[Record]:
    """A table's rows with their fields as attributes, which Python reads faster than records."""
    names = table.dtype.names
    return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in table.tolist()]


def distinct_pickers(pickers: NDArray[np.void], names: Sequence[str]) -> NDArray[np.void]:
    """One picker for each combination of these fields."""
    terms = np.column_stack([pickers[name] for name in names])
    return pickers[np.unique(terms, axis=0, return_index=True)[1]]


def picker_table(problem: Problem) -> NDArray[np.void]:
    """In the problem's order."""
    warehouse_of = {each.id: number for number, each in enumerate(problem.warehouses)}
    kinds: dict[Picker, int] = {}
    commitments = (order.commitment for order in problem.orders if order.commitment)
    pinned = {tour.picker_id for each in commitments for tour in each.tours if tour.is_pinned}
    pickers = [
        (
            number,
            warehouse_of[p.warehouse_id],
            kinds.setdefault(p if p.id in pinned else replace(p, id=""), len(kinds)),
            p.cost_per_hour / 3600,
            1 / p.speed_m_per_s,
            p.cost_per_m + p.cost_per_hour / 3600 / p.speed_m_per_s,
            p.cost_per_hour / 3600 * p.tour_setup_s,
            p.cost_per_hour / 3600 * p.line_pick_s,
            p.tour_setup_s,
            p.line_pick_s,
            max(p.available_s, 0),
            min(p.shift_end_s, NEVER),
            limits_of(p.capacity),
        )
        for number, p in enumerate(problem.pickers)
    ]
    return np.array(pickers, PICKER)


def break_table(problem: Problem) -> NDArray[np.float64]:
    """By picker's number and break: its start and end. Rows are filled up with empty breaks."""
    most = max((len(picker.breaks) for picker in problem.pickers), default=0)
    table = np.zeros((len(problem.pickers), most, 2))
    for row, picker in zip(table, problem.pickers, strict=True):
        row[: len(picker.breaks)] = np.reshape(sorted(picker.breaks), (-1, 2))
    return table


def truck_table(problem: Problem) -> NDArray[np.void]:
    kinds: dict[Load, int] = {}
    trucks = [
        (
            t.capacity_batches,
            t.loading_s,
            t.fixed_cost,
            t.cost_per_trip,
            t.cost_per_batch,
            max(t.available_s, 0),
            kinds.setdefault(t.capacity, len(kinds)),
        )
        for t in problem.trucks
    ]
    return np.array(trucks, TRUCK)


def _split_by(labels: NDArray[np.int64]) -> list[NDArray[np.int32]]:
    """The orders that have each label."""
    ranked = np.argsort(labels, kind="stable").astype(np.int32)
    return np.split(ranked, np.cumsum(np.bincount(labels))[:-1])


def _destinations_and_orders(problem: Problem) -> tuple[NDArray[np.void], NDArray[np.void]]:
    ids = [problem.destination_id_of(order) for order in problem.orders]
    wanted = set(ids)
    used = [each for each in problem.all_destinations() if each.id in wanted]
    number_of = {each.id: number for number, each in enumerate(used)}
    # Lateness counts from the start, as in a net time score.
    orders = [
        (number_of[name], o.priority, max(o.release_s, 0), min(max(o.due_s, 0), NEVER))
        for name, o in zip(ids, problem.orders, strict=True)
    ]
    destinations = [(each.outbound_s, each.return_s) for each in used]
    return np.array(destinations, DESTINATION), np.array(orders, ORDER)


def _picker_groups(pickers: NDArray[np.void], warehouse_count: int) -> NDArray[np.void]:
    picker_groups = np.zeros(warehouse_count, PICKER_GROUP)
    edges = np.searchsorted(pickers["warehouse"], np.arange(warehouse_count + 1))
    picker_groups["first"], picker_groups["last"] = edges[:-1], edges[1:]
    for warehouse in np.unique(pickers["warehouse"]):
        group = pickers[edges[warehouse] : edges[warehouse + 1]]
        for name in (*RATES, "wage_per_s", "pace_s_per_m", "setup_s", "line_s", "available_s"):
            picker_groups[name][warehouse] = group[name].min()
        for name in ("shift_end_s", "capacity"):
            picker_groups[name][warehouse] = group[name].max(axis=0)
    return picker_groups
