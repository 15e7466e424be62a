"""A trade-off: one solve that passes through many pairs of weights."""

from collections.abc import Sequence
from dataclasses import replace

from pickwave_service.domain.criterion import (
    goal_criterion,
    is_within,
    relative_gap,
    satisfaction,
)
from pickwave_service.domain.options import Goal, Options, Reference
from pickwave_service.domain.plan import Plan
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.solution import (
    Certificate,
    Objective,
    Satisfaction,
    Solution,
    TerminationReason,
)
from pickwave_service.engine.portfolio.archive import Found
from pickwave_service.engine.portfolio.budget import Budget
from pickwave_service.engine.portfolio.certificate import certify
from pickwave_service.engine.portfolio.solve import DETAILS, RESERVE_S_A_LINE, Solve
from pickwave_service.studies.findings import Point, TradeOff
from pickwave_service.studies.frontier import Pair, choose_in_order, spread_out
from pickwave_service.studies.plan_cache import PlanCache
from pickwave_service.studies.sweep_hub import Proof, Survey, SweepHub
from pickwave_service.studies.variants import has_cut_offs
from pickwave_service.studies.weights import cost_weight

# Undominated plans that no point chose are returned up to this many, and this many lines in all.
_MOST_EXTRA_PLANS, _MOST_EXTRA_LINES = 50, 10_000
_LARGEST_RESERVE = 1 / 3
_DISPLACED = (
    "A plan that misses or defers less was found late in the sweep, and displaced the plans found "
    "before it. Allow more time for a fuller range of plans."
)
_CUT_SHORT = (TerminationReason.CANCELLED, TerminationReason.ENGINE_FAILURE)


class Sweep(Solve):
    """`explore` blocks. `report`, `progress` and `stop` may be called from any thread meanwhile."""

    _hub: SweepHub

    def __init__(
        self, problem: Problem, options: Options, started_at: float, time_weights: Sequence[float]
    ) -> None:
        super().__init__(problem, options, started_at)
        lines = sum(len(order.lines) for order in problem.orders)
        self._extra_plans = min(_MOST_EXTRA_PLANS, _MOST_EXTRA_LINES // max(lines, 1))
        writing_s = (len(time_weights) + self._extra_plans) * lines * RESERVE_S_A_LINE
        reserve_s = min(writing_s, _LARGEST_RESERVE * options.time_limit_s)
        self._budget = Budget(options, started_at, reserve_s, self._threads)
        self._hub = SweepHub(options, self._budget, problem.overdue_score_s(), time_weights)
        self._ranks_missed = options.goal.ranks_missed and has_cut_offs(problem)
        self._plan_cache = PlanCache()

    @property
    def turn(self) -> int:
        return self._hub.turn

    def explore(self) -> TradeOff:
        reason = self._plan()
        survey = self._hub.survey()
        if fault := self._hub.fault:
            detail = f"The plans are the best found, but {fault}."
            reason = TerminationReason.ENGINE_FAILURE
        else:
            if survey and reason is not TerminationReason.CANCELLED:
                closed = all(
                    self._is_closed(survey, survey.plans[choice], proof)
                    for proof, choice in _choices(survey)
                )
                reason = TerminationReason.OPTIMAL if closed else self._limit()
            detail = DETAILS[reason]
        return self._trade_off(survey, reason, detail, self._extra_plans)

    def report(self) -> TradeOff:
        """The answer, if the process died now."""
        return self._trade_off(self._hub.survey(), TerminationReason.ENGINE_FAILURE, "", 0)

    def _trade_off(
        self, survey: Survey | None, reason: TerminationReason, detail: str, extra_plans: int
    ) -> TradeOff:
        goal, elapsed_s = self._options.goal, self._budget.elapsed_s
        summary = Solution(
            goal, reason, detail, elapsed_s, warnings=self._warnings, work=self._hub.work()
        )
        if survey is None:
            return TradeOff(summary)
        reference = survey.reference if goal.needs_reference else None
        summary, plans = replace(summary, reference=reference), survey.plans
        if survey.was_displaced and not self._hub.complete:
            summary = replace(summary, warnings=(*summary.warnings, _DISPLACED))
        shown = [
            (proof, choice)
            for proof, choice in _choices(survey)
            if proof.is_begun or reason not in _CUT_SHORT
        ]
        chosen = {0, len(plans) - 1, *(choice for _, choice in shown)}
        kept = spread_out([plan[:2] for plan in plans], chosen, extra_plans)
        built = self._plan_cache.build(
            (plans[index].schedule, self._problem, self.prospects) for index in kept
        )
        points = tuple(
            Point(
                time_weight=proof.time_weight,
                cost_weight=cost_weight(proof.time_weight),
                objectives=self._shown(plans[choice][:2]),
                service=plans[choice].schedule.service,
                goal=proof.goal,
                objective=self._judged(plans[choice], proof),
                joint_gap=self._certificate(survey, plans[choice]).joint_gap,
                satisfaction=self._satisfaction(plans[choice], reference),
                solution_index=kept.index(choice),
                is_done=proof.is_done,
            )
            for proof, choice in shown
        )
        solutions = []
        for index in kept:
            choosers = [proof for proof, choice in shown if choice == index]
            proof = _best_suited(plans, plans[index], choosers or survey.proofs)
            solutions.append(
                self._solution(summary, survey, plans[index], built[plans[index].schedule], proof)
            )
        objective_bounds, corners = survey.objective_bounds, tuple(map(self._shown, survey.corners))
        return TradeOff(
            summary,
            points,
            tuple(solutions),
            objective_bounds and self._shown(objective_bounds),
            corners,
        )

    def _solution(
        self, summary: Solution, survey: Survey, found: Found, plan: Plan, proof: Proof
    ) -> Solution:
        if self._is_closed(survey, found, proof):
            reason = TerminationReason.OPTIMAL
        elif summary.reason in _CUT_SHORT and not proof.is_done:
            reason = summary.reason
        else:
            reason = self._limit()
        proof = self._standing_alone(proof, survey.reference)
        reference = summary.reference if proof.goal.needs_reference else None
        weights = f"{proof.time_weight:g} and cost weight {cost_weight(proof.time_weight):g}"
        return replace(
            summary,
            goal=proof.goal,
            reference=reference,
            reason=reason,
            detail=f"A plan of a trade-off, judged at time weight {weights}.",
            plan=plan,
            objective=self._judged(found, proof),
            satisfaction=self._satisfaction(found, reference),
            plan_source=found.source,
            bound_source=proof.bound_source,
            certificate=self._certificate(survey, found),
        )

    def _is_closed(self, survey: Survey, found: Found, proof: Proof) -> bool:
        loss, tolerance = proof.criterion.loss(*found[:2]), self._options.gap_tolerance
        # With the overdue part and without it, as in a solve: either may hide a wide gap.
        shown = self._judged(found, proof).gap
        is_shown_closed = shown is not None and shown <= tolerance
        return (
            survey.is_rank_proven
            and is_shown_closed
            and is_within(tolerance, loss, proof.least_loss)
        )

    def _standing_alone(self, proof: Proof, reference: Reference) -> Proof:
        """A solution's goal says for which plans its bounds hold. So where missed orders count,
        it must not be fastest or cheapest: a plan that misses more may pass the bound."""
        if not self._ranks_missed or proof.goal is Goal.BALANCED:
            return proof
        if proof.goal is Goal.CHEAPEST:
            return replace(proof, goal=Goal.ON_TIME)
        # With no weight on cost, satisfaction depends on the time score alone.
        options = replace(self._options, time_weight=1.0, cost_weight=0.0)
        criterion = goal_criterion(options, reference, self._hub.overdue_s)
        least = None if proof.least_loss is None else criterion.loss(proof.least_loss, 0.0)
        return replace(proof, goal=Goal.BALANCED, criterion=criterion, least_loss=least)

    def _judged(self, found: Found, proof: Proof) -> Objective:
        loss = proof.criterion.loss(*found[:2])
        return proof.criterion.objective(loss, proof.least_loss, self._hub.overdue_s)

    def _certificate(self, survey: Survey, found: Found) -> Certificate:
        """The bounds of all weights hold for the same plans, so each plan gains from them all."""
        if survey.certificate.joint_gap is not None:
            return survey.certificate
        proven = [(proof.criterion, proof.least_loss) for proof in survey.proofs]
        own = certify(found, survey.objective_bounds, proven, self._hub.overdue_s)
        return replace(survey.certificate, joint_gap=own.joint_gap)

    def _satisfaction(self, found: Found, reference: Reference | None) -> Satisfaction | None:
        return satisfaction(reference, *self._shown(found[:2])) if reference else None

    def _shown(self, net: Pair) -> Pair:
        return self._hub.overdue_s + net[0], net[1]

    def _limit(self) -> TerminationReason:
        """What ends a point's turn, even if later points close early and leave some over."""
        if self._options.iteration_limit and self._budget.seconds_left > 0:
            return TerminationReason.ITERATION_LIMIT
        return TerminationReason.TIME_LIMIT


def _choices(survey: Survey) -> list[tuple[Proof, int]]:
    """Each point, with the place of its plan among all found."""
    pairs = [plan[:2] for plan in survey.plans]
    choices = choose_in_order(pairs, [proof.criterion for proof in survey.proofs])
    return list(zip(survey.proofs, choices, strict=True))


def _best_suited(plans: Sequence[Found], found: Found, proofs: Sequence[Proof]) -> Proof:
    """The weights under which a plan is nearest to the best, and of those the tightest bound."""

    def shortfall(proof: Proof) -> tuple[float, float]:
        least = min(proof.criterion.loss(*plan[:2]) for plan in plans)
        loss = proof.criterion.loss(*found[:2])
        return (loss - least) / (abs(least) or 1), relative_gap(loss, proof.least_loss) or 0.0

    return min(proofs, key=shortfall)
