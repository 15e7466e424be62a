"""The SDK against the real service."""

import asyncio

import pytest

import pickwave
from pickwave.generator import generate_problem
from tests.support.command import ROOT, TIMEOUT_S, run_python

CANCELLED = pickwave.TerminationReason.TERMINATION_REASON_CANCELLED

pytestmark = pytest.mark.usefixtures("server")


def test_the_example_prints_a_pick_list():
    done = run_python(ROOT / "examples" / "watch_a_solve.py")
    assert (done.returncode, done.stderr) == (0, "")
    assert "into tote" in done.stdout


def test_a_script_that_leaves_a_local_solve_running_still_exits():
    script = f"""
import pickwave, pickwave.generator
problem = pickwave.generator.generate_problem("paper", 20)
stream = pickwave.Client().stream(problem, time_limit={TIMEOUT_S * 2})
next(progress for progress in stream if progress.HasField("total_cost"))
"""
    done = run_python("-c", script)
    assert (done.returncode, done.stderr) == (0, "")


def test_stopping_at_the_first_improved_plan_keeps_a_plan(server):
    problem = generate_problem("paper", 20)
    with pickwave.Client(server.address) as client:
        stream = client.stream(problem, include_improved_plans=True, goal="cheapest")
        first = next(event for event in stream if isinstance(event, pickwave.Plan))
        stream.stop()
        solution = stream.result()
    assert solution.termination.reason == CANCELLED
    assert solution.plan.metrics.total_cost <= first.metrics.total_cost + 1e-6


def test_asyncio_solves_two_waves_at_once_with_nothing_running():
    async def both():
        waves = [generate_problem("tiny", size) for size in (2, 3)]
        return await asyncio.gather(*(pickwave.solve_async(wave, time_limit=1) for wave in waves))

    assert [solution.plan.metrics.order_count for solution in asyncio.run(both())] == [2, 3]


def test_more_violations_than_fit_in_a_status_all_arrive(server):
    problem = generate_problem("wave", 400)
    for order in problem.orders:
        order.priority = -1
    with pytest.raises(pickwave.InvalidInputError) as raised:
        pickwave.solve(problem, server=server.address)
    fields = [violation.field for violation in raised.value.violations]
    assert fields == [f"problem.orders[{index}].priority" for index in range(400)]
