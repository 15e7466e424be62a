"""Generated problems as domain objects, and short ways to work on them."""

import math
import random
import time
from dataclasses import replace

from pickwave.generator import generate_problem
from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.domain.options import Options
from pickwave_service.domain.problem import Break, Load
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.pricing import batches, exact_pass
from pickwave_service.engine.bounds.benders.pricing.batches import BatchRelaxation
from pickwave_service.engine.bounds.few_trips import method as few_trips
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.portfolio import bound_driver, small_waves
from pickwave_service.engine.portfolio.replan import solve_for
from pickwave_service.engine.routing.router import Router
from pickwave_service.runtime.codec.decode_plan import decode_plan
from pickwave_service.runtime.codec.decode_problem import decode_problem
from pickwave_service.runtime.codec.encode_plan import encode_plan


def generated(kind, size, seed=1):
    return decode_problem(generate_problem(kind, size, seed=seed), 0, [])


def as_stated(plan, start_ns):
    """As a caller would send it back."""
    return decode_plan(encode_plan(plan, start_ns), start_ns, Subject("plan", "Plan", []))


def prepared(problem):
    """The problem's arrays and its evaluator."""
    router = Router(problem)
    return Wave(problem, router), Evaluator(problem, router.route)


def varied(size, seed):
    """A `tiny` problem with its limits, crews and fleet shaken up. It may have no plan."""
    problem, rng = generated("tiny", size, seed), random.Random(seed)
    pickers = [
        replace(
            picker,
            tour_setup_s=rng.choice([0, 60, 200]),
            line_pick_s=rng.choice([0, 20]),
            available_s=rng.choice([-50, 0, 300]),
            capacity=Load(totes=rng.choice([2, 3, math.inf]), units=rng.choice([12, 16, math.inf])),
        )
        for picker in problem.pickers
    ]
    trucks = [
        replace(truck, capacity_batches=rng.randint(1, 3), loading_s=rng.choice([0, 30, 400]))
        for truck in problem.trucks
    ]
    if trucks and rng.random() < 0.4:
        trucks = [trucks[0], replace(trucks[0], id="twin")][: rng.randint(1, 2)]
    return replace(
        problem,
        orders=tuple(
            replace(order, due_s=rng.choice([-100, 700, math.inf]), priority=rng.choice([0, 1, 3]))
            for order in problem.orders
        ),
        pickers=tuple(pickers),
        trucks=tuple(trucks),
        max_orders=rng.choice([None, 1, 2, 3]),
        max_batches=rng.choice([None, None, 2, 3]),
    )


def short_day(size, seed=1, hours=0.006):
    """A `day` whose times are squeezed to this many hours an order, which is too few."""
    problem, factor = generated("day", size, seed), hours * size / 8
    orders = [
        replace(o, due_s=o.due_s * factor, release_s=o.release_s * factor) for o in problem.orders
    ]
    pickers = [
        replace(
            p,
            shift_end_s=p.shift_end_s * factor,
            breaks=tuple(Break(a * factor, b * factor) for a, b in p.breaks),
        )
        for p in problem.pickers
    ]
    return replace(problem, orders=tuple(orders), pickers=tuple(pickers))


def without_enumeration(monkeypatch):
    def give_up(self, checkpoint):
        raise small_waves.TooLargeError

    monkeypatch.setattr(small_waves.Enumeration, "advance", give_up)


def without_exact_methods(monkeypatch):
    """Leaves small waves to the search and the Benders engine, as large ones are."""
    without_enumeration(monkeypatch)
    monkeypatch.setattr(small_waves, "is_single_sequence", lambda wave: False)
    monkeypatch.setattr(small_waves, "least_cost", lambda *arguments: None)
    monkeypatch.setattr(few_trips, "_has_alike_orders", lambda wave: False)


def with_outlines_alone(monkeypatch):
    """Leaves the goal to the search over outlines, even where its bounds are weak."""
    without_exact_methods(monkeypatch)
    monkeypatch.setattr(bound_driver, "BENDERS_SCOPE", Scope(frozenset()))
    monkeypatch.setattr(small_waves, "_OUTLINE_SHARES", (1.0, 1.0))
    monkeypatch.setattr(few_trips, "_has_alike_orders", lambda wave: True)


def without_whole_batches(monkeypatch):
    """Leaves the bound on cost to the ascent on the orders' shares, as for the largest waves."""
    without_exact_methods(monkeypatch)
    monkeypatch.setattr(BatchRelaxation, "within_reach", lambda wave, shares: False)


def with_short_passes(monkeypatch):
    """Exact pricing runs out of effort at once, and has to lower its duals."""
    without_exact_methods(monkeypatch)
    monkeypatch.setattr(exact_pass, "_SLICE", 1)
    monkeypatch.setattr(batches, "_MANY_BATCHES", 0)
    monkeypatch.setattr(batches, "_FIRST_SHARE", 1e-6)
    monkeypatch.setattr(batches, "_PASS_GROWTH", 1.1)


def solved(problem, **options):
    """The solution of a repeatable solve."""
    settings = {"threads": 1, "iteration_limit": 40, "time_limit_s": 120} | options
    return solve_for(problem, Options(**settings), time.monotonic()).run()
