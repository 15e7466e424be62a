"""Builds the routing tables of a problem, and finds routes for the evaluator."""

from collections.abc import Sequence
from itertools import accumulate, chain, pairwise

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.evaluator import Route
from pickwave_service.domain.problem import LOAD_STEP, Problem
from pickwave_service.engine.kernels.decorators import Records
from pickwave_service.engine.kernels.lanes import LANES
from pickwave_service.engine.routing import frontier, tables
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.stop_map import StopMap
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.routing.tours import link_measurer, measure_tours, walk
from pickwave_service.engine.routing.visits import Pick, Visits, number_visits

_MEMO_SIZE = 1 << 19


class Router:
    """Warehouses go by their number in the problem."""

    def __init__(self, problem: Problem, layouts: Layouts | None = None) -> None:
        self._problem, self.layouts = problem, layouts or Layouts(problem)
        self._maps = [self.layouts[number] for number in range(len(problem.warehouses))]
        self.warnings = tuple(warning for each in self._maps for warning in each.warnings)
        self.estimated = [
            warehouse.id
            for warehouse, stop_map in zip(problem.warehouses, self._maps, strict=True)
            if stop_map.leg_m
        ]
        """The warehouses whose tables hold estimates. Routes are measured all the same."""
        self._visits = _visits(problem, self._maps)
        self.has_staged_tours = any(len(visits.table) for visits in self._visits)
        """Whether sequence classes, one-way aisles or a drop-off point change any route."""
        self.parts, part_stops, part_visits = _parts(problem, self._maps, self._visits)
        self._tables = (
            _warehouses(self._maps, self._visits),
            np.concatenate([np.zeros(0, tables.STOP), *(each.stops for each in self._maps)]),
            self.parts,
            part_stops,
            np.concatenate([np.zeros(0, tables.VISIT), *(each.table for each in self._visits)]),
            part_visits,
            np.concatenate([np.zeros(0), *(each.numbers for each in self._maps)]),
            np.concatenate([np.zeros(0, tables.STEP), *(each.steps for each in self._maps)]),
            *frontier.transitions(),
        )
        self._routing = self.new_tables()
        self._walked_m = np.zeros(len(self._routing.tour) + 1)

    def new_tables(self, *, lower_bounds: bool = False) -> RoutingTables:
        """Tables for one thread. `lower_bounds` gives lower bounds on tours too long to solve."""
        visits = max((len(each.table) for each in self._visits), default=0)
        stops = max([visits, *(len(each.stops) for each in self._maps)])
        nodes = min(visits, tables.MOST_NODES)
        steps = frontier.WIDTH + max((_most_steps(each) for each in self._maps), default=0)
        stages = nodes // tables.EXACT_STOPS_IN_PLAN + 2  # Smaller ones take less room in all.
        held_karp = LANES * stages << tables.EXACT_STOPS_IN_PLAN
        status = np.zeros(1, tables.STATUS)
        status["lower_bounds"] = lower_bounds
        routing = RoutingTables(
            *self._tables,
            status=status,
            memo=np.zeros(_MEMO_SIZE, tables.MEMO),
            marks=np.zeros(stops // 64 + 1, np.uint64),
            tour=np.zeros(stops, np.int32),
            steps=np.zeros(steps, tables.STEP),
            reached=np.zeros((steps + 1, frontier.MOST_STATES)),
            costs=np.zeros(held_karp + stops),
            links=np.zeros(10 * steps + stops + visits, np.int32),
            runs=np.zeros(visits, tables.RUN),
            legs=np.zeros((nodes, nodes)),
            stage_starts=np.zeros(nodes + 1, np.int64),
            paths=np.zeros((3, nodes), np.uint16),
        )
        link_measurer(routing, np.zeros(0, np.int32))
        return routing

    def reach(self) -> NDArray[np.float64]:
        """By order and warehouse: how far along the sweep its last stop lies, from 0 to 1."""
        parts, furthest = self.parts.ravel(), np.zeros(self.parts.size)
        present = parts["lines"] > 0
        furthest[present] = np.maximum.reduceat(self._routing.part_stops, parts["first"][present])
        return np.asarray(
            furthest.reshape(self.parts.shape) / self._routing.warehouses["stop_count"]
        )

    def route(self, warehouse: int, orders: Sequence[int]) -> Route:
        """For one thread at a time."""
        stop_map, visits = self._maps[warehouse], self._visits[warehouse]
        warehouse_id = self._problem.warehouses[warehouse].id
        picks = {
            (line.sequence_class, line.location_id)
            for order in orders
            for line in self._problem.orders[order].lines
            if line.warehouse_id == warehouse_id
        }
        staged = stop_map.directed or (visits.has_classes and min(picks)[0] < max(picks)[0])
        count = walk(self._routing, warehouse, np.array(orders, np.int32), staged, self._walked_m)
        walked_m, tour = self._walked_m[: count + 1].tolist(), self._routing.tour[:count].tolist()
        if leg_m := stop_map.leg_m:
            stops = [*(visits.table["stop"][tour].tolist() if staged else tour), stop_map.last_stop]
            walked_m = [0.0, *accumulate(leg_m(*leg) for leg in pairwise(stops))]
        turn = {number: at for at, number in enumerate(tour)}
        walked = sorted(
            (turn[visits.number_of[pick] if staged else stop_map.stop_of[pick[1]]], pick)
            for pick in picks
        )
        return Route(
            location_ids=tuple(location_id for _, (_, location_id) in walked),
            walked_m=tuple(walked_m[at] for at, _ in walked),
            length_m=walked_m[-1],
            sequence_classes=tuple(pick[0] for _, pick in walked) if visits.has_classes else (),
        )


def tour_lengths(routing: RoutingTables, batches: Sequence[Sequence[int]]) -> NDArray[np.float64]:
    """Metres by batch and warehouse."""
    starts = np.cumsum([0, *map(len, batches)], dtype=np.int64)
    lengths = np.zeros((len(batches), len(routing.warehouses)))
    measure_tours(routing, np.fromiter(chain.from_iterable(batches), np.int32), starts, lengths)
    return lengths


def _most_steps(stop_map: StopMap) -> int:
    if stop_map.kind <= tables.BLOCKS:
        return 2 * frontier.WIDTH * len(np.unique(stop_map.stops["x"]))
    return len(stop_map.steps)


def _visits(problem: Problem, maps: list[StopMap]) -> list[Visits]:
    picks: dict[str, set[Pick]] = {warehouse.id: set() for warehouse in problem.warehouses}
    for order in problem.orders:
        for line in order.lines:
            picks[line.warehouse_id].add((line.sequence_class, line.location_id))
    return [
        number_visits(warehouse.layout, stop_map, picks[warehouse.id])
        for warehouse, stop_map in zip(problem.warehouses, maps, strict=True)
    ]


def _warehouses(maps: list[StopMap], visits: list[Visits]) -> Records:
    warehouses = np.zeros(len(maps), tables.WAREHOUSE)
    for name in ("kind", "dock", "dock_margin", "dock_row", "spur_m", "directed", "end_spur_m"):
        warehouses[name] = [getattr(each, name) for each in maps]
    for first, count, sizes in (
        ("first_stop", "stop_count", [len(each.stops) for each in maps]),
        ("first_number", "row_count", [len(each.numbers) for each in maps]),
        ("first_step", "step_count", [len(each.steps) for each in maps]),
        ("first_visit", "visit_count", [len(each.table) for each in visits]),
    ):
        warehouses[count], warehouses[first] = sizes, np.cumsum(sizes) - sizes
    return warehouses


def _parts(
    problem: Problem, maps: list[StopMap], visits: list[Visits]
) -> tuple[Records, NDArray[np.int32], NDArray[np.int32]]:
    """With the stop and the visit of each of their lines."""
    warehouse_of = {each.id: number for number, each in enumerate(problem.warehouses)}
    shape = (len(problem.orders), len(maps))
    lines = [line for order in problem.orders for line in order.lines]
    warehouses = [warehouse_of[line.warehouse_id] for line in lines]
    stops = [
        maps[warehouse].stop_of[line.location_id]
        for warehouse, line in zip(warehouses, lines, strict=True)
    ]
    numbers = [
        visits[warehouse].number_of.get((line.sequence_class, line.location_id), 0)
        for warehouse, line in zip(warehouses, lines, strict=True)
    ]
    owners = np.repeat(np.arange(shape[0]), [len(order.lines) for order in problem.orders])
    cells = owners * shape[1] + np.array(warehouses, np.int64)

    parts = np.zeros(shape[0] * shape[1], tables.PART)
    parts["lines"] = np.bincount(cells, minlength=len(parts))
    parts["last"] = np.cumsum(parts["lines"])
    parts["first"] = parts["last"] - parts["lines"]
    present = parts["lines"] > 0
    parts["key"] = np.random.default_rng(0).integers(1, 2**64, len(parts), np.uint64) * present
    parts["load"][:, 0] = np.repeat([order.totes for order in problem.orders], shape[1]) * present
    for dimension, name in enumerate(("quantity", "weight_kg", "volume_m3"), start=1):
        amounts = [getattr(line, name) for line in lines]
        sums = np.bincount(cells, amounts, len(parts))
        parts["load"][:, dimension] = np.ceil(sums / LOAD_STEP) * LOAD_STEP
    parts["load"][:, 4] = parts["lines"]
    by_part = np.argsort(cells, kind="stable")
    return (
        parts.reshape(shape),
        np.array(stops, np.int32)[by_part],
        np.array(numbers, np.int32)[by_part],
    )
