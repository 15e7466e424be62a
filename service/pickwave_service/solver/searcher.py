"""Steers one thread's annealing through a stage: cycles of cooling, and ties broken."""

from collections.abc import Callable, Iterator

import numpy as np

from pickwave_service.domain.criterion import Criterion, Plane
from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.search.annealer import Annealer
from pickwave_service.solver.hub import Hub, Stage
from pickwave_service.wave import Wave

SLICE = 8_000_000

# Each cycle lasts this many times as long as all before it, so that good plans come early and
# most of the time goes into the last.
_CYCLE_GROWTH, _FIRST_CYCLE = 2.0, 0.004
# On a small wave, more cycles do better than longer ones. Effort for each pair of orders.
_LONGEST_CYCLE = 1_500_000
_TIE_BREAK_SHARE, _LONGEST_TIE_BREAK = 0.12, 60_000
_COOLING_RANGE = 12.0
# Scoring a plan for the hub takes about this effort for each order line, and is kept rare.
_OFFER_EFFORT, _OFFER_RARITY = 5_000, 15


class Searcher:
    def __init__(self, wave: Wave, evaluator: Evaluator, hub: Hub, number: int) -> None:
        self._wave, self._evaluator, self._hub = wave, evaluator, hub
        self._annealer = Annealer(wave, np.random.SeedSequence([hub.options.seed, number]))
        self._offer_every = _OFFER_RARITY * _OFFER_EFFORT * int(wave.parts["lines"].sum())

    def pursue(self, stage: Stage) -> Iterator[None]:
        """Yields after each slice of work, until the stage has had its time or needs no more."""
        hub, pairs = self._hub, self._wave.size**2
        whole = stage.last_used - stage.first_used
        breaks_ties = not (stage.criterion.weighs_time and stage.criterion.weighs_cost)

        def done() -> bool:
            return hub.is_over(stage) or hub.is_settled(stage)

        while not done() and (left := stage.last_used - hub.budget.used()) > 0:
            span = max(_CYCLE_GROWTH * (whole - left), _FIRST_CYCLE * whole)
            end = stage.last_used - (left - span if left > 2 * span else 0)
            reserved = _TIE_BREAK_SHARE * min(span, left) * breaks_ties
            yield from self._cool(stage, None, end - reserved, _LONGEST_CYCLE * pairs, done)
            if breaks_ties:
                yield from self._break_ties(stage, end, done)
        if breaks_ties and hub.is_settled(stage) and not hub.complete:
            yield from self._break_ties(stage, stage.last_used, lambda: hub.is_over(stage))

    def _break_ties(self, stage: Stage, end: float, done: Callable[[], bool]) -> Iterator[None]:
        """Improve the objective that the stage ignores, at no loss in the one that it weighs."""
        score, cost = self._hub.best(stage)[:2]
        held, eased = (score, cost) if stage.criterion.weighs_time else (cost, score)
        wall = 1e7 * (eased or 1.0) / (held or 1.0)
        planes = (
            [(0.0, 1.0), (wall, 1.0)] if stage.criterion.weighs_time else [(1.0, 0.0), (1.0, wall)]
        )
        tie = Criterion((Plane(*planes[0]), Plane(*planes[1], -wall * held * (1 + 1e-12))))
        effort = min(
            _LONGEST_TIE_BREAK * self._wave.size**2, 100 * SLICE + 100_000 * self._wave.size
        )
        yield from self._cool(stage, tie, end, effort, done)

    def _cool(
        self, stage: Stage, tie: Criterion | None, end: float, effort: int, done: Callable[[], bool]
    ) -> Iterator[None]:
        """One cycle, which ends when the budget used reaches `end` or the effort is spent."""
        hub, annealer = self._hub, self._annealer
        if done():
            return
        annealer.start(hub.best(stage).schedule.decisions, tie or stage.criterion, regroup=not tie)
        offered_loss, begin = annealer.best_loss, hub.budget.used()
        step = min(SLICE, max(effort // 20, 100_000))
        spent = offered_at = annealer.run(0.0, step)
        hottest = self._hottest(abs(offered_loss) if tie else np.inf)
        while True:
            yield
            cooled = max(spent / effort, (hub.budget.used() - begin) / max(end - begin, 1e-12))
            last = cooled >= 1 or done()
            if annealer.best_loss < offered_loss and (
                last or spent > offered_at + self._offer_every
            ):
                hub.offer(self._evaluator, annealer.best(), "search")
                offered_loss, offered_at = annealer.best_loss, spent
            if last:
                return
            spent += annealer.run(hottest * _COOLING_RANGE**-cooled * (cooled < 0.97), step)

    def _hottest(self, largest: float) -> float:
        setbacks = self._annealer.setbacks()
        setbacks = setbacks[setbacks < largest]
        return 0.16 * float(np.quantile(setbacks, 0.1)) if len(setbacks) else 0.0
