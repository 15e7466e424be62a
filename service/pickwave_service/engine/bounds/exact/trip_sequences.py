"""Bounds on all plans that share a sequence of trips, each with a truck and a number of orders."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.arrays import DESTINATION, TRUCK, rows
from pickwave_service.engine.bounds.exact.subset_bounds import (
    BATCHES,
    COST,
    WEIGHT,
    WORK,
    SubsetBounds,
)
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.rules import trip_cost, trip_times

Rows = NDArray[np.float64]
"""Rows of the subset table: one, or one for each candidate."""


class Trip(NamedTuple):
    truck: int
    size: int


TripSequence = tuple[Trip, ...]

_NO_TRUCK = (1, 0, 0, 0, 0, 0, 0)


class SequenceBounds:
    """Lower bounds on both objectives. They are exact once all the batches are known."""

    def __init__(self, subsets: SubsetBounds) -> None:
        wave, self._subsets = subsets.wave, subsets
        self._start_s = float(wave.picker_groups["available_s"][wave.parts["lines"].any(axis=0)][0])
        # With no trucks, each batch leaves alone on a trip that takes no time and costs nothing.
        self.trucks = wave.trucks if len(wave.trucks) else np.array([_NO_TRUCK], TRUCK)
        self._terms = rows(self.trucks)
        (self._destination,) = rows(
            wave.destinations if len(wave.trucks) else np.zeros(1, DESTINATION)
        )
        self._least_loading = float(self.trucks["batch_cost"].min())

    def objectives(
        self, sequence: TripSequence, loads: Sequence[Rows], totals: Sequence[Rows]
    ) -> tuple[Any, Any]:
        """By trip, `loads` bounds the trip alone, and `totals` it and all before it."""
        back_s = {trip.truck: self._terms[trip.truck].available_s for trip in sequence}
        cost = totals[-1][..., COST] + sum(self._terms[truck].fixed_cost for truck in back_s)
        score = departure_s = batches = np.zeros(())
        picked = 0
        for trip, load, total in zip(sequence, loads, totals, strict=True):
            truck = self._terms[trip.truck]
            picked, batches = picked + trip.size, batches + load[..., BATCHES]
            work_s = np.maximum(
                total[..., WORK].max(axis=-1), self._subsets.soonest_of_size[picked]
            )
            departure_s = np.maximum(departure_s, back_s[trip.truck])
            departure_s = np.maximum(departure_s, self._start_s + work_s)
            delivery_s, back_s[trip.truck] = trip_times(truck, self._destination, 0.0, departure_s)
            score = score + load[..., WEIGHT] * delivery_s
            cost = cost + trip_cost(truck, load[..., BATCHES])
            cost = cost - load[..., BATCHES] * self._least_loading  # The table includes that.
            score = np.where(load[..., BATCHES] > truck.capacity, NEVER, score)
        crowded = np.maximum(batches, totals[-1][..., BATCHES]) > self._subsets.wave.max_batches
        return np.where(crowded, NEVER, score), cost

    def prefix_objectives(self, sequence: TripSequence) -> tuple[float, float]:
        """For any plan that starts with these trips."""
        subsets, wave = self._subsets, self._subsets.wave
        sizes = [trip.size for trip in sequence]
        loads, totals = (subsets.least_of_size[sizes], subsets.least_of_size[np.cumsum(sizes)])
        if left := wave.size - sum(sizes):
            # The rest leaves no earlier than the last trip, and arrives at least as late as this.
            rest = subsets.least_of_size[left]
            soonest_s = self._start_s + subsets.soonest_of_size[sum(sizes) + 1]
            back_s = self._first_back_s(sequence)
            lead_s = self.trucks["loading_s"].min() + self._destination.outbound_s
            totals[-1, COST] = subsets.least_of_size[-1, COST]
            totals[-1, BATCHES] = loads[:, BATCHES].sum() + rest[BATCHES]
            later = rest[WEIGHT] * (max(soonest_s, back_s) + lead_s)
        score, cost = self.objectives(sequence, list(loads), list(totals))
        return float(score + (later if left else 0.0)), float(cost)

    def _first_back_s(self, sequence: TripSequence) -> float:
        back_s, picked = self.trucks["available_s"].copy(), 0
        for truck, size in sequence:
            picked += size
            ready_s = self._start_s + self._subsets.soonest_of_size[picked]
            _, back_s[truck] = trip_times(
                self._terms[truck], self._destination, back_s[truck], ready_s
            )
        return float(back_s.min())
