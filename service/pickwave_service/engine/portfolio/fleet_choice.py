"""Chooses the trucks that a cycle starts with. Its methods yield after each iteration."""

from collections.abc import Callable, Generator

import numpy as np

from pickwave_service.domain.criterion import CHEAPEST, FASTEST
from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.engine.search import fleets
from pickwave_service.engine.search.annealer import Annealer
from pickwave_service.engine.search.parameters import FLEET_CHOICE, ITERATION_EFFORT


class FleetChooser:
    def __init__(self, wave: Wave, hub: Hub, annealer: Annealer, rng: np.random.Generator) -> None:
        self._wave, self._hub, self._annealer, self._rng = wave, hub, annealer, rng

    def any_size(
        self, stage: Stage, stop: Callable[[], bool]
    ) -> Generator[None, None, Decisions | None]:
        """The best way to ship the fastest or the cheapest plan's batches, over all fleet sizes."""
        candidates = []
        for extreme in (FASTEST, CHEAPEST):
            plan = self._hub.best_for(extreme).schedule
            for fleet in fleets.fleets_of_all_sizes(self._wave) if plan.trips else ():
                if not stop():
                    decisions = fleets.with_fleet(self._wave, plan, fleet)
                    self._annealer.start(decisions, stage.criterion)
                    candidates.append((self._annealer.best_merit, decisions))
            yield
        return min(candidates, key=lambda candidate: candidate[0])[1] if candidates else None

    def nearby(
        self, stage: Stage, until: float, stop: Callable[[], bool], *, must_change: bool
    ) -> Generator[None, None, Decisions]:
        """Local search from the best plan's fleet, until the budget used reaches `until`."""
        plan = self._hub.chosen(stage).schedule
        if not plan.trips:
            return plan.decisions
        centre = own = fleets.fleet_of(plan.decisions)
        tried: dict[Numbers, tuple[tuple[float, ...], Decisions]] = {}
        while True:
            around = fleets.neighbouring_fleets(self._wave, centre, self._rng)
            for fleet in [centre, *(around[at] for at in self._rng.permutation(len(around)))]:
                if fleet not in tried and not stop() and self._hub.budget.used() < until:
                    tried[fleet] = yield from self._descend(stage, plan, fleet)
            ranked = sorted(tried, key=lambda fleet: tried[fleet][0])
            if not ranked or ranked[0] == centre:
                break
            centre = ranked[0]
        if centre == own and must_change and len(ranked) > 1:
            place = self._rng.geometric(FLEET_CHOICE.runner_up_chance)
            centre = ranked[min(place, len(ranked) - 1)]
        return plan.decisions if centre == own else tried[centre][1]

    def _descend(
        self, stage: Stage, plan: Schedule, fleet: Numbers
    ) -> Generator[None, None, tuple[tuple[float, ...], Decisions]]:
        annealer, effort = self._annealer, FLEET_CHOICE.effort_per_batch * len(plan.ready_s)
        annealer.start(fleets.with_fleet(self._wave, plan, fleet), stage.criterion, regroup=False)
        while effort > 0:
            effort -= annealer.run(0.0, min(effort, ITERATION_EFFORT))
            yield
        return annealer.best_merit, annealer.best()
