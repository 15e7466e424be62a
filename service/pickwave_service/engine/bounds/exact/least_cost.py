"""The cheapest batching of a small wave. With no trucks and batches enough, it is the optimum."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.rules import RESTRICTIONS, ROUTE_RULES, TIMING_RULES, WAVE_RULES, Rule
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.exact.measuring import measure_batches
from pickwave_service.engine.bounds.exact.subset_table import (
    MOST_ORDERS,
    SubsetTable,
    possible_batches,
    table_effort,
)
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.construction.costing import least_shipping_cost, walking_costs
from pickwave_service.engine.routing.tables import RoutingTables

LEAST_COST_SCOPE = Scope(
    models=WAVE_RULES - TIMING_RULES | ROUTE_RULES | {Rule.LINE_LIMITS, Rule.WAGES},
    ignores=TIMING_RULES | RESTRICTIONS | {Rule.BREAKS, Rule.SHIFT_ENDS},
)


class LeastCost(NamedTuple):
    lower_bound: float
    """On the Z2 of every plan."""
    batches: list[Numbers]


def least_cost(
    wave: Wave, routing: RoutingTables, checkpoint: Callable[[int], None], effort: float
) -> LeastCost | None:
    """None if it would take more than the effort. `routing` must give lower bounds on tours."""
    batches = possible_batches(wave) if wave.size <= MOST_ORDERS else None
    if batches is None:
        return None

    def measure(chunk: list[Numbers]) -> NDArray[np.float64]:
        return walking_costs(wave, routing, chunk)[:, None] + least_shipping_cost(wave)

    spare = effort - table_effort(wave.size, batches, 1)
    costs = measure_batches(batches, measure, routing, checkpoint, spare)
    if costs is None:
        return None
    table, everything = SubsetTable(wave.size, batches, costs, checkpoint), (1 << wave.size) - 1
    fixed = wave.trucks["fixed_cost"].min() if len(wave.trucks) else 0.0
    least = float(table.least[everything, 0] + fixed) * (1 - 1e-12)
    return LeastCost(least, table.best_batching(everything, 0))
