"""Each order's least share of a batch, and the bounds that follow by counting alone.

Within a batch the shares add up to at most one, and a tour is at least as long as that of any one
of its orders. So a batch takes and costs at least the sum of its orders' shares.
"""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.rules import WAVE_RULES
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import tour_cost, tour_duration, tour_end

COUNTING_SCOPE = Scope(models=WAVE_RULES)

_ROUNDING = 1e-9


class Shares:
    """Arrays go by order, and then by warehouse."""

    def __init__(self, wave: Wave, routing: RoutingTables) -> None:
        """`routing` must give lower bounds on tours."""
        self._wave, best, lines = wave, wave.best_picker, wave.parts["lines"]
        lengths = tour_lengths(routing, [(order,) for order in range(wave.size)])
        by_count = np.broadcast_to(((lines > 0) / wave.max_orders)[..., None], (*lines.shape, 1))
        by_load = wave.parts["load"] / np.maximum(best.capacity, 1e-12)
        measures = np.concatenate([by_count, by_load], axis=2)
        tightest = measures.sum(axis=0).argmax(axis=1)
        of_tour = measures[:, np.arange(wave.warehouse_count), tightest]

        self.of_batch = np.full(wave.size, 1 / wave.max_orders)
        self.least_batches = np.zeros(len(wave.destinations))
        for destination, orders in enumerate(wave.destination_orders):
            choices = np.column_stack(
                [self.of_batch[orders], by_load[orders].reshape(len(orders), -1)]
            )
            self.of_batch[orders] = choices[:, choices.sum(axis=0).argmax()]
            self.least_batches[destination] = max(
                1, np.ceil(self.of_batch[orders].sum() - _ROUNDING)
            )
        self.bulk = by_load.reshape(wave.size, -1)[:, by_load.sum(axis=0).argmax()].copy()
        """Of the capacity that is scarcest over the whole wave."""

        # An order's own lines take their time whoever shares the tour.
        alone_s = tour_duration(best, lengths, lines)
        self.busy_s = of_tour * (best.setup_s + lengths * best.pace_s_per_m) + lines * best.line_s
        self.cost = tour_cost(best, of_tour * lengths, lines).sum(axis=1)
        self.weight = self.of_batch if wave.per_batch else wave.orders["priority"].copy()
        end_s = tour_end(best, best.available_s, wave.orders["release_s"][:, None], alone_s)

        shipping = len(wave.trucks) > 0
        self.first_truck_s = float(wave.trucks["available_s"].min()) if shipping else 0.0
        self.earliest_s = np.maximum((end_s * (lines > 0)).max(axis=1), self.first_truck_s)
        self.lead_s = np.zeros(len(wave.destinations))
        """By destination: the least time from departure to delivery."""
        if shipping:
            self.lead_s = wave.trucks["loading_s"].min() + wave.destinations["outbound_s"]

    def scores(self, departure_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each order's least share of Z1."""
        orders = self._wave.orders
        delivery_s = departure_s + self.lead_s[orders["destination"]]
        late = orders["priority"] * np.maximum(delivery_s - orders["due_s"], 0)
        return np.asarray(self.weight * delivery_s + self._wave.lateness_weight * late)

    def counting_bounds(self) -> tuple[float, float]:
        """Lower bounds on Z1 and Z2, as if no order ever waited and every load were full."""
        trucks, cost = self._wave.trucks, self.cost.sum()
        if len(trucks):
            trips = np.ceil(self.least_batches / trucks["capacity"].max()).sum()
            cost += trucks["fixed_cost"].min() + trips * trucks["trip_cost"].min()
            cost += self.least_batches.sum() * trucks["batch_cost"].min()
        score = self.scores(self.earliest_s).sum()
        return float(score * (1 - _ROUNDING)), float(cost * (1 - _ROUNDING))
