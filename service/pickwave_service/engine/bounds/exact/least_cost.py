"""The cheapest batching of a small wave. With no trucks and batches enough, it is the optimum."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.exact.measuring import measure_batches
from pickwave_service.engine.bounds.exact.subset_table import (
    MOST_ORDERS,
    SubsetTable,
    possible_batches,
    table_effort,
)
from pickwave_service.engine.construction.costing import least_haul, walking_costs
from pickwave_service.engine.routing.tables import Floor


class LeastCost(NamedTuple):
    floor: float
    """Under the Z2 of every plan."""
    batches: list[Numbers]


def least_cost(
    wave: Wave, floor: Floor, pulse: Callable[[int], None], effort: float
) -> LeastCost | None:
    """None if it would take more than the effort. `floor` must give lower bounds on tours."""
    batches = possible_batches(wave) if wave.size <= MOST_ORDERS else None
    if batches is None:
        return None

    def measure(lot: list[Numbers]) -> NDArray[np.float64]:
        return walking_costs(wave, floor, lot)[:, None] + least_haul(wave)

    spare = effort - table_effort(wave.size, batches, 1)
    costs = measure_batches(batches, measure, floor, pulse, spare)
    if costs is None:
        return None
    table, everything = SubsetTable(wave.size, batches, costs, pulse), (1 << wave.size) - 1
    fixed = wave.trucks["fixed_cost"].min() if len(wave.trucks) else 0.0
    least = float(table.least[everything, 0] + fixed) * (1 - 1e-12)
    return LeastCost(least, table.best_batching(everything, 0))
