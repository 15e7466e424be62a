"""The one place that keeps the best plans and bounds. Workers on any thread offer them here."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from pickwave_service.domain.criterion import (
    CHEAPEST,
    FASTEST,
    Criterion,
    goal_criterion,
    is_within,
)
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Evaluator, Schedule
from pickwave_service.domain.options import Options, Reference
from pickwave_service.domain.plan import Prospects
from pickwave_service.domain.solution import Certificate, Objective, Phase, Progress, Work
from pickwave_service.engine.bounds.service import ServiceBounds
from pickwave_service.engine.portfolio.archive import Archive, Found
from pickwave_service.engine.portfolio.budget import Budget
from pickwave_service.engine.portfolio.certificate import certify, with_service
from pickwave_service.engine.portfolio.steady_choice import SteadyChoice

# Of the budget that is left when each starts.
_PHASE_SHARES = {Phase.PAYOFF_TIME: 0.25, Phase.PAYOFF_COST: 0.27, Phase.GOAL: 1.0}
# A bound may pass a plan by this fraction through rounding. More is a fault.
_ROUNDING = 1e-9


@dataclass(slots=True, eq=False)
class Stage:
    """One phase: a criterion, its part of the budget, and what is proven about it."""

    phase: Phase
    criterion: Criterion
    first_used: float
    last_used: float
    least_loss: float = -math.inf
    bound_source: str = ""
    ties_broken: bool = False
    """Whether it is proven that no plan dominates the best one."""

    def used_at(self, share: float) -> float:
        """How much of the budget is used when this share of the stage has passed."""
        return self.first_used + share * (self.last_used - self.first_used)


@dataclass(frozen=True, slots=True)
class Standing:
    """Where the solve stands under the caller's goal."""

    plan: Found
    objective: Objective
    reference: Reference | None
    bound_source: str
    certificate: Certificate


class Hub:
    def __init__(self, options: Options, budget: Budget, overdue_s: float) -> None:
        """`overdue_s` is the part of Z1 that plans' scores and bounds leave out."""
        self.options, self.budget, self.overdue_s = options, budget, overdue_s
        self.sunk_cost = 0.0
        """The part of Z2 that they leave out."""
        self.steady: SteadyChoice | None = None
        """In a re-plan, it chooses the answer, which need not be the best plan."""
        self.stage: Stage | None = None
        self.finished = False
        self.fault: str | None = None
        self.objective_bounds: tuple[float, float] | None = None
        self.complete = False
        """Whether the archive is proven to hold every undominated pair of objectives."""
        self.payoff_table_proven = False
        self.enumeration_due = False
        self.service_bounds: ServiceBounds | None = None
        self.plan_version = self.rank_version = 0
        self.news = threading.Event()
        self._archive, self._work = Archive(options.goal), Work()
        self._stages_begun: list[Stage] = []
        self._counting: Callable[[float], tuple[float, float]] | None = None
        self._reference = options.reference and replace(options.reference, proven=False)
        self._trusted = True
        self._lock, self._evaluating = threading.RLock(), threading.Lock()

    def phases(self) -> list[Phase]:
        if self.options.goal.needs_reference and not self.options.reference:
            return [Phase.PAYOFF_TIME, Phase.PAYOFF_COST, Phase.GOAL]
        return [Phase.GOAL]

    def begin(self, phase: Phase) -> Stage:
        with self._lock:
            criterion, share = self._aim(phase)
            used = min(self.budget.used(), 1.0)
            self.stage = Stage(phase, criterion, used, used + (1 - used) * share)
            self._stages_begun.append(self.stage)
            self.plan_version += 1
            self.news.set()
            return self.stage

    def is_over(self, stage: Stage) -> bool:
        return self.finished or self.stage is not stage or self.budget.exhausted() is not None

    @property
    def rank(self) -> tuple[float, float]:
        """Of the best plans: the priority missed, if the goal counts it, and deferred."""
        return self._archive.rank

    @property
    def prospects(self) -> Prospects:
        return self.service_bounds.prospects if self.service_bounds else Prospects()

    def is_rank_proven(self) -> bool:
        least, (missed, deferred) = self.service_bounds or ServiceBounds(), self.rank
        return self.complete or (
            missed <= least.missed_priority and deferred <= least.deferred_priority
        )

    def is_closed(self, stage: Stage) -> bool:
        """Whether the best plan is proven optimal."""
        return self.is_rank_proven() and self.is_gap_closed(stage)

    def is_gap_closed(self, stage: Stage, plan: Found | None = None) -> bool:
        """Whether the proven gap is within the tolerance, though a better rank may exist."""
        loss, least, _ = self._bounds(stage)
        loss = stage.criterion.loss(*plan[:2]) if plan else loss
        # A plan that defers overdue orders has a net score far larger in size than its Z1.
        shown = stage.criterion.objective(loss, least, self.overdue_s, self.sunk_cost).gap
        tolerance = self.options.gap_tolerance
        return is_within(tolerance, loss, least) and shown is not None and shown <= tolerance

    def is_settled(self, stage: Stage) -> bool:
        """Whether more work is pointless. Enumeration would still break ties exactly."""
        return self.is_closed(stage) and (
            stage.ties_broken or self.complete or not self.enumeration_due
        )

    def best(self, stage: Stage) -> Found:
        return self._archive.best(stage.criterion)

    def best_for(self, criterion: Criterion) -> Found:
        return self._archive.best(criterion)

    def chosen(self, stage: Stage) -> Found:
        """The plan to improve on: the best or, in a re-plan, the best for what it changes."""
        return self.steady.best(stage.criterion) if self.steady else self.best(stage)

    def answer(self, stage: Stage) -> Found:
        """The chosen plan as the caller gets it."""
        if not self.steady:
            return self.best(stage)
        with self._evaluating:
            return self.steady.with_waiting(self.chosen(stage))

    def current(self) -> Found | None:
        stage = self.stage
        return self.chosen(stage) if stage else None

    def offer(self, evaluator: Evaluator, decisions: Decisions, source: str) -> None:
        with self._evaluating:
            schedule = evaluator.schedule(decisions)
        self.add(schedule, source)

    def add(self, schedule: Schedule, source: str) -> None:
        with self._lock:
            before, rank, stage = self.current(), self.rank, self.stage
            best = stage and self.best(stage)
            self._archive.add(schedule, source)
            if self.steady:
                self.steady.add(schedule, source)
            if self.rank != rank:
                self._follow_rank(defers_more=self.rank[1] > rank[1])
            self.plan_version += self.current() is not before
            if self.current() is not before or (stage and self.best(stage) is not best):
                self._check_bounds()

    def prove(
        self, stage: Stage, least_loss: float, source: str, rank_version: int | None = None
    ) -> None:
        """A proof that builds on the best plan counts only while that `rank_version` lasts."""
        with self._lock:
            if least_loss <= self.least_loss(stage) or rank_version not in (
                None,
                self.rank_version,
            ):
                return
            stage.least_loss, stage.bound_source = least_loss, source
            if self.objective_bounds and stage.criterion == FASTEST:
                self.objective_bounds = (least_loss, self.objective_bounds[1])
            elif self.objective_bounds and stage.criterion == CHEAPEST:
                self.objective_bounds = (self.objective_bounds[0], least_loss)
            self._check_bounds()

    def prove_objective_bounds(self, counting: Callable[[float], tuple[float, float]]) -> None:
        """`counting` bounds Z1 and Z2 over the plans that defer at most a given priority."""
        with self._lock:
            self._counting, self.objective_bounds = counting, counting(self.rank[1])
            self._check_bounds()

    def recount(self, stage: Stage, source: str) -> None:
        """Call the function of `prove_objective_bounds` again, for a method that has raised it."""
        with self._lock:
            if self._counting and (old := self.objective_bounds):
                new = self._counting(self.rank[1])
                self.prove(stage, stage.criterion.loss(*new), source)
                self.objective_bounds = max(old[0], new[0]), max(old[1], new[1])
                self._check_bounds()

    def prove_complete(self) -> None:
        self.complete = True
        self.news.set()

    def least_loss(self, stage: Stage) -> float:
        counted = (
            stage.criterion.loss(*self.objective_bounds) if self.objective_bounds else -math.inf
        )
        return max(stage.least_loss, counted)

    def count(self, *, cuts: int = 0, columns: int = 0, nodes: int = 0) -> None:
        done = self._work
        self._work = Work(0, done.cuts + cuts, done.columns + columns, done.nodes + nodes)

    def work(self) -> Work:
        return replace(self._work, iterations=self.budget.iterations)

    def progress(self) -> Progress:
        with self._lock:
            if not self.stage:
                return Progress(self.budget.elapsed_s, Phase.PREPARING)
            plan, objective = self.answer(self.stage), self._objective(self.stage)[0]
            return Progress(
                self.budget.elapsed_s,
                self.stage.phase,
                objective,
                self.overdue_s + plan.net_score_s,
                self.sunk_cost + plan.total_cost,
                self.work(),
                plan.source,
                plan.schedule.service,
                replace(self.certificate(self.stage), cut_offs=()),
            )

    def standing(self) -> Standing | None:
        """Before the goal's own phase, by the payoff table as far as it is known."""
        with self._lock:
            if not self._archive.plans:
                return None
            stage, reference = self.stage, self._reference
            if not stage or stage.phase is not Phase.GOAL:
                reference = self._reference_so_far()
                stage = Stage(Phase.GOAL, self._goal_criterion(reference), 0, 1)
            objective, source = self._objective(stage)
            needed = self.options.goal.needs_reference
            reference, certificate = reference if needed else None, self.certificate(stage)
            return Standing(self.answer(stage), objective, reference, source, certificate)

    def certificate(self, stage: Stage, plan: Found | None = None) -> Certificate:
        """For a plan of the archive: by default the stage's answer."""
        with self._lock:
            if not self._trusted:
                return Certificate()
            plan, least = plan or self.answer(stage), self._least_objectives()
            proven = [(stage.criterion, self._bounds(stage)[1])]
            certificate = certify(plan, least, proven, self.overdue_s, self.sunk_cost)
            if self.complete and not (self.steady and self._archive.beats(plan)):
                certificate = replace(certificate, joint_gap=0.0)
            goal, service = self.options.goal, self.service_bounds
            return with_service(certificate, service, goal, self.rank if self.complete else None)

    def _least_objectives(self) -> tuple[float, float] | None:
        best = self.best_for(FASTEST).net_score_s, self.best_for(CHEAPEST).total_cost
        if self.complete or not self.objective_bounds:
            return best if self.complete else None
        return min(self.objective_bounds[0], best[0]), min(self.objective_bounds[1], best[1])

    def _follow_rank(self, *, defers_more: bool) -> None:
        """Bounds hold for plans that defer no more than the best one did when they were proven."""
        self.rank_version += 1
        self.payoff_table_proven = False
        if self._reference:
            self._reference = replace(self._reference, proven=False)
        for stage in self._stages_begun:
            stage.ties_broken = False
            if defers_more:
                stage.least_loss, stage.bound_source = -math.inf, ""
        if self._counting:
            new = self._counting(self.rank[1])
            old = new if defers_more else self.objective_bounds or new
            self.objective_bounds = max(old[0], new[0]), max(old[1], new[1])

    def _aim(self, phase: Phase) -> tuple[Criterion, float]:
        """The criterion of a phase that begins, and its share of the budget that is left."""
        if phase is Phase.GOAL:
            self._reference = self._reference_so_far()
            return self._goal_criterion(self._reference), _PHASE_SHARES[phase]
        return FASTEST if phase is Phase.PAYOFF_TIME else CHEAPEST, _PHASE_SHARES[phase]

    def _reference_so_far(self) -> Reference:
        proven = self.complete or self.payoff_table_proven
        return self._reference or self._archive.payoff_table(
            self.overdue_s, self.sunk_cost, proven=proven
        )

    def _goal_criterion(self, reference: Reference) -> Criterion:
        return goal_criterion(self.options, reference, self.overdue_s, self.sunk_cost)

    def _objective(self, stage: Stage) -> tuple[Objective, str]:
        _, least, source = self._bounds(stage)
        loss = stage.criterion.loss(*self.answer(stage)[:2])
        return stage.criterion.objective(loss, least, self.overdue_s, self.sunk_cost), source

    def _bounds(self, stage: Stage) -> tuple[float, float | None, str]:
        """The best plan's loss, the proven least if there is one, and what proved it."""
        with self._lock:
            loss, least = stage.criterion.loss(*self.best(stage)[:2]), self.least_loss(stage)
        if not self._trusted or (least == -math.inf and not self.complete):
            return loss, None, ""
        if self.complete:
            return loss, loss, "enumeration"
        return loss, min(least, loss), self._source_of(stage)

    def _source_of(self, stage: Stage) -> str:
        """A goal's bound that is not its own follows from those of the payoff table."""
        earlier = self._stages_begun if stage.phase is Phase.GOAL else []
        proving = (s for s in (stage, *earlier[::-1]) if s.least_loss == self.least_loss(s))
        return next((each.bound_source for each in proving), "counting")

    def _check_bounds(self) -> None:
        if self.stage:
            self._check_bound(self.stage)
        self.news.set()

    def _check_bound(self, stage: Stage) -> None:
        loss = stage.criterion.loss(*self.best(stage)[:2])
        size = abs(loss) + max(abs(plane.constant) for plane in stage.criterion.planes)
        if self.least_loss(stage) > loss + _ROUNDING * size:
            self._trusted = False
            self.fault = "a bound passed a known plan, so all bounds are withdrawn"
