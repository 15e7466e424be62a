"""One day, re-planned at intervals as its orders become known."""

import time
from bisect import bisect_right
from collections.abc import Callable
from datetime import UTC

from pickwave._errors import InfeasibleError, NoPlanError
from pickwave._sdk.replanning.arguments import copy_of
from pickwave._sdk.replanning.timing import at_ns, set_ns
from pickwave._sdk.simulation.execution import Execution
from pickwave._sdk.simulation.results import RunName, SimulationRun, SimulationStep
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.solution_pb2 import Solution


def replay(
    name: RunName,
    day: Problem,
    solve: Callable[[Problem], Solution],
    execution: Execution,
    interval_ns: int,
) -> SimulationRun:
    """Finished work stays in the problem, so that the last plan has the totals of the day."""
    releases_ns = sorted(at_ns(order.release_time) for order in day.orders)
    plan: Plan | None = None
    steps = []
    while True:
        now_ns, asked_at = execution.now_ns, time.monotonic()
        problem = _problem_at(day, plan, now_ns)
        try:
            solution = solve(problem)
            plan = solution.plan
        except (InfeasibleError, NoPlanError) as error:
            # Late tours may leave a begun batch no time within the shifts. Overtime mends that.
            if plan is None or not execution.has_half_started_batch(plan):
                raise
            solution = error.solution
        steps.append(_step(problem, solution, time.monotonic() - asked_at))
        events_ns = releases_ns[bisect_right(releases_ns, now_ns) :][:1]
        if (work_ns := execution.next_work_ns(plan)) is not None:
            events_ns.append(work_ns + 1)
        if not events_ns:
            return SimulationRun(name, problem, solution, tuple(steps))
        # Intervals in which nothing arrives and nobody works are passed over.
        interval_count = -((now_ns - min(events_ns)) // interval_ns)
        waiting_ids = set(solution.changes.waiting_batch_ids)
        plan = execution.follow(plan, waiting_ids, now_ns + interval_count * interval_ns)


def _problem_at(day: Problem, plan: Plan | None, now_ns: int) -> Problem:
    problem = copy_of(day)
    del problem.orders[:]
    problem.orders.extend(order for order in day.orders if at_ns(order.release_time) <= now_ns)
    set_ns(problem.replanning.freeze_time, now_ns)
    if plan is not None:
        problem.replanning.previous_plan.CopyFrom(plan)
    return problem


def _step(problem: Problem, solution: Solution, elapsed_s: float) -> SimulationStep:
    changes = solution.changes
    return SimulationStep(
        freeze_time=problem.replanning.freeze_time.ToDatetime(UTC),
        known_order_count=len(problem.orders),
        unstarted_batch_count=changes.unstarted_batch_count,
        changed_batch_count=len(changes.changed_batch_ids) + len(changes.dissolved_batch_ids),
        elapsed_s=elapsed_s,
        has_plan=solution.HasField("plan"),
    )
