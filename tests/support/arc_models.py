"""The paper's model of a problem, built in the test's own process."""

import math
import random
import time
from itertools import permutations, product

from pickwave_service.domain.criterion import FASTEST
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import BrokenRuleError
from pickwave_service.domain.options import Solver
from pickwave_service.engine.paper.instance import Instance
from pickwave_service.engine.paper.model import WHOLE, ArcModel
from pickwave_service.engine.paper.points import point_of
from pickwave_service.engine.paper.steps import Task
from tests.support.oracle import groupings, queues
from tests.support.problems import prepared


def instance_of(problem):
    """Any tour through the locations will do. A long one only loosens the big-M values."""
    circuits = {}
    for order in problem.orders:
        for line in order.lines:
            circuits.setdefault(line.warehouse_id, {})[line.location_id] = None
    return Instance(problem, {warehouse: list(places) for warehouse, places in circuits.items()})


def task_for(known=(1e4, 1e2), criterion=FASTEST):
    return Task(criterion, tuple(known), time.monotonic() + 120)


def model_of(problem, groups=WHOLE, solver=Solver.CBC):
    return ArcModel(instance_of(problem), solver, groups, task_for())


def every_schedule(problem):
    evaluator = prepared(problem)[1]
    for batches in groupings(range(len(problem.orders))):
        for tours, trips in product(_staffings(problem, batches), _shipments(problem, batches)):
            try:
                yield evaluator.schedule(Decisions(batches, tours, trips))
            except BrokenRuleError:
                continue


def plan_points(problem, variables, most=math.inf):
    """Each plan's schedule and binaries, or a seeded sample of them."""
    schedules = list(every_schedule(problem))
    if len(schedules) > most:
        schedules = random.Random(0).sample(schedules, most)
    routes = {}

    def shortest(warehouse, stops):
        if (warehouse, *stops) not in routes:
            routes[warehouse, *stops] = min(permutations(stops), key=warehouse.length_m)
        return routes[warehouse, *stops]

    return [(plan, point_of(variables, plan.decisions, shortest)) for plan in schedules]


def _staffings(problem, batches):
    picker_groups, choices = [], []
    for warehouse in problem.warehouses:
        group = [
            r for r, picker in enumerate(problem.pickers) if picker.warehouse_id == warehouse.id
        ]
        needed = [
            b
            for b, batch in enumerate(batches)
            if any(warehouse.id in problem.orders[o].loads() for o in batch)
        ]
        picker_groups += group
        choices.append(list(queues(needed, len(group))))
    for choice in product(*choices):
        walked = dict(
            zip(picker_groups, (queue for warehouse in choice for queue in warehouse), strict=True)
        )
        yield tuple(walked[r] for r in range(len(problem.pickers)))


def _shipments(problem, batches):
    if not problem.trucks:
        return [()]
    trips = groupings(range(len(batches)))
    return [tuple(dealt) for loads in trips for dealt in queues(loads, len(problem.trucks))]
