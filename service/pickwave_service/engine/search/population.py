"""Cools several plans side by side, while copies of the best replace the worst.

A single annealing run fixes its truck trips early, often badly. A population keeps several choices
of trips until it has cooled enough to tell which is best.
"""

from collections.abc import Iterator

import numpy as np

from pickwave_service.domain.criterion import Criterion
from pickwave_service.domain.decisions import Decisions
from pickwave_service.engine.search.annealer import Annealer
from pickwave_service.engine.search.parameters import POPULATIONS


class Population:
    def __init__(self, annealer: Annealer, start: Decisions, criterion: Criterion) -> None:
        self._annealer, self._criterion = annealer, criterion
        self._plans = [start] * POPULATIONS.size

    @property
    def best(self) -> Decisions:
        return self._plans[0]

    def cool(self, effort: int, most_at_once: int) -> Iterator[int]:
        """Yields the effort spent as it goes."""
        annealer, each = self._annealer, effort // (POPULATIONS.size * POPULATIONS.rounds)
        steps = max(2, -(-each // most_at_once))
        annealer.start(self.best, self._criterion)
        for temperature in annealer.base_temperature * np.geomspace(
            POPULATIONS.first_temperature, POPULATIONS.last_temperature, POPULATIONS.rounds
        ):
            candidates = []
            for plan in self._plans:
                annealer.start(plan, self._criterion)
                for step in range(steps):
                    if step == steps // 2:  # Otherwise the starting plan would stay the best.
                        annealer.forget_best()
                    yield annealer.run(temperature, each // steps)
                candidates.append((annealer.best_merit, annealer.best()))
            candidates.sort(key=lambda candidate: candidate[0])
            self._plans = [
                plan
                for _, plan in candidates[: -POPULATIONS.replaced]
                + candidates[: POPULATIONS.replaced]
            ]
