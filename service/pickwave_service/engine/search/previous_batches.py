"""The batches of the previous plan, and the price of changing one."""

import math

import numpy as np

from pickwave_service.domain.criterion import Criterion
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.replanning.outline import Outline, OutlinedBatch
from pickwave_service.domain.replanning.provisional import NOTICE_S
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.search.parameters import HANDOVER_SHARE, PROVISIONAL_SHARE
from pickwave_service.engine.search.state import NONE, PREVIOUS


class Steadiness:
    def __init__(
        self, wave: Wave, previous: Outline, freeze_s: float, score_s: float, cost: float
    ) -> None:
        """Changing a firm batch counts as this much of Z1 and of Z2.

        A batch that has lost an order must be printed again anyway, so it changes for free.
        """
        self._score_s, self._cost = score_s, cost
        self._warehouse_of = wave.pickers["warehouse"][np.argsort(wave.pickers["number"])].tolist()
        self._tours = {b.orders: b.tours for b in previous.batches if b.has_all_orders}
        self._weights = {
            b.orders: _weight(b, freeze_s) for b in previous.batches if b.has_all_orders
        }
        self._total_weight = math.fsum(self._weights.values())
        self.table = np.zeros((wave.size, wave.warehouse_count), PREVIOUS)
        self.table["batch"] = self.table["picker"] = NONE
        for number, (orders, tours) in enumerate(self._tours.items()):
            rows = list(orders)
            self.table["batch"][rows], self.table["size"][rows] = number, len(orders)
            self.table["weight"][rows] = self._weights[orders]
            for warehouse, tour in tours.items():
                self.table["picker"][rows, warehouse] = tour.picker

    def price(self, criterion: Criterion) -> float:
        """The loss of one change."""
        time, cost, _ = np.mean(criterion.planes, axis=0)
        return float(time * self._score_s + cost * self._cost)

    def changes(self, decisions: Decisions) -> float:
        """As the search counts them."""
        before = [self._tours.get(batch) for batch in decisions.batches]
        handed_over = {
            batch
            for picker, batches in enumerate(decisions.tours)
            for batch in batches
            if (tours := before[batch]) is not None
            and tours.get(self._warehouse_of[picker], (NONE,))[0] != picker
        }
        weights = [self._weights.get(batch, 0.0) for batch in decisions.batches]
        lost = self._total_weight - math.fsum(weights)
        return lost + HANDOVER_SHARE * math.fsum(weights[batch] for batch in handed_over)


def _weight(batch: OutlinedBatch, freeze_s: float) -> float:
    starts_s = (tour.start_s for tour in batch.tours.values() if tour.start_s is not None)
    is_far = min(starts_s, default=freeze_s) > freeze_s + NOTICE_S
    return PROVISIONAL_SHARE if batch.is_provisional and is_far else 1.0
