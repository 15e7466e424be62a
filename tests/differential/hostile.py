"""Random tiny problems whose numbers are chosen to upset tolerances and proofs."""

import math
import random
from dataclasses import replace

import numpy as np

from pickwave_service.domain.options import CutKind, Goal, Method, Options, Reference, Solver
from pickwave_service.domain.problem import (
    AisleLayout,
    Destination,
    Edge,
    GraphLayout,
    Load,
    Location,
    MatrixLayout,
    Order,
    OrderLine,
    Picker,
    Point,
    Problem,
    TimeMeasure,
    Truck,
    Warehouse,
)
from pickwave_service.domain.validation.validate import validate
from tests.differential.floor_rules import with_floor_rules
from tests.differential.running_day import as_replan
from tests.differential.working_day import as_working_day

START_S = 1_767_592_800  # 5 January 2026.
YEAR_1, YEAR_1970, YEAR_9999 = -62_135_596_800 - START_S, -START_S, 253_402_300_799 - START_S
# What a load is above a capacity: on both sides of the slack of 1e-6, and right at it.
EXCESSES = (0, 1e-15, 4e-8, 7e-8, 3e-7, 9.9e-7, 1e-6, 1.001e-6, 2e-6, 1e-5, -1e-7)
QUIRKS = ("edge loads", "zeros", "ties", "far due times", "far starts", "huge costs")


def hostile_problem(rng, most_orders):
    """A valid problem, with one or two kinds of quirk. It may have no plan."""
    while True:
        problem = _Maker(rng, rng.sample(QUIRKS, rng.choice((1, 1, 2)))).problem(most_orders)
        if not validate(problem, Options()).violations:
            return problem


def hostile_options(rng, method):
    options = Options(
        goal=rng.choice([g for g in Goal if not (method.uses_arc_model and g is Goal.ON_TIME)]),
        time_weight=rng.choice((0.5, 0.5, 0.9, 0.01, 0.0)),
        cost_weight=rng.choice((0.5, 0.5, 0.1, 1.0)),
        delta=rng.choice((0.01, 0.01, 0.0)),
        method=method,
        cuts=rng.choice(list(CutKind)),
        solver=rng.choice((Solver.CBC, Solver.CBC, Solver.HIGHS)),
        gap_tolerance=1e-4 if method.uses_arc_model else rng.choice((1e-4, 1e-7, 0.0)),
        seed=rng.randrange(100),
        threads=rng.choice((1, 2)),
        time_limit_s=120,
        iteration_limit=3000 if method is not Method.SEARCH else 10,
    )
    if rng.random() < 0.15:
        best_s, cost = rng.choice((0, 500)), rng.choice((0, 20))
        spans = rng.choice(((0, 0), (3000, 50), (100, 1000)))
        options = replace(
            options, reference=Reference(best_s, best_s + spans[0], cost, cost + spans[1])
        )
    return options


class _Maker:
    def __init__(self, rng, quirks):
        self.rng, self.quirks = rng, quirks

    def number(self, low, high, *, huge_with=None):
        rng = self.rng
        if "zeros" in self.quirks and rng.random() < 0.5:
            return 0.0
        if huge_with in self.quirks and rng.random() < 0.4:
            return rng.choice((86_400, 900_000, 3e7, 9e8))
        if "ties" in self.quirks:
            return float(rng.choice((high // 2 or high, high)))
        return round(rng.uniform(low, high), rng.choice((0, 1, 9)))

    def moment(self):
        return self.number(1, 400, huge_with="far starts") * self.rng.choice((0, 0, 1, 1, -1))

    def problem(self, most_orders):
        rng = self.rng
        warehouses = [self.warehouse(f"W{n}") for n in range(rng.choice((1, 1, 2)))]
        destinations = [
            Destination(f"D{n}", self.number(1, 300, huge_with="far starts"), self.number(1, 300))
            for n in range(rng.choice((1, 1, 2)))
        ]
        size = min(rng.choice((1, 2, 3, 3, 4, 4, 5)), most_orders)
        orders = [self.order(f"O{n}", warehouses, destinations) for n in range(size)]
        homes = [*warehouses, *rng.sample(warehouses, rng.choice((0, 1)))]
        pickers = [self.picker(f"P{n}", home.id, orders) for n, home in enumerate(homes)]
        trucks = [self.truck(f"T{n}") for n in range(rng.choice((0, 1, 1, 2)))]
        if rng.random() < 0.25:  # The kind of wave that the search over trips proves.
            pickers = [replace(p, available_s=pickers[0].available_s) for p in pickers]
            pickers = pickers[: len(warehouses)]
            orders = [replace(o, release_s=0, due_s=math.inf, destination_id="D0") for o in orders]
        return Problem(
            START_S * 10**9,
            tuple(warehouses),
            tuple(orders),
            tuple(pickers),
            tuple(trucks),
            tuple(destinations),
            max_orders=rng.choice((None, None, 1, 2, 3)),
            max_batches=rng.choice((None, None, 1, 2, 3) if size < 5 else (2, 3)),
            time_measure=rng.choice((TimeMeasure.PER_ORDER, *TimeMeasure)),
            lateness_weight=rng.choice((10.0, 10.0, 50.0, 0.0)),
        )

    def warehouse(self, name):
        rng, ids = self.rng, [f"L{n}" for n in range(self.rng.randint(1, 4))]
        kind = rng.choice(("aisles", "graph", "matrix"))
        if kind == "matrix":
            cells = np.array([self.number(1, 90) for _ in range((len(ids) + 1) ** 2)])
            return Warehouse(name, tuple(map(Location, ids)), MatrixLayout(cells))
        if kind == "graph":
            nodes, one_way = [f"N{n}" for n in range(rng.randint(1, 6))], rng.random() < 0.5
            ends = [*zip(nodes, nodes[1:] + nodes[:1], strict=True), rng.choices(nodes, k=2)]
            edges = tuple(Edge(a, b, self.number(1, 40), one_way) for a, b in ends)
            places = tuple(Location(each, node_id=rng.choice(nodes)) for each in ids)
            return Warehouse(name, places, GraphLayout(tuple(nodes), edges, nodes[0]))
        xs = tuple(self.number(1, 40) for _ in range(rng.randint(1, 3)))
        ys = (0.0, *(10 + self.number(1, 30) for _ in range(rng.randint(1, 2))))
        spots = [Point(rng.choice(xs), rng.choice((*ys, self.number(1, 10)))) for _ in ids]
        dock = Point(self.number(1, 40), rng.choice((0.0, -3.0, ys[1])))
        return Warehouse(name, tuple(map(Location, ids, spots)), AisleLayout(dock, xs, ys))

    def order(self, name, warehouses, destinations):
        rng, lines = self.rng, []
        for warehouse in rng.choices(warehouses, k=rng.choice((1, 1, 2, 3))):
            amounts = [rng.choice((0.1, 0.7, 1.2, 3.0, 12.3, 400.1)) for _ in range(3)]
            if "edge loads" in self.quirks and rng.random() < 0.5:
                amounts = np.float32(amounts).tolist()
            place = rng.choice(warehouse.locations).id
            lines.append(OrderLine(warehouse.id, place, "", "", *amounts))
        due_times = [math.inf, self.number(1, 900), -100.0]
        if "far due times" in self.quirks:
            due_times += [YEAR_1970, YEAR_1970, YEAR_1, YEAR_9999]
        return Order(
            name,
            tuple(lines),
            rng.choice(destinations).id,
            priority=rng.choice((1, 1, 3, 0.5, 0 if "zeros" in self.quirks else 100)),
            totes=rng.choice((1, 1, 2, 0)),
            release_s=self.moment(),
            due_s=rng.choice(due_times),
        )

    def picker(self, name, warehouse_id, orders):
        rng, capacity = self.rng, Load(totes=self.rng.choice((math.inf, 2, 3)))
        if "edge loads" in self.quirks:
            chosen = rng.sample(orders, rng.randint(1, len(orders)))
            lines = [ln for o in chosen for ln in o.lines if ln.warehouse_id == warehouse_id]
            field, amount = rng.choice(
                (("units", "quantity"), ("weight_kg", "weight_kg"), ("volume_m3", "volume_m3"))
            )
            load = sum(getattr(line, amount) for line in lines)
            most = rng.choice((round(load, 1), max(load - rng.choice(EXCESSES), 0.0)))
            capacity = capacity._replace(**{field: most})
        return Picker(
            name,
            warehouse_id,
            speed_m_per_s=rng.choice((1.0, 1.0, 0.3, 2.0)),
            cost_per_m=self.number(0.01, 2),
            tour_setup_s=self.number(1, 100),
            line_pick_s=self.number(1, 20),
            available_s=self.moment(),
            capacity=capacity,
        )

    def truck(self, name):
        return Truck(
            name,
            capacity_batches=self.rng.randint(1, 3),
            loading_s=self.number(1, 100),
            fixed_cost=self.number(1, 40, huge_with="huge costs"),
            cost_per_trip=self.number(1, 10, huge_with="huge costs"),
            cost_per_batch=self.number(1, 4),
            available_s=self.moment(),
        )


def draw(seed, *, replans=True):
    """A problem, its options, and which methods are left out, so that the others prove it."""
    rng = random.Random(seed)
    method, left_out = rng.choices(*zip(*_WAYS.items(), strict=True))[0]
    is_day = not method.uses_arc_model and rng.random() < 0.5
    most_orders = 3 if method.uses_arc_model else 4 if is_day else 5
    problem = hostile_problem(rng, most_orders)
    options = hostile_options(rng, method)
    if left_out == "all but outlines":
        problem, options = _for_outlines(rng, problem, options)
    problem = as_working_day(rng, problem) if is_day else problem
    if not method.uses_arc_model and len(problem.orders) < 5:
        problem = with_floor_rules(rng, problem) if rng.random() < 0.4 else problem
        problem = as_replan(rng, problem) if replans and rng.random() < 0.4 else problem
    return problem, replace(options, iteration_limit=30) if left_out else options, left_out


def _for_outlines(rng, problem, options):
    """With a truck, one destination and a goal in both objectives. Half have alike orders."""
    orders = [replace(order, destination_id="D0") for order in problem.orders]
    if rng.random() < 0.5:
        orders = [replace(order, priority=2, release_s=0, due_s=math.inf) for order in orders]
    trucks = problem.trucks or (_Maker(rng, ()).truck("T0"),)
    goal = rng.choice((Goal.BALANCED, Goal.LAI_HWANG, Goal.WEIGHTED_SUM))
    return replace(problem, orders=tuple(orders), trucks=trucks), replace(options, goal=goal)


_WAYS = {
    (Method.BENDERS, None): 26,
    (Method.BENDERS, "enumeration"): 14,
    (Method.BENDERS, "exact methods"): 17,
    (Method.BENDERS, "whole batches"): 10,
    (Method.BENDERS, "long passes"): 10,
    (Method.BENDERS, "all but outlines"): 10,
    (Method.SEARCH, None): 7,
    (Method.PAPER_MILP, None): 8,
    (Method.PAPER_BENDERS, None): 8,
}
