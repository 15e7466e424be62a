"""The plans that simpler methods make, as solutions that a checker can read."""

import heapq
from itertools import combinations, count

import numpy as np

import pickwave
from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.domain.itinerary import build_plan
from pickwave_service.domain.plan import Plan, Prospects
from pickwave_service.domain.problem import Problem
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.baselines.first_come import first_come_plan
from pickwave_service.engine.construction.costing import walking_costs
from pickwave_service.engine.construction.dispatching import Dispatcher
from pickwave_service.engine.construction.packing import Packer
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.router import Router
from pickwave_service.runtime.codec.decode_problem import decode_problem
from pickwave_service.runtime.codec.encode_plan import encode_plan


def first_come(message: pickwave.Problem) -> pickwave.Solution:
    """First-come batches on S-shape routes."""
    problem = decode_problem(message, 0, [])
    return _solution(problem, first_come_plan(problem))


def savings(message: pickwave.Problem, *, fast: bool) -> pickwave.Solution:
    """Savings batches on optimal routes, given greedily to pickers and trucks."""
    problem = decode_problem(message, 0, [])
    router = Router(problem)
    wave, evaluator = Wave(problem, router), Evaluator(problem, router.route, limits_batches=False)
    dispatcher = Dispatcher(wave, router.new_tables(), _savings_batches(wave))
    schedule = evaluator.schedule(dispatcher.fast() if fast else dispatcher.cheap())
    return _solution(problem, build_plan(problem, schedule, Prospects()))


def earliest_due(message: pickwave.Problem) -> pickwave.Solution:
    """Full batches by due time and then release, on optimal routes. The most urgent goes first."""
    problem = decode_problem(message, 0, [])
    router = Router(problem)
    wave, evaluator = Wave(problem, router), Evaluator(problem, router.route, limits_batches=False)
    packer, batches = Packer(wave), []
    for orders in wave.destination_orders:
        turns = np.lexsort([wave.orders["release_s"][orders], wave.deadline_s[orders]])
        batches += packer.in_turn(orders[turns].tolist(), wave.max_orders)
    decisions = Dispatcher(wave, router.new_tables(), batches).by_due_time(
        wave.deadline_s, gives_up=False
    )
    return _solution(problem, build_plan(problem, evaluator.schedule(decisions), Prospects()))


def _savings_batches(wave: Wave) -> list[Numbers]:
    """Clarke and Wright: merge the two batches that save most, and work the savings out again."""
    routing, destinations, arrival = (
        wave.router.new_tables(),
        wave.orders["destination"].tolist(),
        count(),
    )
    alone: list[Numbers] = [(order,) for order in range(wave.size)]
    costs = dict(zip(alone, walking_costs(wave, routing, alone).tolist(), strict=True))
    merges: list[tuple[float, int, float, Numbers, Numbers]] = []

    def consider(pairs: list[tuple[Numbers, Numbers]]) -> None:
        pairs = [(a, b) for a, b in pairs if destinations[a[0]] == destinations[b[0]]]
        pairs = [(a, b) for a, b in pairs if len(a + b) <= wave.max_orders]
        merged = walking_costs(wave, routing, [a + b for a, b in pairs]).tolist() if pairs else []
        for (a, b), cost in zip(pairs, merged, strict=True):
            if cost < NEVER:
                heapq.heappush(merges, (cost - costs[a] - costs[b], next(arrival), cost, a, b))

    consider(list(combinations(alone, 2)))
    while merges:
        _, _, cost, one, other = heapq.heappop(merges)
        if one in costs and other in costs:
            del costs[one], costs[other]
            costs[one + other] = cost
            consider([(one + other, batch) for batch in costs if batch != one + other])
    return list(costs)


def _solution(problem: Problem, plan: Plan) -> pickwave.Solution:
    return pickwave.Solution(plan=encode_plan(plan, problem.start_ns))
