"""Drives one pass of exact pricing in slices, so that it can be stopped."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.bounds.benders.pricing.data import PricingData
from pickwave_service.engine.bounds.benders.pricing.exact import CHILD, CURSOR, LEVEL, Tree, explore
from pickwave_service.engine.bounds.benders.pricing.knapsack import new_knapsack
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import FOUND_BATCH, FoundBatches
from pickwave_service.engine.bounds.context import Checkpoint
from pickwave_service.engine.routing.tables import RoutingTables

# Beyond this, a pass proves next to nothing.
MOST_IN_A_BATCH = 32
_SLICE = 5_000_000


class ExactSearch:
    def __init__(
        self,
        data: PricingData,
        routing: RoutingTables,
        bulk: NDArray[np.float64],
        limit: float,
        chunk: int,
        destination: int | None = None,
    ) -> None:
        """It finds the batches below `limit`, about `chunk` at a time at most.

        Without a destination, it goes through all of them.
        """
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
            new_knapsack(width + 2, size),
            np.zeros(size),
        )
        cursor, buckets = self._tree.cursor, data.departures.shape[1]
        cursor["task"] = (destination or 0) * buckets
        cursor["last_task"] = (
            data.departures.size if destination is None else cursor["task"] + buckets
        )
        self.blame = self._tree.blame
        self.limit, self.effort, self.finished = limit, 0, False

    def lower_duals(self, amounts: NDArray[np.float64]) -> None:
        """The batches that wait in the tree get dearer by as much."""
        data, tree = self._data, self._tree
        data.order_duals[:] -= amounts
        for depth in range(1, tree.cursor[0]["depth"] + 1):
            waiting = tree.children[depth, : max(tree.levels[depth]["next"], 0)]
            rise = amounts[data.members[: depth - 1]].sum() + amounts[waiting["order"]]
            waiting["cost"] += rise
            waiting["subtree"] += rise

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
