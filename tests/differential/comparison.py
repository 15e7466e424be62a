"""Solves one hostile problem and holds every claim of the solve against the enumeration."""

import os
import sys
import time
import traceback
from dataclasses import replace

import numpy as np
import pytest

from pickwave_service.domain.options import Goal
from pickwave_service.domain.solution import Phase, TerminationReason
from pickwave_service.engine.portfolio.hub import Hub
from pickwave_service.engine.portfolio.solve import Solve
from pickwave_service.engine.portfolio.warm_up import warm_up
from tests.differential.hostile import draw
from tests.support.oracle import all_points, goal_values, overdue_score, undominated
from tests.support.problems import without_enumeration, without_exact_methods

# Objectives are kept to twelve digits, and a float with the overdue score in it has sixteen.
DIGITS, FLOAT = 2e-11, 1e-15
# In seconds or in cost: rounding, and what a MIP solver resolves.
ROUNDING, MIP_RESOLUTION = 1e-6, 1e-3


def start_process():
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints whatever it is told.
    warm_up(lambda: None)


def outcome(seed):
    """The method, how the solve ended, and what gave the bound. A failure is printed."""
    method = draw(seed)[1].method.value
    try:
        solution = compare(seed)
    except Exception:
        print(f"seed {seed}, {method}: {traceback.format_exc(limit=-1)}", file=sys.stderr)
        return method, "FAILED", ""
    return method, solution.reason.value, solution.bound_source


def compare(seed):
    """Raises AssertionError at a false claim. Returns the solution."""
    problem, options, left_out = draw(seed)
    solution, stream = _solve(problem, options, left_out)
    points = all_points(problem)
    if not len(points):
        assert solution.reason is TerminationReason.INFEASIBLE
        return solution
    assert solution.reason is not TerminationReason.ENGINE_FAILURE, solution.detail
    assert solution.plan, solution.detail

    offset, frontier = np.array([overdue_score(problem), 0]), undominated(points)
    least = MIP_RESOLUTION if options.method.uses_arc_model else ROUNDING
    error = least + DIGITS * frontier.max(axis=0) + FLOAT * offset
    found = np.array([solution.plan.metrics.time_score_s, solution.plan.metrics.costs.total])
    near = abs(points + offset - found) <= error + DIGITS * points
    assert near.all(axis=1).any(), f"no plan has the objectives {found}"

    if (reference := solution.reference) and reference.proven:
        table = [
            [reference.best_time_score_s, reference.worst_total_cost],
            [reference.worst_time_score_s, reference.best_total_cost],
        ]
        assert _is_payoff_table(np.array(table) - offset, frontier, error), (table, frontier)

    goals = {Phase.PAYOFF_TIME: Goal.FASTEST, Phase.PAYOFF_COST: Goal.CHEAPEST}
    for phase in Phase:
        judged = replace(options, goal=goals.get(phase, options.goal))
        objectives = [progress.objective for progress in stream if progress.phase is phase]
        objectives += [solution.objective] * (phase is Phase.GOAL)
        if phase is not Phase.PREPARING:
            _check_bounds(objectives, judged, reference, frontier + offset, error)

    if solution.reason is TerminationReason.OPTIMAL:
        own, best = (
            _losses(p, options, reference) for p in (found - error, frontier + offset + error)
        )
        # The gap is a part of the value without the constant, or else any plan would do.
        size = abs(own[0] - (0 if reference else _losses(offset, options, None)[0]))
        assert own[0] - best.min() <= options.gap_tolerance * size + 1e-9, "it is not optimal"
    return solution


def _solve(problem, options, left_out):
    """The solution, and the progress after every change, of which a caller sees a part."""
    stream, check = [], Hub._check_bounds

    def record(hub):
        check(hub)
        stream.append(hub.progress())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Hub, "_check_bounds", record)
        if left_out:
            (without_enumeration if left_out == "enumeration" else without_exact_methods)(patch)
        return Solve(problem, options, time.monotonic()).run(), list(stream)


def _losses(points, options, reference):
    values, maximised = goal_values(np.atleast_2d(points), options, reference)
    return -values if maximised else values


def _check_bounds(objectives, options, reference, frontier, error):
    best = _losses(frontier + error, options, reference).min()
    for objective in objectives:
        maximised = options.goal.needs_reference
        bound = objective.upper_bound if maximised else objective.lower_bound
        if bound is not None:
            least = -bound if maximised else bound
            assert least <= best + 1e-12 * abs(best), f"the bound {least} passes {best}"


def _is_payoff_table(table, frontier, error):
    """Each row is best in its own objective, and no plan that ties there is better in the other."""
    for axis, row in enumerate(table):
        ties = frontier[frontier[:, axis] <= frontier[:, axis].min() + error[axis]]
        if not (abs(ties - row) <= error).all(axis=1).any():
            return False
    return True
