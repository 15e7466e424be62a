"""Lists the batches that could be part of a cheaper plan, and then works on that pool alone.

A plan with any other batch pays that batch's reduced cost on top of the Benders cut. So the lesser
of that and the pool's own bound holds for all plans.
"""

import random
from dataclasses import replace

import numpy as np

from pickwave_service.domain.options import Options
from pickwave_service.engine.bounds.benders.closing.exact_cover import MOST_ORDERS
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

# The first pool has this many batches an order, within these limits. The others follow it.
_BATCHES_AN_ORDER, _FIRST_POOL, _LATER_POOLS = 1_000, (30_000, 100_000), (300_000, 1_000_000)
# A larger pool is listed only while this multiple of the last listing's effort is left.
_LISTINGS_LEFT = 5
_TURN = 100_000_000
# On a large wave with a wider gap, a better plan comes sooner than a proof, and gets more turns.
_FAR, _TURNS_IF_FAR = 0.003, 4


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

    for size in (int(np.clip(_BATCHES_AN_ORDER * fleet.wave.size, *_FIRST_POOL)), *_LATER_POOLS):
        needed = 1.001 * (incumbent_loss(context) - bound_with(0.0))
        if needed <= 0:
            return
        before = context.effort_spent
        batches, limit = relaxation.cheapest_batches(context.checkpoint, prices, needed, size)
        listing = context.effort_spent - before
        own = context.incumbent().decisions.batches
        pool = Pool.of(
            fleet.wave, routing, list(dict.fromkeys([*own, *batches])), context.checkpoint
        )
        pool, outside = pool.only(np.flatnonzero(pool.costs < NEVER)), bound_with(limit)
        by_unit = (
            prices.order_duals / prices.cost_weight,
            prices.departures[:, 0] / prices.cost_weight,
        )
        recombiner = Recombiner(context, fleet.wave, routing, pool, by_unit, options.solver, rng)
        recombiner.run(5 * _TURN)
        turn_at = context.effort_spent + _TURN
        for least_cost in PoolTree(context, fleet, pool, options.solver).bounds():
            inside = context.criterion.loss(0.0, least_cost)
            context.prove(min(inside, outside), "benders")
            can_grow = size < _LATER_POOLS[-1] and context.effort_left() > _LISTINGS_LEFT * listing
            if inside >= outside and can_grow:
                break
            if context.effort_spent > turn_at:
                is_far = min(inside, outside) < (1 - _FAR) * incumbent_loss(context)
                is_large = fleet.wave.size > MOST_ORDERS
                recombiner.run(_TURN * (_TURNS_IF_FAR if is_far and is_large else 1))
                turn_at = context.effort_spent + _TURN
        if limit == needed:
            return
