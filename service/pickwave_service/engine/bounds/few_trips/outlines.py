"""A plan's outline is its trips in the order in which they leave, without their orders.

A trip leaves no earlier than the one before, than its truck is back, and than the pickers can have
picked so many orders in so many batches. That bounds every plan that begins with these trips.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pickwave_service.domain.criterion import Criterion
from pickwave_service.engine.arrays import Wave, rows
from pickwave_service.engine.bounds.context import losses_of
from pickwave_service.engine.bounds.few_trips.batch_list import Amounts
from pickwave_service.engine.construction.costing import least_shipping_cost
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.rules import trip_cost, trip_times

_ROUNDING = 1e-9


class Trip(NamedTuple):
    truck: int
    orders: int
    batches: int
    earliest_s: float


Outline = tuple[Trip, ...]


class Outlines:
    def __init__(self, wave: Wave, work_s: Amounts, costs: Amounts) -> None:
        """Both are `least_sums`: of the time that the slowest warehouse takes, and of the cost."""
        self.wave, self.trucks, (self._destination,) = (
            wave,
            rows(wave.trucks),
            rows(wave.destinations),
        )
        self.start_s = float(wave.pickers["available_s"].min())
        self._ready_s = self.start_s + work_s
        self._costs, self._fits = costs[:, wave.size].clip(max=NEVER), np.isfinite(work_s)
        self._largest = int(self._fits[1].nonzero()[0].max())
        by_orders = np.minimum.accumulate(self._ready_s.min(axis=0)[::-1])[::-1]
        self._soonest_s = by_orders[1:]
        """When the first order to leave can be ready, the second, and so on."""
        counts = np.arange(len(self._costs))
        shipped = self._costs + counts * least_shipping_cost(wave)
        shipped[counts > wave.max_batches] = NEVER
        self._shipped = np.append(np.minimum.accumulate(shipped[::-1])[::-1], NEVER)
        """By count: the least cost of at least so many batches, with their share of trips."""
        self._priority = float(wave.orders["priority"].min())

    def weight(self, orders: Amounts | int, batches: Amounts | float) -> Amounts:
        """Of a trip's delivery time in Z1."""
        return np.asarray(batches if self.wave.per_batch else self._priority * orders, float)

    def times(self, truck: int, leaves_s: Amounts | float) -> tuple[Amounts, Amounts]:
        """When the trip delivers, and when the truck is back."""
        return trip_times(self.trucks[truck], self._destination, 0.0, leaves_s)

    def trucks_cost(self, outline: Outline) -> float:
        fixed = sum(self.trucks[truck].fixed_cost for truck in {trip.truck for trip in outline})
        return float(fixed + sum(trip_cost(self.trucks[t.truck], t.batches) for t in outline))

    def extensions(
        self, outline: Outline, criterion: Criterion, below: float
    ) -> Iterator[tuple[float, Outline]]:
        """Those with one more trip whose bound on the loss is low enough, with that bound."""
        back_s = {trip.truck: float(self.times(trip.truck, trip.earliest_s)[1]) for trip in outline}
        idle = {
            tuple(vars(terms).values()): truck
            for truck, terms in reversed(list(enumerate(self.trucks)))
            if truck not in back_s
        }
        for truck in [*back_s, *idle.values()]:
            left = self.wave.size - sum(trip.orders for trip in outline)
            batches, orders = np.nonzero(self._fits[: self.trucks[truck].capacity + 1, : left + 1])
            batches, orders = batches[1:], orders[1:]  # The first is the empty trip.
            leaves_s, losses = self._bounds(outline, back_s, truck, orders, batches, criterion)
            for at in np.flatnonzero(losses < below).tolist():
                trip = Trip(truck, int(orders[at]), int(batches[at]), float(leaves_s[at]))
                yield float(losses[at]), (*outline, trip)

    def _bounds(
        self,
        outline: Outline,
        back_s: dict[int, float],
        truck: int,
        orders: np.ndarray,
        batches: np.ndarray,
        criterion: Criterion,
    ) -> tuple[Amounts, Amounts]:
        """For these loads of the truck's next trip: when each leaves, and its bound."""
        terms, size = self.trucks[truck], self.wave.size
        gone = orders + sum(trip.orders for trip in outline)
        loaded = batches + sum(trip.batches for trip in outline)
        free_s = max([back_s.get(truck, terms.available_s), *(t.earliest_s for t in outline)])
        leaves_s = np.maximum(self._ready_s[loaded, gone], free_s)
        delivery_s, returns_s = self.times(truck, leaves_s)
        score = self.weight(orders, batches) * delivery_s + sum(
            self.weight(t.orders, t.batches) * self.times(t.truck, t.earliest_s)[0] for t in outline
        )
        cost = self.trucks_cost(outline) + terms.fixed_cost * (truck not in back_s)
        cost += trip_cost(terms, batches) + self._picking_cost(gone, loaded)

        # The other orders wait for a truck to come back, or take one that costs extra.
        others_s = min((at_s for other, at_s in back_s.items() if other != truck), default=np.inf)
        choices = [(np.maximum(leaves_s, np.minimum(returns_s, others_s)), 0.0)]
        if idle := [t.fixed_cost for at, t in enumerate(self.trucks) if at not in {*back_s, truck}]:
            choices.append((leaves_s, min(idle)))
        lead_s = min(self.times(each, 0.0)[0] for each in range(len(self.trucks)))
        waiting = (np.arange(size) >= gone[:, None]) * self.weight(1, 1 / self._largest)
        losses = np.full(len(orders), np.inf)
        for from_s, extra in choices:
            later = (waiting * (np.maximum(self._soonest_s, from_s[:, None]) + lead_s)).sum(axis=1)
            least = (score + later) * (1 - _ROUNDING), (cost + extra) * (1 - _ROUNDING)
            losses = np.minimum(losses, losses_of(criterion, *least))
        return leaves_s, losses

    def _picking_cost(self, gone: np.ndarray, loaded: np.ndarray) -> Amounts:
        """Of all batches, with a share of a trip for those that are not loaded yet."""
        wave, left = self.wave, self.wave.size - gone
        fewest = np.minimum(loaded - (-left // self._largest), len(self._shipped) - 1)
        unfinished = self._shipped[fewest] - loaded * least_shipping_cost(wave)
        finished = np.where(loaded <= wave.max_batches, self._costs[loaded], NEVER)
        return np.asarray(np.where(left > 0, unfinished, finished))
