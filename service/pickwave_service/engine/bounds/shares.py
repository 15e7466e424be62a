"""Each order's least share of a batch, and the bounds that follow by counting alone.

Within a batch the shares add up to at most one, and a tour is at least as long as that of any one
of its orders. So a batch takes and costs at least the sum of its orders' shares.
"""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.rules import RESTRICTIONS, ROUTE_RULES, WAVE_RULES, Rule
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.hour_prices import Surcharged, surcharged_costs
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.construction.costing import least_shipping_cost
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import least_work, tour_cost, tour_duration, tour_end

# Breaks and shift ends count only as picker time that is not there.
COUNTING_SCOPE = Scope(
    models=WAVE_RULES
    | ROUTE_RULES
    | {Rule.LINE_LIMITS, Rule.WAGES, Rule.BREAKS, Rule.SHIFT_ENDS, Rule.DEFERRAL},
    ignores=RESTRICTIONS,
)

_ROUNDING = 1e-9


class Shares:
    """Arrays go by order, and then by warehouse."""

    def __init__(self, wave: Wave, routing: RoutingTables) -> None:
        """`routing` must give lower bounds on tours."""
        self._wave, best, lines = wave, wave.best_picker, wave.parts["lines"]
        self.lengths_m = lengths = tour_lengths(routing, [(order,) for order in range(wave.size)])
        by_count = np.broadcast_to(((lines > 0) / wave.max_orders)[..., None], (*lines.shape, 1))
        by_load = wave.parts["load"] / np.maximum(best.capacity, 1e-12)
        measures = np.concatenate([by_count, by_load], axis=2)
        tightest = measures.sum(axis=0).argmax(axis=1)
        of_tour = measures[:, np.arange(wave.warehouse_count), tightest]

        self.of_batch = np.full(wave.size, 1 / wave.max_orders)
        self.least_batches = wave.least_batches()
        for orders in wave.destination_orders:
            choices = np.column_stack(
                [self.of_batch[orders], by_load[orders].reshape(len(orders), -1)]
            )
            self.of_batch[orders] = choices[:, choices.sum(axis=0).argmax()]
        self.bulk = by_load.reshape(wave.size, -1)[:, by_load.sum(axis=0).argmax()].copy()
        """Of the capacity that is scarcest over the whole wave."""
        most = max(most_fitting(self.bulk[own]) for own in wave.destination_orders)
        by_tours = sum(most_fitting(own[lines[:, at] > 0]) for at, own in enumerate(of_tour.T))
        by_tours += int((~lines.any(axis=1)).sum())  # These only wait for a truck.
        self.largest_batch = min(wave.max_orders, most, by_tours)
        """No batch has more orders."""

        # An order's own lines take their time whoever shares the tour.
        alone_s = tour_duration(best, lengths, least_work(lines))
        further = wave.work._replace(lines=0)
        self.further_s = tour_duration(best, 0.0, further)
        """What its lines take beyond the pick time. The shares leave that out, as pricing does."""
        self._further_cost = tour_cost(best, 0.0, further).sum(axis=1)
        self.busy_s = of_tour * (best.setup_s + lengths * best.pace_s_per_m) + lines * best.line_s
        self.of_tour, self.walk_m = of_tour, of_tour * lengths
        self.cost = self._costs_of(self.walk_m)
        """Those of a batch's orders add up to at most the cost of its tours."""
        self._surcharged: Surcharged | None = None
        self.weight = self.of_batch if wave.per_batch else wave.orders["priority"].copy()
        end_s = tour_end((), best.available_s, wave.orders["release_s"][:, None], alone_s)

        shipping = len(wave.trucks) > 0
        self.first_truck_s = float(wave.trucks["available_s"].min()) if shipping else 0.0
        self.earliest_s = np.maximum((end_s * (lines > 0)).max(axis=1), self.first_truck_s)
        self.lead_s = np.zeros(len(wave.destinations))
        """By destination: the least time from departure to delivery."""
        if shipping:
            self.lead_s = wave.trucks["loading_s"].min() + wave.destinations["outbound_s"]

    def raise_walks(self, walk_m: NDArray[np.float64]) -> None:
        """Those of a batch's orders must add up to at most the metres of each of its tours."""
        # A negative share can go, since the batch without that order walks no further.
        walk_m = np.maximum(walk_m, 0.0)
        self.busy_s = self.busy_s + (walk_m - self.walk_m) * self._wave.best_picker.pace_s_per_m
        self.walk_m, self.cost, self._surcharged = walk_m, self._costs_of(walk_m), None

    def raise_costs(self, costs: NDArray[np.float64]) -> None:
        self.cost = costs

    def _costs_of(self, walk_m: NDArray[np.float64]) -> NDArray[np.float64]:
        best, lines = self._wave.best_picker, self._wave.parts["lines"]
        shared = walk_m * best.cost_per_m + self.of_tour * best.setup_cost
        return np.asarray((shared + lines * best.line_cost).sum(axis=1))

    def scores(self, departure_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each order's least share of Z1."""
        orders = self._wave.orders
        delivery_s = departure_s + self.lead_s[orders["destination"]]
        late = orders["priority"] * np.maximum(delivery_s - orders["due_s"], 0)
        return np.asarray(self.weight * delivery_s + self._wave.lateness_weight * late)

    def counting_bounds(self, deferred_priority: float = 0.0) -> tuple[float, float]:
        """Lower bounds on Z1 and Z2, as if no order ever waited and every load were full.

        They hold for the plans that defer at most this priority.
        """
        self._surcharged = self._surcharged or surcharged_costs(
            self._wave, self.walk_m, self.of_tour
        )
        (costs, refund), further = self._surcharged, self._further_cost
        score, cost = self._bounds(self.cost + further, deferred_priority)
        return score, max(cost, self._bounds(costs + further, deferred_priority)[1] - refund)

    def _least_trips(self) -> float:
        wave = self._wave
        return sum(map(wave.truck_loads.least_trips, wave.destination_orders, self.least_batches))

    def _least_scores(self) -> NDArray[np.float64]:
        return self.scores(np.maximum(self.earliest_s, self._wave.restrictions.orders["picked_s"]))

    def _bounds(self, costs: NDArray[np.float64], deferred_priority: float) -> tuple[float, float]:
        if self._wave.admits_deferral(deferred_priority):
            return self._bounds_with_deferral(costs, deferred_priority)
        trucks, cost = self._wave.trucks, costs.sum()
        if len(trucks):
            cost += trucks["fixed_cost"].min() + self._least_trips() * trucks["trip_cost"].min()
            cost += self.least_batches.sum() * trucks["batch_cost"].min()
        score = self._least_scores().sum()
        return float(score * (1 - _ROUNDING)), float(cost * (1 - _ROUNDING))

    def _bounds_with_deferral(
        self, costs: NDArray[np.float64], deferred_priority: float
    ) -> tuple[float, float]:
        """The sums of the shares, less the most that deferring that priority could save."""
        wave, trucks = self._wave, self._wave.trucks
        priority, scores = wave.orders["priority"], self._least_scores()
        costs, fixed = costs + self.of_batch * least_shipping_cost(wave), 0.0
        if len(trucks) and priority.sum() > deferred_priority * (1 + _ROUNDING):
            fixed = trucks["fixed_cost"].min()
        score = scores.sum() * (1 - _ROUNDING)
        score -= _most_saved(scores + wave.overdue_s, priority, deferred_priority)
        cost = (costs.sum() + fixed) * (1 - _ROUNDING) - _most_saved(
            np.maximum(costs, 0.0), priority, deferred_priority
        )
        return float(max(score, -wave.overdue_s.sum() * (1 + _ROUNDING))), float(max(cost, 0.0))


def most_fitting(sizes: NDArray[np.float64]) -> int:
    """How many of these can add up to at most one."""
    return int((np.cumsum(np.sort(sizes)) <= 1 + _ROUNDING).sum())


def _most_saved(savings: NDArray[np.float64], priority: NDArray[np.float64], most: float) -> float:
    """The fractional knapsack: orders whose priorities add up to at most `most`."""
    free, allowed = priority == 0, (priority > 0) & (priority <= most * (1 + _ROUNDING))
    order = np.argsort(-savings[allowed] / priority[allowed], kind="stable")
    used, saved = (np.append(0.0, np.cumsum(each[allowed][order])) for each in (priority, savings))
    return float(savings[free].sum() + np.interp(most, used, saved)) * (1 + _ROUNDING)
