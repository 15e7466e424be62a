"""A checked problem as arrays, for the search and the Benders engine."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.problem import Problem, TimeMeasure, load_limit
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.router import Router

ORDER = np.dtype([("lane", "i8"), ("priority", "f8"), ("release_s", "f8"), ("due_s", "f8")])
PICKER = np.dtype(
    [
        ("number", "i8"),  # In the problem.
        ("site", "i8"),
        ("pace_s_per_m", "f8"),
        ("cost_per_m", "f8"),
        ("setup_s", "f8"),
        ("line_s", "f8"),
        ("available_s", "f8"),
        ("capacity", "f8", 4),
    ]
)
# A site's pickers, and the best that any of them offers in each respect.
CREW = np.dtype([("first", "i8"), ("last", "i8"), *PICKER.descr[2:]])
TRUCK = np.dtype(
    [
        ("capacity", "i8"),
        ("loading_s", "f8"),
        ("fixed_cost", "f8"),
        ("trip_cost", "f8"),
        ("batch_cost", "f8"),
        ("available_s", "f8"),
    ]
)
LANE = np.dtype([("outbound_s", "f8"), ("return_s", "f8")])


class Wave:
    """A site is a warehouse, and a lane is a destination with orders. Pickers go by site."""

    def __init__(self, problem: Problem, router: Router) -> None:
        self.router, self.parts = router, router.parts
        self.size, self.site_count = self.parts.shape
        self.max_orders = min(problem.max_orders or self.size, self.size)
        self.max_batches = min(problem.max_batches or self.size, self.size)
        self.per_batch = problem.time_measure is TimeMeasure.PER_BATCH
        self.lateness_weight = problem.lateness_weight

        lane_ids = [problem.destination_id_of(order) for order in problem.orders]
        wanted = set(lane_ids)
        lanes = [lane for lane in problem.lanes() if lane.id in wanted]
        lane_of = {lane.id: number for number, lane in enumerate(lanes)}
        self.lanes = np.array([(lane.outbound_s, lane.return_s) for lane in lanes], LANE)
        self.orders = np.array(
            [
                (lane_of[lane_id], o.priority, max(o.release_s, 0), min(max(o.due_s, 0), NEVER))
                for lane_id, o in zip(lane_ids, problem.orders, strict=True)
            ],
            ORDER,
        )
        by_lane = np.argsort(self.orders["lane"], kind="stable").astype(np.int32)
        self.lane_orders = np.split(by_lane, np.cumsum(np.bincount(self.orders["lane"]))[:-1])
        self.reach = router.reach()
        self.pickers = _pickers(problem)
        self.crews = _crews(self.pickers, self.site_count)
        self.trucks = np.array(
            [
                (
                    min(t.capacity_batches, self.max_batches),
                    t.loading_s,
                    t.fixed_cost,
                    t.cost_per_trip,
                    t.cost_per_batch,
                    max(t.available_s, 0),
                )
                for t in problem.trucks
            ],
            TRUCK,
        )

    def crew(self, site: int) -> NDArray[np.void]:
        return self.pickers[self.crews[site]["first"] : self.crews[site]["last"]]


class BatchTable:
    """Sums over the orders of some batches. Two-dimensional arrays go by batch and site."""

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
        self.lane = orders["lane"][starts]
        self._wave, self._orders, self._starts = wave, orders, starts

    def carried(self, site: int, capacities: NDArray[np.float64]) -> NDArray[np.bool_]:
        """By batch and capacity: whether the tour in the site fits."""
        return np.asarray((self.loads[:, site, None] <= capacities).all(axis=2))

    def scores(self, delivery_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Shares of Z1, for delivery times by batch after any leading axes."""
        sizes = np.diff([*self._starts, len(self._orders)])
        late_s = np.maximum(np.repeat(delivery_s, sizes, axis=-1) - self._orders["due_s"], 0)
        late = np.add.reduceat(late_s * self._orders["priority"], self._starts, axis=-1)
        weight = 1.0 if self._wave.per_batch else self.priority
        return np.asarray(weight * delivery_s + self._wave.lateness_weight * late)


def _pickers(problem: Problem) -> NDArray[np.void]:
    site_of = {warehouse.id: site for site, warehouse in enumerate(problem.warehouses)}
    rows = [
        (
            number,
            site_of[p.warehouse_id],
            1 / p.speed_m_per_s,
            p.cost_per_m,
            p.tour_setup_s,
            p.line_pick_s,
            max(p.available_s, 0),
            [min(load_limit(most), NEVER) for most in p.capacity],
        )
        for number, p in enumerate(problem.pickers)
    ]
    return np.array(sorted(rows, key=lambda row: row[1]), PICKER)


def _crews(pickers: NDArray[np.void], site_count: int) -> NDArray[np.void]:
    crews = np.zeros(site_count, CREW)
    edges = np.searchsorted(pickers["site"], np.arange(site_count + 1))
    crews["first"], crews["last"] = edges[:-1], edges[1:]
    for site in np.unique(pickers["site"]):
        crew = pickers[edges[site] : edges[site + 1]]
        for name in ("pace_s_per_m", "cost_per_m", "setup_s", "line_s", "available_s"):
            crews[name][site] = crew[name].min()
        crews["capacity"][site] = crew["capacity"].max(axis=0)
    return crews
