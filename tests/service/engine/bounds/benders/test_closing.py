"""Cost alone, on waves whose root leaves a gap, against a recursion over all batchings."""

import math
import random
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from pickwave_service.domain.options import Goal, Solver
from pickwave_service.domain.problem import Load
from pickwave_service.engine.bounds.benders.closing import closer, diving
from pickwave_service.engine.bounds.benders.closing.exact_cover import CoverSearch
from pickwave_service.engine.bounds.benders.closing.pool import Pool
from pickwave_service.engine.bounds.benders.closing.recombiner import Recombiner
from pickwave_service.engine.bounds.benders.closing.triples import violated_triples
from pickwave_service.engine.bounds.benders.method import Benders
from pickwave_service.engine.bounds.exact.least_cost import least_cost
from pickwave_service.engine.bounds.exact.subset_table import orders_of, possible_batches
from pickwave_service.engine.construction.costing import walking_costs
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.portfolio.stage_context import StageOverError
from tests.support.problems import generated
from tests.support.stages import staged


def eleven_orders(seed, trucks=0):
    problem = generated("paper", 2, seed)
    small = replace(problem.pickers[0], id="small", cost_per_m=0.015, capacity=Load(units=9))
    return replace(
        problem,
        orders=problem.orders[:11],
        pickers=(*(replace(p, capacity=Load(units=24)) for p in problem.pickers), small),
        trucks=tuple(replace(t, cost_per_trip=3, capacity_batches=2) for t in problem.trucks)[
            :trucks
        ],
        max_batches=None,
    )


def optimum(stage):
    problem = stage.evaluator.problem

    @cache
    def walking(batch):
        return sum(
            min(
                (
                    demand.route.length_m * picker.cost_per_m
                    for picker in problem.pickers
                    if picker.warehouse_id == warehouse and demand.load.fits(picker.capacity)
                ),
                default=math.inf,
            )
            for warehouse, demand in stage.evaluator.demands(batch).items()
        )

    @cache
    def least(orders, count):
        if not orders or not count:
            return math.inf if orders or count else 0.0
        return min(
            walking((orders[0], *others))
            + least(tuple(o for o in orders[1:] if o not in others), count - 1)
            for size in range(problem.max_orders)
            for others in combinations(orders[1:], size)
        )

    def hauling(count):
        return sum(
            t.fixed_cost + math.ceil(count / 2) * t.cost_per_trip + count * t.cost_per_batch
            for t in problem.trucks
        )

    return min(least(tuple(range(11)), count) + hauling(count) for count in range(3, 8))


def close(stage):
    with suppress(StageOverError):
        benders = Benders(stage.context, stage.decomposition)
        benders.solve_root()
        benders.solve_tree()
        benders.close_gap()
    return stage.context.least_loss(), stage.context.incumbent().total_cost


@pytest.fixture(autouse=True)
def _short_turns(monkeypatch):
    monkeypatch.setattr(closer, "_TURN", 2_000_000)


@pytest.mark.parametrize("seed", range(10))
def test_the_pool_tree_alone_finds_and_proves_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(Recombiner, "run", lambda *arguments: None)
    stage = staged(eleven_orders(seed, trucks=seed % 2), goal=Goal.CHEAPEST)
    assert close(stage) == pytest.approx([optimum(stage)] * 2)
    assert stage.hub.fault is None


@pytest.mark.parametrize("seed", range(4))
def test_a_pool_that_is_too_small_leaves_a_gap_and_no_false_bound(seed, monkeypatch):
    monkeypatch.setattr(closer, "_FIRST_POOL", (9, 9))
    monkeypatch.setattr(closer, "_LATER_POOLS", (9,))
    stage = staged(eleven_orders(seed), goal=Goal.CHEAPEST)
    bound, cost = close(stage)
    assert bound <= optimum(stage) <= cost + 1e-9
    assert stage.hub.fault is None


@pytest.mark.parametrize("seed", range(4))
def test_recombining_alone_finds_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(closer.PoolTree, "bounds", lambda tree: iter(()))
    stage = staged(eleven_orders(seed), goal=Goal.CHEAPEST)
    assert close(stage)[1] == pytest.approx(optimum(stage))


@pytest.mark.parametrize("searches", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_a_dive_covers_every_order_once_within_its_limits(seed, searches, monkeypatch):
    if not searches:
        monkeypatch.setattr(diving, "MOST_ORDERS", 0)
    stage = staged(eleven_orders(seed), goal=Goal.CHEAPEST)
    wave, routing, least = stage.wave, stage.decomposition.routing, optimum(stage)
    batches = [orders_of(batch) for batch in possible_batches(wave).tolist()]
    pool = Pool.of(wave, routing, batches, lambda effort: None)
    diver = diving.Diver(stage.context, Solver.CBC, CoverSearch(11), random.Random(seed))

    def dive(below):
        task = diving.Rebatching(list(range(11)), wave.least_batches(), wave.max_batches, below)
        return diver.dive(pool.only(np.flatnonzero(pool.costs < NEVER)), task)

    assert dive(0.999 * least) is None
    found = dive(1.3 * least)
    assert sorted(order for batch in found for order in batch) == list(range(11))
    assert len(found) <= wave.max_batches
    cost = walking_costs(wave, routing, found).sum()
    assert cost == pytest.approx(least) if searches else least - 1e-9 <= cost < 1.3 * least


@pytest.mark.parametrize("seed", range(6))
def test_the_subset_table_gives_the_optimum_or_with_trucks_a_bound(seed):
    stage = staged(eleven_orders(seed, trucks=seed % 2), goal=Goal.CHEAPEST)
    least = least_cost(stage.wave, stage.decomposition.routing, lambda effort: None, math.inf)
    stage.context.offer_batches(least.batches, "enumeration")
    assert least.lower_bound <= optimum(stage)
    if not seed % 2:
        cost = stage.context.incumbent().total_cost
        assert [least.lower_bound, cost] == pytest.approx([optimum(stage)] * 2)


def test_three_half_pairs_break_a_subset_row_and_a_whole_batching_does_not():
    pairs = np.array([[1.0, 1, 0], [0, 1, 1], [1, 0, 1]])
    assert violated_triples(pairs, np.full(3, 0.5), 5) == [(0, 1, 2)]
    assert violated_triples(np.ones((1, 3)), np.ones(1), 5) == []
