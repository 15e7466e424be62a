"""Keeps time free before cut-offs, for orders that are not known yet and tours that run late.

A plan that is merely on time may fill the last minute before a cut-off. So a re-plan's search also
pays for every second by which an order is later than an earlier, soft due time. And it
gets back a part of what a late cart's empty room costs, since orders will come to fill that. So
full carts go first.
"""

import copy
from operator import truediv

import numpy as np

from pickwave_service.domain.criterion import Criterion, Plane
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.replanning.outline import Outline
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.search.state import Refund

# Of the time until a due time. The safety margin is the least that is kept free.
_FREE_SHARE = 0.4
# An hour past the soft due time counts as this many times what an order costs.
_PRICE = 2.0
# Each second before it counts too, this many times less, so that pickers do not idle.
_LATENESS_WEIGHT = 50.0
# The part that is given back, and the time in which it grows to that. From about a half, it would
# pay to split a full cart.
_REFUND, _REFUND_SPAN_S = 0.4, 3600.0


class Reserve:
    def __init__(
        self, problem: Problem, wave: Wave, previous: Outline, freeze_s: float, margin_s: float
    ) -> None:
        names = (warehouse.id for warehouse in problem.warehouses)
        self._capacity = dict(zip(names, wave.picker_groups["capacity"].tolist(), strict=True))
        due_s = wave.orders["due_s"]
        free_s = np.maximum(_FREE_SHARE * (due_s - freeze_s), margin_s) * (due_s < NEVER)
        self.wave = soft = copy.copy(wave)
        """For the search. Its deadlines, which rank plans, are still the real ones."""
        soft.orders, soft.overdue_s = wave.orders.copy(), np.zeros(wave.size)
        # Firm batches keep the slack that they had, and are not upset to gain more.
        planned_s = np.zeros(wave.size)
        for batch in (batch for batch in previous.batches if not batch.is_provisional):
            planned_s[list(batch.orders)] = max(batch.delivery_s or 0.0, 0.0)
        soft.orders["due_s"] = np.maximum(due_s - free_s, np.minimum(planned_s, due_s))
        soft.lateness_weight, soft.per_batch = _LATENESS_WEIGHT, False
        self.criterion = Criterion((Plane(0.0, 1.0),))
        """Weighs `score_s` and Z2."""
        self.refund = Refund(0.0, freeze_s, _REFUND_SPAN_S)

    @property
    def has_price(self) -> bool:
        return self.refund.rate > 0

    def set_price(self, plan: Schedule) -> None:
        """From what an order costs in this plan. One that picks nothing sets none."""
        picked = [order for batch in plan.decisions.batches for order in batch]
        if priority := self.wave.orders["priority"][picked].sum():
            an_hour = _PRICE * (plan.total_cost or 1.0) / priority
            a_second = float(an_hour) / 3600 / _LATENESS_WEIGHT
            self.criterion = Criterion((Plane(a_second, 1.0),))
            self.refund = self.refund._replace(rate=_REFUND / a_second)

    def score_s(self, schedule: Schedule) -> float:
        """Z1 with the soft due times, less the refund."""
        batches = schedule.decisions.batches
        orders = self.wave.orders[[order for batch in batches for order in batch]]
        delivery_s = np.repeat(schedule.delivery_s, [len(batch) for batch in batches])
        late_s = np.maximum(delivery_s - orders["due_s"], 0.0)
        score_s = orders["priority"] @ (delivery_s + _LATENESS_WEIGHT * late_s)
        return float(score_s) - self.refund.rate * self._cost_of_late_room(schedule)

    def _cost_of_late_room(self, schedule: Schedule) -> float:
        """As the search counts it."""
        wave, cost = self.wave, 0.0
        for batch, tours, delivery_s in zip(
            schedule.decisions.batches, schedule.tours, schedule.delivery_s, strict=True
        ):
            share = min((delivery_s - self.refund.from_s) / self.refund.span_s, 1.0)
            for tour in tours:
                fills = map(truediv, tour.demand.load, self._capacity[tour.picker.warehouse_id])
                room = max(1 - max(len(batch) / wave.max_orders, *fills), 0.0)
                cost += share * (tour.walking_cost + tour.wages) * room
        return cost
