"""A hub whose goal phase comes once for each pair of weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import starmap

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion, goal_criterion
from pickwave_service.domain.options import Goal, Options, Reference
from pickwave_service.domain.solution import Certificate, Phase
from pickwave_service.engine.portfolio.archive import Found
from pickwave_service.engine.portfolio.budget import Budget
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.studies.frontier import Pair, bound_corner, least_loss_beyond
from pickwave_service.studies.weights import cost_weight

# In turns of one point. The payoff phases start cold, and every point is measured against them.
_PAYOFF_TURNS = 2.0
# The first phase gets at least this share of the limit while a better rank may exist, since a
# plan of a better rank displaces all plans found before it.
_RANKING_SHARE = 0.35


@dataclass(frozen=True, slots=True)
class Proof:
    """What is known of one pair of weights."""

    time_weight: float
    goal: Goal
    """What `criterion` measures. Plans are ranked by the trade-off's goal."""
    criterion: Criterion
    least_loss: float | None
    bound_source: str
    is_begun: bool
    is_done: bool


@dataclass(frozen=True, slots=True)
class Survey:
    plans: list[Found]
    """Undominated, and fastest first."""
    proofs: list[Proof]
    reference: Reference
    objective_bounds: Pair | None
    corners: tuple[Pair, ...]
    certificate: Certificate
    """Without a joint gap, unless that is 0 for every plan."""
    is_rank_proven: bool
    was_displaced: bool
    """Whether a plan of a better rank displaced the plans of finished points."""


class SweepHub(Hub):
    """The search and the engine outlive each stage, and with them plans, cuts and columns."""

    def __init__(
        self, options: Options, budget: Budget, overdue_s: float, time_weights: Sequence[float]
    ) -> None:
        super().__init__(options, budget, overdue_s)
        self._was_displaced = False
        self._time_weights = time_weights
        # A point that weighs one objective alone is a payoff phase, and is judged as one: beyond
        # the reference, satisfaction hardly grows, and would make any gap look closed.
        ends = {1.0: Phase.PAYOFF_TIME, 0.0: Phase.PAYOFF_COST}
        self._ends = {} if options.goal is Goal.LAI_HWANG else ends
        self._waiting = [weight for weight in time_weights if weight not in self._ends]
        self._stages: dict[Phase | float, Stage] = {}
        self._subject: Phase | float = Phase.PREPARING

    @property
    def turn(self) -> int:
        """How many stages have begun."""
        return len(self._stages)

    def phases(self) -> list[Phase]:
        points = sum(weight not in self._ends for weight in self._time_weights)
        return [Phase.PAYOFF_TIME, Phase.PAYOFF_COST, *[Phase.GOAL] * points]

    def begin(self, phase: Phase) -> Stage:
        with self._lock:
            stage = super().begin(phase)
            if not (self.budget.cancelled and self._stages):
                self._stages[self._subject] = stage
            return stage

    def survey(self) -> Survey | None:
        """None before the first plan."""
        with self._lock:
            if not self._archive.plans:
                return None
            # A later point's plan may expose an earlier point's bound.
            for stage in self._stages.values():
                self._check_bound(stage)
            reference, objective_bounds = self._reference_so_far(), self._proven_bounds()
            own = [
                self._proof(weight, reference, objective_bounds) for weight in self._time_weights
            ]
            proven = [(proof.criterion, proof.least_loss) for proof in own]
            # A bound under a reference that has since changed still says where no plan is.
            proven += [
                (
                    stage.criterion,
                    min(stage.least_loss, stage.criterion.loss(*self.best(stage)[:2])),
                )
                for stage in self._stages.values()
                if self._trusted
                and stage.least_loss > -math.inf
                and all(stage.criterion != proof.criterion for proof in own)
            ]
            corners = tuple(dict.fromkeys(filter(None, starmap(self._corner, proven))))
            proofs = [self._lifted(proof, objective_bounds, corners) for proof in own]
            plans = sorted(self._archive.plans, key=lambda plan: plan.net_score_s)
            certificate = self.certificate(Stage(Phase.GOAL, FASTEST, 0, 1))
            certificate = replace(certificate, joint_gap=0.0 if self.complete else None)
            return Survey(
                plans,
                proofs,
                reference,
                objective_bounds,
                corners,
                certificate,
                self.is_rank_proven(),
                self._was_displaced,
            )

    def _follow_rank(self, *, defers_more: bool) -> None:
        """The payoff table of plans that have been displaced is no reference for the new ones."""
        super()._follow_rank(defers_more=defers_more)
        self._was_displaced |= len(self._stages) > 1
        self._reference = self.options.reference and self._reference

    def _aim(self, phase: Phase) -> tuple[Criterion, float]:
        if phase is not Phase.GOAL:
            self._subject = phase
            turns_left = len(self._waiting) + _PAYOFF_TURNS * (1 + (phase is Phase.PAYOFF_TIME))
            share = _PAYOFF_TURNS / turns_left
            if not (self._stages or self.is_rank_proven()):
                share = max(share, _RANKING_SHARE)
            return super()._aim(phase)[0], share
        self._reference = self._reference_so_far()
        # A wave without orders has a goal phase whatever the weights.
        self._subject = weight = self._waiting.pop(0) if self._waiting else self._time_weights[0]
        return self._criterion(weight, self._reference), 1 / (len(self._waiting) + 1)

    def _criterion(self, weight: float, reference: Reference) -> Criterion:
        if weight in self._ends:
            return FASTEST if weight else CHEAPEST
        weighted = replace(self.options, time_weight=weight, cost_weight=cost_weight(weight))
        return goal_criterion(weighted, reference, self.overdue_s)

    def _goal(self, weight: float) -> Goal:
        if weight not in self._ends:
            return self.options.goal
        return Goal.FASTEST if weight else Goal.CHEAPEST

    def _proven_bounds(self) -> Pair | None:
        if self.complete:
            table = self._archive.payoff_table(0.0, proven=True)
            return table.best_time_score_s, table.best_total_cost
        objective_bounds = list(self.objective_bounds or (-math.inf, -math.inf))
        for axis, phase in enumerate((Phase.PAYOFF_TIME, Phase.PAYOFF_COST)):
            if stage := self._stages.get(phase):
                objective_bounds[axis] = min(self.least_loss(stage), self.best(stage)[:2][axis])
        if not self._trusted or max(objective_bounds) == -math.inf:
            return None
        # A net score is negative if overdue orders are deferred.
        return max(objective_bounds[0], -self.overdue_s), max(objective_bounds[1], 0.0)

    def _proof(self, weight: float, reference: Reference, objective_bounds: Pair | None) -> Proof:
        criterion = self._criterion(weight, reference)
        stage = self._stages.get(self._ends.get(weight, weight))
        best = criterion.loss(*self._archive.best(criterion)[:2])
        least = criterion.loss(*objective_bounds) if objective_bounds else -math.inf
        source = stage.bound_source if stage and weight in self._ends else ""
        if stage and stage.criterion == criterion and stage.least_loss > least:
            least, source = stage.least_loss, stage.bound_source
        if self.complete:
            least, source = best, "enumeration"
        is_proven = self._trusted and least > -math.inf
        # Until the reference is fixed, a point has no value to report.
        latest = next(reversed(self._stages.values()), None)
        is_done = latest is not None and latest.phase is Phase.GOAL and stage is not latest
        return Proof(
            time_weight=weight,
            goal=self._goal(weight),
            criterion=criterion,
            least_loss=min(least, best) if is_proven else None,
            bound_source=source or "counting" if is_proven else "",
            is_begun=stage is not None,
            is_done=stage is not None and is_done,
        )

    def _corner(self, criterion: Criterion, least_loss: float | None) -> Pair | None:
        if least_loss is None:
            return None
        return bound_corner(criterion, least_loss, self._archive.best(criterion)[:2])

    def _lifted(
        self, proof: Proof, objective_bounds: Pair | None, corners: Sequence[Pair]
    ) -> Proof:
        """A point whose own turn proved little gains from its neighbours."""
        if objective_bounds is None or proof.least_loss is None:
            return proof
        best = proof.criterion.loss(*self._archive.best(proof.criterion)[:2])
        least = min(least_loss_beyond(proof.criterion, objective_bounds, corners), best)
        if least <= proof.least_loss:
            return proof
        return replace(proof, least_loss=least, bound_source="other weights")
