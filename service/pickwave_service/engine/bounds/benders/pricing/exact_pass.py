"""Drives one pass of exact pricing in slices, so that it can be stopped."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.bounds.benders.pricing.data import PricingData
from pickwave_service.engine.bounds.benders.pricing.exact import CHILD, CURSOR, LEVEL, Tree, explore
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import FOUND_BATCH, FoundBatches
from pickwave_service.engine.bounds.context import Checkpoint
from pickwave_service.engine.routing.tables import RoutingTables

_SLICE = 5_000_000


class ExactSearch:
    def __init__(
        self,
        data: PricingData,
        routing: RoutingTables,
        bulk: NDArray[np.float64],
        limit: float,
        chunk: int,
    ) -> None:
        """It finds the batches below `limit`, about `chunk` at a time at most."""
        width, size = int(data.terms["max_orders"][0]), len(bulk)
        self._data, self._routing = data, routing
        self._finds = FoundBatches(
            np.zeros(chunk + size, FOUND_BATCH), np.zeros((chunk + size, width), np.int32)
        )
        self._tree = Tree(
            np.zeros(1, CURSOR),
            np.zeros(width + 2, LEVEL),
            np.zeros((width + 2, size), CHILD),
            np.zeros((width + 2, size, len(data.picker_groups))),
            bulk,
            np.zeros(width + 2),
        )
        self.limit, self.effort, self.finished = limit, 0, False

    def advance(self, checkpoint: Checkpoint) -> FoundBatches:
        cursor = self._tree.cursor[0]
        cursor["limit"], cursor["find_count"] = self.limit, 0
        self.finished = explore(self._data, self._routing, self._tree, self._finds, _SLICE)
        effort, count = int(self._routing.status["effort"][0]), cursor["find_count"]
        self.effort += effort
        checkpoint(effort)
        return FoundBatches(self._finds.heads[:count].copy(), self._finds.members[:count].copy())


def cheapest(chunks: Sequence[FoundBatches], most: int) -> FoundBatches:
    heads, members = (np.concatenate(parts) for parts in zip(*chunks, strict=True))
    kept = np.argsort(heads["reduced_cost"], kind="stable")[:most]
    return FoundBatches(heads[kept], members[kept])
