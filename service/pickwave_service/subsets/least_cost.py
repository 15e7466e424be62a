"""The cheapest batching of a small wave. With no trucks and batches enough, it is the optimum."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pickwave_service.domain.decisions import Numbers
from pickwave_service.routing.tables import Floor
from pickwave_service.search.costing import least_haul, walking_costs
from pickwave_service.subsets.table import (
    MOST_ORDERS,
    SubsetTable,
    orders_of,
    possible_batches,
    table_effort,
)
from pickwave_service.wave import Wave

_LOT, _BATCH_EFFORT = 5_000, 6_000


class LeastCost(NamedTuple):
    floor: float
    """Under the Z2 of every plan."""
    batches: list[Numbers]


def least_cost(
    wave: Wave, floor: Floor, pulse: Callable[[int], None], effort: float
) -> LeastCost | None:
    """None if it would take more than the effort. `floor` must give lower bounds on tours."""
    batches = possible_batches(wave) if wave.size <= MOST_ORDERS else None
    if (
        batches is None
        or table_effort(wave.size, batches, 1) + _BATCH_EFFORT * len(batches) > effort
    ):
        return None
    costs = np.zeros((len(batches), 1))
    for first in range(0, len(batches), _LOT):
        lot = [orders_of(batch) for batch in batches[first : first + _LOT].tolist()]
        costs[first : first + _LOT, 0] = walking_costs(wave, floor, lot) + least_haul(wave)
        pulse(_BATCH_EFFORT * len(lot))
    table, everything = SubsetTable(wave.size, batches, costs, pulse), (1 << wave.size) - 1
    fixed = wave.trucks["fixed_cost"].min() if len(wave.trucks) else 0.0
    least = float(table.least[everything, 0] + fixed) * (1 - 1e-12)
    return LeastCost(least, table.best_batching(everything, 0))
