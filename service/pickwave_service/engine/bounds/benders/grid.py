"""The time buckets in which departures and picker work are counted."""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.evaluator import Schedule
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.kernels.decorators import NEVER

_EVEN_BUCKETS, _GROWING_BUCKETS, _GROWTH = 40, 14, 1.1
# With no more trips than this the tree gets far enough to refine the grid, so it starts coarse.
_FEW_TRIPS, _COARSE = 8, 0.5
# A grid serves plans whose horizon is within these multiples of its own.
_SUITED = (0.7, 1.3)
# Keeps the LPs small where there are many warehouses or destinations.
_MOST_ROWS = 600
# Of the horizon: a narrower bucket is not split.
_NARROWEST = 0.004


class Grid:
    """Bucket k runs from `edges[k]` up to `edges[k + 1]`. The last one never ends."""

    def __init__(self, wave: Wave, starts: NDArray[np.float64], horizon_s: float = 0.0) -> None:
        self._wave, self._horizon_s = wave, horizon_s
        self.edges = np.append(starts, NEVER)
        self.size = len(starts)
        self.picker_time = np.zeros((wave.warehouse_count, self.size - 1))
        """By warehouse and closed bucket."""
        on_shift = wave.working_time(wave.pickers, starts)
        np.add.at(self.picker_time, wave.pickers["warehouse"], np.diff(on_shift, axis=1))

    @classmethod
    def untimed(cls, wave: Wave) -> "Grid":
        return cls(wave, np.zeros(1))

    @classmethod
    def around(cls, wave: Wave, plan: Schedule) -> "Grid":
        """Even while the plan is busy, and then ever wider for plans that are slower."""
        horizon = _horizon_s(plan)
        rows = (_EVEN_BUCKETS + _GROWING_BUCKETS) * (wave.warehouse_count + len(wave.destinations))
        thinning = min(_COARSE if 0 < len(plan.trips) <= _FEW_TRIPS else 1.0, _MOST_ROWS / rows)
        even, growing = max(1, int(_EVEN_BUCKETS * thinning)), int(_GROWING_BUCKETS * thinning)
        width = horizon / even
        if plan.trips:
            # A round trip that is a whole number of buckets loses least.
            trip = plan.trips[0]
            away_s = trip.delivery_s + trip.destination.return_s - trip.loading_start_s
            if away_s > width:
                width = away_s / round(away_s / width)
        later = np.round(even * _GROWTH ** (np.arange(1, growing + 1) / thinning))
        return cls(wave, width * np.union1d(np.arange(even + 1), later).astype(float), horizon)

    def halved(self, busy: NDArray[np.bool_]) -> "Grid | None":
        """With these buckets split, and neighbours that are as wide. None if that is too fine."""
        if self.size == 1:
            return None
        starts, wave = self.edges[:-1], self._wave
        widths = np.diff(starts)
        own = widths * busy[:-1]
        beside = np.maximum(np.append(own[1:], 0), np.append(0, own[:-1]))
        chosen = busy[:-1] | ((beside > 0) & (widths > 0.99 * beside))
        chosen &= widths > _NARROWEST * self._horizon_s
        rows = (self.size + chosen.sum()) * (wave.warehouse_count + len(wave.destinations))
        if not chosen.any() or rows > _MOST_ROWS:
            return None
        return Grid(wave, np.union1d(starts, (starts[:-1] + widths / 2)[chosen]), self._horizon_s)

    def suits(self, plan: Schedule) -> bool:
        return _SUITED[0] * self._horizon_s <= _horizon_s(plan) <= _SUITED[1] * self._horizon_s

    def bucket_of(self, moment_s: NDArray[np.float64]) -> NDArray[np.int64]:
        return np.searchsorted(self.edges, moment_s, side="right") - 1

    def spread(
        self, end_s: NDArray[np.float64], busy_s: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """Work by column, warehouse and closed bucket, if tours end as their batches leave."""
        before = np.maximum(end_s[:, None] - self.edges[:-1], 0)
        return np.asarray(np.diff(np.maximum(busy_s[:, :, None] - before[:, None, :], 0), axis=2))


def _horizon_s(plan: Schedule) -> float:
    return max([trip.loading_start_s for trip in plan.trips] or plan.ready_s) or 1.0
