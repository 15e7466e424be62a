"""Cools several plans side by side, while copies of the best replace the worst.

Trips set at a heat at which one plan's loss says little about where it will end. One plan takes
whichever trips it happens on, but a population keeps the rivals until they can be told apart.
"""

from collections.abc import Iterator

import numpy as np

from pickwave_service.domain.criterion import Criterion
from pickwave_service.domain.decisions import Decisions
from pickwave_service.engine.search.annealer import Annealer

_SIZE, _REPLACED, _ROUNDS = 16, 3, 24
# Multiples of the usual heat.
_FIRST_HEAT, LAST_HEAT = 15.0, 0.4


class Population:
    def __init__(self, annealer: Annealer, start: Decisions, criterion: Criterion) -> None:
        self._annealer, self._criterion = annealer, criterion
        self._plans = [start] * _SIZE

    @property
    def best(self) -> Decisions:
        return self._plans[0]

    def cool(self, effort: int, most_at_once: int) -> Iterator[int]:
        """Yields the effort spent as it goes."""
        annealer, each = self._annealer, effort // (_SIZE * _ROUNDS)
        steps = max(2, -(-each // most_at_once))
        annealer.start(self.best, self._criterion)
        for temperature in annealer.base_temperature * np.geomspace(
            _FIRST_HEAT, LAST_HEAT, _ROUNDS
        ):
            candidates = []
            for plan in self._plans:
                annealer.start(plan, self._criterion)
                for step in range(steps):
                    if step == steps // 2:  # Or the plan that it started from would be its best.
                        annealer.forget_best()
                    yield annealer.run(temperature, each // steps)
                candidates.append((annealer.best_loss, annealer.best()))
            candidates.sort(key=lambda candidate: candidate[0])
            self._plans = [plan for _, plan in candidates[:-_REPLACED] + candidates[:_REPLACED]]
