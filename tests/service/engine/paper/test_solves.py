"""Whole solves by the paper's methods: goals, limits, failures and refusals."""

import math
import threading
import time
from dataclasses import astuple, replace

import psutil
import pytest

import pickwave
from pickwave.generator import generate_problem
from pickwave_service.domain.options import CutKind, Goal, Method, Options, Solver
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.domain.validation.model_size import model_size
from pickwave_service.engine.portfolio.solve import Solve
from tests.support.oracle import frontier, goal_values
from tests.support.problems import generated, solved

MILP, BENDERS = Method.PAPER_MILP, Method.PAPER_BENDERS


@pytest.mark.parametrize(
    ("goal", "method", "cuts", "solver"),
    [
        (Goal.LAI_HWANG, MILP, CutKind.PARETO, Solver.CBC),
        (Goal.LAI_HWANG, BENDERS, CutKind.CLASSIC, Solver.HIGHS),
        (Goal.BALANCED, BENDERS, CutKind.PARETO, Solver.CBC),
        (Goal.FASTEST, MILP, CutKind.PARETO, Solver.HIGHS),
        (Goal.CHEAPEST, BENDERS, CutKind.CLASSIC, Solver.CBC),
        (Goal.WEIGHTED_SUM, BENDERS, CutKind.PARETO, Solver.HIGHS),
    ],
)
def test_every_goal_is_proven_at_the_enumerated_optimum(goal, method, cuts, solver):
    problem = generated("tiny", 3, 3)
    if goal is Goal.BALANCED:  # The paper's model cannot rank missed orders first.
        problem = replace(problem, orders=tuple(replace(o, due_s=math.inf) for o in problem.orders))
    options = {"goal": goal, "method": method, "cuts": cuts, "solver": solver, "time_weight": 0.02}
    points, solution = frontier(problem), solved(problem, iteration_limit=None, **options)
    assert solution.reason is TerminationReason.OPTIMAL, solution.detail
    assert solution.bound_source == method.value
    if goal.needs_reference:
        table = (points[0, 0], points[-1, 0], points[-1, 1], points[0, 1], True)
        assert astuple(solution.reference) == pytest.approx(table)
    values, maximised = goal_values(points, Options(**options), solution.reference)
    optimum = values.max() if maximised else values.min()
    assert astuple(solution.objective)[:3] == pytest.approx((optimum,) * 3, rel=1e-4)
    metrics = solution.plan.metrics
    assert [metrics.time_score_s, metrics.costs.total] in map(pytest.approx, points.tolist())


def test_an_iteration_limit_gives_the_same_answer_and_no_proven_reference():
    problem = generated("tiny", 3, 2)
    first, second = (
        solved(problem, goal=Goal.LAI_HWANG, method=BENDERS, iteration_limit=4) for _ in range(2)
    )
    assert first.reason is TerminationReason.ITERATION_LIMIT
    assert first.work.iterations == 4
    assert not first.reference.proven
    assert (first.plan, first.objective) == (second.plan, second.objective)


@pytest.mark.parametrize("method", ["paper-milp", "paper-benders"])
def test_a_time_limit_leaves_a_plan_and_a_valid_bound(server, method):
    problem = generate_problem("paper", 1)
    with pickwave.Client(server.address) as client:
        known = client.solve(problem, goal="fastest", method="search", time_limit=0.3)
        with client.stream(problem, goal="fastest", method=method, time_limit=1.5) as stream:
            sources = [progress.plan_source for progress in stream if progress.plan_source]
            solution = stream.result()
    assert solution.termination.reason == pickwave.TerminationReason.TERMINATION_REASON_TIME_LIMIT
    assert solution.objective.HasField("lower_bound")
    assert solution.objective.lower_bound <= known.objective.value
    assert sources[0] == "construction"
    assert any("first plan came from the search" in warning for warning in solution.warnings)


def method_processes():
    found = []
    for child in psutil.Process().children():
        try:
            if "pickwave_service.engine.paper" in child.cmdline():
                found.append(child)
        except psutil.Error:
            continue
    return found


@pytest.mark.parametrize("ending", [TerminationReason.CANCELLED, TerminationReason.ENGINE_FAILURE])
def test_a_stop_or_a_dead_solver_keeps_the_plan_and_leaves_no_process(ending):
    options = Options(goal=Goal.FASTEST, method=MILP, time_limit_s=600)
    solve, solutions = Solve(generated("paper", 1), options, time.monotonic()), []
    thread = threading.Thread(target=lambda: solutions.append(solve.run()), daemon=True)
    thread.start()
    while thread.is_alive() and not solve.progress().objective.lower_bound:
        time.sleep(0.02)
    (process,) = method_processes()
    if ending is TerminationReason.CANCELLED:
        solve.stop()
    else:
        process.kill()
    thread.join(60)
    assert solutions[0].reason is ending
    assert solutions[0].plan
    assert not psutil.wait_procs([process], timeout=60)[1]


@pytest.mark.parametrize("method", ["paper-milp", "paper-benders"])
def test_a_model_too_large_is_refused_with_its_size_and_advice(server, method):
    problem = generate_problem("paper", 45)
    with pickwave.Client(server.address) as client:
        with pytest.raises(pickwave.InvalidInputError) as raised:
            client.solve(problem, method=method)
        assert list(client.validate(problem, method=method).violations) == list(
            raised.value.violations
        )
        assert not client.validate(problem).violations
    (violation,) = raised.value.violations
    assert (violation.field, violation.reason) == ("options.method", "MODEL_TOO_LARGE")
    assert f"about {model_size(generated('paper', 45)):,} variables" in violation.description
    assert "Use the default method" in violation.description
