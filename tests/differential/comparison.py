"""Solves one hostile problem and holds every claim of the solve against the enumeration."""

import os
import sys
import time
import traceback
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pickwave_service.domain.options import Goal
from pickwave_service.domain.plan import DeferralReason as Reason
from pickwave_service.domain.solution import Phase, Progress, TerminationReason
from pickwave_service.engine.portfolio.hub import Hub
from pickwave_service.engine.portfolio.replan import solve_for
from pickwave_service.engine.portfolio.warm_up import warm_up
from tests.differential.hostile import draw
from tests.support.oracle import all_outcomes, goal_values, overdue_score, undominated
from tests.support.problems import (
    with_outlines_alone,
    with_short_passes,
    without_enumeration,
    without_exact_methods,
    without_whole_batches,
)

# Objectives are kept to twelve digits, and a float with the overdue score in it has sixteen.
DIGITS, FLOAT = 2e-11, 1e-15
# In seconds or in cost: rounding, and what a MIP solver resolves.
ROUNDING, MIP_RESOLUTION = 1e-6, 1e-3
_LEAVING_OUT = {
    "enumeration": without_enumeration,
    "exact methods": without_exact_methods,
    "whole batches": without_whole_batches,
    "long passes": with_short_passes,
    "all but outlines": with_outlines_alone,
}


def start_process():
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints whatever it is told.
    warm_up(lambda: None)


def outcome(seed):
    """The method, how the solve ended, and what gave the bound. A failure is printed."""
    method = draw(seed, replans=False)[1].method.value
    try:
        solution = compare(seed)
    except Exception:
        print(f"seed {seed}, {method}: {traceback.format_exc(limit=-1)}", file=sys.stderr)
        return method, "FAILED", ""
    return method, solution.reason.value, solution.bound_source


def compare(seed):
    """Raises AssertionError at a false claim. Returns the solution."""
    return compare_solve(*draw(seed))


def compare_solve(problem, options, left_out=None):
    return check_solution(problem, options, *_solve(problem, options, left_out))


def check_solution(problem, options, solution, stream=()):
    """Raises AssertionError at a false claim of a solution, or of its progress."""
    outcomes, goal = all_outcomes(problem), options.goal
    if any(warning.startswith("Pinned batch") for warning in solution.warnings):
        assert not len(outcomes.points), "a pin was dropped that could be kept"
        return solution
    if not len(outcomes.points):
        assert solution.reason is TerminationReason.INFEASIBLE
        return solution
    assert solution.reason is not TerminationReason.ENGINE_FAILURE, solution.detail
    assert solution.plan, solution.detail

    @cache
    def frontier_of(rank):
        return undominated(outcomes.no_worse_than(goal, rank))

    metrics, offset = solution.plan.metrics, np.array([overdue_score(problem), 0])
    rank = metrics.service.rank(goal)
    frontier, points = frontier_of(rank), outcomes.points
    assert len(frontier), f"no plan has the rank {rank}"
    least = MIP_RESOLUTION if options.method.uses_arc_model else ROUNDING
    error = least + DIGITS * frontier.max(axis=0).clip(0) + FLOAT * offset * (1 + problem.may_defer)
    found = np.array([metrics.time_score_s, metrics.costs.total])
    near = (abs(points + offset - found) <= error + DIGITS * abs(points)).all(axis=1)
    assert near.any(), f"no plan has the objectives {found}"
    _check_service(problem, solution, outcomes, near)

    if (reference := solution.reference) and reference.proven:
        table = [
            [reference.best_time_score_s, reference.worst_total_cost],
            [reference.worst_time_score_s, reference.best_total_cost],
        ]
        assert _is_payoff_table(np.array(table) - offset, frontier, error), (table, frontier)

    goals = {Phase.PAYOFF_TIME: Goal.FASTEST, Phase.PAYOFF_COST: Goal.CHEAPEST}
    last = Progress(
        0,
        Phase.GOAL,
        solution.objective,
        *found,
        service=metrics.service,
        certificate=solution.certificate,
    )
    for progress in (each for each in [*stream, last] if each.phase is not Phase.PREPARING):
        rivals = frontier_of(progress.service.rank(goal)) + offset
        rivals += np.maximum(error, DIGITS * abs(rivals - offset))
        judged = replace(options, goal=goals.get(progress.phase, goal))
        _check_bound(progress.objective, judged, reference, rivals)
        _check_certificate(progress, rivals, outcomes)

    if solution.reason is TerminationReason.OPTIMAL:
        assert rank == pytest.approx(outcomes.best_rank(goal)), "a plan ranks higher"
        own, best = (
            _losses(p, options, reference) for p in (found - error, frontier + offset + error)
        )
        # The gap is a part of the value without the constant, or else any plan would do.
        size = abs(own[0] - (0 if reference else _losses(offset, options, None)[0]))
        size = min(size, abs(own[0]))
        assert own[0] - best.min() <= options.gap_tolerance * size + 1e-9, "it is not optimal"
    return solution


def _solve(problem, options, left_out):
    """The solution, and the progress after every change, of which a caller sees a part."""
    stream, check, solve = [], Hub._check_bounds, solve_for(problem, options, time.monotonic())

    def record(hub):
        check(hub)
        stream.append(solve.progress())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Hub, "_check_bounds", record)
        if left_out:
            _LEAVING_OUT[left_out](patch)
        return solve.run(), list(stream)


def _losses(points, options, reference):
    values, maximised = goal_values(np.atleast_2d(points), options, reference)
    return -values if maximised else values


def _check_bound(objective, options, reference, rivals):
    best, maximised = _losses(rivals, options, reference).min(), options.goal.needs_reference
    bound = objective.upper_bound if maximised else objective.lower_bound
    if bound is not None:
        least = -bound if maximised else bound
        assert least <= best + 1e-12 * abs(best), f"the bound {least} passes {best}"


def _check_certificate(progress, rivals, outcomes):
    certificate = progress.certificate
    for bound, values in (
        (certificate.least_time_score_s, rivals[:, 0]),
        (certificate.least_total_cost, rivals[:, 1]),
        (certificate.least_missed_priority, outcomes.missed @ outcomes.priority + 1e-9),
        (certificate.least_deferred_priority, outcomes.deferred @ outcomes.priority + 1e-9),
        (certificate.least_missed_count, outcomes.missed.sum(axis=1)),
    ):
        assert bound is None or bound <= values.min(), f"{certificate} passes {values.min()}"
    if certificate.joint_gap is not None:
        own = np.array([progress.time_score_s, progress.total_cost])
        beats = rivals < own * (1 - certificate.joint_gap - 1e-9)
        assert not beats.all(axis=1).any(), f"a plan passes the joint gap of {certificate}"


def _check_service(problem, solution, outcomes, near):
    """`near` marks the plans that have the solution's objectives."""
    plan, ids = solution.plan, [order.id for order in problem.orders]
    missed = np.isin(ids, [order.order_id for order in plan.missed_orders])
    deferred = np.isin(ids, [order.order_id for order in plan.deferred_orders])
    same = near & ((outcomes.missed == missed) & (outcomes.deferred == deferred)).all(axis=1)
    assert same.any(), "no plan with these objectives misses and defers these orders"
    for order in plan.missed_orders:
        assert outcomes.missed[:, ids.index(order.order_id)].all() or not order.unavoidable
    for order in plan.deferred_orders:
        is_proven = order.reason in (Reason.RELEASED_TOO_LATE, Reason.TOO_LONG_FOR_SHIFT)
        assert outcomes.deferred[:, ids.index(order.order_id)].all() or not is_proven
    due_s = np.array([order.due_s for order in problem.orders])
    for cut_off in solution.certificate.cut_offs:
        counts = outcomes.missed[:, due_s <= cut_off.due_s + 1e-4].sum(axis=1)
        assert cut_off.least_missed_count <= counts.min(), f"{cut_off} passes {counts.min()}"


def _is_payoff_table(table, frontier, error):
    """Each row is best in its own objective, and no plan that ties there is better in the other."""
    for axis, row in enumerate(table):
        ties = frontier[frontier[:, axis] <= frontier[:, axis].min() + error[axis]]
        if not (abs(ties - row) <= error).all(axis=1).any():
            return False
    return True
