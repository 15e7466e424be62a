"""Measures a long list of batches, unless that turns out to take too long."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.bounds.exact.subset_table import Subsets, orders_of
from pickwave_service.engine.routing.tables import Floor

_LOT, _BATCH_EFFORT = 2_000, 3_000


def measure_batches(
    batches: Subsets,
    measure: Callable[[list[Numbers]], NDArray[np.float64]],
    floor: Floor,
    pulse: Callable[[int], None],
    effort: float,
) -> NDArray[np.float64] | None:
    """`measure` gives a row for each batch, and routes on `floor`."""
    lots, rows = -(-len(batches) // _LOT), []
    for lot in range(lots):  # Each takes batches from all over, so that it predicts the others.
        floor.status["effort"] = 0
        rows.append(measure([orders_of(batch) for batch in batches[lot::lots].tolist()]))
        spent = int(floor.status["effort"][0]) + _BATCH_EFFORT * len(rows[-1])
        pulse(spent)
        if not lot and spent * lots > effort:
            return None
    figures = np.zeros((len(batches), rows[0].shape[1]))
    for lot, measured in enumerate(rows):
        figures[lot::lots] = measured
    return figures
