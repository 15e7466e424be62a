"""Calls every kernel once, on a problem of one order. As a program, it calls the engine's."""

from dataclasses import replace
from types import SimpleNamespace
from typing import cast

import numpy as np

from pickwave_service.domain import problem as model
from pickwave_service.domain.criterion import FASTEST
from pickwave_service.domain.decisions import Decisions
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.closing.exact_cover import CoverSearch, Limits
from pickwave_service.engine.bounds.benders.closing.pool import Pool
from pickwave_service.engine.bounds.benders.columns import Accuracy, Prices
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.benders.pricing.batches import BatchRelaxation
from pickwave_service.engine.bounds.benders.pricing.order_shares import ShareRelaxation
from pickwave_service.engine.bounds.context import Context
from pickwave_service.engine.bounds.exact.least_cost import least_cost
from pickwave_service.engine.bounds.lagrangian.pairs import PairRelaxation
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.router import Router
from pickwave_service.engine.routing.shortest_paths import bound_by_landmarks
from pickwave_service.engine.search.annealer import Annealer
from pickwave_service.engine.search.partition import move_orders
from pickwave_service.parent_death import die_with_parent


def smallest_wave() -> Wave:
    spot = (model.Location("L", node_id="dock"),)
    graph = model.Warehouse("G", spot, model.GraphLayout(("dock",), (), "dock"))
    matrix = replace(graph, id="M", layout=model.MatrixLayout(np.zeros(4)))
    order = model.Order("O", (model.OrderLine("G", "L"),))
    problem = model.Problem(0, (graph, matrix), (order,), (model.Picker("P", "G"),))
    return Wave(problem, Router(problem))


def call_the_search(wave: Wave) -> None:
    wave.router.route(0, [0])
    bound_by_landmarks(np.zeros((1, 1)), np.zeros((1, 1)))
    annealer = Annealer(wave, np.random.SeedSequence(0))
    annealer.start(Decisions(((0,),), ((0,),), ()), FASTEST)
    move_orders(annealer.state, *np.zeros((2, 0), np.int32))


def call_the_engine(wave: Wave) -> None:
    routing = wave.router.new_tables()
    shares, grid = Shares(wave, routing), Grid.untimed(wave)
    prices = Prices(1.0, 1.0, np.zeros(1), np.zeros((2, 1)), np.zeros((1, 1)))
    idle = cast(Context, SimpleNamespace(checkpoint=lambda effort: None, effort_left=lambda: NEVER))
    for relaxation in (
        ShareRelaxation(wave, shares, grid),
        BatchRelaxation(wave, shares, grid, routing),
    ):
        relaxation.price(idle, prices, [], Accuracy(1.0, 1.0))
    pool = Pool.of(wave, routing, [(0,)], idle.checkpoint)
    reduced = pool.reduced_costs(np.zeros(1), np.zeros(1))
    CoverSearch(wave.size).search(pool, reduced, [0], Limits(1.0, 1.0, 1), 1)
    pairs = PairRelaxation(wave, wave.best_picker, wave.destination_orders[0], *np.ones((3, 1)))
    pairs.ascend(idle, NEVER)
    least_cost(wave, routing, idle.checkpoint, NEVER)


if __name__ == "__main__":
    die_with_parent()
    call_the_engine(smallest_wave())
