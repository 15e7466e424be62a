"""Drives one pass of exact pricing in slices, so that it can be stopped."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.bounds.benders.pricing.data import Tariff
from pickwave_service.engine.bounds.benders.pricing.exact import CHILD, CURSOR, LEVEL, Tree, explore
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import FIND, Finds
from pickwave_service.engine.bounds.context import Pulse
from pickwave_service.engine.routing.tables import Floor

_SLICE = 5_000_000


class ExactSearch:
    def __init__(
        self, tariff: Tariff, floor: Floor, bulk: NDArray[np.float64], limit: float, lot: int
    ) -> None:
        """It finds the batches below `limit`, about `lot` at a time at most."""
        width, size = int(tariff.terms["max_orders"][0]), len(bulk)
        self._tariff, self._floor = tariff, floor
        self._finds = Finds(np.zeros(lot + size, FIND), np.zeros((lot + size, width), np.int32))
        self._tree = Tree(
            np.zeros(1, CURSOR),
            np.zeros(width + 2, LEVEL),
            np.zeros((width + 2, size), CHILD),
            np.zeros((width + 2, size, len(tariff.crews))),
            bulk,
            np.zeros(width + 2),
        )
        self.limit, self.effort, self.finished = limit, 0, False

    def advance(self, pulse: Pulse) -> Finds:
        cursor = self._tree.cursor[0]
        cursor["limit"], cursor["find_count"] = self.limit, 0
        self.finished = explore(self._tariff, self._floor, self._tree, self._finds, _SLICE)
        effort, count = int(self._floor.status["effort"][0]), cursor["find_count"]
        self.effort += effort
        pulse(effort)
        return Finds(self._finds.heads[:count].copy(), self._finds.members[:count].copy())


def cheapest(lots: Sequence[Finds], most: int) -> Finds:
    heads, members = (np.concatenate(parts) for parts in zip(*lots, strict=True))
    kept = np.argsort(heads["reduced_cost"], kind="stable")[:most]
    return Finds(heads[kept], members[kept])
