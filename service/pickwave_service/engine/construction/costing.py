"""What batches cost when time does not count."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import BatchTable, Wave
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import Floor


def walking_costs(
    wave: Wave, floor: Floor, batches: Sequence[Sequence[int]]
) -> NDArray[np.float64]:
    """With the cheapest pickers who can carry each batch, or at least NEVER if nobody can."""
    table, lengths = BatchTable(wave, batches), tour_lengths(floor, batches)
    costs = np.zeros(len(batches))
    for site in np.flatnonzero(table.lines.any(axis=0)).tolist():
        crew = wave.crew(site)
        kinds = np.unique(np.column_stack([crew["capacity"], crew["cost_per_m"]]), axis=0)
        able = table.carried(site, kinds[:, :-1])
        costs += np.where(able, lengths[:, site, None] * kinds[:, -1], NEVER).min(axis=1)
    return costs


def least_haul(wave: Wave) -> float:
    """A batch's share of the cheapest full trip."""
    hauls = wave.trucks["batch_cost"] + wave.trucks["trip_cost"] / wave.trucks["capacity"]
    return float(hauls.min()) if len(hauls) else 0.0
