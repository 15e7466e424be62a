"""What batches cost when time does not count."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import RATES, BatchTable, Wave, columns, distinct_pickers
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import least_work, tour_cost


def walking_costs(
    wave: Wave, routing: RoutingTables, batches: Sequence[Sequence[int]]
) -> NDArray[np.float64]:
    """With the cheapest pickers who can carry each batch, or at least NEVER if nobody can.

    It leaves out skills and extra pick time, as the bounds that use it do.
    """
    table, lengths = BatchTable(wave, batches), tour_lengths(routing, batches)
    costs = np.zeros(len(batches))
    for warehouse in np.flatnonzero(table.lines.any(axis=0)).tolist():
        kinds = columns(distinct_pickers(wave.pickers_in(warehouse), ["capacity", *RATES]))
        here = np.s_[:, warehouse, None]
        own = tour_cost(kinds, lengths[here], least_work(table.lines[here]))
        costs += np.where(table.carried(warehouse, kinds.capacity), own, NEVER).min(axis=1)
    return costs


def least_shipping_cost(wave: Wave) -> float:
    """A batch's share of the cheapest full trip."""
    costs = wave.trucks["batch_cost"] + wave.trucks["trip_cost"] / wave.trucks["capacity"]
    return float(costs.min()) if len(costs) else 0.0
