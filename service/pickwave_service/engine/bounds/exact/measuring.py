"""Measures a long list of batches, unless that turns out to take too long."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.bounds.exact.subset_table import Subsets, orders_of
from pickwave_service.engine.routing.tables import RoutingTables

_CHUNK, _BATCH_EFFORT = 2_000, 3_000


def measure_batches(
    batches: Subsets,
    measure: Callable[[list[Numbers]], NDArray[np.float64]],
    routing: RoutingTables,
    checkpoint: Callable[[int], None],
    effort: float,
) -> NDArray[np.float64] | None:
    """`measure` gives a row for each batch, and routes on `routing`."""
    chunks, rows = -(-len(batches) // _CHUNK), []
    for chunk in range(chunks):  # Each takes batches from all over, so that it predicts the others.
        routing.status["effort"] = 0
        rows.append(measure([orders_of(batch) for batch in batches[chunk::chunks].tolist()]))
        spent = int(routing.status["effort"][0]) + _BATCH_EFFORT * len(rows[-1])
        checkpoint(spent)
        if not chunk and spent * chunks > effort:
            return None
    measures = np.zeros((len(batches), rows[0].shape[1]))
    for chunk, measured in enumerate(rows):
        measures[chunk::chunks] = measured
    return measures
