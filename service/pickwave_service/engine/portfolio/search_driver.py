"""Takes one thread's simulated annealing through a stage, in cycles of cooling.

Every method that works is a generator. It yields after each iteration, so that with one thread the
search and the bounds can take turns.
"""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from pickwave_service.domain.criterion import Criterion, Plane
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Evaluator, OvertimeError
from pickwave_service.domain.solution import Phase
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.portfolio.fleet_choice import FleetChooser
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.engine.routing.tables import BLOCKS
from pickwave_service.engine.search.annealer import Annealer
from pickwave_service.engine.search.parameters import (
    COOLING,
    CYCLES,
    FLEET_CHOICE,
    ITERATION_EFFORT,
    POPULATIONS,
    REPORTING,
    SURROGATE,
    TEAM,
    TIE_BREAKING,
)
from pickwave_service.engine.search.population import Population
from pickwave_service.engine.search.ranking import Ranking, Target
from pickwave_service.engine.search.team import Team

Stop = Callable[[], bool]


class _Cycle(NamedTuple):
    """`span` and `end` are shares of the whole budget."""

    number: int
    span: float
    end: float
    is_last: bool


class SearchDriver:
    def __init__(
        self, wave: Wave, evaluator: Evaluator, hub: Hub, thread: int, team: Team | None = None
    ) -> None:
        self._reserve = hub.steady.reserve if hub.steady else None
        wave = self._reserve.wave if self._reserve else wave
        self._wave, self._evaluator, self._hub = wave, evaluator, hub
        seed = np.random.SeedSequence([hub.options.seed, thread])
        steadiness = hub.steady.steadiness if hub.steady else None
        refund = self._reserve.refund if self._reserve else None
        self._annealer = Annealer(wave, seed, _ranking(wave, hub), team, steadiness, refund)
        self._fleets = FleetChooser(wave, hub, self._annealer, np.random.default_rng(seed))
        self._offer_every = REPORTING.offer_effort_per_line * int(wave.parts["lines"].sum())
        self._effort_cap = max(
            CYCLES.effort_per_order_cubed * wave.size**3, CYCLES.least_effort_cap
        )
        self._tie_effort = min(
            TIE_BREAKING.effort_per_order_squared * wave.size**2,
            TIE_BREAKING.base_effort + TIE_BREAKING.effort_per_order * wave.size,
        )
        self._is_large, self._was_capped = wave.size >= TEAM.least_orders, False
        self._effort_per_budget = 0.0  # What the whole budget would buy at the last cycle's pace.

    def run_stage(self, stage: Stage) -> Iterator[None]:
        """Until the stage has had its time or needs no more."""
        hub = self._hub

        def stop() -> bool:
            return hub.is_over(stage) or hub.is_settled(stage)

        if self._chooses_fleet(stage) and (plan := (yield from self._fleets.any_size(stage, stop))):
            self._offer(plan)
        for cycle in self._cycles(stage, stop):
            plan = yield from self._starting_plan(stage, cycle, stop)
            yield from self._anneal(stage, cycle, plan, stop)
            if self._breaks_ties(stage, cycle):
                yield from self._break_ties(stage, cycle.end, self._effort_cap // 8, stop)
        if hub.is_settled(stage) and not (hub.complete or stage.ties_broken):
            end = stage.last_used
            yield from self._break_ties(stage, end, self._effort_cap, lambda: hub.is_over(stage))

    def _cycles(self, stage: Stage, stop: Stop) -> Iterator[_Cycle]:
        hub, whole, capped_cycles = self._hub, stage.last_used - stage.first_used, 0
        for number in count():
            if stop() or (left := stage.last_used - hub.budget.used()) <= 0:
                return
            growth = CYCLES.large_growth if self._is_large else CYCLES.growth
            span = max(growth * (whole - left), CYCLES.first_share * whole)
            span = span if left > growth * span else left
            yield _Cycle(number, span, stage.last_used - left + span, is_last=span == left)
            capped_cycles += self._was_capped
            may_end_early = stage.phase is not Phase.GOAL and not hub.enumeration_due
            if may_end_early and capped_cycles >= CYCLES.payoff_cycles:
                return

    def _chooses_fleet(self, stage: Stage) -> bool:
        return not _has_ties(stage) and len(self._wave.trucks) > 1

    def _starting_plan(
        self, stage: Stage, cycle: _Cycle, stop: Stop
    ) -> Generator[None, None, Decisions]:
        """The best plan so far, on other trucks if those look better."""
        if not self._chooses_fleet(stage):
            return self._hub.chosen(stage).schedule.decisions
        must_change = (self._was_capped or not cycle.is_last) and cycle.number % 2 == 1
        until = cycle.end - (1 - FLEET_CHOICE.share) * cycle.span
        return (yield from self._fleets.nearby(stage, until, stop, must_change=must_change))

    def _anneal(self, stage: Stage, cycle: _Cycle, plan: Decisions, stop: Stop) -> Iterator[None]:
        wave, criterion = self._wave, (self._reserve or stage).criterion
        effort = self._effort_per_budget * (cycle.end - self._hub.budget.used())
        temperature = self._reheat(stage, cycle)
        if self._suits_population(stage, cycle, effort):
            plan = yield from self._cool_population(criterion, plan, stop)
            temperature = POPULATIONS.last_temperature
        self._annealer.start(plan, criterion, surrogate_only=_trusts_surrogate(wave, criterion))
        if self._annealer.surrogate_only and criterion.weighs_time and len(wave.trucks):
            temperature = self._trip_reheat(effort)
        warmth = 1.0
        if self._is_large:
            warmth = COOLING.large_warmth ** (1 - self._annealer.time_share)
        for_ties = TIE_BREAKING.share * cycle.span * self._breaks_ties(stage, cycle)
        if self._is_large and self._effort_per_budget:
            for_ties = min(for_ties, self._tie_effort / self._effort_per_budget)
        end = cycle.end - for_ties
        self._was_capped = yield from self._cool(temperature, end, self._effort_cap, stop, warmth)

    def _breaks_ties(self, stage: Stage, cycle: _Cycle) -> bool:
        return _has_ties(stage) and (cycle.is_last or not self._is_large) and not self._reserve

    def _reheat(self, stage: Stage, cycle: _Cycle) -> float:
        turn = cycle.number // (1 + self._chooses_fleet(stage))
        return CYCLES.reheats[turn % len(CYCLES.reheats)] if self._was_capped else 1.0

    def _trip_reheat(self, effort: float) -> float:
        """As hot as the effort can cool again, and as far as time counts in the loss."""
        affordable = effort / self._wave.size / COOLING.effort_per_reheat
        return max(min(affordable, COOLING.most_trip_reheat) * self._annealer.time_share, 1.0)

    def _suits_population(self, stage: Stage, cycle: _Cycle, effort: float) -> bool:
        return (
            effort > (POPULATIONS.cycles + 1) * self._effort_cap
            and cycle.number % 2 == 0
            and stage.criterion.weighs_time
            and self._wave.size >= POPULATIONS.least_orders
        )

    def _cool_population(
        self, criterion: Criterion, plan: Decisions, stop: Stop
    ) -> Generator[None, None, Decisions]:
        population, uncounted = Population(self._annealer, plan, criterion), 0
        for spent in population.cool(POPULATIONS.cycles * self._effort_cap, ITERATION_EFFORT):
            uncounted += spent
            if uncounted >= ITERATION_EFFORT:
                uncounted -= ITERATION_EFFORT
                yield
                if stop():
                    break
        self._offer(population.best)
        return population.best

    def _break_ties(self, stage: Stage, end: float, effort: int, stop: Stop) -> Iterator[None]:
        """Improve the objective that the stage ignores, at no loss in the one that it weighs."""
        if not _has_ties(stage) or stop():
            return
        best = self._hub.chosen(stage)
        criterion = _tie_criterion(stage.criterion, *best[:2])
        criterion = self._reserve.criterion if self._reserve else criterion
        self._annealer.start(
            best.schedule.decisions, criterion, regroup=False, temperature_plane=criterion.planes[0]
        )
        yield from self._cool(1.0, end, min(effort, self._tie_effort), stop)

    def _cool(
        self, reheat: float, end: float, effort: int, stop: Stop, warmth: float = 1.0
    ) -> Generator[None, None, bool]:
        """Cool until the budget used reaches `end`. Returns whether the effort ran out first.

        `reheat` multiplies the first temperature, and `warmth` all of them.
        """
        budget, annealer = self._hub.budget, self._annealer
        offered = first = annealer.best_merit
        begin, remeasurings = budget.used(), list(SURROGATE.remeasurings)
        step = min(ITERATION_EFFORT, max(effort // 20, 100_000))
        hottest, spent = warmth * reheat * annealer.base_temperature, 0
        offered_at, progress = 0, 0.0
        while True:
            temperature = hottest * (reheat * COOLING.range) ** -progress
            temperature *= progress < COOLING.descent_from
            spent += annealer.run(temperature if spent else 0.0, step)
            yield
            progress = max(spent / effort, (budget.used() - begin) / max(end - begin, 1e-12))
            is_over = progress >= 1 or stop()
            if annealer.surrogate_only and progress >= remeasurings[0] and not is_over:
                remeasurings = [share for share in remeasurings if share > progress]
                spent += annealer.remeasure(temperature, step, surrogate_only=bool(remeasurings))
                offered = first
                yield
            is_due = is_over or spent > offered_at + self._offer_every
            if is_due and annealer.best_merit < offered:
                self._offer(annealer.best())
                offered, offered_at = annealer.best_merit, spent
            if is_over:
                self._effort_per_budget = spent / max(budget.used() - begin, 1e-12)
                return spent >= effort

    def _offer(self, plan: Decisions) -> None:
        with suppress(OvertimeError):  # The plan was timed with estimated tours.
            self._hub.offer(self._evaluator, plan, "search")


def _ranking(wave: Wave, hub: Hub) -> Ranking:
    deadline_s, constant = np.full(wave.size, NEVER), 0.0
    if hub.options.goal.ranks_missed:
        always_missed = list(hub.prospects.always_missed)
        deadline_s, constant = wave.deadline_s.copy(), wave.orders["priority"][always_missed].sum()
        deadline_s[always_missed] = NEVER

    def target() -> Target:
        missed, deferred = hub.rank
        return Target(missed - constant, deferred, hub.is_rank_proven())

    return Ranking(wave, deadline_s, target)


def _trusts_surrogate(wave: Wave, criterion: Criterion) -> bool:
    """It fits only aisles well, and a tour that turns out a second longer may miss a break.

    Under rules on routes it errs more, which only a search for time alone can afford.
    """
    in_aisles = all(wave.router.layouts[at].kind <= BLOCKS for at in range(wave.warehouse_count))
    fits = in_aisles and not (wave.router.has_staged_tours and criterion.weighs_cost)
    has_limits = wave.may_defer or wave.breaks.size > 0
    return wave.size >= SURROGATE.alone_from_orders and fits and not has_limits


def _has_ties(stage: Stage) -> bool:
    """Whether it ignores one of the objectives."""
    return not (stage.criterion.weighs_time and stage.criterion.weighs_cost)


def _tie_criterion(criterion: Criterion, score: float, cost: float) -> Criterion:
    """The ignored objective, with a steep penalty once the other passes its present value."""
    held, free = (score, cost) if criterion.weighs_time else (cost, score)
    penalty = TIE_BREAKING.penalty_factor * abs((free or 1.0) / (held or 1.0))
    constant = -penalty * held * (1 + math.copysign(1e-12, held))
    if criterion.weighs_time:
        return Criterion((Plane(0.0, 1.0), Plane(penalty, 1.0, constant)))
    return Criterion((Plane(1.0, 0.0), Plane(1.0, penalty, constant)))
