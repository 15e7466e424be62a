"""Steers one thread's annealing through a stage: cycles of cooling, and ties broken."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion, Plane
from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Evaluator, Schedule
from pickwave_service.domain.solution import Phase
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.engine.search import fleets, population
from pickwave_service.engine.search.annealer import Annealer

SLICE = 8_000_000

# Each cycle lasts this many times as long as all before it, so that good plans come early and
# most of the time goes into the last.
_CYCLE_GROWTH, _FIRST_CYCLE = 2.0, 0.004
# On a small wave, more cycles do better than longer ones. Effort for the orders cubed.
_LONGEST_CYCLE, _SHORTEST_CAP = 10_000, 20_000_000
# Such cycles take turns at these multiples of the usual heat, to get out of deep basins.
_REHEATS = (1.0, 3.0, 1.0, 10.0)
# From this many orders, every other one is first cooled as a population, as long as several cycles.
_POPULATION_FROM, _POPULATION_CYCLES = 24, 3
# After this many of them, a row of the payoff table leaves the rest of its time to the goal.
_PAYOFF_CYCLES = 6
_TIE_BREAK_SHARE, _LONGEST_TIE_BREAK = 0.12, 60_000
_COOLING_RANGE = 7.0
# From this many orders, a cycle begins on sketches alone. At these moments of the cycle all tours
# are measured, since the search exploits the sketches' errors, and from the last on they are exact.
_ROUGH_FROM, _REMEASURINGS = 150, (0.25, 0.5, 0.7)
# Trips melt only at many times the usual heat, which pays if there is effort enough to cool again.
_MELTING_HEAT, _EFFORT_A_HEAT = 20.0, 600_000
# Scoring a plan for the hub takes about this effort for each order line, and is kept rare.
_OFFER_EFFORT, _OFFER_RARITY = 5_000, 15
# Trying other fleets may take this part of a cycle, and this effort for each batch of each.
_FLEET_SHARE, _FLEET_EFFORT = 0.25, 150_000


class SearchDriver:
    def __init__(self, wave: Wave, evaluator: Evaluator, hub: Hub, number: int) -> None:
        self._wave, self._evaluator, self._hub = wave, evaluator, hub
        seed = np.random.SeedSequence([hub.options.seed, number])
        self._annealer, self._rng = Annealer(wave, seed), np.random.default_rng(seed)
        self._offer_every = _OFFER_RARITY * _OFFER_EFFORT * int(wave.parts["lines"].sum())
        self._longest = max(_LONGEST_CYCLE * wave.size**3, _SHORTEST_CAP)
        self._capped = False
        self._whole_effort = 0.0  # What the whole budget would buy, at the last cycle's pace.

    def run_stage(self, stage: Stage) -> Iterator[None]:
        """Yields after each slice of work, until the stage has had its time or needs no more."""
        hub, whole, full_cycles = self._hub, stage.last_used - stage.first_used, 0

        def done() -> bool:
            return hub.is_over(stage) or hub.is_settled(stage)

        if self._chooses_fleet(stage):
            yield from self._offer_fleets_of_all_sizes(stage, done)
        for cycle in count():
            if done() or (left := stage.last_used - hub.budget.used()) <= 0:
                break
            span = max(_CYCLE_GROWTH * (whole - left), _FIRST_CYCLE * whole)
            span = span if left > 2 * span else left
            yield from self._cycle(stage, cycle, span, left, done)
            full_cycles += self._capped
            may_end_early = stage.phase is not Phase.GOAL and not hub.enumeration_due
            if may_end_early and full_cycles >= _PAYOFF_CYCLES:
                break
        if _has_ties(stage) and hub.is_settled(stage) and not (hub.complete or stage.ties_broken):
            end = stage.last_used
            yield from self._break_ties(stage, end, self._longest, lambda: hub.is_over(stage))

    def _cycle(
        self, stage: Stage, number: int, span: float, left: float, done: Callable[[], bool]
    ) -> Iterator[None]:
        """It may take `span` of the budget, of which the stage has `left`."""
        wave, criterion, chooses_fleet = self._wave, stage.criterion, self._chooses_fleet(stage)
        end, start = stage.last_used - left + span, self._hub.best(stage).schedule.decisions
        if chooses_fleet:
            adventurous = (self._capped or span < left) and number % 2 == 1
            until = end - (1 - _FLEET_SHARE) * span
            start = yield from self._choose_fleet(stage, until, adventurous, done)
        heat = _REHEATS[number // (1 + chooses_fleet) % len(_REHEATS)] if self._capped else 1.0
        effort = self._whole_effort * (end - self._hub.budget.used())
        has_time = effort > (_POPULATION_CYCLES + 1) * self._longest
        if has_time and number % 2 == 0 and criterion.weighs_time and wave.size >= _POPULATION_FROM:
            start = yield from self._cool_population(stage, start, done)
            heat = population.LAST_HEAT
        self._annealer.start(start, criterion, surrogate_only=wave.size >= _ROUGH_FROM)
        if self._annealer.surrogate_only and criterion.weighs_time and len(wave.trucks):
            melting = min(effort / wave.size / _EFFORT_A_HEAT, _MELTING_HEAT)
            heat = max(melting * self._annealer.time_share, 1.0)
        cooled_by = end - _TIE_BREAK_SHARE * span * _has_ties(stage)
        self._capped = yield from self._cool(criterion, heat, cooled_by, self._longest, done)
        if _has_ties(stage):
            yield from self._break_ties(stage, end, self._longest // 8, done)

    def _chooses_fleet(self, stage: Stage) -> bool:
        return not _has_ties(stage) and len(self._wave.trucks) > 1

    def _offer_fleets_of_all_sizes(self, stage: Stage, done: Callable[[], bool]) -> Iterator[None]:
        hub, annealer, candidates = self._hub, self._annealer, []
        for extreme in (FASTEST, CHEAPEST):
            plan = hub.best(replace(stage, criterion=extreme)).schedule
            for fleet in fleets.fleets_of_all_sizes(self._wave):
                if not done():
                    decisions = fleets.with_fleet(self._wave, plan, fleet)
                    annealer.start(decisions, stage.criterion)
                    candidates.append((annealer.best_loss, decisions))
            yield
        if candidates:
            hub.offer(
                self._evaluator, min(candidates, key=lambda candidate: candidate[0])[1], "search"
            )

    def _choose_fleet(
        self, stage: Stage, until: float, adventurous: bool, done: Callable[[], bool]
    ) -> Generator[None, None, Decisions]:
        """Climb from fleet to fleet. If none beats the best plan's, `adventurous` takes another."""
        plan = self._hub.best(stage).schedule
        centre = own = fleets.fleet_of(plan.decisions)
        tried: dict[Numbers, tuple[float, Decisions]] = {}
        while True:
            around = fleets.neighbouring_fleets(self._wave, centre, self._rng)
            for fleet in [centre, *(around[at] for at in self._rng.permutation(len(around)))]:
                if fleet not in tried and not done() and self._hub.budget.used() < until:
                    tried[fleet] = yield from self._try_fleet(stage, plan, fleet)
            ranked = sorted(tried, key=lambda fleet: tried[fleet][0])
            if not ranked or ranked[0] == centre:
                break
            centre = ranked[0]
        if centre == own and adventurous and len(ranked) > 1:
            centre = ranked[min(self._rng.geometric(0.6), len(ranked) - 1)]
        return plan.decisions if centre == own else tried[centre][1]

    def _try_fleet(
        self, stage: Stage, plan: Schedule, fleet: Numbers
    ) -> Generator[None, None, tuple[float, Decisions]]:
        annealer, effort = self._annealer, _FLEET_EFFORT * len(plan.ready_s)
        annealer.start(fleets.with_fleet(self._wave, plan, fleet), stage.criterion, regroup=False)
        while effort > 0:
            effort -= annealer.run(0.0, min(effort, SLICE))
            yield
        return annealer.best_loss, annealer.best()

    def _cool_population(
        self, stage: Stage, start: Decisions, done: Callable[[], bool]
    ) -> Generator[None, None, Decisions]:
        candidates, owed = population.Population(self._annealer, start, stage.criterion), 0
        for spent in candidates.cool(_POPULATION_CYCLES * self._longest, SLICE):
            owed += spent
            if owed >= SLICE:
                owed -= SLICE
                yield
                if done():
                    break
        self._hub.offer(self._evaluator, candidates.best, "search")
        return candidates.best

    def _break_ties(
        self, stage: Stage, end: float, effort: int, done: Callable[[], bool]
    ) -> Iterator[None]:
        """Improve the objective that the stage ignores, at no loss in the one that it weighs."""
        if done():
            return
        score, cost, plan, _ = self._hub.best(stage)
        held, eased = (score, cost) if stage.criterion.weighs_time else (cost, score)
        wall = 1e7 * (eased or 1.0) / (held or 1.0)
        planes = (
            [(0.0, 1.0), (wall, 1.0)] if stage.criterion.weighs_time else [(1.0, 0.0), (1.0, wall)]
        )
        tie = Criterion((Plane(*planes[0]), Plane(*planes[1], -wall * held * (1 + 1e-12))))
        self._annealer.start(
            plan.decisions, tie, regroup=False, temperature_plane=Plane(*planes[0])
        )
        size = self._wave.size
        effort = min(effort, _LONGEST_TIE_BREAK * size**2, 40 * SLICE + 100_000 * size)
        yield from self._cool(tie, 1.0, end, effort, done)

    def _cool(
        self, criterion: Criterion, heat: float, end: float, effort: int, done: Callable[[], bool]
    ) -> Generator[None, None, bool]:
        """One cycle, until the budget used reaches `end`. Returns whether the effort ran out."""
        hub, annealer = self._hub, self._annealer
        offered_loss = first_loss = annealer.best_loss
        begin, remeasurings = hub.budget.used(), list(_REMEASURINGS)
        step = min(SLICE, max(effort // 20, 100_000))
        hottest, spent, offered_at, cooled = heat * annealer.base_temperature, 0, 0, 0.0
        while True:
            temperature = hottest * (heat * _COOLING_RANGE) ** -cooled * (cooled < 0.97)
            spent += annealer.run(temperature if spent else 0.0, step)
            yield
            cooled = max(spent / effort, (hub.budget.used() - begin) / max(end - begin, 1e-12))
            last = cooled >= 1 or done()
            if annealer.surrogate_only and cooled >= remeasurings[0] and not last:
                remeasurings = [moment for moment in remeasurings if moment > cooled]
                annealer.forget_best()
                spent += annealer.run(temperature, step)
                annealer.start(annealer.best(), criterion, surrogate_only=bool(remeasurings))
                offered_loss = first_loss
                yield
            if annealer.best_loss < offered_loss and (
                last or spent > offered_at + self._offer_every
            ):
                hub.offer(self._evaluator, annealer.best(), "search")
                offered_loss, offered_at = annealer.best_loss, spent
            if last:
                self._whole_effort = spent / max(hub.budget.used() - begin, 1e-12)
                return spent >= effort


def _has_ties(stage: Stage) -> bool:
    """Whether it ignores one of the objectives."""
    return not (stage.criterion.weighs_time and stage.criterion.weighs_cost)
