"""Lists the batches that could be part of a cheaper plan, and then works on that pool alone.

A plan with any other batch pays that batch's reduced cost on top of the Benders cut. So the lesser
of that and the pool's own bound holds for all plans.
"""

import random
from dataclasses import replace

import numpy as np

from pickwave_service.domain.options import Options
from pickwave_service.engine.bounds.benders.closing.pool import Pool
from pickwave_service.engine.bounds.benders.closing.pool_tree import PoolTree
from pickwave_service.engine.bounds.benders.closing.recombiner import Recombiner
from pickwave_service.engine.bounds.benders.fleet import Fleet
from pickwave_service.engine.bounds.benders.master import Master
from pickwave_service.engine.bounds.benders.pricing.batches import BatchRelaxation
from pickwave_service.engine.bounds.benders.subproblem import DualProof
from pickwave_service.engine.bounds.context import Context, incumbent_loss
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.tables import RoutingTables

_POOL_SIZES = (30_000, 200_000, 1_000_000)
_TURN = 100_000_000


def close_gap(
    context: Context,
    fleet: Fleet,
    routing: RoutingTables,
    relaxation: BatchRelaxation,
    dual_proof: DualProof,
    options: Options,
) -> None:
    """Prove bounds and offer plans, on ever larger pools, until one holds every useful batch."""
    cut, prices = dual_proof
    rng = random.Random(options.seed)

    def bound_with(surcharge: float) -> float:
        raised = replace(cut, constant=cut.constant + surcharge)
        return Master(context, fleet, options.solver, [raised]).solve({}).bound

    for size in _POOL_SIZES:
        needed = 1.001 * (incumbent_loss(context) - bound_with(0.0))
        if needed <= 0:
            return
        batches, limit = relaxation.cheapest_batches(context.checkpoint, prices, needed, size)
        own = context.incumbent().decisions.batches
        pool = Pool.of(
            fleet.wave, routing, list(dict.fromkeys([*own, *batches])), context.checkpoint
        )
        pool, outside = pool.only(np.flatnonzero(pool.costs < NEVER)), bound_with(limit)
        by_unit = (
            prices.order_duals / prices.cost_weight,
            prices.departures[:, 0] / prices.cost_weight,
        )
        recombiner = Recombiner(fleet.wave, routing, pool, *by_unit, rng)
        recombiner.run(context, 5 * _TURN)
        turn_at = context.effort_spent + _TURN
        for least_cost in PoolTree(context, fleet, pool, options.solver).bounds():
            inside = context.criterion.loss(0.0, least_cost)
            context.prove(min(inside, outside), "benders")
            if inside >= outside and size < _POOL_SIZES[-1]:
                break
            if context.effort_spent > turn_at:
                recombiner.run(context, _TURN)
                turn_at = context.effort_spent + _TURN
        if limit == needed:
            return
