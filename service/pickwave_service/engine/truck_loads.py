"""Rules 5 and 15: what a truck takes on one trip. The kernels' form is `search/truck_loads.py`."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.problem import LOAD_DIMENSIONS, Problem
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.restrictions import limits_of
from pickwave_service.engine.rules import load_fits

_MOST_REMEMBERED_BATCHES = 50_000


class TruckLoads:
    def __init__(self, problem: Problem) -> None:
        self._most_batches = [truck.capacity_batches for truck in problem.trucks]
        limits = [limits_of(truck.capacity) for truck in problem.trucks]
        self.limits = np.array(limits).reshape(-1, LOAD_DIMENSIONS)
        """By truck and dimension."""
        self.is_limited = bool((self.limits < NEVER).any())
        """Whether any truck has a limit besides its count of batches."""
        cargo = [order.cargo() for order in problem.orders if self.is_limited]
        self.cargo = np.array(cargo, np.float64).reshape(-1, LOAD_DIMENSIONS)
        """By order and dimension. Empty unless a truck is limited."""
        self._cargo_of = lru_cache(_MOST_REMEMBERED_BATCHES)(self._summed)

    def _summed(self, batch: Numbers) -> NDArray[np.float64]:
        return np.asarray(self.cargo[list(batch)].sum(axis=0))

    def takes(self, truck: int, batches: Sequence[Numbers]) -> bool:
        """Whether these batches may be one trip of the truck."""
        if len(batches) > self._most_batches[truck]:
            return False
        return not self.is_limited or bool(
            load_fits(sum(map(self._cargo_of, batches)), self.limits[truck])
        )

    def fits_a_truck(self, batch: Numbers) -> bool:
        return not self.is_limited or bool(load_fits(self._summed(batch), self.limits).any())

    def fill(self, truck: int, queue: Iterable[int], batches: Sequence[Numbers]) -> list[int]:
        """Those of the queue that the truck takes in turn, past batches that it never could."""
        load: list[int] = []
        limit, held = self.limits[truck], np.zeros(LOAD_DIMENSIONS)
        for batch in queue:
            if len(load) == self._most_batches[truck]:
                break
            if self.is_limited:
                cargo = self._cargo_of(batches[batch])
                if not load_fits(cargo, limit):
                    continue
                if not load_fits(held := held + cargo, limit):
                    break
            load.append(batch)
        return load

    def least_trips(self, orders: NDArray[np.int32], batch_count: float) -> float:
        """A lower bound, for orders that fill at least this many batches."""
        trips = batch_count / max(self._most_batches)
        if self.is_limited:
            filled = self.cargo[orders].sum(axis=0) / np.maximum(self.limits.max(axis=0), 1e-12)
            trips = max(trips, filled.max() * (1 - 1e-9))
        return float(np.ceil(trips))
